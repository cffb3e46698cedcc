"""A plot on which things can be gripped and dragged. Elsewhere, dragging pans."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu

from geomarkov.arrays import Floats, round_number
from geomarkov_gui.views.parts import tip
from geomarkov_gui.views.plot import Plot

Gesture = Callable[[float, float, bool, bool], object]
"""Takes the pointer's x and y, whether it has moved since it was pressed, and whether it is now released."""
REACH = 6
"""How many pixels from a thing it can be gripped."""


class Canvas(Plot):
    def __init__(self, name: str, axes: dict[str, pg.AxisItem] | None = None) -> None:
        self._gesture: Gesture | None = None
        self._pressed, self._moved = QPointF(), False
        super().__init__(name, True, axes)

    def grip(self, x: float, y: float) -> Gesture | None:
        """Return what a drag from here does, or None to pan."""
        return None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        """Return the tooltip and the pointer's shape for a place."""
        return "", Qt.CursorShape.ArrowCursor

    def clicked(self, x: float, y: float, adding: bool) -> None:
        """Take a click on which nothing was gripped. `adding` is whether Ctrl or Shift was held."""

    def offer_menu(self, menu_at: Callable[[QPoint], QMenu]) -> None:
        """Let a right-click show the menu that is made for its place."""
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda point: menu_at(point).exec(self.viewport().mapToGlobal(point)))

    @property
    def pixel(self) -> Floats:
        """The width and the height of a pixel."""
        return np.abs(self.getViewBox().viewPixelSize())

    def snapped(self, value: float, axis: int) -> float:
        """Return a coordinate rounded to about a pixel."""
        step = round_number(float(self.pixel[axis]))
        return float(f"{round(value / step) * step:.12g}")

    def at(self, point: QPoint) -> tuple[float, float]:
        place = self.getViewBox().mapSceneToView(self.mapToScene(point))
        return place.x(), place.y()

    def point_of(self, x: float, y: float) -> QPoint:
        return self.mapFromScene(self.getViewBox().mapViewToScene(QPointF(x, y)))

    def _inside(self, event: QMouseEvent) -> bool:
        within = self.getViewBox().sceneBoundingRect().contains(self.mapToScene(event.position().toPoint()))
        return within and event.button() == Qt.MouseButton.LeftButton

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._moved = event.position(), False
        plain = self._inside(event) and not event.modifiers()
        self._gesture = self.grip(*self.at(event.position().toPoint())) if plain else None
        if not self._gesture:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = self.at(event.position().toPoint())
        self._moved |= (event.position() - self._pressed).manhattanLength() > 3
        if self._gesture:
            self._gesture(*place, self._moved, False)
            return
        if not event.buttons():
            words, shape = self.hover(*place)
            self.setToolTip(tip(words))
            self.viewport().setCursor(shape)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture, place = self._gesture, None, self.at(event.position().toPoint())
        if gesture:
            gesture(*place, self._moved, True)
            return
        super().mouseReleaseEvent(event)
        if not self._moved and self._inside(event):
            self.clicked(*place, bool(event.modifiers()))
