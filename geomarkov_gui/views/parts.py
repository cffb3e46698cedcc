"""Small makers of widgets and layouts."""

import html
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, TypeVar

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeySequence, QValidator
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from geomarkov_gui.theme import set_glyph, swatch, theme

Made = TypeVar("Made", bound=QObject)
Item = QWidget | QLayout | str | None
"""In a row or a column, a text becomes a label and None a stretch."""


def figure(value: float, digits: int = 3) -> str:
    """Return a number with so many significant digits and no needless exponent, or nothing for NaN."""
    if math.isnan(value):
        return ""
    if abs(value) < 1e-12:
        return "0"
    return f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:.{digits}g}"


def tip(text: str) -> str:
    """Return a tooltip that wraps, and in which a user's names stay text."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def having(made: Made, **properties: object) -> Made:
    """Set Qt properties on a new object, and return it."""
    for name, value in properties.items():
        if not made.setProperty(name, value):
            raise AttributeError(f"{type(made).__name__} has no property {name}")
    return made


def label(text: str = "", style: Literal["", "faint", "heading"] = "", wrap: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setObjectName(style)
    return made


def button(text: str, hint: str, act: Callable[[], object], icon: str = "", primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setObjectName("primary" if primary else "")
    made.setToolTip(tip(hint))
    made.clicked.connect(lambda: act())
    if icon:
        set_glyph(made, icon)
    return made


def action(
    parent: QObject,
    text: str,
    act: Callable[[], object],
    hint: str = "",
    icon: str = "",
    keys: str | QKeySequence.StandardKey = "",
) -> QAction:
    made = QAction(text, parent)
    made.setToolTip(tip(hint))
    made.setShortcut(QKeySequence(keys))
    made.triggered.connect(lambda: act())
    if icon:
        set_glyph(made, icon)
    return made


def tool(does: QAction, text: bool = False) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setDefaultAction(does)
    made.setToolButtonStyle(
        Qt.ToolButtonStyle.ToolButtonTextBesideIcon if text else Qt.ToolButtonStyle.ToolButtonIconOnly
    )
    return made


def menu_button(text: str, hint: str, actions: Iterable[QAction | None]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(hint))
    made.setMenu(fill_menu(QMenu(made), actions))
    return made


def fill_menu(menu: QMenu, actions: Iterable[QAction | None]) -> QMenu:
    menu.setToolTipsVisible(True)
    for each in actions:
        menu.addAction(each) if each else menu.addSeparator()
    return menu


def combo(hint: str, picked: Callable[[int], object], items: Sequence[str] = (), letters: int = 0) -> QComboBox:
    """Return a list to choose from. With `letters`, it may shrink to that many."""
    made = QComboBox()
    made.addItems(list(items))
    made.setToolTip(tip(hint))
    made.activated.connect(picked)
    made.setMinimumContentsLength(letters)
    policy = QComboBox.SizeAdjustPolicy
    made.setSizeAdjustPolicy(policy.AdjustToMinimumContentsLengthWithIcon if letters else policy.AdjustToContents)
    return made


def offer(box: QComboBox, items: Sequence[str], current: int | None = None, colours: Sequence[str] = ()) -> None:
    """Fill a list. Without `current`, it stays on the item that it shows, if that is still there."""
    if current is None:
        current = list(items).index(box.currentText()) if box.currentText() in items else 0
    if [box.itemText(i) for i in range(box.count())] != list(items):
        box.clear()
        box.addItems(list(items))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 40)
    for i, colour in enumerate(colours):
        if colour:
            box.setItemIcon(i, swatch(colour))
    box.setCurrentIndex(current)


class Number(QDoubleSpinBox):
    """A field for a number of any size, with a point or a comma as its decimal mark."""

    def __init__(self, hint: str, low: float = 1e-9, high: float = 1e12, value: float = 1, suffix: str = "") -> None:
        super().__init__(decimals=15, minimum=low, maximum=high, value=value, suffix=suffix)
        self.setKeyboardTracking(False)
        self.setToolTip(tip(hint))
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.setMinimumWidth(56)

    def set_unit(self, unit: str) -> None:
        if self.suffix() != f" {unit}":  # setting it lays the whole panel out again
            self.setSuffix(f" {unit}")

    def textFromValue(self, value: float) -> str:
        return f"{value:.12g}"

    def valueFromText(self, text: str) -> float:
        try:
            return float(text.removeprefix(self.prefix()).removesuffix(self.suffix()).replace(",", "."))
        except ValueError:
            return math.nan

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        possible = self.minimum() <= self.valueFromText(text) <= self.maximum()
        return QValidator.State.Acceptable if possible else QValidator.State.Intermediate, text, position


def whole(hint: str, low: int, high: int, value: int = 0) -> QSpinBox:
    made = having(QSpinBox(), minimum=low, maximum=high, value=value, keyboardTracking=False)
    made.setToolTip(tip(hint))
    made.setMinimumWidth(48)
    return made


def show_value(field: QSpinBox | QDoubleSpinBox, value: float) -> None:
    """Set a field without its taking that for an edit."""
    if field.value() != value:
        with QSignalBlocker(field):
            field.setValue(min(int(value), field.maximum())) if isinstance(field, QSpinBox) else field.setValue(value)


def row(*items: Item, margin: int = 0, grow: int | None = None) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items, margin, grow)
    return layout


def column(*items: Item, margin: int = 0, grow: int | None = None) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items, margin, grow)
    return layout


def _fill(layout: QBoxLayout, items: Sequence[Item], margin: int, grow: int | None) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for i, item in enumerate(items):
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(i == grow))
        else:
            layout.addWidget(label(item) if isinstance(item, str) else item, int(i == grow))


def empty(layout: QLayout) -> None:
    """Delete the widgets of a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def holding(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


class _Scrolling(QScrollArea):
    def minimumSizeHint(self) -> QSize:
        """Be wide enough for a form, so that only something far wider scrolls sideways."""
        hint, inside = super().minimumSizeHint(), self.widget()
        wanted = inside.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width() if inside else 0
        return hint.expandedTo(QSize(min(wanted, 290), 0))


def scrolling(inside: QWidget) -> QScrollArea:
    made = _Scrolling(widgetResizable=True)
    made.setFrameShape(QFrame.Shape.NoFrame)
    made.setWidget(inside)
    return made


def tabs(pages: Mapping[str, QWidget]) -> QTabWidget:
    made = QTabWidget()
    for title, page in pages.items():
        made.addTab(page, title)
    return made


class Watcher(QObject):
    """Calls `refresh` after any of the signals or a change of theme: at once if the widget is in view, or else
    when it next is."""

    def __init__(self, widget: QWidget, refresh: Callable[[], object], *signals: SignalInstance) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._stale = widget, refresh, True
        for signal in (*signals, theme.changed):
            signal.connect(self._poke)
        widget.installEventFilter(self)

    def _poke(self) -> None:
        self._stale = not self._widget.isVisible()
        if not self._stale:
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and self._stale:
            self._stale = False
            try:
                self._refresh()
            except Exception as error:  # left pending here, PySide hides it and later frees a method twice
                sys.excepthook(type(error), error, error.__traceback__)
        return False
