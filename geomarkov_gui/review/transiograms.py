"""The transiograms of realizations against those of their model."""

import numpy as np
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.curves import CurveGrid, Curves


class MeasuredCurves(QWidget):
    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting, self.grid = sitting, CurveGrid(counted=False)
        self.axis = parts.combo("The direction of measurement.", lambda _: self._refresh())
        key = parts.label("Curves are the model. Points are measured, and a band is their range.", "faint")
        key.setMinimumWidth(1)
        self.setLayout(parts.column(parts.row("Along", self.axis, key, margin=5, grow=2), self.grid, grow=1))
        parts.Watcher(self, self._refresh, sitting.reported)

    def _refresh(self) -> None:
        run, report = self._sitting.run, self._sitting.report
        if not run or not report or not report.lags:
            self.grid.draw(None, None)
            return
        parts.offer(self.axis, list(report.lags)[::-1])
        axis, project = self.axis.currentText(), run.project
        chain, found = project.simulated[0].chains[axis], report.transiograms[axis].measured
        lags, title = np.linspace(0, report.lags[axis][-1], 49), f"Lag along {axis} ({project.unit})"
        title = "Lag in time" if axis == "z" and project.simulation.in_time else title
        curves = Curves(project.facies, project.unit, title, lags, chain.transition(lags), chain.proportions)
        band = np.fmin.reduce(found), np.fmax.reduce(found)
        self.grid.draw(curves, gm.Transiogram(report.lags[axis], np.nansum(found, axis=0), *band))
