"""Holes on a map."""

from collections.abc import Collection

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

import geomarkov as gm
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import REACH, Canvas
from geomarkov_gui.views.names import Names


class HoleMap(Canvas):
    def __init__(self) -> None:
        super().__init__("map")
        self.holes: gm.Boreholes | None = None
        self._courses = pg.PlotCurveItem()
        self.dots, self._off, self._chosen = (pg.ScatterPlotItem() for _ in range(3))
        for item in (self._courses, self._off, self.dots, self._chosen):
            self.addItem(item)
        self.names = Names()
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
        self.names.show_names([names[i] for i in order], x[order], y[order])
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
