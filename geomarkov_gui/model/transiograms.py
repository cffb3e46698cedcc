"""The model's transiograms over the data, with tangents that edit the model."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.project.changes import describe_changes
from geomarkov_gui.library import Library
from geomarkov_gui.model.bench import DIRECTIONS, Bench
from geomarkov_gui.model.measuring import BEARINGS, HOLES, REALIZATION, Measuring
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.banner import Banner, Floating
from geomarkov_gui.views.curves import CurveGrid, Curves


class Transiograms(QWidget):
    def __init__(self, bench: Bench, measuring: Measuring, library: Library) -> None:
        super().__init__()
        self._bench, self._measuring, self.grid, self.notice = bench, measuring, CurveGrid(), Banner()
        self._before_drag: gm.Interpretation | None = None
        hint = "Where the points come from. A larger point has more pairs; the band holds 90 % of resamples of holes."
        self.source = parts.combo(hint, lambda i: measuring.choose(measuring.sources[i]))
        self.reach = parts.Number("The longest lag on show.")
        self.reach.setFixedWidth(76)
        self.reach.valueChanged.connect(lambda reach: measuring.adjust(reach=reach))
        self.search = parts.button("Direction…", "Look in any direction, and set the tolerances.", self._ask_search)
        self.grid.dragged.connect(self._drag)
        self.grid.released.connect(self._let_go)
        bar = parts.row("Points", self.source, " Lags to", self.reach, None, self.search, margin=5)
        layout = parts.column(bar, self.grid, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        Floating(self, self.notice)
        self._library = library
        parts.Watcher(self, self._refresh, bench.changed, measuring.changed, library.chosen)

    def _refresh(self) -> None:
        bench, measuring, project = self._bench, self._measuring, self._bench.document.project
        measuring.update()
        search, chain, found = measuring.search, bench.chain, measuring.found
        parts.offer(self.source, measuring.sources, measuring.sources.index(measuring.source))
        self.reach.set_unit(project.unit)
        parts.show_value(self.reach, search.reach)
        lags, slopes = search.reach * np.linspace(0, 1, 33) ** 1.5, None
        words = "The matrix is impossible, so these are the last valid curves." * (
            chain is not bench.model.outcome(bench.axis)
        )
        if measuring.along_axis:
            way, curves = DIRECTIONS[bench.axis], chain.transition(lags)
            slopes = None if words else np.where(bench.model.derived(bench.axis), np.nan, chain.rates)
        else:
            way = f"toward azimuth {search.azimuth:g}°, dip {search.dip:g}°"
            try:
                curves = project.model.transition(lags[:, None] * measuring.direction)
            except gm.ModelError as error:
                self.notice.say(str(error), True, ("Back to the axis", self._straighten))
                self.grid.draw(None, None)
                return
        if not words and found and not len(found.lags) and measuring.source == HOLES:
            words = "No two holes lie this close in this direction. Lengthen the lags, or widen the tolerances."
        if not words and measuring.source == REALIZATION and (run := self._library.current):
            words = describe_changes(run.project, project).replace("This run was", "The points are from a run")
        if measuring.along_axis or words:
            self.notice.say(words)
        else:
            self.notice.say(
                "These curves are interpolated between the axes.", False, ("Back to the axis", self._straighten)
            )
        title = f"Chance of the column's facies, by lag from the row's ({project.unit}, {way})"
        self.grid.draw(Curves(project.facies, project.unit, title, lags, curves, chain.proportions, slopes), found)

    def _straighten(self) -> None:
        azimuth, dip = BEARINGS[self._bench.axis]
        self._measuring.adjust(azimuth=azimuth, dip=dip)

    def _drag(self, row: int, column: int, slope: float) -> None:
        """Follow the pointer for as long as the model stays possible."""
        start = self._before_drag = self._before_drag or self._bench.model
        self._measuring.steady = True
        cell = row, column
        model = self._bench.keeping_symmetry(
            start, partial(gm.set_slope, axis=self._bench.axis, cell=cell, slope=slope), cell
        )
        if not model.problem or start.problem:
            self._bench.apply("drag a tangent", lambda _: model, start, [cell])

    def _let_go(self) -> None:
        self._before_drag, self._measuring.steady = None, False
        self._refresh()

    def _ask_search(self) -> None:
        now, unit = self._measuring.search, f" {self._bench.document.project.unit}"
        azimuth = parts.Number("Clockwise from +y.", -360, 360, now.azimuth, "°")
        dip = parts.Number("Above the horizontal; 90 is upward.", -90, 90, now.dip, "°")
        count = parts.whole("How many lags are measured.", 1, 60, now.count)
        lag = parts.Number(
            "How far a pair of holes may be from a lag; 0 is half the spacing.", 0, 1e9, now.lag_tolerance, unit
        )
        angle = parts.Number("How far a pair of holes may be from the azimuth.", 0.1, 90, now.angle_tolerance, "°")
        fields = {"Azimuth": azimuth, "Dip": dip, "Lags": count, "Lag tolerance": lag, "Angle tolerance": angle}
        if ask(self, "Direction", "The tolerances apply to pairs of holes, off the vertical.", fields, "Measure"):
            self._measuring.adjust(
                azimuth=azimuth.value(), dip=dip.value(), count=count.value(),
                lag_tolerance=lag.value(), angle_tolerance=angle.value(),
            )  # fmt: skip
