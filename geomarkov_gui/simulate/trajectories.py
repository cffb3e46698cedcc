"""The objective, and what else a method reports, as they run."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsItem

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.parts import tip
from geomarkov_gui.views.plot import Plot

Path = Sequence[gm.Progress]
_FEWEST_SWAPS = 1000
"""Where the logarithmic axis of tried swaps begins."""
_HEADROOM = 0.25
"""The share of its height that a plot adds above its curves, for names."""


class _LogPlot(Plot):
    """Values are drawn as their logarithms; and so are tried swaps, where a method counts those."""

    def frame(self, points: Floats, swaps: bool, title: str, targeted: bool = False) -> None:
        self.entitle(
            "Swaps tried"
            if swaps
            else "Sweeps of the quench. The dashed line is the target"
            if targeted
            else "Sweeps of the quench",
            title,
        )
        low, high = (np.floor(points[:, 1].min()), np.ceil(points[:, 1].max())) if len(points) else (-3, 0)
        self.getAxis("left").setTicks([_powers(low, high, max(self.height() // 35, 2))])
        if swaps:
            start, end = 3, max(np.ceil(2 * points[:, 0].max(initial=0)) / 2, 5)
        else:
            start, end = 0, 5 * np.ceil(points[:, 0].max(initial=1) / 5)
        self.getAxis("bottom").setTicks([_powers(start, end, 7)] if swaps else None)
        high = max(high, low + 1)
        self.setRange(xRange=(start, end), yRange=(low, high + _HEADROOM * (high - low)), padding=0.03)


class ObjectivePlot(_LogPlot):
    """One line for the realization on show, over a band for each stage. Annealing also shows other runs, to compare."""

    def __init__(self) -> None:
        super().__init__("objective")
        self.earlier, self._others, self.marks, self.target, self.curve = (pg.PlotCurveItem() for _ in range(5))
        for item in (self.earlier, self._others, self.marks, self.target, self.curve):
            self.addItem(item, ignoreBounds=True)
        self._extras: list[QGraphicsItem] = []
        self._path: Path = []
        self.stages: list[str] = []
        """The names of the stages, as they are drawn."""
        self.setToolTip(
            tip(
                "The objective measures how far the realization is from the model. A stage ends when it is near "
                "enough, falls no further, or has used its sweeps. It rises when a finer level adds detail that is "
                "not yet in order."
            )
        )
        self.getViewBox().sigResized.connect(self._annotate)

    def draw(self, paths: Mapping[int, Path], shown: Path, earlier: Sequence[Path]) -> None:
        c = theme.colours
        rows = ((i + 1, at.stage, at.tries, at.objective) for i, path in paths.items() for at in path)
        self.rows = [("realization", "stage", "swaps tried", "objective"), *rows]
        self._path = shown = [at for at in shown if at.objective is not None]
        swaps = bool(shown) and shown[0].tries is not None
        others = [path for path in paths.values() if path and shown and path[0].realization != shown[0].realization]
        drawn = [
            _set_lines(self.earlier, earlier if swaps else [], pg.mkPen(blend(c.paper, c.faint, 0.6))),
            _set_lines(self._others, others if swaps else [], pg.mkPen(blend(c.paper, c.accent, 0.35))),
            _set_lines(self.curve, [shown], pg.mkPen(c.accent, width=2)),
        ]
        levels = np.log10([level for name, level in self._marks.items() if name != "target"])
        dotted = pg.mkPen(c.faint, style=Qt.PenStyle.DotLine)
        self.marks.setData(np.tile([-1.0, 1e4], len(levels)), np.repeat(levels, 2), connect="pairs", pen=dotted)
        targets = self._targets()
        self.target.setData(*targets.T, connect="pairs", pen=pg.mkPen(c.data, width=1.5, style=Qt.PenStyle.DashLine))
        points = np.concatenate([*(each[:, :2] for each in drawn), np.outer(levels, [0, 1]), targets * (0, 1)])
        self.frame(points, swaps, "Objective", len(targets) > 0)
        self._annotate()

    @property
    def _marks(self) -> Mapping[str, float]:
        return self._path[-1].marks if self._path else {}

    def _spans(self) -> list[tuple[gm.Progress, float, float]]:
        """Return the last report of each stage, with the steps at which the stage begins and ends."""
        steps, spans = _line(self._path, [1] * len(self._path))[:, 0], []
        for _, group in groupby(enumerate(self._path), key=lambda each: each[1].stage):
            reports = list(group)
            first, (last, report) = reports[0][0], reports[-1]
            spans.append((report, (steps[max(first - 1, 0)] + steps[first]) / 2, steps[last : last + 2].mean()))
        return spans

    def _targets(self) -> Floats:
        """Return the two ends of each stage's target line."""
        ends = [
            (step, np.log10(report.marks["target"]))
            for report, *steps in self._spans()
            if report.marks.get("target", 0) > 0
            for step in steps
        ]
        return np.reshape(ends, (-1, 2))

    def _annotate(self) -> None:
        """Shade every other stage, and name the stages and the marks as far as there is room."""
        for item in self._extras:
            self.removeItem(item)
        self._extras, self.stages = [], []
        c, ((left, right), (_, top)) = theme.colours, self.viewRange()
        pixels_a_step = self.getViewBox().width() / (right - left)
        spans = self._spans()
        for number, (report, start, end) in enumerate(spans):
            room = (right if number == len(spans) - 1 else end) - start
            self.stages.append(self._stage_name(report.stage, room * pixels_a_step))
            self._add_words(self.stages[-1], c.ink, (start, top), (0, 0))
            if number % 2:
                band = pg.LinearRegionItem((start, end), movable=False, brush=blend(c.paper, c.faint, 0.1))
                for edge in band.lines:
                    edge.setPen(None)
                band.setZValue(-10)
                self._add(band)
        if self._path and self._path[0].tries is not None:
            for name, title, colour in (("χ² at 0.01", "χ² thresholds", c.faint), ("target", "target", c.data)):
                if name in self._marks:
                    self._add_words(title, colour, (left, np.log10(self._marks[name])), (0, 0.85))

    def _stage_name(self, stage: str, room: float) -> str:
        """Return the longest of "Level 2 of 5", "Level 2" and "2" that fits."""
        words = stage.capitalize().split(" of ")[0]
        choices = (stage.capitalize(), words, words.rpartition(" ")[2])
        return next((each for each in choices if self.fontMetrics().horizontalAdvance(each) + 6 <= room), "")

    def _add_words(self, words: str, colour: str, place: tuple[float, float], anchor: tuple[float, float]) -> None:
        item = pg.TextItem(words, colour, anchor=anchor)
        item.setPos(*place)
        self._add(item)

    def _add(self, item: QGraphicsItem) -> None:
        self._extras.append(item)
        self.addItem(item, ignoreBounds=True)


class FigurePlot(_LogPlot):
    def __init__(self) -> None:
        super().__init__("temperature and acceptance")
        self.curves, self._names = (
            [pg.PlotCurveItem() for _ in range(2)],
            [pg.TextItem(anchor=(side, 0)) for side in range(2)],
        )
        for item in (*self.curves, *self._names):
            self.addItem(item, ignoreBounds=True)
        self.setToolTip(
            tip("The temperature, as a share of the first objective, and the share of tried swaps that are kept.")
        )

    def draw(self, path: Path) -> None:
        names, drawn = list(path[0].figures) if path else [], [_line([], [])]
        self.rows = [("swaps tried", *names), *((at.tries, *at.figures.values()) for at in path)]
        for name, curve, words, colour in zip(
            names, self.curves, self._names, (theme.colours.data, theme.colours.good), strict=False
        ):
            known = [at for at in path if at.figures[name] > 0]
            drawn.append(points := _line(known, [at.figures[name] for at in known]))
            curve.setData(points[:, 0], points[:, 1], pen=pg.mkPen(colour))
            words.setText(name if known else f"{name}: 0", colour)
        everything = np.concatenate(drawn)
        self.frame(everything, True, "")
        ends, (_, top) = self.viewRange()
        for end, words in zip(ends, self._names, strict=True):
            words.setPos(end, top)


def _set_lines(curve: pg.PlotCurveItem, paths: Sequence[Path], pen: object) -> Floats:
    """Draw the objective along each path as an unbroken line, and return the points."""
    points = np.concatenate([_line([], []), *(_line(path, [at.objective or 0 for at in path]) for path in paths)])
    curve.setData(points[:, 0], points[:, 1], connect=points[:, 2].astype(bool), pen=pen)
    return points


def _line(path: Path, values: Sequence[float]) -> Floats:
    """Return the step, the logarithm of the value, and whether another point follows."""
    steps = [i if at.tries is None else np.log10(max(at.tries, _FEWEST_SWAPS)) for i, at in enumerate(path)]
    return np.column_stack([steps, np.log10(np.maximum(values, 1e-20)), np.arange(len(path)) < len(path) - 1])


def _powers(low: float, high: float, most: int) -> list[tuple[int, str]]:
    powers = range(int(low), int(high) + 1, int(high - low) // most + 1)
    return [(power, f"{10.0**power:g}" if abs(power) < 4 else f"1e{power}") for power in powers]
