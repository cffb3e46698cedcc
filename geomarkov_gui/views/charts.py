"""The engine's charts, drawn side by side."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

import geomarkov as gm
from geomarkov.analysis.evidence import Chart, Series
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot


class Charts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots, self._grid = list[Plot](), QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)

    def draw(self, charts: Sequence[Chart], facies: Sequence[gm.Facies]) -> None:
        across = len(charts) if len(charts) <= 3 or (charts[0].upright and len(charts) <= 5) else 4
        for plot in self.plots:
            self._grid.removeWidget(plot)
            plot.hide()
        for column in range(max(across, self._grid.columnCount())):
            self._grid.setColumnStretch(column, column < across)
        self.plots += [Plot("check") for _ in range(len(charts) - len(self.plots))]
        for i, (plot, chart) in enumerate(zip(self.plots, charts, strict=False)):
            plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
            self._grid.addWidget(plot, *divmod(i, across))
            _draw(plot, chart, facies, i % across == 0 or chart.y_title != charts[0].y_title, len(charts))
            plot.show()


def _draw(plot: Plot, chart: Chart, facies: Sequence[gm.Facies], first: bool, among: int) -> None:
    c = theme.colours
    bottom, left = (chart.y_title, chart.x_title) if chart.upright else (chart.x_title, chart.y_title)
    plot.clear()
    plot.entitle(bottom, left * first)
    plot.getAxis("left").showLabel(first)
    plot.setTitle(parts.tip(chart.title[:28]) or None, color=c.ink, size="9pt")
    ticks = list(enumerate(name[: max(72 // among // len(chart.categories), 2)] for name in chart.categories))
    if chart.logarithmic:
        ticks = [(power, f"{10**power:,}" if power < 4 else f"1e{power}") for power in range(10)]
    plot.getAxis("bottom").setTicks([ticks] if ticks else None)
    rows: list[Sequence[object]] = [("what", "facies", chart.x_title or "of", chart.y_title, "low", "high")]
    for series in sorted(chart.series, key=lambda each: each.role != "reference"):
        own = None if series.facies is None else facies[series.facies]
        (_draw_dots if chart.categories else _draw_line)(plot, chart, series, own.colour if own else c.accent)
        x = [chart.categories[i] for i in series.x.astype(int)] if chart.categories else series.x
        ranges = [] if series.low is None or series.high is None else [series.low, series.high]
        rows += [(series.role, own.name if own else "", *each) for each in zip(x, series.y, *ranges, strict=True)]
    plot.rows = rows
    plot.enableAutoRange()
    if chart.categories:
        plot.setXRange(-0.5, len(chart.categories) - 0.5)
        if all(series.role == "measured" for series in chart.series):  # counts
            plot.setYRange(
                0, max(float(np.max(series.high)) for series in chart.series if series.high is not None) or 1
            )


def _shade(colour: str, opacity: float) -> QColor:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    return shade


def _draw_dots(plot: Plot, _: Chart, series: Series, colour: str) -> None:
    known, faint = np.isfinite(series.y), theme.colours.faint
    assert series.low is not None and series.high is not None
    x, y, low, high = (np.asarray(each, float)[known] for each in (series.x, series.y, series.low, series.high))
    if not len(x):
        return
    if series.role == "reference":
        plot.addItem(pg.BarGraphItem(x=x, y0=low, y1=high, width=0.6, brush=_shade(faint, 0.2), pen=pg.mkPen(None)))
        dashes = pg.mkPen(faint, style=Qt.PenStyle.DashLine)
        plot.addItem(pg.PlotCurveItem(np.c_[x - 0.3, x + 0.3].ravel(), y.repeat(2), connect="pairs", pen=dashes))
    else:
        plot.addItem(
            pg.PlotCurveItem(x.repeat(2), np.c_[low, high].ravel(), connect="pairs", pen=pg.mkPen(colour, width=3))
        )
        plot.addItem(pg.ScatterPlotItem(x, y, size=10, brush=colour, pen=theme.colours.ink))


def _draw_line(plot: Plot, chart: Chart, series: Series, colour: str) -> None:
    known, wanted = np.isfinite(series.y), series.role == "reference"
    x = (np.log10(series.x) if chart.logarithmic else np.asarray(series.x, float))[known]

    def places(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.asarray(values, float)[known]
        return (values, x) if chart.upright else (x, values)

    if len(x) > 1 and series.low is not None and series.high is not None:
        edges = (pg.PlotCurveItem(*places(each)) for each in (series.low, series.high))
        plot.addItem(pg.FillBetweenItem(*edges, brush=_shade(theme.colours.faint if wanted else colour, 0.2)))
    if series.role == "data" or len(x) == 1:
        plot.addItem(pg.ScatterPlotItem(*places(series.y), size=7, brush=colour, pen=None))
    else:
        style = Qt.PenStyle.DashLine if wanted else Qt.PenStyle.SolidLine
        plot.addItem(pg.PlotCurveItem(*places(series.y), pen=pg.mkPen(colour, width=1 if wanted else 2, style=style)))
