"""Doing the two halves of a step at once, when a run has a thread to spare.

How a step is halved never depends on the threads, so neither does its result.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Self, TypeVar

First = TypeVar("First")
Second = TypeVar("Second")
FEWEST_NODES = 50_000
"""A level with fewer is not halved: handing over would cost more than it saves."""
_here = threading.local()


class Crew:
    """A run's threads. Those that have no realization of their own take halves from those that have."""

    def __init__(self, threads: int) -> None:
        self._pool, self._idle = ThreadPoolExecutor(threads, "half"), threading.Semaphore(threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Count the calling thread as one of the crew, and let it call on the idle ones."""
        with self._idle:
            _here.crew = self
            try:
                yield
            finally:
                _here.crew = None


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Return the results of two pieces of work, neither of which reads what the other writes."""
    crew: Any = getattr(_here, "crew", None)
    if crew is None or not crew._idle.acquire(blocking=False):
        return first(), second()
    other = crew._pool.submit(second)
    try:
        return first(), other.result()
    finally:
        wait([other])
        crew._idle.release()
