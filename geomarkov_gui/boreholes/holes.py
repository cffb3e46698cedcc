"""The list of holes, in which they are selected, switched off and removed."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal

import geomarkov as gm
from geomarkov.project.drawing import set_belief
from geomarkov_gui.document import Document
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.parts import Number, Watcher, action, figure
from geomarkov_gui.views.table import Index, Role, Table, Text, TextModel


class _Rows(Sequence[Sequence[Text]]):
    """Rows that are made when they are looked at, as there may be thousands."""

    def __init__(self, holes: gm.Boreholes) -> None:
        first = np.searchsorted(holes.hole, np.arange(len(holes) + 1))
        self.holes, self._tops, self._bases = holes, holes.top[first[1:] - 1], holes.base[first[:-1]]

    def __len__(self) -> int:
        return len(self.holes)

    def __getitem__(self, i: Any) -> Any:
        return [
            Text(self.holes.names[i]),
            Text(figure(self._tops[i], 4)),
            Text(figure(self._tops[i] - self._bases[i], 4)),
        ]


class _Switches(TextModel):
    switched = Signal(str, bool)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.NoItemFlags if index.column() else Qt.ItemFlag.ItemIsUserCheckable)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.CheckStateRole and not index.column() and isinstance(self.rows, _Rows):
            holes = self.rows.holes
            return Qt.CheckState.Unchecked if holes.names[index.row()] in holes.off else Qt.CheckState.Checked
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.switched.emit(self.data(index), Qt.CheckState(value) == Qt.CheckState.Checked)
        return True


class HoleList(Table):
    def __init__(self, document: Document) -> None:
        super().__init__("holes", model=_Switches)
        self._document, self._following = document, False
        self._holes: gm.Boreholes | None = None
        self.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.selectionModel().selectionChanged.connect(self._picked)
        assert isinstance(self.texts, _Switches)
        self.texts.switched.connect(lambda name, on: self._switch((name,), on))
        self._on_chosen = [
            action(
                self, "Switch off", lambda: self._switch(self._names(), False), "Ignore these holes, and keep them."
            ),
            action(self, "Switch on", lambda: self._switch(self._names(), True)),
            action(self, "Set the confidence…", self._doubt, "Make these logs soft data, as drillers' logs may be."),
            action(self, "Remove holes", self._remove, keys="Del"),
        ]
        self._on_chosen[-1].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.insertActions(self.actions()[0], self._on_chosen)
        Watcher(self, self._refresh, document.changed, document.selected)

    def _refresh(self) -> None:
        self._following, holes, unit = True, self._document.project.boreholes, self._document.project.unit
        if holes is not self._holes or not self.texts.headings:
            self._holes, first = holes, Text("Hole", "Untick a hole to have statistics and realizations ignore it.")
            headings = [first, Text(f"Top ({unit})", "The elevation of the log's top."), Text(f"Length ({unit})")]
            self.texts.fill(headings, _Rows(holes) if holes else [])
            self.fit_names(22)
        if holes and self._names() != self._document.holes:
            chosen, wanted = QItemSelection(), set(self._document.holes)
            for i in (i for i, name in enumerate(holes.names) if name in wanted):
                chosen.select(self.texts.index(i, 0), self.texts.index(i, 2))
                self.scrollTo(self.texts.index(i, 0))
            self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        for each in self._on_chosen:
            each.setEnabled(self.selectionModel().hasSelection())
        self._following = False

    def _names(self) -> tuple[str, ...]:
        chosen = self.selectionModel().selection()
        parts = (chosen.at(n) for n in range(chosen.count()))
        rows = {i for part in parts for i in range(part.top(), part.bottom() + 1)}
        return tuple(self._holes.names[i] for i in sorted(rows)) if self._holes else ()

    def _picked(self) -> None:
        if not self._following:
            self._document.select(self._names())

    def _switch(self, names: tuple[str, ...], on: bool) -> None:
        self._document.edit(
            f"switch holes {'on' if on else 'off'}", lambda project: gm.switch_holes(project, names, on)
        )

    def _doubt(self) -> None:
        names, field = self._names(), Number("From 0, which tells nothing, to 1, which is certain.", 0, 1, 0.7)
        words = "The less the confidence, the less often realizations honour these logs. With 1 they always do."
        if ask(self, "Confidence in the logs", words, {"Confidence": field}, "Set"):
            self._document.edit(
                "set the confidence",
                lambda project: reduce(lambda done, name: set_belief(done, name, field.value()), names, project),
            )

    def _remove(self) -> None:
        names = self._names()
        self._document.edit("remove holes", lambda project: gm.remove_holes(project, names))
