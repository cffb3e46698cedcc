"""The editable matrix: how its cells and headings are drawn, and how it takes keys and the clipboard."""

import math
from itertools import count

from PySide6.QtCore import QAbstractItemModel, QPoint, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPen, QPolygon
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

import geomarkov as gm
from geomarkov.chains.rates import without_traces
from geomarkov.formats.delimited import to_text
from geomarkov_gui.model.bench import Bench, Cell
from geomarkov_gui.model.cells import MatrixModel
from geomarkov_gui.model.pasting import paste
from geomarkov_gui.theme import blend, glyph, theme
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.parts import Watcher, action, tool
from geomarkov_gui.views.table import Index, Role

Align = Qt.AlignmentFlag
COMMONER, RARER = "#f08a24", "#3d8fd9"
_NARROWEST_COLUMN = 47
"""Wide enough for six digits."""


def shade(preference: float) -> str:
    """Return the ground of a contact that is so many times as common as at maximum entropy."""
    if math.isnan(preference):
        return theme.colours.paper
    level = math.log2(min(max(preference, 0.25), 4)) / 2
    return blend(
        theme.colours.paper, COMMONER if level > 0 else RARER, abs(level) ** 0.8 * (0.62 if level > 0 else 0.3)
    )


class _Delegate(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, c, box = index.model(), theme.colours, option.rect
        assert isinstance(model, MatrixModel)
        look, font = model.looks[index.row()][index.column()], QFont(option.font)
        plain = index.column() in (0, index.row() + 1)
        painter.save()
        painter.fillRect(
            box, QColor(blend(c.paper, c.bad, 0.25) if look.guilty else c.window if plain else shade(look.preference))
        )
        font.setItalic(bool(look.derived))
        font.setBold(look.length and not look.derived)
        painter.setFont(font)
        painter.setPen(QColor(blend(c.ink, c.paper, 0.35) if look.derived else c.ink))
        room = self._mark_moved(painter, box, look.was) if look.was else box
        painter.drawText(room.adjusted(0, 0, -3, 0), Align.AlignRight | Align.AlignVCenter, look.text)
        if look.locked or look.symmetric:
            glyph("lock" if look.locked else "swap-horizontal", c.faint).paint(
                painter, box.left(), box.top() + 1, 11, 11
            )
        if look.guilty or option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(QColor(c.bad if look.guilty else c.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(box.adjusted(1, 1, -1, -1))
        painter.restore()

    def _mark_moved(self, painter: QPainter, box: QRect, was: str) -> QRect:
        """Mark a cell's corner, and strike its old number through above the new one. Return the room for that."""
        painter.save()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.colours.accent))
        corner = box.bottomLeft() + QPoint(0, 1)
        painter.drawPolygon(QPolygon([corner, corner + QPoint(7, 0), corner - QPoint(0, 7)]))
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * (0.85 if box.height() > 30 else 0.7))
        font.setStrikeOut(True)
        font.setItalic(False)
        font.setBold(False)
        painter.setFont(font)
        painter.setPen(QColor(theme.colours.accent))
        small = painter.fontMetrics().ascent()
        top = max(box.center().y() - small - 5, box.top())
        painter.drawText(QPoint(box.right() - 3 - painter.fontMetrics().horizontalAdvance(was), top + small - 1), was)
        painter.restore()
        return box.adjusted(0, small, 0, 0)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Leave a cell that was only looked into as it is: the editor shows it rounded."""
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(Role.EditRole))


class _Header(QHeaderView):
    """Facies' names beside a bar of their colour. Those above the columns take two lines."""

    def paintSection(self, painter: QPainter, box: QRect, section: int) -> None:
        name, colour = (self.model().headerData(section, self.orientation(), role) for role in (0, Role.UserRole))
        across, elide = self.orientation() == Qt.Orientation.Horizontal, Qt.TextElideMode.ElideMiddle
        painter.fillRect(box, QColor(theme.colours.window))
        if colour:
            bar = box.adjusted(1, box.height() - 4, -1, 0) if across else box.adjusted(box.width() - 4, 1, 0, -1)
            painter.fillRect(bar, QColor(colour))
        font = QFont(self.font())
        font.setPointSizeF(font.pointSizeF() * (0.9 if across else 1))
        painter.setFont(font)
        painter.setPen(QColor(theme.colours.ink))
        room = box.adjusted(1, 0, -1, -5) if across else box.adjusted(2, 0, -8, 0)
        split = across and painter.fontMetrics().horizontalAdvance(name) > room.width()
        lines = [painter.fontMetrics().elidedText(line, elide, room.width()) for line in name.split(" ", int(split))]
        place = Align.AlignHCenter | Align.AlignBottom if across else Align.AlignRight | Align.AlignVCenter
        painter.drawText(room, place, "\n".join(lines))

    def sectionSizeFromContents(self, section: int) -> QSize:
        name = self.model().headerData(section, self.orientation()) or ""
        line = self.fontMetrics().height()
        if self.orientation() == Qt.Orientation.Horizontal:
            return QSize(40, line * (1 + (" " in name)) + 7)
        widest = 150 if self.count() < 6 else 112
        room_to_add = self.fontMetrics().horizontalAdvance("Add facies") + 12
        return QSize(max(min(self.fontMetrics().horizontalAdvance(name) + 14, widest), room_to_add), line + 10)


class MatrixView(QTableView):
    def __init__(self, bench: Bench) -> None:
        super().__init__(cornerButtonEnabled=False)
        self._bench, self.cells = bench, MatrixModel(bench, self)
        self.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, self, sectionsClickable=True))
        self.setVerticalHeader(_Header(Qt.Orientation.Vertical, self, sectionsClickable=True))
        self.setModel(self.cells)
        self.setItemDelegate(_Delegate(self))
        for header, least in (
            (self.horizontalHeader(), _NARROWEST_COLUMN),
            (self.verticalHeader(), self.fontMetrics().height() + 11),
        ):
            header.setMinimumSectionSize(least)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(76)
        self.add = tool(
            action(self, "Add facies", self._add_facies, "Add a row and a column for another facies."), True
        )
        self.add.setAutoRaise(False)
        self.add.setParent(self)
        self.verticalHeader().sectionDoubleClicked.connect(self._rename)
        self.horizontalHeader().sectionDoubleClicked.connect(lambda column: self._rename(column - 1))
        self.cells.unread.connect(lambda j, k, text: QTimer.singleShot(0, self, lambda: self._retype(j, k, text)))
        Watcher(self, self.cells.refresh, bench.changed)

    def whole_size(self) -> QSize:
        """Return the size at which every cell is in view."""
        across, down, size = self.horizontalHeader(), self.verticalHeader(), self.cells.rowCount()
        width = down.sizeHint().width() + (size + 1) * across.minimumSectionSize()
        height = across.sizeHint().height() + size * down.minimumSectionSize()
        # With less to spare than this, one scroll bar that appears while resizing would keep the other in being.
        spare = self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        return QSize(width + spare, height + spare)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if hasattr(self, "add"):  # Qt calls this while the view is being made
            self.add.setGeometry(2, 2, self.verticalHeader().width() - 3, self.horizontalHeader().height() - 2)

    def _add_facies(self) -> None:
        names = self._bench.model.facies
        usual = next(f"facies {n}" for n in count(len(names) + 1) if f"facies {n}" not in names)
        words = "It starts with a tenth of the volume, and touches all the others."
        if name := self._ask_name("Add a facies", words, usual, "Add"):
            self._bench.document.edit("add a facies", lambda project: gm.add_facies(project, name))

    def _rename(self, row: int) -> None:
        if row < 0:
            return
        old = self._bench.model.facies[row]
        name = self._ask_name("Rename a facies", "The Facies tab also removes, merges and colours them.", old, "Rename")
        if name and name != old:
            self._bench.document.edit("rename a facies", lambda project: gm.rename_facies(project, old, name))

    def _ask_name(self, title: str, words: str, name: str, verb: str) -> str:
        field = QLineEdit(name)
        field.selectAll()
        return field.text().strip() if ask(self, title, words, {"Name": field}, verb) else ""

    def chosen(self) -> list[Cell]:
        """Return the selected cells of the matrix."""
        return sorted((index.row(), index.column() - 1) for index in self.selectedIndexes() if index.column())

    def rows(self) -> list[list[object]]:
        """Return the whole matrix with its labels."""
        names, table = self._bench.model.facies, without_traces(self._bench.model.table(self._bench.axis))
        return [["", *names], *([name, *map(_exact, values)] for name, values in zip(names, table, strict=True))]

    def copy(self) -> None:
        """Copy the selected block; or, if that is nothing or all of it, the matrix with its labels."""
        picked, rows = self.selectedIndexes(), self.rows()
        if picked and len(self.chosen()) < len(self.cells.looks) ** 2:
            js, ks = sorted({index.row() for index in picked}), sorted({index.column() for index in picked})
            rows = [[_exact(self.cells.looks[j][k].value) for k in ks] for j in js]
        QGuiApplication.clipboard().setText(to_text(rows, "\t"))

    def paste(self) -> None:
        corner = min(((index.row(), index.column() - 1) for index in self.selectedIndexes()), default=(0, 0))
        paste(self._bench, QGuiApplication.clipboard().text(), corner, self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        here, editing = self.currentIndex(), self.state() == QTableView.State.EditingState
        size = self.cells.rowCount()
        ends: dict[int, Cell] = {Qt.Key.Key_Backtab: (0, 0), Qt.Key.Key_Tab: (size - 1, size)}
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and here.isValid() and not editing:
            self.edit(here)
        elif (here.row(), here.column()) == ends.get(event.key()):
            event.ignore()  # the focus leaves the matrix, where Qt would go round it for ever
        elif event.key() == Qt.Key.Key_Delete and self.chosen():
            self._forbid([(j, k) for j, k in self.chosen() if j != k])
        else:
            super().keyPressEvent(event)

    def _forbid(self, contacts: list[Cell]) -> None:
        if len(contacts) == 1:
            self._bench.type_cell(contacts[0], 0)
        elif contacts:
            self._bench.type_cells({(j, k): 0 for j, k in contacts if not self.cells.looks[j][k + 1].derived})

    def _retype(self, row: int, column: int, text: str) -> None:
        """Open a cell again with what was typed into it."""
        index = self.cells.index(row, column)
        self.setCurrentIndex(index)
        self.edit(index)
        if isinstance(editor := self.indexWidget(index), QLineEdit):
            editor.setText(text)
            editor.setModified(True)


def _exact(value: float) -> float:
    return float(f"{value:.10g}")
