"""The page for volumes."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.review.figures.page import FigurePage, Job
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.line_map import LineMap
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.workers import Worker

_DRAWING = "Click the corners in order. Ctrl-click takes a corner away."


class VolumesPage(FigurePage):
    def __init__(self, document: Document, sitting: Sitting, files: Files) -> None:
        super().__init__("volumes", document, sitting, files)
        self.within = parts.having(QCheckBox("Within a polygon"), toolTip="Draw a polygon, or read one from a file.")
        self.between = parts.having(QCheckBox("Between elevations"), toolTip="Measure only between two levels.")
        self.levels = [parts.Number(f"The {which} elevation.", -1e12) for which in ("lower", "upper")]
        self.hole = parts.combo("Measure only the bodies that a hole passes through.", self.refresh, letters=12)
        self.map = LineMap(closed=True)
        self._reader = Worker(self)
        self._grid: gm.Grid | None = None
        for field in self.levels:
            field.setFixedWidth(80)
            field.valueChanged.connect(self.refresh)
        for signal in (self.within.toggled, self.between.toggled, self.map.changed):
            signal.connect(self.refresh)

        clear = parts.button("Clear", "Start a new polygon.", lambda: self.map.set_line(()))
        read = parts.button("From a file…", "Read the polygon from a file.", self._ask_for_polygon)
        advice = parts.label(_DRAWING, "faint", wrap=True)
        self._side = parts.holding(parts.column(self.map, advice, parts.row(clear, read), margin=4, grow=0))
        self._side.hide()
        middle = parts.row(self.picture, self._side)
        middle.setStretch(0, 5)
        middle.setStretch(1, 3)
        above = parts.row(self.within, self.between, *self.levels, None, margin=5)
        below = parts.row(self.hole, None, self.save, margin=5)
        self.setLayout(parts.having(parts.column(above, middle, below, grow=1), spacing=0))

    def take_up(self, project: gm.Project) -> None:
        grid, names = project.grid, project.boreholes.names if project.boreholes else ()
        parts.offer(self.hole, ["All bodies", *(f"Bodies that {name} meets" for name in names)])
        self.map.follow(project, ())
        if grid != self._grid:
            with QSignalBlocker(self.map):
                self.map.set_line(())
            parts.show_value(self.levels[0], grid.origin[2])
            parts.show_value(self.levels[1], grid.origin[2] + grid.extent[2])
        self._grid = grid

    def job(self, run: gm.Run) -> tuple[object, Job]:
        self._side.setVisible(self.within.isChecked())
        for field in self.levels:
            field.setEnabled(self.between.isChecked())
        polygon = self.map.line if self.within.isChecked() else None
        if polygon is not None and len(polygon) < 3:
            raise gm.InputError("the polygon needs three corners or more. Click them on the map.")
        between = (self.levels[0].value(), self.levels[1].value()) if self.between.isChecked() else None
        holes, choice = run.project.boreholes, self.hole.currentIndex()
        hole = holes.names[choice - 1] if holes and choice > 0 else None
        work = partial(gm.measure_volumes, run, polygon=polygon, between=between, connected_to=hole)
        return (polygon, between, hole), work

    def _ask_for_polygon(self) -> None:
        if paths := ask_to_open(self, "The polygon", "Polygons (*)"):
            self._reader.submit(
                lambda _: gm.read_boundary(paths[0], self.document.project.crs),
                self._take_polygon,
                self.document.report,
            )

    def _take_polygon(self, corners: Floats) -> None:
        self.map.set_line(tuple((east, north) for east, north in corners.tolist()))
