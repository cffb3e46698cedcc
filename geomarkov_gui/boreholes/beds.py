"""The selected hole as numbers to type: its name, its collar, and its beds by depth."""

from collections.abc import Callable

from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

import geomarkov as gm
from geomarkov.project.drawing import set_belief
from geomarkov.site.soft import belief_words, typed_belief
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Index, Text, TypedTable, typed_number

_NOT_LOGGED = "not logged"
_SURE = "Your confidence in the bed, from 0 to 1, or probabilities such as: sand 0.6; clay 0.4"


class _FaciesList(QStyledItemDelegate):
    def __init__(self, desk: Desk, parent: QWidget) -> None:
        super().__init__(parent)
        self._desk = desk

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box, project = QComboBox(parent), self._desk.document.project
        parts.offer(box, [*project.names, _NOT_LOGGED], 0, [each.colour for each in project.facies])
        box.activated.connect(lambda _: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        model.setData(index, editor.currentText())


class BedTable(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._document, self.table, self.name = (
            desk,
            desk.document,
            TypedTable("log", lambda row, column: row < len(self._log) or column == 2, self._type),
            QLineEdit(),
        )
        self._log: list[tuple[float, float, str]] = []
        self._hole = ""
        hints = {"x": "The collar's easting.", "y": "The collar's northing.", "Top": "The elevation of the log's top."}
        self.place, grid = {key: parts.Number(hint, -1e11) for key, hint in hints.items()}, QGridLayout()
        fields: dict[str, QWidget] = {
            "Name": self.name,
            "Top": self.place["Top"],
            "x": self.place["x"],
            "y": self.place["y"],
        }
        for i, (title, field) in enumerate(fields.items()):
            grid.addWidget(parts.label(title), i // 2, i % 2 * 2)
            grid.addWidget(field, i // 2, i % 2 * 2 + 1)
            grid.setColumnStretch(i % 2 * 2 + 1, 1)
        for number in self.place.values():
            number.valueChanged.connect(
                lambda _: self._edit("move a hole", gm.move_hole, *(f.value() for f in self.place.values()))
            )
        self.name.editingFinished.connect(self._rename)
        self.table.setItemDelegateForColumn(0, _FaciesList(desk, self))
        tools = parts.row(
            parts.button("Split", "Cut the selected bed in two.", lambda: self._on_bed("split a bed", gm.split_bed)),
            parts.button("Merge", "Let it take in the bed below.", lambda: self._on_bed("merge beds", gm.merge_beds)),
            parts.button("Delete", "Delete the selected bed.", lambda: self._on_bed("delete a bed", gm.delete_bed)),
        )
        self._form = parts.holding(parts.column(grid, self.table, tools))
        self._empty = parts.label("Select one hole to type its log.", "faint", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(parts.column(self._empty, self._form, margin=5))
        parts.Watcher(self, self._refresh, desk.document.changed, desk.document.selected)

    def _refresh(self) -> None:
        project, chosen, holes = self._document.project, self._document.holes, self._document.project.boreholes
        self._hole = chosen[0] if holes and len(chosen) == 1 and chosen[0] in holes.names else ""
        self._form.setVisible(bool(self._hole))
        self._empty.setVisible(not self._hole)
        if not holes or not self._hole:
            return
        self._log, index, grouping = holes.log(self._hole), holes.index(self._hole), holes.grouping
        collar, colours = self._log[0][0], {each.name: each.colour for each in project.facies}
        self.name.setText(self._hole)
        for field, value in zip(self.place.values(), (holes.x[index], holes.y[index], collar), strict=True):
            parts.show_value(field, value)
        rows: list[list[Text | str]] = []
        for (top, base, label), belief in zip(self._log, holes.beliefs(self._hole), strict=True):
            name = Text(
                grouping.get(label, _NOT_LOGGED), label, colours.get(grouping.get(label, ""), theme.colours.line)
            )
            sure = Text(belief_words(belief), ink=theme.colours.faint if belief is None else "")
            rows.append([name, *(parts.figure(round(collar - level, 6), 7) for level in (top, base)), sure])
        rows.append(
            [Text("add below", ink=theme.colours.faint), rows[-1][2], Text("", "Type a depth to add a bed."), ""]
        )
        depth = "The depth below the log's top."
        ends = (Text(f"{end} ({project.unit})", depth) for end in ("From", "To"))
        self.table.fill(["Facies", *ends, Text("Confidence", _SURE)], rows)

    def _edit(self, text: str, edit: Callable[..., gm.Project], *arguments: object) -> None:
        if not self._document.edit(text, lambda project: edit(project, self._hole, *arguments)):
            self._refresh()

    def _rename(self) -> None:
        if self._hole and (new := self.name.text().strip()) != self._hole:
            self._edit("rename a hole", gm.rename_hole, new)
            if not self._hole:
                self._document.select((new,))

    def _on_bed(self, text: str, edit: Callable[..., gm.Project]) -> None:
        if 0 <= (row := self.table.currentIndex().row()) < len(self._log):
            self._edit(text, edit, round(sum(self._log[row][:2]) / 2, 6))
        else:
            self._document.tell("Select a bed in the table first.")

    def _type(self, row: int, column: int, text: str) -> None:
        if column == 0:
            known = text in self._document.project.names
            self._edit("change a bed's facies", gm.paint_log, *self._log[row][:2], text if known else None)
            return
        if column == 3:
            middle = sum(self._log[row][:2]) / 2
            self._edit("change a bed's confidence", lambda p, hole: set_belief(p, hole, typed_belief(text), middle))
            return
        try:
            level = round(self._log[0][0] - typed_number(text), 9)
        except gm.InputError as error:
            self._document.report(error)
            return
        if row < len(self._log):
            self._edit("move a contact", gm.move_contact, self._log[row][column - 1], level)
        elif level < self._log[-1][1]:
            self._edit("add a bed", gm.paint_log, self._log[-1][1], level, self._desk.facies)
        else:
            self._document.report(gm.InputError(f"a depth of {text} is not below the last bed. Type a greater one."))
