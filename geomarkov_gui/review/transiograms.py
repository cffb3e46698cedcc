"""The transiograms of realizations against those of their model."""

import numpy as np
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.runs.results import logged
from geomarkov_gui.document import Document
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.review.units import UnitChoice
from geomarkov_gui.views import parts
from geomarkov_gui.views.curves import CurveGrid, Curves
from geomarkov_gui.workers import Worker


class MeasuredCurves(QWidget):
    def __init__(self, document: Document, sitting: Sitting) -> None:
        super().__init__()
        self._document, self._sitting, self.grid, self._worker = document, sitting, CurveGrid(False), Worker(self)
        self._logged: tuple[gm.Run | None, dict[str, gm.Transiogram]] = None, {}
        self.axis = parts.combo("The direction of measurement.", lambda _: self._refresh())
        self._key, self.unit = parts.label(style="faint"), UnitChoice(sitting)
        self._key.setMinimumWidth(1)
        self.setLayout(
            parts.column(parts.row("Along", self.axis, self.unit, self._key, margin=5, grow=3), self.grid, grow=1)
        )
        parts.Watcher(self, self._refresh, sitting.reported, sitting.chosen)

    def show_worst(self, report: gm.Report) -> None:
        found = report.transiograms
        parts.offer(self.axis, list(found)[::-1])
        self.axis.setCurrentText(max(found, key=lambda axis: np.nan_to_num(found[axis].strain).max()))
        self._refresh()

    def _refresh(self) -> None:
        run, report, whole = self._sitting.run, self._sitting.figures, self._sitting.report
        self.unit.refresh()
        if not run or not whole or not report or not report.lags:
            self.grid.draw(None, None)
            return
        if self._logged[0] is not run:
            self._logged = run, {}
            self._worker.submit(lambda _: (run, logged(run.project, whole)), self._take, self._document.report)
        parts.offer(self.axis, list(report.lags)[::-1])
        axis, project = self.axis.currentText(), run.project
        found, holes = report.transiograms[axis], self._logged[1].get(axis)
        lags, wanted = np.r_[0, report.lags[axis]], np.nan_to_num([np.eye(len(report.facies)), *found.model])
        title = "Lag in time" if axis == "z" and project.simulation.in_time else f"Lag along {axis} ({project.unit})"
        curves = Curves(project.facies, project.unit, title, lags, wanted, report.proportions.model, logged=holes)
        band = np.fmin.reduce(found.measured), np.fmax.reduce(found.measured)
        self.grid.draw(curves, gm.Transiogram(report.lags[axis], np.nansum(found.measured, axis=0), *band))
        rings = " Rings are the boreholes." * bool(holes)
        curves_are = "the model with its local proportions" if report.of_mean else f"the {report.reference}"
        self._key.setText(f"Curves are {curves_are}. Points are measured, and a band is their range.{rings}")

    def _take(self, found: tuple[gm.Run, dict[str, gm.Transiogram]]) -> None:
        self._logged = found
        self._refresh()
