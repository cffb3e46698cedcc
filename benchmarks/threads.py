"""The gain from a second thread, beside that from a second process, which is the most that the machine allows."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from timing import reference_case, seconds, show  # isort: skip

import numpy as np

from indicator import made, singly


def one_by_one(threads: int) -> None:
    singly(reference_case(), threads)


def sixteen(threads: int) -> None:
    made(reference_case(), 16, threads)


def compare(name: str, work: Callable[[int], None], pool: ProcessPoolExecutor, rounds: int, target: str) -> None:
    """Show the median of the ratios within rounds, and their range. Two processes each do the whole of the work."""
    ways = partial(work, 1), partial(work, 2), lambda: list(pool.map(work, (1, 1)))
    one, two, apart = np.array([[seconds(way, 1) for way in ways] for _ in range(rounds)]).T
    for what, gains, aim in ((f"{name}: two threads", one / two, target), ("  two processes", 2 * one / apart, "")):
        show(what, f"{np.median(gains):.2f} × ({gains.min():.2f} to {gains.max():.2f})", aim)


def main() -> None:
    one, two = (singly(reference_case(), threads) for threads in (1, 2))
    show("The same arrays on one thread and two", str(np.array_equal(one, two)))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(one_by_one, (1, 1)))
        compare("One realization", one_by_one, pool, 15, "at least 1.6")
        compare("Sixteen realizations", sixteen, pool, 5, "at least 1.85")


if __name__ == "__main__":
    main()
