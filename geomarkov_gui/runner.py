"""The run in progress."""

import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.loading import await_kernels, kernels_ready
from geomarkov_gui.workers import Worker

_SLOW_MOTION_SECONDS = 0.15
_TRAJECTORIES_KEPT = 8


@dataclass
class Status:
    """What the simulating threads have reported. They write it, and the interface reads it."""

    project: gm.Project
    finished: int = 0
    fractions: dict[int, float] = field(default_factory=dict)
    trajectories: dict[int, list[tuple[str, float]]] = field(default_factory=dict)
    """By realization: the stage and the objective at each report."""
    watched: int | None = None
    shown: int = 0
    stage: str = ""
    cells: Cells | None = None
    wants_cells: bool = True
    seconds: float = 0.0
    resumed: int = 0

    @property
    def fraction(self) -> float:
        return (self.finished + sum(list(self.fractions.values()))) / self.project.simulation.count

    @property
    def seconds_left(self) -> float | None:
        gained = self.fraction - self.resumed / self.project.simulation.count
        return self.seconds * (1 - self.fraction) / gained if gained > 0.02 or self.finished > self.resumed else None


class Runner(QObject):
    changed = Signal()
    """The run has started, paused, resumed or ended."""
    started = Signal()
    progressed = Signal()

    def __init__(self, document: Document, library: Library) -> None:
        super().__init__(document)
        self._document, self._library, self._worker = document, library, Worker(self, patient=True)
        self._monitor: gm.Monitor | None = None
        self._lock, self._clock = threading.Lock(), 0.0
        self._timer = QTimer(self, interval=60)
        self._timer.timeout.connect(self._tick)
        self.status: Status | None = None
        self.slow_motion = False
        document.opened.connect(self._forget)

    @property
    def running(self) -> bool:
        return self._monitor is not None

    @property
    def paused(self) -> bool:
        return self._monitor is not None and self._monitor.paused

    def start(self) -> None:
        """Simulate the open project."""
        if problem := self._document.model.problem:
            self._document.report(gm.InputError(f"the model cannot run until it is mended. {problem}"))
        elif not self.running:
            try:
                self._begin(Status(self._document.project), self._library.new_path())
            except gm.InputError as error:
                self._document.report(error)

    def resume_run(self, run: gm.Run) -> None:
        """Make the realizations that a stopped run lacks."""
        if run.path and not self.running:
            self._begin(Status(run.project, len(run), resumed=len(run)), run.path)

    def pause(self, on: bool) -> None:
        if self._monitor:
            self._monitor.pause() if on else self._monitor.resume()
            self.changed.emit()

    def stop(self) -> None:
        if self._monitor:
            self._monitor.stop()

    def _begin(self, status: Status, path: Path) -> None:
        monitor = self._monitor = gm.Monitor(lambda progress: self._report(status, progress))
        self.status, self._library.active, self._clock = status, path, time.monotonic()

        def work(_: gm.Monitor) -> gm.Run:
            await_kernels(monitor)
            return gm.simulate_project(status.project, path=path, monitor=monitor)

        self._worker.submit(work, lambda run: self._ended(status, run), lambda error: self._ended(status, error))
        self._timer.start()
        self.started.emit()
        self.changed.emit()

    def _report(self, status: Status, progress: gm.Progress) -> None:
        """Take a report, in a simulating thread. A grid is copied only if the last one has been drawn."""
        index = progress.realization
        with self._lock:
            status.fractions[index] = progress.fraction
            if progress.objective is not None:
                status.trajectories.setdefault(index, []).append((progress.stage, progress.objective))
            if status.watched is None and not progress.done:
                status.watched = index
            watched = status.watched == index
            if progress.done:
                status.finished += 1
                del status.fractions[index]
                status.watched = None if watched else status.watched
                for old in [i for i in status.trajectories if i not in status.fractions][:-_TRAJECTORIES_KEPT]:
                    del status.trajectories[old]
        if watched and (status.wants_cells or progress.done):
            status.wants_cells, status.shown, status.stage = False, index, progress.stage
            status.cells = progress.snapshot()
        if self.slow_motion:
            time.sleep(_SLOW_MOTION_SECONDS)

    def _tick(self) -> None:
        before, self._clock = self._clock, time.monotonic()
        if self.status and not self.paused and kernels_ready():
            self.status.seconds += self._clock - before
        self.progressed.emit()

    def _ended(self, status: Status, outcome: gm.Run | Exception) -> None:
        self._monitor, self._library.active = None, None
        self._timer.stop()
        if isinstance(outcome, gm.Run):
            if not len(outcome):
                self._library.delete(outcome)
            elif status is self.status:
                self._library.add(outcome)
        elif not isinstance(outcome, gm.Stopped):
            self._document.report(outcome)
        self._tick()
        self.changed.emit()

    def _forget(self) -> None:
        self.stop()
        self.status = None
        self.changed.emit()
