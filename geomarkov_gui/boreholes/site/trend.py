"""The page for proportions: declustered, by level, and across the site."""

from functools import partial
from pathlib import Path

import numpy as np

import geomarkov as gm
from geomarkov.formats.cubes import read_proportions
from geomarkov.project import siting
from geomarkov.site.trends import MEASURES, ProportionCurve
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.boreholes.site.choosers import CUBES, Chooser, Page
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.workers import Worker

_FIRST_LEVELS = 5
_NEXT = "The curve is fitted. Press Fit the model for its lateral lengths to allow for the curve."


class TrendPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        self._worker, self._judged = Worker(self), object()
        slowly = files.edit_slowly
        self._on_holes = [
            *(
                self.act(f"Fit by {by}", partial(slowly, "fit a curve", partial(siting.fit_curve, measure=by), _NEXT))
                for by in MEASURES
            ),
            self.act("Fit a map to the holes", partial(slowly, "fit a map", siting.fit_trend_map)),
        ]
        curves = [
            *self._on_holes[:2],
            self.act(
                "Start from the model", lambda: self.edit("start a curve", _even_curve), "A straight curve, to drag."
            ),
            self.act("None", lambda: self.edit("remove the curve", partial(siting.set_site, curve=None))),
        ]
        cubes = [
            self._on_holes[2],
            self.act(
                "From a file…", partial(self.read, "proportions", CUBES, _from_file), "A value a facies in each cell."
            ),
            self.act("None", lambda: self.edit("remove the trend", partial(siting.set_site, trend=None))),
        ]
        self.curve = Chooser("How the proportions change up the succession.", curves)
        self.across = Chooser("How the proportions change across the site, or in three dimensions.", cubes)
        hint = "Give the model the holes' proportions, weighted so that crowded and very deep holes do not dominate."
        self.decluster = parts.button("Decluster the proportions", hint, self._decluster)
        self.summary = parts.label(style="faint", wrap=True)
        self.form.addRow("Curve", self.curve)
        self.form.addRow("Across", self.across)
        self.form.addRow(parts.row(self.decluster, None))
        self.form.addRow(self.summary)

    def refresh(self) -> None:
        project = self.document.project
        curve, trend, holes = project.site.curve, project.site.trend, project.boreholes
        self.curve.say(f"{len(curve.levels)} levels of {curve.measure}{', fitted' * curve.fitted}" if curve else "None")
        cells = " × ".join(map(str, trend.cube.grid.shape)) if trend else ""
        self.across.say(f"{cells} cells{', fitted' * trend.fitted}" if trend else "None")
        for each in self._on_holes:
            each.setEnabled(holes is not None)
        self.decluster.setEnabled(holes is not None)
        self.summary.setVisible(curve is None)
        if holes is not self._judged:
            self._judged = holes
            self.summary.clear()
            if holes:
                self._worker.submit(lambda _: siting.trend_proposal(holes), self._propose, self.document.report)

    def _propose(self, words: str) -> None:
        if self._judged:
            self.summary.setText(words or "The holes show no clear vertical trend.")

    def _decluster(self) -> None:
        before = self.document.project.model.proportions
        if self.document.edit("decluster the proportions", siting.decluster):
            project = self.document.project
            changes = zip(project.names, before, project.model.proportions, strict=True)
            listed = ", ".join(f"{name} {old:.1%} → {new:.1%}" for name, old, new in changes)
            self.document.tell(f"The model's proportions are now declustered: {listed}.")


def _even_curve(project: gm.Project) -> gm.Project:
    levels = np.round(project.grid.origin[2] + np.linspace(0, project.grid.extent[2], _FIRST_LEVELS), 6)
    table = np.tile(project.model.proportions, (_FIRST_LEVELS, 1))
    return siting.set_site(project, curve=ProportionCurve(project.names, levels, table))


def _from_file(project: gm.Project, path: Path) -> gm.Project:
    return siting.set_site(project, trend=read_proportions(path, project.grid, project.names))
