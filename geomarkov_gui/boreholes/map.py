"""The map, on which holes are placed and moved, the grid is resized, and a section line is drawn."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

import geomarkov as gm
from geomarkov.arrays import INACTIVE
from geomarkov.runs.making import bytes_a_cell
from geomarkov_gui.boreholes.desk import DRAW, SECTION, SITE, Desk
from geomarkov_gui.boreholes.site.overlay import SiteOverlay, on_map
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import REACH, Gesture
from geomarkov_gui.views.hole_map import HoleMap
from geomarkov_gui.views.parts import Watcher
from geomarkov_gui.views.plot import painted

Cursor = Qt.CursorShape


class SiteMap(HoleMap):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._document, self._drawn = desk, desk.document, object()
        self._outline, self._line, self._others = (pg.PlotCurveItem() for _ in range(3))
        self._ghost, self.cost, self._ends = (
            pg.ScatterPlotItem(size=11),
            pg.TextItem(anchor=(0, 1)),
            [pg.TextItem() for _ in "AB"],
        )
        self.addItem(self._outline)
        for item in (self._others, self._line, self._ghost, self.cost, *self._ends):
            self.addItem(item, ignoreBounds=True)
        self.surface = pg.ImageItem(levels=(0, 255), opacity=0.55)
        self.surface.setZValue(-1)
        self.addItem(self.surface, ignoreBounds=True)
        self.overlay = SiteOverlay(self, desk)
        self._framed: gm.Grid | None = None
        desk.document.opened.connect(self._unframe)
        Watcher(self, self._refresh, desk.document.changed, desk.document.selected, desk.changed)

    def _unframe(self) -> None:
        self._framed = None

    def _refresh(self) -> None:
        project = self._document.project
        if (drawn := (project.boreholes, self._document.holes, theme.colours, project.unit)) != self._drawn:
            self._drawn = drawn
            self.show_holes(project.boreholes, project.unit, self._document.holes)
        self._show_surface(project)
        self.overlay.refresh()
        self._show_grid(project.grid)
        self._show_line(self._desk.line if self._desk.mode == SECTION else None)
        ends = np.reshape([(each.line.start, each.line.end) for each in project.sketches], (-1, 2))
        self._others.setData(*ends.T, connect="pairs", pen=pg.mkPen(theme.colours.data, style=Qt.PenStyle.DotLine))
        self._ghost.clear()
        if self._framed is None or (project.grid != self._framed and self._desk.mode != DRAW):
            self.getViewBox().setDefaultPadding(0.1)
            self.enableAutoRange()
        self._framed = project.grid

    def _show_surface(self, project: gm.Project) -> None:
        self.surface.setVisible(project.surface is not None)
        if project.surface:
            grid, data = project.grid, project.conditioning
            z, y, x = data.cells.T
            below = 0 if project.active is None else project.active[::-1].argmax(axis=0)[y, x]
            top, plane = z == grid.shape[2] - 1 - below, np.full(grid.array_shape[1:], INACTIVE, np.uint8)
            plane[tuple(data.cells[top, 1:].T)] = data.facies[top]
            self.surface.setImage(painted(plane, project.facies), autoLevels=False)
            self.surface.setTransform(on_map(grid))

    def _show_grid(self, grid: gm.Grid) -> None:
        corners, c = grid.outline(), theme.colours
        self._outline.setData(*corners[[0, 1, 2, 3, 0]].T, pen=pg.mkPen(c.faint, style=Qt.PenStyle.DashLine))
        megabytes = grid.size * bytes_a_cell(self._document.project) / 1e6
        self.cost.setText(f"A grid of {grid.size:,} cells ({max(megabytes, 1):,.0f} MB)", c.faint)
        apex = self._document.project.site.directions.apex
        below = apex is not None and apex[1] > corners[:, 1].mean()  # out of its way
        self.cost.setAnchor((0, not below))
        self.cost.setPos(corners[:, 0].min(), corners[:, 1].min() if below else corners[:, 1].max())

    def _show_line(self, line: gm.SectionLine | None) -> None:
        points = np.array([line.start, line.end]) if line else np.zeros((0, 2))
        self._line.setData(*points.T, pen=pg.mkPen(theme.colours.data, width=2))
        for i, end in enumerate(self._ends):
            end.setText("AB"[i] * bool(line), theme.colours.data)
            end.setPos(*points[i] if line else (0, 0))

    def _edges_at(self, x: float, y: float) -> list[tuple[int, int]]:
        """Return the edges of the grid at a place: the axis of each, and 0 for its low side or 1 for its high."""
        grid, reach = self._document.project.grid, REACH * self.pixel[0]
        sides = np.column_stack([grid.origin, grid.extent + grid.origin])[:2] - np.reshape(grid.to_grid(x, y), (2, 1))
        if (sides[:, 0] > reach).any() or (sides[:, 1] < -reach).any():
            return []
        return [(axis, int(np.abs(sides[axis]).argmin())) for axis in (0, 1) if np.abs(sides[axis]).min() <= reach]

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        name, edges = self.hole_at(x, y), self._edges_at(x, y)
        if self._desk.mode == SITE:
            return name or "", self.overlay.cursor(x, y)
        if self._desk.mode != DRAW:
            return name or "", Cursor.CrossCursor if self._desk.mode == SECTION else Cursor.ArrowCursor
        if name or len(edges) > 1:
            return name or "", Cursor.SizeAllCursor
        return "", (Cursor.SizeHorCursor, Cursor.SizeVerCursor)[edges[0][0]] if edges else Cursor.CrossCursor

    def grip(self, x: float, y: float) -> Gesture | None:
        self.disableAutoRange()
        if self._desk.mode == SITE:
            return self.overlay.grip(x, y)
        if self._desk.mode == SECTION:
            return partial(self._draw_line, (self.snapped(x, 0), self.snapped(y, 1)))
        if self._desk.mode == DRAW and (name := self.hole_at(x, y)):
            return partial(self._drag_hole, name)
        if self._desk.mode == DRAW and (edges := self._edges_at(x, y)):
            return partial(self._drag_edges, edges)
        return None

    def clicked(self, x: float, y: float, adding: bool) -> None:
        name, document = self.hole_at(x, y), self._document
        if self._desk.mode == DRAW and not name and not adding:
            if document.edit(
                "place a hole", lambda project: gm.add_hole(project, self.snapped(x, 0), self.snapped(y, 1))
            ):
                assert document.project.boreholes
                document.select(document.project.boreholes.names[-1:])
        else:
            names = {name} ^ {*document.holes} if adding else {name}
            document.select(tuple(each for each in (self.holes.names if self.holes else ()) if each in names))

    def _drag_hole(self, name: str, x: float, y: float, moved: bool, released: bool) -> None:
        x, y = self.snapped(x, 0), self.snapped(y, 1)
        self._ghost.setData([x] * moved, [y] * moved, brush=theme.colours.data, pen=None)
        if released:
            self._document.select((name,))
            if moved:
                self._document.edit("move a hole", lambda project: gm.move_hole(project, name, x, y))

    def _drag_edges(self, edges: list[tuple[int, int]], x: float, y: float, moved: bool, released: bool) -> None:
        grid = self._document.project.grid
        try:
            for axis, side in edges if moved else ():
                grid = grid.with_edge("xy"[axis], bool(side), float(grid.to_grid(x, y)[axis]))
        except gm.InputError as error:
            self._document.report(error)
            grid, moved = self._document.project.grid, False
        self._show_grid(grid)
        if (
            released
            and moved
            and not self._document.edit("resize the grid", lambda project: gm.set_grid(project, grid))
        ):
            self._refresh()

    def _draw_line(self, start: tuple[float, float], x: float, y: float, moved: bool, released: bool) -> None:
        end = self.snapped(x, 0), self.snapped(y, 1)
        if moved and end != start:
            (self._desk.cut if released else self._show_line)(gm.SectionLine(start, end))
        elif released:  # a click picks the nearest line that has sketches
            lines = [each.line for each in self._document.project.sketches]
            offsets = [abs(line.project(np.array(x), np.array(y))[1]) for line in lines]
            if lines and min(offsets) < 2 * REACH * self.pixel[0]:
                self._desk.cut(lines[int(np.argmin(offsets))])
