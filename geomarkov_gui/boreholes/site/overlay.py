"""The site on the map: its boundary, arrows and apex, which are drawn and dragged, over its ground or its trend."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QTransform

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov.project.siting import set_directions, set_site
from geomarkov.site.horizons import within
from geomarkov_gui.boreholes.desk import APEX, BOUNDARY, DIRECTIONS, SITE, SURFACES, TREND, Desk
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import REACH, Canvas, Gesture

_TICKS, _PIXELS, _SHADES = 18, 160, 10
_CORNER_PIXELS = 24


class SiteOverlay:
    def __init__(self, canvas: Canvas, desk: Desk) -> None:
        self._canvas, self._desk, self._document = canvas, desk, desk.document
        self.wash = pg.ImageItem(levels=(0, 255))
        self.ticks, self.arrows, self.boundary, self._pencil = (pg.PlotCurveItem() for _ in range(4))
        self._corners, self._apex = pg.ScatterPlotItem(size=7, symbol="s"), pg.ScatterPlotItem(size=17, symbol="star")
        self.wash.setZValue(-3)
        self.ticks.setZValue(-2)
        for item in (self.wash, self.ticks, self.arrows, self.boundary, self._pencil, self._corners, self._apex):
            canvas.addItem(item, ignoreBounds=True)
        self._drawn: tuple[object, ...] = ()
        desk.inferred.changed.connect(self.refresh)

    @property
    def _page(self) -> str:
        return self._desk.page if self._desk.mode == SITE else ""

    def refresh(self) -> None:
        project, c = self._document.project, theme.colours
        site, grid, way = project.site, project.grid, project.site.directions
        if (drawn := (site, grid, project.facies, self._page, c, self._desk.inferred.found)) == self._drawn:
            return
        self._drawn, corners = drawn, np.zeros((0, 2)) if site.boundary is None else site.boundary
        self.boundary.setData(*np.vstack([corners, corners[:1]]).T, pen=pg.mkPen(c.ink, width=1.5))
        self._corners.setData(*corners[: 200 * (self._page == SURFACES)].T, pen=c.ink, brush=c.paper)
        self._apex.setData(*np.reshape(way.apex or [], (-1, 2)).T, pen=c.paper, brush=c.data)
        self.arrows.setData(
            *self._shapes(np.reshape(way.arrows, (-1, 3))).T, connect="finite", pen=pg.mkPen(c.data, width=2.5)
        )
        coarse, ticks = _coarsened(grid, _TICKS), np.zeros((0, 3))
        if way.turns(grid) or self._page == DIRECTIONS:
            bearings = np.broadcast_to(way.bearings(coarse)[-1], coarse.array_shape[1:])
            ticks = np.stack([*coarse.columns(), bearings], axis=-1)[_inside(project, coarse)]
        self.ticks.setData(*self._shapes(ticks, 0.55 * max(coarse.cell[:2]), True).T, connect="finite", pen=c.faint)
        self._show_wash(project)

    def _show_wash(self, project: gm.Project) -> None:
        """Tint the map with the mixture of the trend's colours, or in bands of the ground's height."""
        site, grid = project.site, _coarsened(project.grid, _PIXELS)
        trend = site.trend or self._desk.inferred.found.drift_map
        if self._page == TREND and trend and (trend is site.trend or trend.facies == project.names):
            shares = trend.on(grid, project.names, project.model.proportions).mean(axis=0)
            pixels = shares @ np.array([QColor(each.colour).getRgb() for each in project.facies]) * [1, 1, 1, 0.75]
        elif self._page and site.ground:
            height = site.ground.at(*grid.columns())
            shade = np.floor((height - height.min()) / (np.ptp(height) + 1e-6) * _SHADES) / _SHADES
            pixels = np.ones((*height.shape, 1)) * np.array(QColor(theme.colours.good).getRgb())
            pixels[..., 3] = 15 + 120 * shade
        else:
            self.wash.hide()
            return
        pixels[..., 3] *= _inside(project, grid)
        self.wash.setImage(pixels.clip(0, 255).astype(np.uint8), autoLevels=False)
        self.wash.setTransform(on_map(grid))
        self.wash.show()

    def _shapes(self, arrows: Floats, length: float | None = None, centred: bool = False) -> Floats:
        """Return the lines of arrows, given as rows of east, north and bearing."""
        length = length or float(self._document.project.grid.extent[:2].max()) / 9
        outline = np.array([0, 1, np.nan, 0.75 + 0.14j, 1, 0.75 - 0.14j, np.nan]) - 0.5 * centred
        points = (arrows[:, 0] + 1j * arrows[:, 1])[:, None] + outline * length * np.exp(
            1j * np.radians(90 - arrows[:, 2:])
        )
        return np.column_stack([points.real.ravel(), points.imag.ravel()])

    def _near(self, places: object, x: float, y: float) -> int | None:
        apart = np.hypot(*(np.reshape(places, (-1, 2)) - [x, y]).T) / self._canvas.pixel[0]  # type: ignore[call-overload]
        return int(apart.argmin()) if len(apart) and apart.min() <= REACH + 3 else None

    def _corner_at(self, x: float, y: float) -> int | None:
        corners = self._document.project.site.boundary
        return None if corners is None or self._page != SURFACES else self._near(corners, x, y)

    def _on_apex(self, x: float, y: float) -> bool:
        apex = self._document.project.site.directions.apex
        return self._page == DIRECTIONS and self._near(apex or [], x, y) is not None

    def cursor(self, x: float, y: float) -> Qt.CursorShape:
        if self._corner_at(x, y) is not None or self._on_apex(x, y):
            return Qt.CursorShape.SizeAllCursor
        return (
            Qt.CursorShape.CrossCursor if self._desk.armed or self._page == DIRECTIONS else Qt.CursorShape.ArrowCursor
        )

    def grip(self, x: float, y: float) -> Gesture | None:
        if self._desk.armed == BOUNDARY:
            return partial(self._draw_boundary, [self._snapped(x, y)])
        if self._desk.armed == APEX or self._on_apex(x, y):
            return self._drag_apex
        if (corner := self._corner_at(x, y)) is not None:
            return partial(self._drag_corner, corner)
        return partial(self._draw_arrow, self._snapped(x, y)) if self._page == DIRECTIONS else None

    def _snapped(self, x: float, y: float) -> tuple[float, float]:
        return self._canvas.snapped(x, 0), self._canvas.snapped(y, 1)

    def _sketch(self, points: object, shown: bool) -> None:
        lines = np.reshape(points if shown else [], (-1, 2))  # type: ignore[call-overload]
        self._pencil.setData(*lines.T, connect="finite", pen=pg.mkPen(theme.colours.data, width=2))

    def _draw_boundary(self, points: list[tuple[float, float]], x: float, y: float, _: bool, released: bool) -> None:
        if np.hypot(*np.subtract(points[-1], (x, y))) > _CORNER_PIXELS * self._canvas.pixel[0]:
            points.append(self._snapped(x, y))
        self._sketch([*points, (x, y), points[0]], not released)
        if released and len(points) > 2:
            self._desk.arm("")
            self._document.edit("draw the boundary", partial(set_site, boundary=np.array(points)))

    def _drag_corner(self, corner: int, x: float, y: float, moved: bool, released: bool) -> None:
        corners = np.array(self._document.project.site.boundary)
        corners[corner] = self._snapped(x, y)
        self._sketch(np.vstack([corners, corners[:1]]), moved and not released)
        if moved and released:
            self._document.edit("move a corner of the boundary", partial(set_site, boundary=corners))

    def _drag_apex(self, x: float, y: float, moved: bool, released: bool) -> None:
        if moved or self._desk.armed:
            self._apex.setData([x], [y], pen=theme.colours.paper, brush=theme.colours.data)
            if released:
                self._desk.arm("")
                self._document.edit("place the apex", partial(set_directions, apex=self._snapped(x, y)))

    def _draw_arrow(self, start: tuple[float, float], x: float, y: float, moved: bool, released: bool) -> None:
        """Add the arrow that is dragged out; a click removes the one under it."""
        arrows, (east, north) = self._document.project.site.directions.arrows, np.subtract((x, y), start)
        arrow = (*start, round(float(np.degrees(np.arctan2(east, north))) % 360, 1))
        self._sketch(self._shapes(np.array([arrow]), float(np.hypot(east, north))), moved and not released)
        if released and moved:
            self._document.edit("draw an arrow", partial(set_directions, arrows=(*arrows, arrow)))
        elif released and arrows:
            shafts = self._shapes(np.array(arrows)).reshape(len(arrows), -1, 2)
            if (hit := self._near(np.linspace(shafts[:, 0], shafts[:, 1], 50), x, y)) is not None:
                kept = tuple(each for i, each in enumerate(arrows) if i != hit % len(arrows))
                self._document.edit("remove an arrow", partial(set_directions, arrows=kept))


def on_map(grid: gm.Grid) -> QTransform:
    """Return the transform that puts an image with a pixel for each column of a grid in its place."""
    return QTransform().translate(*grid.origin[:2]).rotate(-grid.rotation).scale(*grid.cell[:2])


def _coarsened(grid: gm.Grid, across: int) -> gm.Grid:
    x, y = np.maximum(np.round(grid.extent[:2] / grid.extent[:2].max() * across), 1)
    shape = (x, y, min(grid.shape[2], 8))
    return gm.Grid(shape, tuple(grid.extent / shape), grid.origin, grid.rotation)


def _inside(project: gm.Project, grid: gm.Grid) -> np.ndarray:
    boundary = project.site.boundary
    return np.ones(grid.array_shape[1:], bool) if boundary is None else within(boundary, *grid.columns())
