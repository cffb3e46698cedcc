"""The editable matrix: how its cells and headings are drawn, and how it takes keys and the clipboard."""

import math

from PySide6.QtCore import QAbstractItemModel, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPen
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
from geomarkov.formats.delimited import to_text
from geomarkov.formats.matrix import pasted_matrix
from geomarkov_gui.model.bench import Bench, Cell
from geomarkov_gui.model.cells import MatrixModel
from geomarkov_gui.theme import blend, glyph, theme
from geomarkov_gui.views.parts import Watcher
from geomarkov_gui.views.table import Index, Role

Align = Qt.AlignmentFlag
COMMONER, RARER = "#f08a24", "#3d8fd9"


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
        painter.drawText(box.adjusted(2, 0, -4, 0), Align.AlignRight | Align.AlignVCenter, look.text)
        if look.locked or look.symmetric:
            glyph("lock" if look.locked else "swap-horizontal", c.faint).paint(
                painter, box.left(), box.top() + 1, 11, 11
            )
        if look.guilty or option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(QColor(c.bad if look.guilty else c.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(box.adjusted(1, 1, -1, -1))
        painter.restore()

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
        return QSize(min(self.fontMetrics().horizontalAdvance(name) + 14, 150 if self.count() < 6 else 112), line + 10)


class MatrixView(QTableView):
    def __init__(self, bench: Bench) -> None:
        super().__init__(cornerButtonEnabled=False)
        self._bench, self.cells = bench, MatrixModel(bench, self)
        self.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, self, sectionsClickable=True))
        self.setVerticalHeader(_Header(Qt.Orientation.Vertical, self, sectionsClickable=True))
        self.setModel(self.cells)
        self.setItemDelegate(_Delegate(self))
        for header, least in ((self.horizontalHeader(), 50), (self.verticalHeader(), self.fontMetrics().height() + 6)):
            header.setMinimumSectionSize(least)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(130)
        self.doubleClicked.connect(self._explain_if_fixed)
        self.cells.unread.connect(lambda j, k, text: QTimer.singleShot(0, self, lambda: self._retype(j, k, text)))
        Watcher(self, self.cells.refresh, bench.changed)

    def chosen(self) -> list[Cell]:
        """Return the selected cells of the matrix."""
        return sorted((index.row(), index.column() - 1) for index in self.selectedIndexes() if index.column())

    def rows(self) -> list[list[object]]:
        """Return the whole matrix with its labels."""
        names, table = self._bench.model.facies, self._bench.model.table(self._bench.axis)
        return [["", *names], *([name, *map(_exact, values)] for name, values in zip(names, table, strict=True))]

    def copy(self) -> None:
        """Copy the selected block; or, if that is nothing or all of it, the matrix with its labels."""
        picked, rows = self.selectedIndexes(), self.rows()
        if picked and len(self.chosen()) < len(self.cells.looks) ** 2:
            js, ks = sorted({index.row() for index in picked}), sorted({index.column() for index in picked})
            rows = [[_exact(self.cells.looks[j][k].value) for k in ks] for j in js]
        QGuiApplication.clipboard().setText(to_text(rows, "\t"))

    def paste(self) -> None:
        bench, here = self._bench, min(((i.row(), i.column() - 1) for i in self.selectedIndexes()), default=(0, 0))
        try:
            matrix = pasted_matrix(QGuiApplication.clipboard().text(), bench.model.facies, bench.entry.form)
        except gm.InputError as error:
            bench.refuse(error.at("The clipboard"))
            return
        if here[1] < 0 and matrix.values.shape == (len(bench.model.facies), 1):
            bench.apply("paste proportions", lambda model: gm.set_proportions(model, matrix.values[:, 0]))
        else:
            bench.take_matrix(matrix, (here[0], max(here[1], 0)), "paste")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        here, editing = self.currentIndex(), self.state() == QTableView.State.EditingState
        size = self.cells.rowCount()
        ends: dict[int, Cell] = {Qt.Key.Key_Backtab: (0, 0), Qt.Key.Key_Tab: (size - 1, size)}
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and here.isValid() and not editing:
            self._explain_if_fixed(here)
            if here.flags() & Qt.ItemFlag.ItemIsEditable:
                self.edit(here)
        elif (here.row(), here.column()) == ends.get(event.key()):
            event.ignore()  # the focus leaves the matrix, where Qt would go round it for ever
        elif event.key() == Qt.Key.Key_Delete and self.chosen():
            self._bench.type_cells(
                {(j, k): 0 for j, k in self.chosen() if j != k and not self.cells.looks[j][k + 1].derived}
            )
        else:
            if event.text().strip() and event.text().isprintable() and here.isValid():
                self._explain_if_fixed(here)
            super().keyPressEvent(event)

    def _explain_if_fixed(self, index: Index) -> None:
        if index.column() and (why := self.cells.why_fixed(index)):
            self._bench.say(why)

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
