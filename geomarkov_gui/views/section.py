"""One slice of a grid, drawn flat, with the boreholes that lie in it."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

import geomarkov as gm
from geomarkov.arrays import AXES, INACTIVE, Cells
from geomarkov_gui.theme import theme
from geomarkov_gui.views.plot import Plot, painted


class Section(Plot):
    def __init__(self) -> None:
        super().__init__("section", movable=True)
        self._image, self._outlines = pg.ImageItem(levels=(0, 255)), pg.PlotCurveItem(antialias=False)
        self.addItem(self._image)
        self.addItem(self._outlines)
        self._frame: tuple[object, ...] = ()

    def draw(
        self,
        project: gm.Project,
        cells: Cells | None,
        palette: Sequence[gm.Facies],
        cut: tuple[int, int],
        exaggeration: float,
        holes: bool,
    ) -> None:
        """Show the slice at an index across an axis. Before there are cells, show those that the holes fix."""
        grid, data, (axis, index) = project.grid, project.conditioning, cut
        u, v = (other for other in range(3) if other != axis)
        inside = data.cells[:, 2 - axis] == index
        columns, rows = data.cells[inside, 2 - u], data.cells[inside, 2 - v]
        if cells is None:
            plane = np.full((grid.shape[v], grid.shape[u]), INACTIVE, np.uint8)
            plane[rows, columns] = data.facies[inside]
        else:
            plane = np.moveaxis(cells, 2 - axis, 0)[index]
        box = QRectF(grid.origin[u], grid.origin[v], grid.extent[u], grid.extent[v])
        self._image.setImage(painted(plane, palette), autoLevels=False, rect=box)
        self.entitle(f"{AXES[u]} ({project.unit})", f"{AXES[v]} ({project.unit})")

        fixed = np.zeros(np.add(plane.shape, 2), bool)
        fixed[rows + 1, columns + 1] = holes
        sides = [(np.argwhere(np.diff(fixed, axis=k)) - step)[:, None] + [0 * step, step] for k, step in _SIDES]
        ends = np.concatenate(sides).reshape(-1, 2)
        x, y = box.left() + ends[:, 1] * grid.cell[u], box.top() + ends[:, 0] * grid.cell[v]
        self._outlines.setData(x, y, connect="pairs", pen=theme.colours.ink if cells is None else "k")

        ratio = 1 / exaggeration if v == 2 else 1
        if (box, ratio) != self._frame:
            self._frame = (box, ratio)
            self.setAspectLocked(min(plane.shape) > 1, ratio)
            self.enableAutoRange()


_SIDES = ((0, np.array([0, 1])), (1, np.array([1, 0])))
"""For a change from row to row, and from column to column: the step along the cell's side between them."""
