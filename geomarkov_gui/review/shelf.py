"""A run that is on show: one of its realizations, and the summary of all."""

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov_gui.document import Document
from geomarkov_gui.workers import Worker

_MOST_CELLS_AHEAD = 50_000_000


class Shelf(QObject):
    """Holds the realization on show and its two neighbours, so that a step waits for no disk, and a run of any length
    takes no more memory than that."""

    changed = Signal()

    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent)
        self._document, self._reader, self._summer = document, Worker(self), Worker(self)
        self.run: gm.Run | None = None
        self.cells: Cells | None = None
        self.ensemble: gm.Ensemble | None = None
        self.index, self.position = 0, 0
        """The index in the run of `cells`, and the position among the finished ones that was last asked for."""
        self.held: dict[int, Cells] = {}

    def take_up(self, run: gm.Run | None, position: int = 0) -> None:
        self.run, self.cells, self.ensemble, self.held = run, None, None, {}
        self._reader.cancel()
        self._summer.cancel()
        self.index, self.position = run.finished[0] if run else 0, 0
        self.go_to(position)
        if run and len(run) > 1:
            self._summer.submit(
                lambda monitor: gm.summarise(run, on_each=lambda _: monitor.checkpoint()),
                self._summed,
                self._document.report,
            )
        self.changed.emit()

    @property
    def arrived(self) -> bool:
        """Whether the realization that was asked for is on show, or never will be."""
        run = self.run
        return (
            not run or not self._reader.busy or (self.cells is not None and self.index == run.finished[self.position])
        )

    def go_to(self, position: int) -> None:
        if not (run := self.run):
            return
        finished = run.finished
        self.position = position = position % len(finished)
        index, near = finished[position], [finished[(position + step) % len(finished)] for step in (1, -1)]
        near = near * (run.project.grid.size <= _MOST_CELLS_AHEAD)
        self.held = held = {i: cells for i, cells in self.held.items() if i in (index, *near)}

        def read_ahead(monitor: gm.Monitor) -> dict[int, Cells]:
            return {i: run[i] for i in near if i not in held and not monitor.stopped}

        def show(cells: Cells) -> None:
            self.index, self.cells, held[index] = index, cells, cells
            self.changed.emit()
            self._reader.submit(read_ahead, held.update, lambda _: None)  # a damaged one is reported when it is shown

        if index in held:
            show(held[index])
        else:
            self._reader.submit(lambda _: run[index], show, self._document.report)

    def _summed(self, ensemble: gm.Ensemble) -> None:
        self.ensemble = ensemble
        self.changed.emit()
