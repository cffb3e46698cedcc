"""Finding a control by the words that a user sees on it, and drawing a ring round it."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QMargins, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QRegion, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QDockWidget,
    QDoubleSpinBox,
    QLabel,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QTableView,
    QTabWidget,
    QToolButton,
    QWidget,
)

from geomarkov_gui.lessons.conditions import Value
from geomarkov_gui.lessons.lesson import Pointer

_RING, _RING_COLOUR = 3, "#e0218a"  # neither theme, nor the facies' palette, has this colour
_Matcher = Callable[[QWidget, str], QWidget | None]


def _plain(words: str) -> str:
    return words.replace("&", "").strip(" …").lower()


def _tab(widget: QWidget, name: str) -> QWidget | None:
    if isinstance(widget, QTabWidget):
        return next((widget.widget(i) for i in range(widget.count()) if _plain(widget.tabText(i)) == name), None)
    return widget if isinstance(widget, QDockWidget) and _plain(widget.windowTitle()) == name else None


def _labelled(widget: QWidget, name: str) -> QWidget | None:
    if isinstance(widget, QLabel):
        return widget.buddy() if _plain(widget.text()) == name else None
    return widget if isinstance(widget, QAbstractButton) and _plain(widget.text()) == name else None


def _offering(widget: QWidget, name: str) -> QWidget | None:
    items = [widget.itemText(i) for i in range(widget.count())] if isinstance(widget, QComboBox) else []
    if isinstance(widget, QPushButton) and widget.menu():
        items = [each.text() for each in widget.menu().actions()]
    return widget if any(_plain(each).startswith(name) for each in items) else None


def _hinted(widget: QWidget, name: str) -> QWidget | None:
    hint = widget.toolTip() and QTextDocumentFragment.fromHtml(widget.toolTip()).toPlainText()
    return widget if _plain(hint).startswith(name) or _plain(widget.accessibleName()) == name else None


def follow(workspace: QWidget, pointer: Pointer) -> Iterator[QWidget]:
    """Yield the control for each name that is found: within the one before if it can be, or else anywhere."""
    matchers: tuple[_Matcher, ...] = (_tab, _labelled, _offering, _hinted)
    scope = workspace
    for name in map(_plain, pointer.names[1:]):
        searches = ((match, each) for each in (scope, workspace) for match in matchers)
        found = (match(widget, name) for match, each in searches for widget in (each, *each.findChildren(QWidget)))
        if (control := next(filter(None, found), None)) is not None:
            yield (scope := control)


def uncover(control: QWidget) -> None:
    """Bring the tabs that hold a control to the front, and scroll to it."""
    holder: QWidget | None = control
    while holder is not None:
        if isinstance(holder, QTabWidget):
            for i in range(holder.count()):
                if (page := holder.widget(i)) and holder.isTabVisible(i) and page.isAncestorOf(control):
                    holder.setCurrentIndex(i)
        elif isinstance(holder, QScrollArea):
            holder.ensureWidgetVisible(control)
        elif isinstance(holder, QDockWidget):
            holder.raise_()
        holder = holder.parentWidget()


def value_of(control: QWidget | None) -> Value:
    if isinstance(control, QComboBox):
        return control.currentText()
    if isinstance(control, QAbstractButton):
        return control.isChecked()
    return control.value() if isinstance(control, QAbstractSlider | QSpinBox | QDoubleSpinBox) else ""


def switch_for(window: QWidget, workspace: str) -> QWidget:
    return next(each for each in window.findChildren(QToolButton, "workspace") if each.text() == workspace)


def cell_of(control: QWidget, row: str, column: str) -> tuple[QWidget, QRect] | None:
    """Find a cell by its column's heading, and its row's heading or first cell."""
    for table in (control, *control.findChildren(QTableView)):
        if isinstance(table, QTableView) and table.isVisible():
            model, way = table.model(), Qt.Orientation
            rows = (
                j
                for j in range(model.rowCount())
                if row in (model.headerData(j, way.Vertical), model.index(j, 0).data())
            )
            columns = (k for k in range(model.columnCount()) if model.headerData(k, way.Horizontal) == column)
            if (index := model.index(next(rows, -1), next(columns, -1))).isValid():
                return table.viewport(), table.visualRect(index) & table.viewport().rect()
    return None


class Ring(QWidget):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def surround(self, control: QWidget, cell: tuple[str, ...] = ()) -> None:
        inside, box = (cell and cell_of(control, *cell)) or (control, control.rect())
        while (holder := inside.parentWidget()) is not None:  # part of it may be scrolled out of view
            inside, box = holder, box.translated(inside.pos()) & holder.rect()
        if (box := (box + QMargins(*[_RING] * 4)) & inside.rect()) != self.geometry() or self.isHidden():
            self.setGeometry(box)
            self.setMask(QRegion(self.rect()) - QRegion(self.rect() - QMargins(*[_RING + 1] * 4)))
            self.show()
        self.raise_()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(_RING_COLOUR), _RING))
        painter.drawRoundedRect(self.rect().toRectF().adjusted(1.5, 1.5, -1.5, -1.5), 3, 3)
