"""A map on which the line of a fence is drawn, through boreholes or anywhere."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

import geomarkov as gm
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import REACH, Gesture
from geomarkov_gui.views.hole_map import HoleMap
from geomarkov_gui.views.names import Names
from geomarkov_gui.views.panels import Line

Point = tuple[float, float]


class LineMap(HoleMap):
    changed = Signal()

    def __init__(self, closed: bool = False) -> None:
        """A `closed` line is a polygon: its last point is joined to its first."""
        super().__init__()
        self._closed = closed
        self.line: Line = ()
        self._shown: tuple[object, ...] = ()
        self._grid: gm.Grid | None = None
        self._drawn = False
        self._box, self._path, self._ends = pg.PlotCurveItem(), pg.PlotCurveItem(), pg.ScatterPlotItem()
        self.addItem(self._box)
        self._labels = Names()
        self._labels.setZValue(-1)
        for item in (self._path, self._ends, self._labels):
            self.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.hideAxis(side)

    def follow(self, project: gm.Project, chosen: tuple[str, ...]) -> None:
        """Show a site. Until a line is drawn, it runs through the `chosen` holes, or from corner to corner."""
        grid, holes = project.grid, project.boreholes
        if (shown := (grid, holes, chosen, theme.colours)) == self._shown:
            return
        self._shown, outline = shown, grid.outline()
        if not self._grid or not np.allclose(outline, self._grid.outline(), rtol=0, atol=grid.extent[:2].max() / 2):
            self._drawn = False
            self.enableAutoRange()
        self._grid = grid
        self.show_holes(holes, project.unit)
        self._labels.show_names(*((holes.names, holes.x, holes.y) if holes else ()))
        self.rows = [*self.rows, *(("corner of the grid", *corner) for corner in outline.tolist())]
        self._box.setData(*outline[[0, 1, 2, 3, 0]].T, pen=theme.colours.faint)
        if not self._drawn:
            at = [holes.names.index(name) for name in chosen if name in holes.names] if holes else []
            points = np.column_stack([holes.x[at], holes.y[at]]) if holes and len(at) > 1 else outline[[3, 1]]
            self.line = tuple(
                (x, y) for x, y in points[np.argsort(points[:, np.ptp(points, axis=0).argmax()])].tolist()
            )
        self._plot()

    def set_line(self, line: Line) -> None:
        self.line, self._drawn = line, True
        self._plot()
        self.changed.emit()

    def clicked(self, x: float, y: float, adding: bool) -> None:
        if adding and (i := self._point_at(x, y)) is not None:
            self.set_line((*self.line[:i], *self.line[i + 1 :]))
        else:
            self.set_line((*(self.line if self._drawn else ()), self._snapped(x, y)))

    def grip(self, x: float, y: float) -> Gesture | None:
        line, i = self.line, self._point_at(x, y)

        def move(east: float, north: float, moved: bool, released: bool) -> None:
            if moved and i is None:
                self.set_line(tuple((a + east - x, b + north - y) for a, b in line))
            elif moved and i is not None:
                self.set_line((*line[:i], self._snapped(east, north), *line[i + 1 :]))
            elif released and (i is None or not self._drawn):
                self.clicked(x, y, False)

        return move if i is not None or self._on_line(x, y) else None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        gripped = self._point_at(x, y) is not None or self._on_line(x, y)
        return self.hole_at(x, y) or "", Qt.CursorShape.OpenHandCursor if gripped else Qt.CursorShape.CrossCursor

    def _plot(self) -> None:
        points, colour = np.reshape(self.line, (-1, 2)).T, theme.colours.data
        path = np.hstack([points, points[:, :1]]) if self._closed else points
        self._path.setData(*path, pen=pg.mkPen(colour, width=2))
        self._ends.setData(*points, size=13, pen=pg.mkPen(colour, width=2), brush=None)

    def _snapped(self, x: float, y: float) -> Point:
        if self.holes and (name := self.hole_at(x, y)):
            return float(self.holes.x[i := self.holes.names.index(name)]), float(self.holes.y[i])
        return self.snapped(x, 0), self.snapped(y, 1)

    def _point_at(self, x: float, y: float) -> int | None:
        gaps = np.hypot(*(np.reshape(self.line, (-1, 2)) - (x, y)).T) / self.pixel[0]
        return int(gaps.argmin()) if gaps.min(initial=np.inf) <= REACH + 2 else None

    def _on_line(self, x: float, y: float) -> bool:
        points = np.reshape(self.line, (-1, 2)) - (x, y)
        starts, ways = points[:-1], np.diff(points, axis=0)
        shares = np.clip(-(starts * ways).sum(axis=1) / np.maximum((ways**2).sum(axis=1), 1e-300), 0, 1)
        return bool((np.hypot(*(starts + shares[:, None] * ways).T) <= REACH * self.pixel[0]).any())
