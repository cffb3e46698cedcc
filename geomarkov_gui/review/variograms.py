"""Indicator variograms of a realization, against those of a first-order chain."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov.project.parts import is_free
from geomarkov.runs.results import follows_the_grid
from geomarkov_gui.document import Document
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.workers import Worker

_MOST_LAGS = 30
_HELD = "Solid lines are measured. Dashed ones are the first-order model."
_FREE = "Solid lines are measured. Dashed ones are the model alone, without the local proportions."
_ALONG = "Measured along the grid, which the model does not follow. Transiograms compares with the model."


class Variograms(QWidget):
    def __init__(self, document: Document, sitting: Sitting) -> None:
        super().__init__()
        self._document, self._sitting, self._worker = document, sitting, Worker(self)
        self.plot, self._legend = Plot("indicator variograms"), Legend()
        self.axis = parts.combo("The direction of measurement.", lambda _: self._refresh())
        key = self._key = parts.label(style="faint")
        key.setMinimumWidth(1)
        layout = parts.column(parts.row("Along", self.axis, key, margin=5, grow=2), self.plot, self._legend, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, sitting.changed)

    def _refresh(self) -> None:
        run, cells = self._sitting.run, self._sitting.cells
        if not run or cells is None or not run.project.grid.axes:
            self.plot.clear()
            return
        project = run.project
        parts.offer(self.axis, project.grid.axes[::-1])
        axis = self.axis.currentText()
        steps = range(1, min(_MOST_LAGS, project.grid.shape[AXES.index(axis)] // 2) + 1)
        direction = [int(axis == each) for each in AXES]
        self._worker.submit(
            lambda _: gm.grid_transiogram(cells, project.grid.cell, len(project.names), direction, steps),
            lambda found: self._draw(project, axis, found),
            self._document.report,
        )

    def _draw(self, project: gm.Project, axis: str, found: gm.Transiogram) -> None:
        lags = np.r_[0, found.lags]
        measured = np.vstack([np.zeros(len(project.names)), found.variograms])
        expected = project.model.chains[axis].variograms(lags)
        if not (comparable := follows_the_grid(project)):
            expected[:] = np.nan
        self._key.setText(_ALONG if not comparable else _FREE if is_free(project) else _HELD)
        self.plot.clear()
        self.plot.entitle(f"Lag along {axis} ({project.unit})", "Indicator variogram")
        self._legend.show_facies(project.facies)
        for j, each in enumerate(project.facies):
            if comparable:
                dashes = pg.mkPen(each.colour, style=Qt.PenStyle.DashLine)
                self.plot.addItem(pg.PlotCurveItem(lags, expected[:, j], pen=dashes))
            self.plot.addItem(
                pg.PlotCurveItem(lags, measured[:, j], pen=pg.mkPen(each.colour, width=2.5), connect="finite")
            )
        titles = (f"{name}, {kind}" for kind in ("measured", "first order") for name in project.names)
        self.plot.rows = [("lag", *titles), *np.column_stack([lags, measured, expected])]
