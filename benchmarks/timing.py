"""What the benchmarks share."""

import os
import statistics
import time
from collections.abc import Callable

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import geomarkov as gm


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median time of some work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def show(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<62}{figure:>16}   {target}", flush=True)


def reference_case() -> gm.Project:
    """Return Carle's fluvial model on 100 × 100 × 50 cells, with no boreholes."""
    return gm.Project(gm.load_example("carle-fluvial").interpretation, gm.Grid((100, 100, 50), (2, 6, 0.1)))
