"""The run in progress."""

import threading
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.methods.monitor import WAITING
from geomarkov_gui.cluster import scheduler
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.loading import await_kernels, kernels_ready
from geomarkov_gui.workers import Worker

_SLOW_MOTION_SECONDS = 0.15
_TRAJECTORIES_KEPT, _RUNS_KEPT = 8, 5
_NO_GRID = np.zeros(0, np.uint8).copy


@dataclass
class Status:
    """What the simulating threads have reported. They write it, and the interface reads it."""

    project: gm.Project
    finished: int = 0
    fractions: dict[int, float] = field(default_factory=dict)
    trajectories: dict[int, list[gm.Progress]] = field(default_factory=dict)
    """By realization: the reports that have something to plot."""
    summary: str = ""
    ensemble: gm.Ensemble | None = None
    watched: int | None = None
    shown: int = 0
    stage: str = ""
    cells: Cells | None = None
    wants_cells: bool = True
    seconds: float = 0.0
    resumed: int = 0
    scheduler: str | None = field(default_factory=scheduler)
    waiting: bool = False
    """Whether the cluster has no worker."""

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

    def __init__(self, document: Document, library: Library, fitter: Worker) -> None:
        """`fitter` is the worker in which the model follows the holes. A run waits for it."""
        super().__init__(document)
        self._fitter, self._start_when_fitted = fitter, False
        fitter.busy_changed.connect(lambda: QTimer.singleShot(0, self, self._start_if_waiting))
        self._document, self.library, self._worker = document, library, Worker(self, patient=True)
        self._monitor: gm.Monitor | None = None
        self._lock, self._clock = threading.Lock(), 0.0
        self._timer = QTimer(self, interval=125)
        self._timer.timeout.connect(self._tick)
        self.status: Status | None = None
        self._path: Path | None = None
        self.earlier: list[Status] = []
        """The last few runs of this project, without their grids, to compare with."""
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
        self._start_when_fitted = self._fitter.busy
        if self._start_when_fitted:
            return
        if problem := self._document.model.problem:
            self._document.report(gm.InputError(f"the model cannot run until it is mended. {problem}"))
        else:
            self.start_project(self._document.project)

    def _start_if_waiting(self) -> None:
        if self._start_when_fitted:
            self.start()

    def start_project(self, project: gm.Project) -> None:
        """Simulate the open project, or one made from it."""
        if reasons := gm.refusals(project):
            self._document.report(gm.InputError(" ".join(reasons)))
        elif not self.running:
            try:
                self._begin(Status(project), self.library.new_path())
            except gm.InputError as error:
                self._document.report(error)

    def resume_run(self, run: gm.Run) -> None:
        """Make the realizations that a stopped run lacks."""
        if run.path and not self.running:
            self._begin(Status(run.project, len(run), resumed=len(run)), run.path)

    @property
    def stopped_run(self) -> gm.Run | None:
        """The run that was just stopped, if it can be continued."""
        runs = (run for run in self.library.runs if run.path == self._path and not run.complete)
        return None if self.running or not self.status else next(runs, None)

    def pause(self, on: bool) -> None:
        if self._monitor:
            self._monitor.pause() if on else self._monitor.resume()
            self.changed.emit()

    def stop(self) -> None:
        if self._monitor:
            self._monitor.stop()

    def _begin(self, status: Status, path: Path) -> None:
        if self.status:
            self.earlier = [*self.earlier, replace(self.status, cells=None, ensemble=None)][-_RUNS_KEPT:]
        monitor = self._monitor = gm.Monitor(lambda progress: self._report(status, progress))
        self.status, self.library.active, self._clock = status, path, time.monotonic()

        self._path = path

        def work(_: gm.Monitor) -> gm.Run:
            await_kernels(monitor, status.project.simulation.method)
            if status.project.simulation.count > 1:
                status.ensemble = gm.Ensemble(status.project.names, status.project.grid)
            return gm.simulate_project(
                status.project, path=path, monitor=monitor, ensemble=status.ensemble, scheduler=status.scheduler
            )

        self._worker.submit(work, lambda run: self._ended(status, run), lambda error: self._ended(status, error))
        self._timer.start()
        self.started.emit()
        self.changed.emit()

    def _report(self, status: Status, progress: gm.Progress) -> None:
        """Take a report, in a simulating thread. A grid is copied only if the last one has been drawn."""
        index, status.waiting = progress.realization, progress.stage == WAITING
        if status.waiting:
            return
        with self._lock:
            status.fractions[index] = progress.fraction
            if progress.objective is not None or progress.figures:
                status.trajectories.setdefault(index, []).append(replace(progress, snapshot=_NO_GRID))
            if status.watched is None and not progress.done and not status.scheduler:
                status.watched = index
            watched = progress.done if status.scheduler else status.watched == index  # a cluster sends whole grids
            if progress.done:
                status.finished += 1
                status.summary = str(progress.details.get("summary", "")) if watched else status.summary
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
        if self.status and not self.paused and kernels_ready(self.status.project.simulation.method):
            self.status.seconds += self._clock - before
        self.progressed.emit()

    def _ended(self, status: Status, outcome: gm.Run | Exception) -> None:
        self._monitor, self.library.active = None, None
        self._timer.stop()
        if isinstance(outcome, gm.Run):
            if not len(outcome) and not outcome.interrupted:
                self.library.delete(outcome)
            elif status is self.status:
                self.library.add(outcome)
        elif not isinstance(outcome, gm.Stopped):
            here = "Run on this computer", lambda: self._finish_here(status)
            self._document.report(outcome, here if status.scheduler else None)
        self._tick()
        self.changed.emit()

    def _finish_here(self, status: Status) -> None:
        """Make what a cluster did not. Its address is kept for the next run."""
        if self._path and status is self.status and not self.running:
            self._begin(Status(status.project, status.finished, resumed=status.finished, scheduler=None), self._path)

    def _forget(self) -> None:
        self.stop()
        self.status, self.earlier, self._start_when_fitted = None, [], False
        self.changed.emit()
