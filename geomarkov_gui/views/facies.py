"""The list of facies, where they are named, coloured, added, merged and put in order."""

from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QMenu, QToolButton, QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text, TypedTable


class FaciesPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.table = document, TypedTable("facies", lambda _, column: not column, self._rename)
        self.table.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._targets = QMenu(self)
        self._targets.aboutToShow.connect(self._list_targets)
        add = parts.action(self, "Add", self._add, "Add a facies.", "plus")
        merge = parts.action(self, "Merge", lambda: None, "Make this facies part of another.", "call-merge")
        self._on_one = [
            parts.action(self, "Remove", self._remove, "Remove this facies; its beds count as not logged.", "minus"),
            merge,
            parts.action(self, "Up", lambda: self._move(-1), "Move this facies up the list.", "arrow-up"),
            parts.action(self, "Down", lambda: self._move(1), "Move this facies down the list.", "arrow-down"),
            parts.action(self, "Rename", self._edit_name, "Rename this facies.", "pencil-outline"),
            parts.action(self, "Colour", self._recolour, "Choose this facies' colour.", "palette-outline"),
        ]
        tools = [parts.tool(each) for each in (add, *self._on_one)]
        tools[2].setMenu(self._targets)
        tools[2].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setLayout(parts.column(self.table, parts.row(*tools, None), margin=5))
        parts.Watcher(self, self._refresh, document.changed)

    @property
    def _row(self) -> int:
        return next((index.row() for index in self.table.selectionModel().selectedRows()), -1)

    @property
    def _name(self) -> str:
        return self._document.project.names[self._row]

    def _refresh(self) -> None:
        project = self._document.project
        headings = [Text("Facies"), Text("In model", "The share of the volume in the model.")]
        rows = [
            [Text(each.name, colour=each.colour), Text(f"{share:.1%}")]
            for each, share in zip(project.facies, project.model.proportions, strict=True)
        ]
        if project.boreholes:
            headings.append(Text("In logs", "The share of the logged thickness."))
            totals = project.boreholes.thickness
            for each, total in zip(rows, totals, strict=True):
                each.append(Text(f"{total / (totals.sum() or 1):.1%}", f"{total:.6g} {project.unit} logged"))
        self.table.fill(headings, rows)
        self._enable()

    def _enable(self) -> None:
        for each in self._on_one:
            each.setEnabled(self._row >= 0)

    def _add(self) -> None:
        names = self._document.project.names
        name = next(f"facies {n}" for n in count(len(names) + 1) if f"facies {n}" not in names)
        if self._document.edit("add a facies", lambda project: gm.add_facies(project, name)):
            self.table.selectRow(len(names))
            self._edit_name()

    def _edit_name(self) -> None:
        self.table.edit(self.table.texts.index(self._row, 0))

    def _rename(self, index: int, _: int, name: str) -> None:
        old = self._document.project.names[index]
        self._document.edit("rename a facies", lambda project: gm.rename_facies(project, old, name))

    def _remove(self) -> None:
        name = self._name
        self._document.edit("remove a facies", lambda project: gm.remove_facies(project, name))

    def _list_targets(self) -> None:
        self._targets.clear()
        for name in self._document.project.names:
            if name != self._name:
                self._targets.addAction(f"Merge into {name}".replace("&", "&&"), partial(self.merge, name))

    def merge(self, into: str) -> None:
        name = self._name
        self._document.edit("merge facies", lambda project: gm.merge_facies(project, name, into))

    def _move(self, by: int) -> None:
        order, to = list(self._document.project.names), self._row + by
        if 0 <= to < len(order):
            order.insert(to, order.pop(self._row))
            if self._document.edit("reorder the facies", lambda project: gm.reorder_facies(project, order)):
                self.table.selectRow(to)

    def _recolour(self) -> None:
        facies = list(self._document.project.facies)
        colour = QColorDialog.getColor(QColor(facies[self._row].colour), self, "Colour of the facies")
        if colour.isValid():
            facies[self._row] = replace(facies[self._row], colour=colour.name())
            self._document.edit("colour a facies", lambda project: replace(project, facies=tuple(facies)))
