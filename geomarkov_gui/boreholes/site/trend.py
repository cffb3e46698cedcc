"""The page for proportions: by level, across the site, and overall."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import geomarkov as gm
from geomarkov.project import siting
from geomarkov.project.gis_inputs import read_trend
from geomarkov.site.trends import MEASURES, MOST_SHARE, ProportionCurve
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.boreholes.site.choosers import CUBES, Chooser, Page
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask

_FIRST_LEVELS = 5
_NEXT = "The curve is fitted. Press Fit the model for its lateral lengths to allow for the curve."
_NO_DRIFT = {"drift": None, "trend": None}
_SOURCES = {"auto": "The model's, if they were typed", "holes": "Those of the holes", "model": "The model's"}


class TrendPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        fit = {by: partial(siting.fit_curve, measure=by) for by in MEASURES}
        self._on_holes = [
            self.act("Infer it from the holes", self._setter("infer the curve", curve=None, infer_curve=True)),
            *(self.act(f"Fit by {by}", partial(files.edit_slowly, "fit a curve", fit[by], _NEXT)) for by in MEASURES),
            self.act("Infer it from the holes", self._setter("infer the drift", infer_drift=True, **_NO_DRIFT)),
            self.act("Edit the drift…", self._edit_drift, "Say how strong and how broad the drift is."),
        ]
        curves = [
            *self._on_holes[:3],
            self.act("Start from the model", partial(self.edit, "start a curve", _even_curve), "A straight curve."),
            self.act("None", self._setter("switch the curve off", curve=None, infer_curve=False)),
        ]
        drifts = [
            *self._on_holes[3:],
            self.act("From a file…", partial(self.read, "proportions", CUBES, _from_file), "A map or a cube."),
            self.act("None", self._setter("switch the drift off", infer_drift=False, **_NO_DRIFT)),
        ]
        self.curve = Chooser("How the proportions change up the succession.", curves)
        self.across = Chooser("How the proportions change across the site, or in three dimensions.", drifts)
        self.source = parts.combo(
            "What sets the proportions of the whole grid.", self._choose, [*_SOURCES.values()], 10
        )
        hint = "Give the model the holes' proportions, weighted so that crowded and very deep holes do not dominate."
        self.decluster = parts.button("Decluster the proportions", hint, self._decluster)
        self.reasons = {key: parts.label(style="faint", wrap=True) for key in ("curve", "drift", "proportions")}
        fields = {"Curve": self.curve, "Across": self.across, "Overall": self.source}
        for (title, field), reason in zip(fields.items(), self.reasons.values(), strict=True):
            self.form.addRow(title, field)
            self.form.addRow(reason)
        self.form.addRow(parts.row(self.decluster, None))
        parts.Watcher(self, self.refresh, desk.inferred.changed)

    def refresh(self) -> None:
        project, inferred = self.document.project, self.desk.inferred
        site, found = project.site, inferred.found
        inferred.update()
        waiting = "Asking the holes…" if inferred.busy else "None"
        if curve := inferred.curve:
            origin = "Inferred" if curve is not site.curve else "Fitted" if curve.fitted else "Your own"
            self.curve.say(f"{origin}, by {curve.measure}")
        else:
            self.curve.say(waiting if site.infer_curve else "Switched off")
        if site.trend:
            self.across.say(f"A map of {' × '.join(map(str, site.trend.cube.grid.shape))} cells")
        elif drift := self._drift():
            self.across.say(f"{'Your own' if site.drift else 'Inferred'}, over {drift.length:,g} {project.unit}")
        else:
            self.across.say(waiting if site.infer_drift else "Switched off")
        self.source.setCurrentIndex(list(_SOURCES).index(site.proportions_from))
        for key, label in self.reasons.items():
            said = [f"In {each.unit}: " * bool(each.unit) + each.reasons[key] for each in found.units]
            label.setText(" ".join(said) or found.notice * (key == "proportions"))
            label.setVisible(bool(label.text()))
        for each in self._on_holes:
            each.setEnabled(project.boreholes is not None)
        for field in (self.source, self.decluster):
            field.setEnabled(project.boreholes is not None)

    def _setter(self, text: str, **changes: Any) -> Callable[[], None]:
        return partial(self.edit, text, partial(siting.set_site, **changes))

    def _choose(self, index: int) -> None:
        self._setter("choose what sets the proportions", proportions_from=list(_SOURCES)[index])()

    def _drift(self) -> gm.Drift | None:
        site = self.document.project.site
        inferred = (each.drift for each in self.desk.inferred.found.units if each.drift and site.infer_drift)
        return site.drift or next(inferred, None)

    def _edit_drift(self) -> None:
        project = self.document.project
        width, _, height = project.grid.extent
        drift, unit = self._drift() or gm.Drift(0.3, width / 2, height / 10), f" {project.unit}"
        fields = {
            "Share": parts.Number(
                "The part of the differences between holes that is drift.", 0, MOST_SHARE, drift.share
            ),
            "Length": parts.Number("How far the drift reaches in plan.", value=drift.length, suffix=unit),
            "Thickness": parts.Number(
                "The logs are smoothed over this to find it.", value=drift.thickness, suffix=unit
            ),
            "Noise": parts.Number("The part by which even holes side by side disagree.", 0, MOST_SHARE, drift.noise),
        }
        words = "The drift is kriged from the holes with these figures. What it leaves is put down to the bodies."
        if ask(self, "The drift across the site", words, fields, "Use"):
            typed = gm.Drift(*(field.value() for field in fields.values()))
            self._setter("edit the drift", drift=typed, trend=None)()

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
    project, trend, _ = read_trend(project, path)
    return siting.set_site(project, trend=trend)
