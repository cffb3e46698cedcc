"""Using the threads that a run has to spare: for one half of a step, or for work that will be needed later.

How work is divided never depends on the threads, so neither does its result.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, Self, TypeVar

First = TypeVar("First")
Second = TypeVar("Second")
FEWEST_NODES = 50_000
"""A level with fewer is not halved: handing over would cost more than it saves."""
_here = threading.local()


class Crew:
    """A run's threads. Those that have no realization of their own take work from those that have."""

    def __init__(self, threads: int) -> None:
        self._pool, self._idle = ThreadPoolExecutor(threads, "spare"), threading.Semaphore(threads)
        self._backlog: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._lock = threading.Lock()
        self._failure: BaseException | None = None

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

    def _queued(self, work: Callable[[], First]) -> Future[First] | None:
        """Add work to the backlog, unless there is no thread for it."""
        with self._lock:
            if self._failure:
                raise self._failure
            if not self._backlog:
                if not self._idle.acquire(blocking=False):
                    return None
                self._pool.submit(self._catch_up)
            self._backlog.append((work, result := Future[First]()))
        return result

    def _catch_up(self) -> None:
        _here.crew, more = self, True
        while more:
            with self._lock:
                work, result = self._backlog[0]
            try:
                if self._failure:
                    raise self._failure
                result.set_result(work())
            except BaseException as error:
                self._failure = error
                result.set_exception(error)
            with self._lock:
                self._backlog.popleft()
                more = bool(self._backlog)
        _here.crew = None
        self._idle.release()


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Return the results of two pieces of work, neither of which reads what the other writes."""
    crew: Crew | None = getattr(_here, "crew", None)
    if crew is None or not crew._idle.acquire(blocking=False):
        return first(), second()
    other = crew._pool.submit(second)
    try:
        return first(), other.result()
    finally:
        wait([other])
        crew._idle.release()


def ahead(work: Callable[[], First]) -> Callable[[], First]:
    """Begin some work on a spare thread, or else do it now. Return a way to wait for its result.

    A crew does such work in the order given, and none of it after one piece has failed. A piece may wait
    only for earlier ones.
    """
    crew: Crew | None = getattr(_here, "crew", None)
    if not (result := crew and crew._queued(work)):
        result = Future()
        result.set_result(work())
    return partial(_awaited, result)


def _awaited(result: Future[First]) -> First:
    if not result.done() and (crew := getattr(_here, "crew", None)):
        crew._idle.release()  # a thread that only waits can be spared
        try:
            wait([result])
        finally:
            crew._idle.acquire()
    return result.result()
