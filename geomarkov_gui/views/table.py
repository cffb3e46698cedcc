"""A table that is only read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

import geomarkov as gm
from geomarkov.formats.delimited import to_text
from geomarkov_gui.theme import swatch
from geomarkov_gui.views.parts import tip
from geomarkov_gui.views.saving import offer_saving

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TOP = QModelIndex()


@dataclass(frozen=True)
class Text:
    """A cell or a heading. `colour` is that of a swatch beside it, and `ink` that of its letters."""

    text: str
    hint: str = ""
    colour: str = ""
    ink: str = ""

    def data(self, role: int) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text
        if role == Role.ToolTipRole:
            return tip(self.hint or self.text)
        if role == Role.DecorationRole and self.colour:
            return swatch(self.colour)
        return QColor(self.ink) if role == Role.ForegroundRole and self.ink else None


class TextModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.prose = False
        self.headings: Sequence[Text] = []
        self.rows: Sequence[Sequence[Text]] = []

    def fill(self, headings: Sequence[Text], rows: Sequence[Sequence[Text]]) -> None:
        if rows and (headings, len(rows)) == (self.headings, len(self.rows)):
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(headings) - 1))
        else:
            self.beginResetModel()
            self.headings, self.rows = headings, rows
            self.endResetModel()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return _alignment(0 if self.prose else index.column())
        return self.rows[index.row()][index.column()].data(role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headings):
            return None
        return (
            _alignment(0 if self.prose else section)
            if role == Role.TextAlignmentRole
            else self.headings[section].data(role)
        )


def _alignment(column: int) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)


class TypedModel(TextModel):
    """Texts of which some can be typed over. Whoever takes `typed` makes the edit, and fills the table anew."""

    typed = Signal(int, int, str)

    def __init__(self, parent: QTableView, editable: Callable[[int, int], bool]) -> None:
        super().__init__(parent)
        self._editable = editable

    def flags(self, index: Index) -> Qt.ItemFlag:
        free = self._editable(index.row(), index.column())
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if free else Qt.ItemFlag.NoItemFlags)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value).strip() not in (self.data(index), ""):
            self.typed.emit(index.row(), index.column(), str(value).strip())
        return True


def typed_number(text: str) -> float:
    try:
        return float(text.removesuffix("%").replace(",", ".")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise gm.InputError(f'"{text}" is not a number. Type one.') from None


class Table(QTableView):
    """The first column names the rows, and the others share the width that is left."""

    def __init__(self, name: str, narrowest: int = 48, model: Callable[[QTableView], TextModel] = TextModel) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.texts = model(self)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setModel(self.texts)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setMinimumSectionSize(narrowest)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.horizontalHeader().setHighlightSections(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        offer_saving(self, name, self.plain)

    def fill(
        self,
        headings: Sequence[Text | str],
        rows: Sequence[Sequence[Text | str]],
        prose: Mapping[int, int] | None = None,
    ) -> None:
        """With `prose`, the widths of some columns, every column is text and keeps to the left."""
        self.texts.prose = prose is not None
        self.texts.fill(_texts(headings), [_texts(each) for each in rows])
        self.fit_names()
        for column, width in (prose or {}).items():
            self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            self.setColumnWidth(column, width)

    def fit_names(self, extra: int = 0) -> None:
        """Give the first column the width of its names, as far as the others can spare it."""
        if self.texts.rows:
            names = [self.texts.headings[0], *(each[0] for each in islice(self.texts.rows, 200))]
            width = max(self.fontMetrics().horizontalAdvance(name.text) + 18 * bool(name.colour) for name in names)
            room = max(110, self.width() - 70 * (len(self.texts.headings) - 1) - 24)
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
            self.setColumnWidth(0, min(width + extra + 16, room))

    def fit_height(self) -> None:
        rows = self.verticalHeader().length() + self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(rows + 4)

    def plain(self) -> list[list[str]]:
        return [[cell.text for cell in each] for each in (self.texts.headings, *self.texts.rows)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText(to_text(self.plain(), "\t"))
        else:
            super().keyPressEvent(event)


def _texts(cells: Sequence[Text | str]) -> list[Text]:
    return [Text(cell) if isinstance(cell, str) else cell for cell in cells]


class TypedTable(Table):
    def __init__(
        self, name: str, editable: Callable[[int, int], bool], typed: Callable[[int, int, str], object]
    ) -> None:
        super().__init__(name, model=lambda view: TypedModel(view, editable))
        assert isinstance(self.texts, TypedModel)
        self.texts.typed.connect(typed)

    def event(self, event: QEvent) -> bool:
        """Keep digits for typing, which elsewhere may be shortcuts."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event.text().isdigit():
            event.accept()
            return True
        return super().event(event)
