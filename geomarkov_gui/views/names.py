"""The names of holes on a map, as far as there is room."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from geomarkov_gui.theme import theme

_MOST_NAMES = 200
"""With more holes than this in view, a name would seldom be beside the right one."""
_DOT = 3
_BESIDE_DOT = 6


class Names(pg.GraphicsObject):
    """Add it to a plot with `ignoreBounds`. Zooming in makes room for more."""

    def __init__(self) -> None:
        super().__init__()
        self.names: Sequence[str] = ()
        self._places = np.zeros((0, 2))
        self.boxes: dict[str, QRectF] = {}
        """Where each name was last drawn, in pixels."""
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def show_names(self, names: Sequence[str] = (), east: ArrayLike = (), north: ArrayLike = ()) -> None:
        """Take the holes, with those first whose names matter most."""
        self.names, self._places = names, np.column_stack([east, north])
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view, to_device = self.boundingRect().normalized(), painter.transform()
        inside = (self._places >= (view.left(), view.top())) & (self._places <= (view.right(), view.bottom()))
        seen, paper = np.flatnonzero(inside.all(axis=1)), QColor(theme.colours.paper)
        self.boxes = {}
        if not 0 < len(seen) <= _MOST_NAMES:
            return
        font, to_scene = painter.font(), self.sceneTransform()
        font.setPixelSize(10)
        paper.setAlphaF(0.75)
        painter.setTransform(to_scene.inverted()[0] * to_device)  # pixels of the screen, however a picture is enlarged
        painter.setFont(font)
        painter.setPen(QColor(theme.colours.ink))
        frame = to_scene.mapRect(view)
        dots = [to_scene.map(QPointF(*self._places[i])) for i in seen]
        # The left, top, right and bottom of each dot, and then of each name that has been drawn.
        taken = np.array([(dot.x() - _DOT, dot.y() - _DOT, dot.x() + _DOT, dot.y() + _DOT) for dot in dots])
        for i, dot in zip(seen.tolist(), dots, strict=True):
            name = self.names[i][:16]
            width = painter.fontMetrics().horizontalAdvance(name) + 4
            for left in (dot.x() + _BESIDE_DOT, dot.x() - _BESIDE_DOT - width):
                box = QRectF(left, dot.y() - 6, width, 12)
                sides = np.array([box.left(), box.top(), box.right(), box.bottom()])
                overlaps = ((taken[:, :2] < sides[2:]) & (taken[:, 2:] > sides[:2])).all(axis=1)
                if frame.contains(box) and not overlaps.any():
                    painter.fillRect(box, paper)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
                    self.boxes[self.names[i]] = box
                    taken = np.vstack([taken, sides])
                    break
