"""The page for a forecast log."""

from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import Signal

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.review.figures.page import FigurePage, Job
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.hole_map import HoleMap


class _PlaceMap(HoleMap):
    """The holes and the grid's outline, with a cross where the forecast is made."""

    picked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self._outline = pg.PlotCurveItem()
        self._cross = pg.ScatterPlotItem(symbol="+", size=18, pen=None)
        self.addItem(self._outline)
        self.addItem(self._cross, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.hideAxis(side)

    def show_place(self, project: gm.Project, east: float, north: float) -> None:
        self.show_holes(project.boreholes, project.unit)
        self._outline.setData(*project.grid.outline()[[0, 1, 2, 3, 0]].T, pen=theme.colours.faint)
        self._cross.setData([east], [north], brush=theme.colours.data)

    def clicked(self, x: float, y: float, adding: bool) -> None:
        self.picked.emit(self.snapped(x, 0), self.snapped(y, 1))


class LogPage(FigurePage):
    def __init__(self, document: Document, sitting: Sitting, files: Files) -> None:
        super().__init__("forecast log", document, sitting, files)
        self.east = parts.Number("How far east the hole would be.", -1e12)
        self.north = parts.Number("How far north the hole would be.", -1e12)
        self.map = _PlaceMap()
        self._grid: gm.Grid | None = None
        self.map.picked.connect(self.go_to)
        for field in (self.east, self.north):
            field.setFixedWidth(110)
            field.valueChanged.connect(self.refresh)
        advice = parts.label("Click where the hole would be.", "faint", wrap=True)
        middle = parts.row(self.picture, parts.holding(parts.column(self.map, advice, margin=4, grow=0)))
        middle.setStretch(0, 3)
        middle.setStretch(1, 1)
        bar = parts.row("East", self.east, "North", self.north, None, self.save, margin=5)
        self.setLayout(parts.having(parts.column(bar, middle, grow=1), spacing=0))

    def take_up(self, project: gm.Project) -> None:
        if project.grid != self._grid:
            self._grid = project.grid
            self._show_place(*project.grid.outline().mean(axis=0))
            self.map.enableAutoRange()

    def go_to(self, east: float, north: float) -> None:
        self.refresh()
        self._show_place(east, north)
        self.refresh()

    def job(self, run: gm.Run) -> tuple[object, Job]:
        place = self.east.value(), self.north.value()
        self.map.show_place(run.project, *place)
        return place, partial(gm.forecast_log, run, *place)

    def _show_place(self, east: float, north: float) -> None:
        parts.show_value(self.east, round(east, 2))
        parts.show_value(self.north, round(north, 2))
