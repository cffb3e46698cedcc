"""Small plots of the chain in hand: eigenvalues, lengths, and a synthetic log."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from geomarkov.chains.wording import describe_cycles, describe_succession
from geomarkov_gui.model.bench import DIRECTIONS, Bench
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot


class _SmallPlot(Plot):
    def sizeHint(self) -> QSize:
        """Ask for little, so that the sentences around the plot come first."""
        return QSize(120, 110)


class Eigenvalues(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self.plot, self.words = bench, _SmallPlot("eigenvalues"), parts.label(wrap=True)
        self._guides = pg.PlotCurveItem()
        self.dots = pg.ScatterPlotItem(size=9, hoverable=True, tip=lambda x, y, data: f"{x:.4g} {y:+.4g}i")
        self.plot.addItem(self._guides)
        self.plot.addItem(self.dots)
        self.words.setToolTip(
            parts.tip("A pair of eigenvalues off the real axis means that the transiograms oscillate.")
        )
        self._heading = parts.label(style="faint")
        self.order = parts.label(style="heading", wrap=True)
        self.order.setToolTip(
            parts.tip(
                "The loop that the facies tend to go round. Its share counts the contacts that follow it, less those "
                "that go against it. A cycle is as thick as its facies' mean lengths together."
            )
        )
        lead = parts.column(self._heading, self.order, margin=5)
        self.words.setObjectName("faint")
        self.setLayout(
            parts.column(
                parts.scrolling(parts.holding(parts.column(lead, self.plot, parts.row(self.words, margin=5), grow=1)))
            )
        )
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        chain, unit, c = self._bench.chain, self._bench.document.project.unit, theme.colours
        values = chain.one_step.eigenvalues if chain.one_step else chain.eigenvalues
        self.plot.entitle(f"Eigenvalues ({'one step' if chain.one_step else f'per {unit}'})", "Imaginary")
        low, high = min(values.real.min(), 0), values.real.max()
        rise = max(1.3 * values.imag.max(), (high - low) / 4)
        self._guides.setData(
            [2 * low - 1, 2 * high + 1, 0, 0], [0, 0, -2 * rise, 2 * rise], connect="pairs", pen=c.line
        )
        brushes = [pg.mkBrush(c.data if value.imag else c.accent) for value in values]
        self.dots.setData(values.real, values.imag, brush=brushes, pen=None)
        self.plot.setRange(xRange=(low, high), yRange=(-rise, rise), padding=0.07)
        self.plot.rows = [("real", "imaginary"), *zip(values.real, values.imag, strict=True)]
        self._heading.setText(f"Order of succession, {DIRECTIONS[self._bench.axis]}")
        self.order.setText(describe_succession(chain, unit))
        self.words.setText(describe_cycles(chain, unit))


class Lengths(Plot):
    def __init__(self, bench: Bench) -> None:
        super().__init__("length distributions")
        self._bench = bench
        self.setToolTip("The share of bodies longer than each length. Steps are the boreholes' beds.")
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        chain, project, axis = self._bench.chain, self._bench.document.project, self._bench.axis
        lengths = np.linspace(0, 1, 40) ** 2 * 3 * chain.lengths.max()
        shares = chain.longer_than(lengths)
        self.clear()
        self.entitle(f"Length along {axis} ({project.unit})", "Share of bodies that are longer")
        for j, each in enumerate(project.facies):
            self.addItem(pg.PlotCurveItem(lengths, shares[:, j], pen=pg.mkPen(each.colour, width=2)))
            if project.boreholes and axis == "z":
                levels, seen = project.boreholes.thicker_than(j)
                pen = pg.mkPen(each.colour, style=Qt.PenStyle.DashLine)
                self.addItem(pg.PlotCurveItem(np.repeat(levels, 2)[1:], np.repeat(seen, 2)[:-1], pen=pen))
        self.setRange(xRange=(0, lengths[-1]), yRange=(0, 1), padding=0.02)
        self.rows = [("length", *project.names), *np.column_stack([lengths, shares])]


class SyntheticLogs(Plot):
    _LOGS, _BEDS = 6, 24

    def __init__(self, bench: Bench) -> None:
        super().__init__("synthetic logs")
        self._bench = bench
        self.setToolTip("Logs drawn at random from the chain, always with the same seeds.")
        self.hideAxis("bottom")
        self.getPlotItem().layout.setContentsMargins(2, 8, 6, 10)
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        chain, project = self._bench.chain, self._bench.document.project
        reach, beds = self._BEDS * chain.typical_length, []
        for log in range(self._LOGS):
            facies, lengths = chain.sample(4 * self._BEDS, log)
            ends = np.cumsum(lengths)
            beds += [
                (log, end - each, end, j)
                for j, each, end in zip(facies, lengths, ends, strict=True)
                if end - each < reach
            ]
        x, low, high, kind = np.array(beds).T
        self.clear()
        self.entitle("", f"Distance along {self._bench.axis} ({project.unit})")
        for j, each in enumerate(project.facies):
            if (own := kind == j).any():
                bars = {"x": x[own], "y0": low[own], "y1": high[own]}
                self.addItem(pg.BarGraphItem(**bars, width=0.75, brush=each.colour, pen=pg.mkPen(None)))
        self.setRange(xRange=(-0.6, self._LOGS - 0.5), yRange=(0, reach), padding=0)
        self.rows = [("log", "from", "to", "facies"), *((n + 1, a, b, project.names[j]) for n, a, b, j in beds)]
