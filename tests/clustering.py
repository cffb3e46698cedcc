"""A real Dask scheduler and workers, each a process of its own on the loopback address."""

import json
import os
import subprocess
import sys
import time

_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return found


class Farm:
    """Workers start in an empty folder, so that they can reach none of the client's files by name."""

    def __init__(self, folder, *security):
        self.folder, self.workers, self._security, card = folder, [], security, folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def _start(self, program, *options):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *_LOOPBACK, *self._security, *options]
        return subprocess.Popen(command, cwd=self.folder, env=os.environ, **_QUIET)

    def ask(self, question):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            return question(client)

    def add_workers(self, count, *options):
        options = (self.address, "--nthreads", "1", "--no-nanny", "--local-directory", self.folder, *options)
        self.workers += [self._start("dask_worker", *options) for _ in range(count)]
        alive = sum(each.poll() is None for each in self.workers)
        self.ask(lambda client: client.wait_for_workers(alive, timeout=120))

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
