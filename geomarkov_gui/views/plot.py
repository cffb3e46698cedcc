"""A pyqtgraph plot that follows the theme and can be saved."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtGui import QColor

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov_gui.theme import theme
from geomarkov_gui.views.saving import Rows, offer_saving

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major")


class Plot(pg.PlotWidget):
    """Whoever draws on it sets `rows` to the numbers drawn."""

    def __init__(self, name: str, movable: bool = False, axes: dict[str, pg.AxisItem] | None = None) -> None:
        super().__init__(enableMenu=False, axisItems=axes)
        self.rows: Rows = []
        self._titles: tuple[object, ...] = ()
        self.setMouseEnabled(movable, movable)
        self.setMinimumSize(120, 90)
        self.getPlotItem().layout.setContentsMargins(2, 8, 10, 2)
        if not movable:
            self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=3)
        self.entitle("", "")
        offer_saving(self, name, lambda: self.rows)

    def entitle(self, bottom: str, left: str) -> None:
        """Name the axes, and take the theme's colours."""
        c = theme.colours
        if (bottom, left, c) != self._titles:
            self._titles = (bottom, left, c)
            self.setBackground(c.paper)
            for side, title in (("bottom", bottom), ("left", left)):
                self.getAxis(side).setPen(c.line)
                self.getAxis(side).setTextPen(c.faint)
                self.getAxis(side).setLabel(html.escape(title) or None, color=c.faint)

    def join_dots(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        self.plot(x, y, pen=pg.mkPen(colour, width=2), symbol="o", symbolBrush=colour, symbolPen=None, symbolSize=7)


def painted(cells: Cells, facies: Sequence[gm.Facies], light: float = 1.0) -> Cells:
    """Return the red, green, blue and opacity of each cell. Cells of no facies are clear."""
    table = np.zeros((256, 4), np.uint8)
    for entry, each in zip(table, facies, strict=False):
        colour = QColor(each.colour)
        entry[:] = colour.red() * light, colour.green() * light, colour.blue() * light, 255
    return table.view(np.uint32).take(np.ascontiguousarray(cells), mode="wrap")[..., None].view(np.uint8)
