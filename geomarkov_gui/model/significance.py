"""The significance tests, each with its verdict."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import Floats, round_number
from geomarkov.chains.rates import off_diagonal
from geomarkov_gui.document import message_of
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import offer_saving
from geomarkov_gui.workers import Worker

_HOLES = "Boreholes"
_ELEVATION, _DEPTH, _SELECTED, _EAST, _NORTH = _SPLITS = (
    "Above and below elevation", "Above and below depth", "Selected holes and the rest", "West and east halves",
    "South and north halves",
)  # fmt: skip
_TITLES = {
    "memory": "Against randomness, step by step",
    "embedded": "Embedded chain (Powers and Easterling)",
    "single": "Single transitions",
    "order": "First against second order",
    "compare": "Two matrices",
    "stationary": "Stationarity",
}
Test = Callable[[], gm.Verdict | gm.TransitionVerdicts]


class Tests(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self.worker = bench, Worker(self)
        self._holes: gm.Boreholes | None = None

        def again(_: object) -> None:
            self._refresh()

        self.source = parts.combo("The contacts that are tested.", again, letters=12)
        self.step = parts.Number("The distance between the points that are compared.")
        self.other = parts.combo("Other counts, or a model taken as given.", again, letters=12)
        self.split = parts.combo("How the boreholes are divided.", lambda _: self._resplit(), _SPLITS, 12)
        self.level = parts.Number("Where the boreholes are divided.", -1e9)
        for field in (self.step, self.level):
            field.setFixedWidth(80)
            field.valueChanged.connect(again)
        controls = {
            "memory": parts.row("Step", self.step, None),
            "compare": parts.row("Against", self.other, grow=1),
            "stationary": parts.row(self.split, self.level, grow=0),
        }
        self.verdicts = {key: parts.label(wrap=True) for key in _TITLES}
        self._blocks, self._empty = (
            dict[str, QWidget](),
            parts.label(
                "Tests need counts. Import boreholes, or choose the form Counts of contacts and type them in.",
                "faint",
                True,
            ),
        )
        for key, title in _TITLES.items():
            self.verdicts[key].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            block = parts.column(parts.label(title, "heading"), controls.get(key, parts.row()), self.verdicts[key])
            self._blocks[key] = parts.holding(block)
        self._top = parts.holding(parts.row("Counts from", self.source, grow=1))
        page = parts.column(self._empty, self._top, *self._blocks.values(), None, margin=8)
        page.setSpacing(12)
        self.setLayout(parts.row(parts.scrolling(parts.holding(page))))
        offer_saving(self, "tests", lambda: [(_TITLES[key], each.text()) for key, each in self.verdicts.items()])
        parts.Watcher(self, self._refresh, bench.changed, bench.document.selected)

    def _counts(self) -> dict[str, Floats]:
        """Return the tables of contacts that there are: the boreholes', and those typed into models."""
        project, axis = self._bench.document.project, self._bench.axis
        found = {_HOLES: project.boreholes.contacts.astype(float)} if project.boreholes else {}
        for each in (self._bench.model, *project.alternatives):
            if axis in each.entries and each.entries[axis].form == gm.Form.COUNTS:
                found[f"{each.name}, counts along {axis}"] = off_diagonal(each.table(axis))
        return found

    def _resplit(self) -> None:
        if holes := self._holes:
            halfway = np.median(np.bincount(holes.hole, holes.top - holes.base)) / 2
            level = halfway if self.split.currentText() == _DEPTH else np.median(holes.top)
            parts.show_value(self.level, float(f"{level:.3g}"))
        self._refresh()

    def _refresh(self) -> None:
        project, counts = self._bench.document.project, self._counts()
        if project.boreholes is not self._holes:
            self._holes = project.boreholes
            if self._holes and len(self._holes.beds.hole):
                parts.show_value(self.step, round_number(float(np.mean(self._holes.beds.thickness)) / 2))
            self._resplit()
            return
        for field in (self.step, self.level):
            field.set_unit(project.unit)
        self.level.setVisible(self.split.currentText() in (_ELEVATION, _DEPTH))
        parts.offer(self.source, list(counts))
        tests = self._tests(project, counts) if counts else {}
        self._empty.setVisible(not counts)
        self._top.setVisible(bool(counts))
        for key, block in self._blocks.items():
            block.setVisible(key in tests)
        self.worker.submit(lambda _: {key: _said(test) for key, test in tests.items()}, self._show, self._bench.refuse)

    def _tests(self, project: gm.Project, counts: dict[str, Floats]) -> dict[str, Test]:
        source, holes = self.source.currentText(), project.boreholes
        table, axis = counts[source], "z" if source == _HOLES else self._bench.axis
        rivals: dict[str, Test] = {
            name: partial(gm.comparison_test, table, other) for name, other in counts.items() if name != source
        }
        for each in project.interpretations:
            if axis in each.entries:
                rivals[f"{each.name}, as given"] = partial(gm.model_test, table, each.model.chains[axis])
        parts.offer(self.other, list(rivals))
        tests: dict[str, Test] = {
            "embedded": partial(gm.embedded_test, table),
            "single": partial(gm.transition_tests, table, project.names),
        }
        if rivals:
            tests["compare"] = rivals[self.other.currentText()]
        if holes and source == _HOLES:
            step = self.step.value()
            tests["memory"] = lambda: gm.randomness_test(gm.step_counts(holes, step))
            tests["order"], tests["stationary"] = partial(gm.order_test, holes), self._stationarity(holes)
        return tests

    def _stationarity(self, holes: gm.Boreholes) -> Test:
        split, level = self.split.currentText(), [self.level.value()]
        if split in (_ELEVATION, _DEPTH):
            return partial(
                gm.stationarity_test, holes, elevations=level * (split == _ELEVATION), depths=level * (split == _DEPTH)
            )
        places = holes.x if split == _EAST else holes.y
        names = (
            self._bench.document.holes
            if split == _SELECTED
            else np.array(holes.names)[places <= np.median(places)].tolist()
        )
        return partial(gm.stationarity_test, holes, holes=names) if names else _none_selected

    def _show(self, verdicts: dict[str, str]) -> None:
        for key, each in self.verdicts.items():
            each.setText(verdicts.get(key, ""))


def _none_selected() -> gm.Verdict:
    raise gm.InputError("no holes are selected. Select some in the Boreholes workspace.")


def _said(test: Test) -> str:
    try:
        verdict = test()
    except gm.InputError as error:
        return message_of(error)
    return verdict.sentence + f"\n⚠ {verdict.warning}" * bool(verdict.warning)
