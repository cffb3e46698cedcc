"""Strip logs side by side, from west to east."""

from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.plot import Plot

_WIDTH = 0.7


class _Names(pg.AxisItem):
    """An axis that names as many of the holes as there is room for."""

    names: tuple[str, ...] = ()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[int]]]:
        widest = 7.5 * max(map(len, self.names), default=1) + 12
        step = max(1, int(np.ceil((high - low) * widest / max(size, 1))))
        return [(step, [i for i in range(0, len(self.names), step) if low <= i <= high])]

    def tickStrings(self, values: list[int], scale: float, spacing: float) -> list[str]:
        return [self.names[int(i)] for i in values]


class StripLogs(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._legend, self._axis = document, Legend(), _Names("bottom")
        self.plot = Plot("strip logs", movable=True, axes={"bottom": self._axis})
        self.plot.scene().sigMouseMoved.connect(self._hover)
        self.order = np.zeros(0, int)
        """The holes on show, from left to right."""
        self._shown: tuple[object, ...] = ()
        layout = parts.column(self.plot, self._legend, grow=0)
        layout.setSpacing(0)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, document.changed, document.selected)

    def _refresh(self) -> None:
        project, chosen = self._document.project, self._document.holes
        holes, shown = project.boreholes, (project.boreholes, project.facies, chosen, theme.colours)
        if not holes or shown == self._shown:
            return
        self._shown, self.order = shown, np.lexsort((holes.y, holes.x))
        if np.isin(holes.names, chosen).any():
            self.order = self.order[np.isin(holes.names, chosen)[self.order]]
        place = np.full(len(holes), -1)
        place[self.order] = np.arange(len(self.order))
        self._axis.names = tuple(holes.names[i] for i in self.order)
        self._legend.show_facies(project.facies)
        self.plot.clear()
        which = "The selected holes" if chosen else "All holes"
        self.plot.entitle(f"{which}, from west to east. Scroll to zoom.", f"Elevation ({project.unit})")
        visible = place[holes.hole] >= 0
        for code, colour in enumerate([theme.colours.line, *(each.colour for each in project.facies)], -1):
            if (kind := visible & (holes.codes == code)).any():
                bars = {"x": place[holes.hole[kind]], "y0": holes.base[kind], "y1": holes.top[kind]}
                self.plot.addItem(pg.BarGraphItem(**bars, width=_WIDTH, brush=colour, pen=pg.mkPen(None)))
        spare = max(0, 10 - len(self.order)) / 2 + 0.5
        self.plot.setXRange(-spare, len(self.order) - 1 + spare, padding=0.01)
        self.plot.setYRange(holes.base[visible].min(), holes.top[visible].max())
        self.plot.rows = _Intervals(holes, np.flatnonzero(visible))

    def _hover(self, position: QPointF) -> None:
        point, holes = self.plot.getViewBox().mapSceneToView(position), self._document.project.boreholes
        words = ""
        if holes and 0 <= round(point.x()) < len(self.order):
            hole = self.order[round(point.x())]
            for i in np.flatnonzero((holes.hole == hole) & (holes.base <= point.y()) & (point.y() < holes.top)):
                name = holes.facies[holes.codes[i]] if holes.codes[i] >= 0 else "not logged"
                words = f"{holes.names[hole]}: {name}\n{holes.base[i]:.6g} to {holes.top[i]:.6g} {holes.unit}"
        self.plot.setToolTip(parts.tip(words))


class _Intervals:
    def __init__(self, holes: gm.Boreholes, chosen: np.ndarray) -> None:
        self._holes, self._chosen = holes, chosen

    def __iter__(self) -> Iterator[tuple[object, ...]]:
        holes = self._holes
        yield ("hole", "x", "y", "top elevation", "base elevation", "facies")
        for i in self._chosen:
            hole, name = holes.hole[i], holes.facies[holes.codes[i]] if holes.codes[i] >= 0 else ""
            yield (holes.names[hole], holes.x[hole], holes.y[hole], holes.top[i], holes.base[i], name)
