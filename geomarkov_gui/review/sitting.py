"""What is under review: a run, one of its realizations, their report, and any run that stands beside it."""

import time
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.arrays import Cells, Ints
from geomarkov.runs.results import cells_behind
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.review.shelf import Shelf
from geomarkov_gui.workers import Worker

_PAUSE = 0.25
"""How many seconds a realization stays on show before it is checked, so that stepping has the processor."""


@dataclass(frozen=True, eq=False)
class Marks:
    """The z, y, x of the cells behind a line of the report, in one realization."""

    kind: str
    index: int
    cells: Ints


class Sitting(QObject):
    changed = Signal()
    reported = Signal()
    stepped = Signal()
    """Another position has been asked for."""
    chosen = Signal()
    """Another line of the report, or another stratigraphic unit, is to be shown."""

    def __init__(self, document: Document, library: Library) -> None:
        super().__init__(document)
        self._document, self._library, self._checker, self._marker = document, library, Worker(self), Worker(self)
        self.shelf, self.beside = Shelf(self, document), Shelf(self, document)
        self.report: gm.Report | None = None
        self.checked: list[int] = []
        """The indices of the realizations in the report."""
        self.marks: Marks | None = None
        self._marking: gm.Finding | None = None
        self.whole_run, self.line, self.unit, self._stepping = False, "", "", False
        self.shelf.changed.connect(self._shelved)
        self.beside.changed.connect(lambda: None if self._stepping else self.changed.emit())

    @property
    def run(self) -> gm.Run | None:
        return self.shelf.run

    @property
    def cells(self) -> Cells | None:
        return self.shelf.cells

    @property
    def index(self) -> int:
        return self.shelf.index

    @property
    def ensemble(self) -> gm.Ensemble | None:
        return self.shelf.ensemble

    @property
    def figures(self) -> gm.Report | None:
        """The report of the chosen unit, or else the whole one."""
        return self.report and self.report.units.get(self.unit, self.report)

    @property
    def arrived(self) -> bool:
        return self.shelf.arrived and self.beside.arrived

    def follow(self) -> None:
        """Take up the library's current run."""
        if self.beside.run is not None and self.beside.run not in self._library.runs:
            self.compare(None)
        if self.run is not self._library.current:
            self.report, self.marks, self._marking = None, None, None
            self._marker.cancel()
            self.shelf.take_up(self._library.current)
            self.beside.go_to(self._beside_position)
            self._check(0)
            self.stepped.emit()
            self.reported.emit()

    def compare(self, run: gm.Run | None) -> None:
        """Show a run beside this one, or none. Beside itself, a run shows its next realization."""
        self.beside.take_up(run, self.shelf.position + (run is self.run))

    def step_to(self, position: int) -> None:
        """Show the realization at this position among the finished ones."""
        if self.run and 0 <= position < len(self.run) and position != self.shelf.position:
            self._stepping = True
            self.beside.go_to(position + (self.beside.run is self.run))
            self._stepping = False
            self.shelf.go_to(position)
            self.stepped.emit()
            if not self.whole_run:
                self._check(_PAUSE)

    def report_on(self, whole_run: bool) -> None:
        self.whole_run, self.report = whole_run, None
        self._check(0)
        self.reported.emit()

    def choose_line(self, finding: gm.Finding) -> None:
        self.line = finding.title
        self.choose_unit(finding.unit or self.unit)

    def choose_unit(self, name: str) -> None:
        self.unit = name
        self.chosen.emit()

    def mark(self, finding: gm.Finding | None) -> None:
        """Pick out the cells behind a line, in the realization that it speaks of; or none."""
        self._marking, self.marks = finding, None
        self._marker.cancel()
        if finding and self.run:
            self.step_to(self.run.finished.index(self.checked[finding.worst]))
        self._shelved()

    @property
    def _beside_position(self) -> int:
        return self.shelf.position + (self.beside.run is self.run)

    def _shelved(self) -> None:
        run, index, report, line = self.run, self.index, self.report, self._marking
        if run and report and line and not (self.marks and self.marks.index == index):
            self._marker.submit(
                lambda _: Marks(line.kind, index, np.argwhere(cells_behind(run, index, report, line))),
                self._marked,
                self._document.report,
            )
        self.changed.emit()

    def _marked(self, marks: Marks) -> None:
        self.marks = marks
        self.changed.emit()

    def _check(self, pause: float) -> None:
        self._checker.cancel()
        if not (run := self.run):
            return
        chosen = run.finished if self.whole_run else [run.finished[self.shelf.position]]

        def work(monitor: gm.Monitor) -> gm.Report:
            for _ in range(round(pause / 0.01)):
                monitor.checkpoint()
                time.sleep(0.01)
            return gm.check(run, chosen, on_each=lambda _: monitor.checkpoint())

        def take(report: gm.Report) -> None:
            self.report, self.checked = report, chosen
            self.reported.emit()

        self._checker.submit(work, take, self._document.report)
