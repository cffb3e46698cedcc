"""The map of the holes and the grid."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from geomarkov_gui.document import Document
from geomarkov_gui.theme import theme
from geomarkov_gui.views.parts import Watcher, tip
from geomarkov_gui.views.plot import Plot


class HoleMap(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("map", movable=True)
        self._document, self._outline = document, pg.PlotCurveItem()
        self.dots = pg.ScatterPlotItem(hoverable=True, hoverSize=13, tip=lambda x, y, data: tip(data))
        self.addItem(self._outline)
        self.addItem(self.dots)
        self.setAspectLocked(True)
        for side in ("left", "bottom"):
            self.getAxis(side).tickStrings = lambda values, scale, spacing: [f"{value:.10g}" for value in values]
        self.scene().sigMouseClicked.connect(self._clicked)
        document.opened.connect(lambda: self.enableAutoRange())
        Watcher(self, self._refresh, document.changed, document.selected)

    def _refresh(self) -> None:
        project, c = self._document.project, theme.colours
        (x, y, _), (width, depth, _), holes = project.grid.origin, project.grid.extent, project.boreholes
        self.entitle(f"x ({project.unit}); the dashed line is the grid", f"y ({project.unit})")
        pen = pg.mkPen(c.faint, style=Qt.PenStyle.DashLine)
        self._outline.setData(x + width * np.array([0, 1, 1, 0, 0]), y + depth * np.array([0, 0, 1, 1, 0]), pen=pen)
        if holes:
            chosen, brushes = np.isin(holes.names, self._document.holes), (pg.mkBrush(c.accent), pg.mkBrush(c.data))
            self.dots.setData(
                holes.x, holes.y, data=holes.names, size=np.where(chosen, 13, 9 if len(holes) < 300 else 5),
                pen=pg.mkPen(c.paper), brush=[brushes[int(each)] for each in chosen],
            )  # fmt: skip
            self.rows = [("hole", "x", "y"), *zip(holes.names, holes.x, holes.y, strict=True)]

    def _clicked(self, event: Any) -> None:
        """Select the hole under the pointer; with Ctrl or Shift, add it or take it away."""
        if event.button() == Qt.MouseButton.LeftButton:
            hit = {point.data() for point in self.dots.pointsAt(self.dots.mapFromScene(event.scenePos()))}
            names = hit ^ set(self._document.holes) if event.modifiers() else hit
            holes = self._document.project.boreholes
            self._document.select(tuple(name for name in holes.names if name in names) if holes else ())
