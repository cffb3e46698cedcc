"""Slow work, kept off the interface thread."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

import geomarkov as gm

T = TypeVar("T")


@dataclass(frozen=True)
class _Job:
    work: Callable[[gm.Monitor], Any]
    done: Callable[[Any], object]
    failed: Callable[[Exception], object]
    monitor: gm.Monitor


class Worker(QObject):
    """Runs one job at a time, and hands its result to the interface thread.

    A newer job cancels the older, unless the worker is `patient`: then every job runs, in turn.
    """

    busy_changed = Signal(bool)
    _ended = Signal(object)

    def __init__(self, parent: QObject, patient: bool = False) -> None:
        super().__init__(parent)
        self._patient, self._jobs = patient, list[_Job]()
        self._thread: threading.Thread | None = None
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def submit(
        self, work: Callable[[gm.Monitor], T], done: Callable[[T], object], failed: Callable[[Exception], object]
    ) -> None:
        if not self._patient:
            self.cancel()
        self._jobs.append(_Job(work, done, failed, gm.Monitor()))
        if len(self._jobs) == 1:
            self._start()
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Drop the waiting jobs, and the result of the running one, which is asked to stop."""
        del self._jobs[1:]
        for job in self._jobs:
            job.monitor.stop()

    def close(self) -> None:
        """Wait for the thread, and hand over no more results. A patient worker first does its waiting jobs."""
        waiting = self._jobs[1:] if self._patient else []
        self.cancel()
        if self._thread:
            self._thread.join()
        for job in waiting:
            with suppress(gm.InputError, gm.Stopped):
                job.work(job.monitor)

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._run, args=(self._jobs[0],), daemon=True)
        self._thread.start()

    def _run(self, job: _Job) -> None:
        if sys.platform == "linux":  # here this applies to one thread and what it starts, so drawing comes first
            os.nice(10)
        try:
            result = job.work(job.monitor)
        except Exception as error:
            self._ended.emit(partial(job.failed, error))
        else:
            self._ended.emit(partial(job.done, result))

    def _deliver(self, hand_over: Callable[[], object]) -> None:
        job = self._jobs.pop(0)
        if self._jobs:
            self._start()
        else:
            self.busy_changed.emit(False)
        if not job.monitor.stopped:
            hand_over()


def in_child_process(monitor: gm.Monitor, function: Callable[..., T], *arguments: object) -> T:
    """In a worker, run a function that would hold the interpreter's lock for long. Stopping the monitor kills it."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        children = multiprocessing.active_children()
        result = pool.apply_async(function, arguments)
        while not result.ready():
            monitor.checkpoint()
            result.wait(0.05)
            if not any(child.is_alive() for child in children):
                raise MemoryError
        return result.get()
