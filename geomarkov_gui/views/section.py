"""One slice of a grid, or the cells under a line, drawn flat with the boreholes that lie in it."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QTransform

import geomarkov as gm
from geomarkov.analysis.fences import fence_along
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints, Mask
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import Canvas
from geomarkov_gui.views.names import Names
from geomarkov_gui.views.panels import LINE_SECTION, MARK, Look, Panel, panels_of
from geomarkov_gui.views.plot import painted

_MOST_NAMES = 16
_SIDES = ((0, np.array([0, 1])), (1, np.array([1, 0])))
"""For a change from row to row, and from column to column: the step along the cell's side between them."""


class Section(Canvas):
    pointed = Signal(object)
    """The z, y, x of the cell under the pointer, or None."""

    def __init__(self) -> None:
        super().__init__("section")
        self._image, self._outlines = pg.ImageItem(levels=(0, 255)), pg.PlotCurveItem(antialias=False)
        self._marks, self._names = pg.ScatterPlotItem(size=8, pen="w", brush=MARK), list[pg.TextItem]()
        self.addItem(self._image)
        self.collars = Names()
        for item in (self._outlines, self.collars, self._marks):
            self.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.getAxis(side).tickStrings = lambda values, *_: [f"{round(value, 9) + 0:.10g}" for value in values]
        self._panel: Panel | None = None
        self._laid: tuple[object, ...] = ()
        self._frame: tuple[object, ...] = ()
        self._place = np.eye(3)
        self._logged: Cells = np.zeros((0, 0), np.uint8)

    def draw(
        self, project: gm.Project, cells: Cells | None, palette: Sequence[gm.Facies], look: Look, marks: Ints | None
    ) -> None:
        """Show the look's one panel, with dots at `marks`. Before there are cells, show those that the holes fix."""
        if (laid := (project, look, theme.colours)) != self._laid:
            self._laid = laid
            self._lay(project, look)
        self._image.setVisible(self._panel is not None)
        self._marks.clear()
        if panel := self._panel:
            self._image.setImage(painted(self._logged if cells is None else panel.of(cells), palette), autoLevels=False)
            self._outlines.setPen(theme.colours.ink if cells is None else "k")
            if marks is not None:
                self._marks.setData(*self._at(np.argwhere(_among(panel, marks, project.grid)[0]) + 0.5))

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        if panel := self._panel:
            column, row, _ = np.linalg.solve(self._place, [x, y, 1])
            self.pointed.emit(panel.cell_at(column / panel.cells[0].shape[1], row / panel.cells[0].shape[0]))
        return "", Qt.CursorShape.ArrowCursor

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(None)
        super().leaveEvent(event)

    def _at(self, places: np.ndarray) -> Floats:
        """Return the plot's x and y of some rows and columns of the panel."""
        return self._place[:2] @ np.vstack([places.T[::-1], np.ones(len(places))])

    def _lay(self, project: gm.Project, look: Look) -> None:
        grid, data = project.grid, project.conditioning
        for name in self._names:
            self.removeItem(name)
        self.collars.show_names()
        self._panel, self._names = next(iter(panels_of(grid, look)), None), []
        if not (panel := self._panel):
            self._outlines.clear()
            self.entitle("Click two places or holes on the map", "")
            return
        corners, titles = _axes(project, look)
        rows, columns = panel.cells[0].shape
        steps = (corners[1] - corners[0]) / columns, (corners[2] - corners[0]) / rows
        self._place = np.vstack([np.column_stack([*steps, corners[0]]), [0, 0, 1]])
        self._image.setTransform(QTransform(*steps[0], *steps[1], *corners[0]))
        self.entitle(*titles)

        fixed, which = _among(panel, data.cells, grid)
        self._logged = np.full(fixed.shape, INACTIVE, np.uint8)
        self._logged[fixed] = data.facies[which]
        fixed = np.pad(fixed & look.holes, 1)
        sides = [(np.argwhere(np.diff(fixed, axis=k)) - step)[:, None] + [0 * step, step] for k, step in _SIDES]
        self._outlines.setData(*self._at(np.concatenate(sides).reshape(-1, 2)), connect="pairs")
        plan = look.mode != LINE_SECTION and look.cuts[0][0] == 2
        self.getAxis("left").setTicks([[]] if look.in_time and not plan else None)
        if look.holes and project.boreholes:
            (self._name_plan if plan else self._name_holes)(project.boreholes, grid, panel)

        if (frame := (corners.tolist(), ratio := 1 if plan else 1 / look.exaggeration)) != self._frame:
            self._frame = frame
            self.setAspectLocked(min(rows, columns) > 1, ratio)
            self.enableAutoRange()

    def _name_plan(self, holes: gm.Boreholes, grid: gm.Grid, panel: Panel) -> None:
        """Name the holes that are logged at the plan's level, where they pass through it."""
        level, beds = grid.centres("z")[panel.cells[0][0, 0]], holes.beds
        there = np.unique(beds.hole[(beds.base <= level) & (beds.top > level)])
        east, north = holes.places(there, np.full(len(there), level))
        at = np.column_stack(grid.to_grid(east, north)) - grid.origin[:2]
        inside = ((at >= 0) & (at <= grid.extent[:2])).all(axis=1)
        self.collars.show_names([holes.names[i] for i in there[inside]], east[inside], north[inside])

    def _name_holes(self, holes: gm.Boreholes, grid: gm.Grid, panel: Panel) -> None:
        """Name the holes whose collars are in the section, as far as there is room."""
        column, row = np.floor((np.array(grid.to_grid(holes.x, holes.y)).T - grid.origin[:2]) / grid.cell[:2]).T
        under, (rows, columns) = (panel.cells[1][0] + 1j * panel.cells[2][0]), panel.cells[0].shape
        found = [i for i in np.flatnonzero(np.isin(row + 1j * column, under)) if holes.names[i] not in holes.off]
        last = -np.inf
        for place, i in sorted((float(np.median(np.flatnonzero(under == row[i] + 1j * column[i]))), i) for i in found):
            if place - last >= columns / _MOST_NAMES:
                last, name = place, pg.TextItem(holes.names[i][:16], theme.colours.ink, anchor=(0.5, 1))
                name.setPos(QPointF(*self._at(np.array([[rows, place + 0.5]]))[:, 0]))
                self._names.append(name)
                self.addItem(name)


def _among(panel: Panel, cells: Ints, grid: gm.Grid) -> tuple[Mask, Ints]:
    """Return which places of a panel are among some rows of z, y, x, and the row for each that is."""
    wanted, own = (np.ravel_multi_index(each, grid.array_shape) for each in (tuple(cells.T), panel.cells))
    found, order = np.isin(own, wanted) & panel.shown, np.argsort(wanted)
    return found, order[np.searchsorted(wanted, own[found], sorter=order)]


def _axes(project: gm.Project, look: Look) -> tuple[Floats, tuple[str, str]]:
    """Return where a panel's first corner and the ends of its first row and column are plotted, and the titles."""
    grid, unit = project.grid, project.unit
    low, high = np.array(grid.origin), grid.origin + grid.extent
    if look.mode == LINE_SECTION:
        ends, title = (0, fence_along(grid, look.line).bends[-1]), "Distance along the line"
    elif (axis := look.cuts[0][0]) == 2:
        return grid.outline()[[0, 1, 3]], (f"x ({unit})", f"y ({unit})")
    elif grid.rotation:
        ends, title = (0, grid.extent[1 - axis]), f"Distance toward {(grid.rotation + 90 * axis) % 360:.4g}°"
    else:
        ends, title = (low[1 - axis], high[1 - axis]), AXES[1 - axis]
    upward = "Time, later upward" if look.in_time else f"z ({unit})"
    return np.array([[ends[0], low[2]], [ends[1], low[2]], [ends[0], high[2]]]), (f"{title} ({unit})", upward)
