"""Sending work to a dask.distributed cluster. Dask is imported only here, and only when an address is given."""

import asyncio
import queue
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from itertools import islice
from typing import Any, Self, TypeVar

import numpy as np

from geomarkov.errors import InputError, Stopped
from geomarkov.methods.monitor import WAITING, Monitor, Progress
from geomarkov.runs import remote
from geomarkov.version import __version__

Item = TypeVar("Item")
Result = TypeVar("Result")
_CONNECT_SECONDS, _POLL_SECONDS, _COUNT_SECONDS = 3, 0.05, 2.0
_AHEAD = 2
"""Tasks in flight for each of the workers' threads: enough to keep them busy, and few enough to hold in memory."""


async def _greet(address: str) -> None:
    """Dask's own client waits for ever at a port that takes the call and says nothing."""
    from distributed import Security
    from distributed.comm import connect

    line = await connect(address, _CONNECT_SECONDS, **Security().get_connection_args("client"))
    await line.close()


class Cluster:
    """A connection to a scheduler. Leaving the `with` block gives up whatever is still running."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a cluster needs Dask. Install GeoMarkov with its extra "cluster".') from None
        self._address = address
        try:
            with ThreadPoolExecutor(1) as apart:  # the caller's thread may have an event loop, as a notebook's has
                apart.submit(asyncio.run, asyncio.wait_for(_greet(address), _CONNECT_SECONDS + 1)).result()
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="geomarkov")
        except Exception as error:  # whatever else listens there may answer anything
            cause = (str(error).splitlines() or ["no reply"])[0][:120]
            if address.startswith("tls://"):
                raise InputError(
                    f"{address}: no scheduler answers there over TLS ({cause}). Check that it runs, and that Dask's "
                    "configuration names ca-file, client.cert and client.key under distributed.comm.tls."
                ) from None
            raise InputError(
                f"{address}: no scheduler answers there ({cause}). Start one with `dask scheduler`, and give the "
                "address that it prints, such as tcp://host:8786."
            ) from None

    def __enter__(self) -> Self:
        try:
            self._check_versions()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._client.close(timeout=1)
        except (OSError, CancelledError):  # the scheduler is gone, so there is nothing to tell it
            return

    def _check_versions(self) -> None:
        def version() -> str:  # defined in here so that it travels whole, and runs where GeoMarkov is absent
            try:
                from geomarkov.version import __version__ as theirs
            except ImportError:
                return "none"
            return theirs

        for worker, theirs in self._client.run(version, on_error="ignore").items():
            remote.check_version(worker, theirs, __version__)

    def map(
        self,
        prepare: Callable[[Any, Monitor], Any],
        shared: object,
        work: Callable[[Any, Item, Monitor], Result],
        items: Iterable[Item],
        monitor: Monitor,
        on_news: Callable[[dict[str, Any]], object] | None = None,
    ) -> Iterator[tuple[Item, Result]]:
        """Yield each item with `work(prepare(shared), item)`, as they finish. Each worker fetches and prepares once.

        `on_news` is given the workers' reports. The monitor is told when there is no worker; pausing it starts no
        more tasks.
        """
        from distributed import KilledWorker

        client, topic, waiting = self._client, f"geomarkov-{uuid.uuid4().hex}", iter(items)
        events, flying, threads, counted = queue.SimpleQueue[Any](), dict[Any, Item](), -1, -np.inf
        # The result of a task, unlike scattered data, is made again if the workers that hold it die.
        inputs = client.submit(remote.Inputs, topic, __version__, prepare, shared, key=f"inputs-{topic}")
        if on_news:
            client.subscribe_topic(topic, lambda event: events.put(event[1]["news"]))
        try:
            while True:
                if monitor.stopped:
                    raise Stopped
                if time.monotonic() > counted + (_COUNT_SECONDS if threads > 0 else 0.5):
                    before, threads, counted = threads, self._threads(), time.monotonic()
                    if not threads and before != 0:
                        monitor.report(Progress(0, 0, WAITING, None, np.zeros(0, np.uint8).copy))
                room = 0 if monitor.paused else max(_AHEAD * max(threads, 1) - len(flying), 0)
                for item in islice(waiting, room):
                    future = client.submit(remote.perform, inputs, work, item, bool(on_news), pure=False)
                    flying[future] = item
                    future.add_done_callback(events.put)
                if room and not flying:
                    return
                try:
                    event = events.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if not isinstance(event, dict):
                    yield flying.pop(event), event.result()
                elif on_news:
                    on_news(event)
        except KilledWorker:
            raise InputError(
                f"{self._address}: workers died again and again on one task. Give them more memory, or fewer threads."
            ) from None
        except (OSError, CancelledError):
            raise InputError(
                f"{self._address}: contact with the scheduler was lost. Start it, and run this again."
            ) from None

    def _threads(self) -> int:
        if self._client.status != "running":
            raise ConnectionError
        return int(sum(self._client.nthreads().values()))
