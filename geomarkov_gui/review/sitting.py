"""What is under review: a run, one of its realizations, and their report."""

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.workers import Worker


class Sitting(QObject):
    changed = Signal()
    reported = Signal()

    def __init__(self, document: Document, library: Library) -> None:
        super().__init__(document)
        self._document, self._library, self._reader, self._checker = document, library, Worker(self), Worker(self)
        self.run: gm.Run | None = None
        self.cells: Cells | None = None
        self.report: gm.Report | None = None
        self.ensemble: gm.Ensemble | None = None
        self.index, self.whole_run, self._summer = 0, False, Worker(self)

    def follow(self) -> None:
        """Take up the library's current run."""
        if self.run is not self._library.current:
            self.run, self.cells, self.report = self._library.current, None, None
            self._sum_up()
            self.index = self.run.finished[0] if self.run else 0
            self._read()
            self._check()
            self.changed.emit()
            self.reported.emit()

    def step_to(self, position: int) -> None:
        """Show the realization at this position among the finished ones."""
        if self.run and 0 <= position < len(self.run) and self.run.finished[position] != self.index:
            self.index = self.run.finished[position]
            self._read()
            if not self.whole_run:
                self._check()

    def report_on(self, whole_run: bool) -> None:
        self.whole_run, self.report = whole_run, None
        self._check()
        self.reported.emit()

    def _sum_up(self) -> None:
        self._summer.cancel()
        self.ensemble = None
        if (run := self.run) and len(run) > 1:
            self._summer.submit(
                lambda monitor: gm.summarise(run, on_each=lambda _: monitor.checkpoint()),
                self._summed,
                self._document.report,
            )

    def _summed(self, ensemble: gm.Ensemble) -> None:
        self.ensemble = ensemble
        self.changed.emit()

    def _read(self) -> None:
        self._reader.cancel()
        if run := self.run:
            index = self.index
            self._reader.submit(lambda _: run[index], self._show, self._document.report)

    def _check(self) -> None:
        self._checker.cancel()
        if run := self.run:
            chosen = None if self.whole_run else [self.index]
            self._checker.submit(
                lambda monitor: gm.check(run, chosen, on_each=lambda _: monitor.checkpoint()),
                self._take,
                self._document.report,
            )

    def _show(self, cells: Cells) -> None:
        self.cells = cells
        self.changed.emit()

    def _take(self, report: gm.Report) -> None:
        self.report = report
        self.reported.emit()
