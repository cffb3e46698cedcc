"""The list of holes."""

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.views.parts import Watcher, figure
from geomarkov_gui.views.table import Table, Text


class HoleList(Table):
    def __init__(self, document: Document) -> None:
        super().__init__("holes")
        self._document, self._following = document, False
        self._holes: gm.Boreholes | None = None
        self.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.selectionModel().selectionChanged.connect(self._picked)
        Watcher(self, self._refresh, document.changed, document.selected)

    def _refresh(self) -> None:
        self._following, holes, unit = True, self._document.project.boreholes, self._document.project.unit
        if holes is not self._holes:
            self._holes, rows = holes, []
            if holes:
                first = np.searchsorted(holes.hole, np.arange(len(holes) + 1))
                tops, bases = holes.top[first[1:] - 1], holes.base[first[:-1]]
                rows = [[n, figure(t, 4), figure(t - b, 4)] for n, t, b in zip(holes.names, tops, bases, strict=True)]
            self.fill(["Hole", Text(f"Top ({unit})", "The elevation of the log's top."), f"Length ({unit})"], rows)
        if holes and self._names() != self._document.holes:
            chosen, wanted = QItemSelection(), set(self._document.holes)
            for i in (i for i, name in enumerate(holes.names) if name in wanted):
                chosen.select(self.texts.index(i, 0), self.texts.index(i, 2))
                self.scrollTo(self.texts.index(i, 0))
            self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False

    def _names(self) -> tuple[str, ...]:
        rows = sorted(index.row() for index in self.selectionModel().selectedRows())
        return tuple(self.texts.rows[i][0].text for i in rows)

    def _picked(self) -> None:
        if not self._following:
            self._document.select(self._names())
