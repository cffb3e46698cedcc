"""What the logs add up to: proportions by elevation, and the thicknesses of beds."""

import numpy as np
import pyqtgraph as pg

from geomarkov.arrays import row_shares
from geomarkov_gui.document import Document
from geomarkov_gui.theme import theme
from geomarkov_gui.views.parts import Watcher, figure
from geomarkov_gui.views.plot import Plot


class ProportionCurve(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("vertical proportion curve")
        self._document = document
        self.setToolTip("The share of each facies at each elevation. A strong trend is more than one matrix can hold.")
        Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, self.rows = self._document.project, []
        self.clear()
        self.entitle("Share of the logs", f"Elevation ({project.unit})")
        if project.boreholes:
            edges, thickness = project.boreholes.proportion_curve(50)
            shares = row_shares(thickness, 0)
            for each, end, share in zip(project.facies, shares.cumsum(axis=1).T, shares.T, strict=True):
                bars = {"x0": end - share, "x1": end, "y0": edges[:-1], "y1": edges[1:]}
                self.addItem(pg.BarGraphItem(**bars, brush=each.colour, pen=pg.mkPen(each.colour, width=0.01)))
            self.rows = [("base", "top", *project.names), *np.column_stack([edges[:-1], edges[1:], shares])]


class Thicknesses(Plot):
    """A histogram for each facies, one above another, in classes that grow by equal ratios."""

    def __init__(self, document: Document) -> None:
        super().__init__("bed thicknesses")
        self._document = document
        self.setToolTip("How many beds have each thickness. Beds cut short by the end of a hole are included.")
        self.hideAxis("left")
        Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, self.rows = self._document.project, []
        self.clear()
        self.entitle(f"Bed thickness ({project.unit})", "")
        if not project.boreholes or not len((beds := project.boreholes.beds).hole):
            return
        sizes = np.log10(beds.thickness)
        edges, columns = np.linspace(sizes.min() - 0.01, sizes.max() + 0.01, 19), []
        for j, each in enumerate(project.facies):
            counts = np.histogram(sizes[beds.facies == j], edges)[0]
            bars = {"x0": edges[:-1], "x1": edges[1:], "y0": -j - 1, "height": 0.65 * counts / max(counts.max(), 1)}
            self.addItem(pg.BarGraphItem(**bars, brush=each.colour, pen=pg.mkPen(theme.colours.paper)))
            name = pg.TextItem(f"{each.name}: {counts.sum():,} beds", theme.colours.ink, anchor=(0, 0.1))
            name.setPos(edges[0], -j)
            self.addItem(name)
            columns.append(counts)
        powers = range(int(np.floor(edges[0])), int(np.ceil(edges[-1])) + 1)
        ticks = [step * 10.0**power for power in powers for step in ((1,) if len(powers) > 3 else (1, 3))]
        self.getAxis("bottom").setTicks([[(np.log10(tick), figure(tick)) for tick in ticks]])
        self.setRange(xRange=(edges[0], edges[-1]), yRange=(-len(project.facies), 0), padding=0.02)
        self.rows = [("from", "to", *project.names), *np.column_stack([10 ** edges[:-1], 10 ** edges[1:], *columns])]
