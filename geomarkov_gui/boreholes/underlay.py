"""What lies under the holes: the project's flow model and its backdrop, read in a worker and drawn on the map."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, QRectF, Signal

import geomarkov as gm
from geomarkov.project.flow_model import open_link, place_flow_model
from geomarkov.project.gis_inputs import Backdrop, read_backdrop
from geomarkov.site.flow_grid import FlowGrid
from geomarkov_gui.document import Document
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.workers import Worker

_MOST_SIDES = 400_000
"""More sides of cells than this make the map slow to drag, and could not be told apart. A sample is drawn."""


@dataclass(frozen=True, eq=False)
class _Found:
    flow: FlowGrid | None = None
    backdrop: Backdrop | None = None
    problem: gm.InputError | None = None


class Underlay(QObject):
    """Follows the project's links. `found` has their contents on the project's map, once they are read."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._worker = document, Worker(self)
        self._asked: object = None
        self.found = _Found()

    def follow(self) -> None:
        """Read the linked files again, if the project has changed in a way that moves them."""
        project = self._document.project
        linked = project.links.flow_model or project.links.backdrop
        asked = (project.links, project.crs, project.unit, project.grid) if linked else None
        if asked == self._asked:
            return
        self._asked = asked
        if linked:
            self._worker.submit(lambda _: _read(project), self._take, self._document.report)
        else:
            self._worker.cancel()
            self._take(_Found())

    def _take(self, found: _Found) -> None:
        if found.problem and str(found.problem) != str(self.found.problem):
            self._document.report(found.problem)
        self.found = found
        self.changed.emit()


def _read(project: gm.Project) -> _Found:
    links, flow, backdrop, problem = project.links, None, None, None
    try:
        flow = place_flow_model(open_link(links.flow_model), project)[0] if links.flow_model else None
    except gm.InputError as error:
        problem = error
    try:
        backdrop = read_backdrop(project, links.backdrop) if links.backdrop else None
    except gm.InputError as error:
        problem = error
    return _Found(flow, backdrop, problem)


class UnderlayItems:
    """The items that draw an underlay on a map."""

    def __init__(self, plot: pg.PlotWidget, underlay: Underlay) -> None:
        self._underlay = underlay
        self.picture = pg.ImageItem(levels=(0, 255), opacity=0.55)
        self.lines, self.points = pg.PlotCurveItem(), pg.ScatterPlotItem(size=4, pen=None)
        self.cells = pg.PlotCurveItem(antialias=False)
        for depth, item in enumerate((self.picture, self.cells, self.lines, self.points), -8):
            item.setZValue(depth)
            plot.addItem(item, ignoreBounds=True)
        self._drawn: object = None

    def refresh(self) -> None:
        self._underlay.follow()
        found, colours = self._underlay.found, theme.colours
        if (found, colours) == self._drawn:
            return
        self._drawn = (found, colours)
        nothing = np.zeros((0, 2))
        sides = found.flow.distinct_sides() if found.flow else nothing
        sides = sides[:: len(sides) // _MOST_SIDES + 1].reshape(-1, 2)
        self.cells.setData(*sides.T, connect="pairs", pen=_cell_pen(0.35), antialias=False)
        backdrop = found.backdrop
        self.lines.setData(*(backdrop.lines if backdrop else nothing).T, connect="finite", pen=colours.faint)
        self.points.setData(*(backdrop.points if backdrop else nothing).T, brush=colours.faint)
        self.picture.setVisible(bool(backdrop and backdrop.picture))
        if backdrop and backdrop.picture:
            values, (west, south), (width, height) = backdrop.picture
            self.picture.setImage(np.moveaxis(values, 0, -1).astype(np.uint8), autoLevels=False)
            self.picture.setRect(QRectF(west, south, width * values.shape[2], height * values.shape[1]))


def cells_in_section(underlay: Underlay, line: gm.SectionLine) -> pg.PlotCurveItem:
    """Return the outlines of the flow model's cells along a line."""
    flow = underlay.found.flow
    cut = flow.section(line.start, line.end) if flow else np.zeros((0, 4))
    # Each cell is its four corners and the first again, and is not joined to the next.
    distances, levels = cut[:, [0, 1, 1, 0, 0]].ravel(), cut[:, [2, 2, 3, 3, 2]].ravel()
    return pg.PlotCurveItem(
        distances, levels, connect=np.arange(len(levels)) % 5 < 4, pen=_cell_pen(0.6), antialias=False
    )


def _cell_pen(strength: float) -> object:
    """Return a pale pen that is opaque, so that tiny cells do not add up to a colour that hides the holes."""
    return pg.mkPen(blend(theme.colours.paper, theme.colours.good, strength))
