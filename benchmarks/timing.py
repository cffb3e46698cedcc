"""What the benchmarks share."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import psutil

import geomarkov as gm
from geomarkov.arrays import Floats


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median time of some work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_turn(works: Sequence[Callable[[], object]], rounds: int = 5) -> Floats:
    """Return the median time of each piece of work. They take turns, so that a busy spell slows all alike."""
    return np.median([[seconds(work, 1) for work in works] for _ in range(rounds)], axis=0)


def watched(command: Sequence[str], folder: str | None = None) -> tuple[float, float]:
    """Run a command, and return its seconds and the peak megabytes of it and its children."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    family = [process]
    for tick in itertools.count():
        with suppress(psutil.Error):
            family = family if tick % 50 else [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        if process.poll() is not None:
            break
        time.sleep(0.004)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, peak / 1e6


def simulated(project: gm.Project, threads: int = 1) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of `geomarkov simulate` on a project."""
    with tempfile.TemporaryDirectory() as folder:
        gm.save_project(project, Path(folder) / "case.toml")
        options = ["case.toml", "-o", "run.zarr", "--threads", str(threads)]
        return watched([sys.executable, "-m", "geomarkov.cli", "simulate", *options], folder)


def show(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<62}{figure:>28}   {target}", flush=True)


def reference_case() -> gm.Project:
    """Return Carle's fluvial model on 100 × 100 × 50 cells, with no boreholes."""
    return gm.Project(gm.load_example("carle-fluvial").interpretation, gm.Grid((100, 100, 50), (2, 6, 0.1)))
