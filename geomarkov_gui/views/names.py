"""The names of holes on a map, as far as there is room."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from geomarkov_gui.theme import theme

_MOST_NAMES = 200


class Names(pg.GraphicsObject):
    """Add it to a plot with `ignoreBounds`. Zooming in makes room for more."""

    def __init__(self) -> None:
        super().__init__()
        self.names: Sequence[str] = ()
        self._places = np.zeros((0, 2))
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def show_names(self, names: Sequence[str] = (), east: ArrayLike = (), north: ArrayLike = ()) -> None:
        self.names, self._places = names, np.column_stack([east, north])
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view, to_device, taken = self.boundingRect().normalized(), painter.transform(), list[QRectF]()
        inside = (self._places >= (view.left(), view.top())) & (self._places <= (view.right(), view.bottom()))
        seen, paper = np.flatnonzero(inside.all(axis=1)), QColor(theme.colours.paper)
        if len(seen) > _MOST_NAMES:
            return
        font, to_scene = painter.font(), self.sceneTransform()
        font.setPixelSize(10)
        paper.setAlphaF(0.75)
        painter.setTransform(to_scene.inverted()[0] * to_device)  # pixels of the screen, however a picture is enlarged
        painter.setFont(font)
        painter.setPen(QColor(theme.colours.ink))
        for i in seen.tolist():
            name, at = self.names[i][:16], to_scene.map(QPointF(*self._places[i]))
            width = painter.fontMetrics().horizontalAdvance(name) + 4
            box = QRectF(at.x() - width / 2, at.y() - 19, width, 12)
            if not any(box.intersects(other) for other in taken):
                taken.append(box.adjusted(-3, -9, 3, 9))
                painter.fillRect(box, paper)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
