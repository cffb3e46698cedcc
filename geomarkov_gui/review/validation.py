"""Cross-validation: the models and methods that have been tried in one table, and the details of one of them."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QProgressBar, QPushButton, QWidget

import geomarkov as gm
from geomarkov.analysis.answers import on_prediction
from geomarkov.methods.registry import METHODS
from geomarkov_gui.document import Document
from geomarkov_gui.review.predictions import USUAL_COUNT, Predictions
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.hole_map import HoleMap
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.views.table import Table, Text

_PURPOSE = "Leave holes out in turn, and predict them from the rest with the project's present model and method."
_WHAT_COMES = (
    "You will see its skill beside that of plain kriging, whether its chances come true, and where on the map it "
    "misses. Each model and method that you test joins one table. A test makes up to 12 runs, so it takes a while."
)
_HEADINGS = (
    Text("Forecast by"),
    Text("Skill", "1 is perfect, and 0 is no better than knowing only the overall proportions."),
    Text("Brier score", "The squared miss of the forecast chances. Lower is better."),
    Text("Accuracy", "How often the likeliest facies was the one logged."),
    Text("Confidence", "The real miss over the one that the forecast expects. 1 is honest, and 2 is far too sure."),
)
_MOST_ROWS = 7


class CrossValidation(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._predictions = document, Predictions.of(document)
        self._rows: list[gm.Candidate | None] = []
        self._chosen: gm.Candidate | None = None
        self.scores, self.confusion = Table("cross-validation", 70), Table("confusion matrix")
        self.scores.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.scores.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.scores.selectionModel().currentRowChanged.connect(lambda index, _: self._choose(index.row()))
        self.plot, self.map = Plot("reliability"), _MissMap()
        self.words = parts.label(_PURPOSE, wrap=True)

        self.start = parts.button("Cross-validate", _PURPOSE, self._begin, primary=True)
        self.rank = QPushButton("Rank models")
        self.rank.setToolTip(parts.tip("Cross-validate each of the project's models, with one method or more."))
        self._methods = QMenu(self.rank)
        self._methods.aboutToShow.connect(self._list_methods)
        self.rank.setMenu(self._methods)
        self._stop = parts.button("Stop", "Give up this test.", self._predictions.stop)
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self.count = parts.whole("How many realizations are made for each hole that is left out.", 2, 1000, USUAL_COUNT)
        self.refit = QCheckBox("Refit")
        self.refit.setToolTip(parts.tip("Test a model that is fitted to the other holes each time, and not your own."))

        reliability = "Honest chances lie on the diagonal. The thin line is plain kriging."
        misses = "Larger dots were missed more. Red ones did worse than the overall proportions would."
        pictures = parts.row(
            parts.column(self.plot, parts.label(reliability, "faint", wrap=True), grow=0),
            parts.column(self.map, parts.label(misses, "faint", wrap=True), grow=0),
        )
        pictures.setStretch(0, 1)
        pictures.setStretch(1, 1)
        self._details = parts.tabs({"Reliability and misses": parts.holding(pictures), "By facies": self.confusion})
        bar = parts.row(self.start, self.rank, self._stop, self._bar, None, self.refit, " Realizations", self.count)
        layout = parts.column(bar, self.words, self.scores, self._details, margin=5, grow=3)
        layout.addStretch(0)
        self.setLayout(layout)
        self._predictions.advanced.connect(lambda done: self._bar.setValue(round(1000 * done)))
        parts.Watcher(self, self._refresh, self._predictions.changed, document.changed)

    def _begin(self) -> None:
        self._chosen = None
        self._predictions.test(self._document.project, self.count.value(), self.refit.isChecked())

    def _rank(self, methods: list[str]) -> None:
        self._chosen = None
        self._predictions.rank(self._document.project, methods, self.count.value(), self.refit.isChecked())

    def _list_methods(self) -> None:
        project = self._document.project
        others = [name for name in METHODS if name != project.simulation.method]
        others = [name for name in others if name != "mesh" or project.training_image]
        self._methods.clear()
        self._methods.addAction("With the present method", lambda: self._rank([]))
        for name in others:
            self._methods.addAction(f"With that, and {METHODS[name].title}", partial(self._rank, [name]))
        self._methods.addAction("With every method", lambda: self._rank(others))

    def _choose(self, row: int) -> None:
        if 0 <= row < len(self._rows) and self._rows[row]:
            self._chosen = self._rows[row]
            self._show_chosen()

    def _refresh(self) -> None:
        project, busy = self._document.project, self._predictions.busy
        for widget in (self.start, self.rank):
            widget.setVisible(not busy)
        for each in (self._stop, self._bar):
            each.setVisible(busy)
        ranked = self._predictions.ranked(project)
        if self._chosen not in ranked:
            own = self._predictions.of_project(project)
            self._chosen = next(
                (each for each in ranked if own and each.validation is own), ranked[0] if ranked else None
            )
        self._fill_scores(ranked)
        self._show_chosen()

    def _fill_scores(self, ranked: list[gm.Candidate]) -> None:
        rows: list[tuple[float, gm.Candidate | None, list[Text | str]]] = []
        project = self._document.project
        for each in ranked:
            present = each.project.interpretation in project.interpretations and each.project.site is project.site
            title = each.title if present else f"{each.title} (as it was)"
            if found := each.validation:
                scores = _scores(found, found.brier, found.accuracy)
                rows.append((found.brier, each, [title, *scores, parts.figure(found.confidence)]))
            else:
                rows.append((np.inf, each, [title, Text("not tested", each.refusal), "", "", ""]))
        if best := next((each.validation for each in ranked if each.validation), None):
            for name, brier, accuracy in best.yardsticks:
                cells = [name, *_scores(best, brier, accuracy), ""]
                rows.append((brier, None, [Text(cell, ink=theme.colours.faint) for cell in cells]))
        rows.sort(key=lambda row: row[0])
        self._rows = [candidate for _, candidate, _ in rows]
        self.scores.setVisible(bool(rows))
        self.scores.fill(_HEADINGS, [cells for *_, cells in rows])
        self.scores.fit_height()
        hidden_rows = max(len(rows) - _MOST_ROWS, 0)
        self.scores.setFixedHeight(self.scores.height() - hidden_rows * self.scores.rowHeight(0))
        if self._chosen:
            self.scores.selectRow(self._rows.index(self._chosen))

    def _show_chosen(self) -> None:
        chosen, project = self._chosen, self._document.project
        found = chosen.validation if chosen else None
        self._details.setVisible(found is not None)
        words = chosen.refusal if chosen else f"{_PURPOSE}\n\n{_WHAT_COMES}"
        if found:
            answer = on_prediction(found, len(found.places))
            words = " ".join([answer.question, answer.text, *found.notes])
            self._draw_reliability(found)
            self.map.show_misses(project, found.by_hole)
            counts = zip(project.facies, found.confusion, strict=True)
            self.confusion.fill(
                [
                    Text("Logged, and likeliest", "Rows are the logged facies, and columns the likeliest."),
                    *project.names,
                ],
                [[Text(each.name, colour=each.colour), *map("{:,}".format, row)] for each, row in counts],
            )
        self.words.setText(self._predictions.message or words)

    def _draw_reliability(self, found: gm.Validation) -> None:
        c = theme.colours
        self.plot.clear()
        self.plot.entitle("Forecast chance", "How often it came true")
        self.plot.plot([0, 1], [0, 1], pen=pg.mkPen(c.faint, style=Qt.PenStyle.DashLine))
        self.plot.plot(*found.kriging_reliability[:, :2].T, pen=pg.mkPen(c.data))
        self.plot.join_dots(found.reliability[:, 0], found.reliability[:, 1], c.accent)
        self.plot.rows = [
            ("forecast by", "chance", "came true", "forecasts"),
            *(("the model", *row) for row in found.reliability),
            *(("plain kriging", *row) for row in found.kriging_reliability),
        ]


def _scores(found: gm.Validation, brier: float, accuracy: float) -> list[str]:
    return [f"{found.skill_of(brier):.2f}", f"{brier:.3f}", f"{accuracy:.1%}"]


class _MissMap(HoleMap):
    """The holes, each sized by how badly it was predicted."""

    def __init__(self) -> None:
        super().__init__()
        self._scores: dict[str, gm.HoleScore] = {}

    def show_misses(self, project: gm.Project, scores: list[gm.HoleScore]) -> None:
        c, self._scores = theme.colours, {each.name: each for each in scores}
        moved = self.holes is not project.boreholes
        self.show_holes(project.boreholes, project.unit)
        smallest = 7 if len(scores) < 100 else 4
        self.dots.setData(
            [each.x for each in scores],
            [each.y for each in scores],
            size=[smallest * (1 + 2 * np.clip(each.brier, 0, 1)) for each in scores],
            brush=[c.bad if each.brier > each.baseline_brier else c.accent for each in scores],
            pen=c.paper,
        )
        self.rows = [
            ("hole", "x", "y", "cells", "Brier score", "Brier score of the proportions"),
            *(tuple(vars(each).values()) for each in scores),
        ]
        if moved:
            self.getPlotItem().enableAutoRange()

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        name, cursor = super().hover(x, y)
        if score := self._scores.get(name):
            name += f" has a Brier score of {score.brier:.2f}, against {score.baseline_brier:.2f} for the proportions."
        return name, cursor
