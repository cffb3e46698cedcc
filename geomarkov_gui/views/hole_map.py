"""Holes on a map."""

from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import REACH, Canvas

_MOST_NAMED = 400
"""With more holes than this in view, a name would seldom be beside the right one. Zooming in brings the names."""
_BESIDE_DOT = 6


class HoleNames(pg.GraphicsObject):
    """A name beside each hole that has room for one. They are placed at each repaint, so zooming in shows more."""

    def __init__(self) -> None:
        super().__init__()
        self._names: Sequence[str] = ()
        self._places = np.zeros((0, 2))
        self.boxes: dict[str, QRectF] = {}
        """Where each name was last drawn, in pixels."""

    def set_holes(self, names: Sequence[str], places: Floats) -> None:
        """Take the holes, with those first whose names matter most."""
        self._names, self._places = names, places
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view, to_pixels = self.boundingRect().normalized(), painter.transform()
        within = (self._places >= (view.left(), view.top())) & (self._places <= (view.right(), view.bottom()))
        in_view = np.flatnonzero(within.all(axis=1))
        self.boxes = {}
        if not 0 < len(in_view) <= _MOST_NAMED:
            return
        painter.resetTransform()
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        painter.setFont(font)
        painter.setPen(QColor(theme.colours.ink))
        frame = to_pixels.mapRect(view)
        dots = [to_pixels.map(QPointF(*self._places[i])) for i in in_view]
        # The left, top, right and bottom of each dot, and then of each name that has been drawn.
        taken = np.array([(dot.x() - 3, dot.y() - 3, dot.x() + 3, dot.y() + 3) for dot in dots])
        for i, dot in zip(in_view, dots, strict=True):
            name = self._names[i]
            width, height = painter.fontMetrics().horizontalAdvance(name) + 2, painter.fontMetrics().height()
            for left in (dot.x() + _BESIDE_DOT, dot.x() - _BESIDE_DOT - width):
                box = QRectF(left, dot.y() - height / 2, width, height)
                sides = np.array([box.left(), box.top(), box.right(), box.bottom()])
                overlaps = ((taken[:, :2] < sides[2:]) & (taken[:, 2:] > sides[:2])).all(axis=1)
                if frame.contains(box) and not overlaps.any():
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
                    self.boxes[name] = box
                    taken = np.vstack([taken, sides])
                    break


class HoleMap(Canvas):
    def __init__(self) -> None:
        super().__init__("map")
        self.holes: gm.Boreholes | None = None
        self._courses = pg.PlotCurveItem()
        self.dots, self._off, self._chosen = (pg.ScatterPlotItem() for _ in range(3))
        for item in (self._courses, self._off, self.dots, self._chosen):
            self.addItem(item)
        self.names = HoleNames()
        self.addItem(self.names, ignoreBounds=True)
        self.setAspectLocked(True)
        for side in ("left", "bottom"):
            self.getAxis(side).tickStrings = lambda values, scale, spacing: [f"{value:.10g}" for value in values]

    def show_holes(self, holes: gm.Boreholes | None, unit: str, chosen: Collection[str] = ()) -> None:
        self.holes, c, wanted = holes, theme.colours, set(chosen)
        self.entitle(f"x ({unit})", f"y ({unit})")
        names, x, y = (holes.names, holes.x, holes.y) if holes else ((), np.zeros(0), np.zeros(0))
        off = np.array([bool(holes and name in holes.off) for name in names], bool)
        picked, size = np.array([name in wanted for name in names], bool), 9 if len(names) < 300 else 4
        self.dots.setData(x[~off], y[~off], size=size, pen=c.paper if size > 4 else None, brush=c.accent)
        self._off.setData(x[off], y[off], size=size, pen=c.faint, brush=None)
        self._chosen.setData(x[picked], y[picked], size=size + 7, pen=pg.mkPen(c.data, width=2), brush=None)
        order = np.argsort(~picked, kind="stable")
        self.names.set_holes([names[i] for i in order], np.column_stack([x, y])[order])
        courses = [
            np.vstack([holes.courses[name][:, 1:] + (x[i], y[i]), [np.nan] * 2])
            for i, name in enumerate(names)
            if holes and name in holes.courses
        ]
        self._courses.setData(*np.vstack([np.zeros((0, 2)), *courses]).T, connect="finite", pen=c.accent)
        self.rows = [("hole", "x", "y"), *zip(names, x.tolist(), y.tolist(), strict=True)]

    def hole_at(self, x: float, y: float) -> str | None:
        if not self.holes:
            return None
        distances = np.hypot(self.holes.x - x, self.holes.y - y) / self.pixel[0]
        return self.holes.names[int(distances.argmin())] if distances.min() <= REACH + 2 else None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        return self.hole_at(x, y) or "", Qt.CursorShape.ArrowCursor
