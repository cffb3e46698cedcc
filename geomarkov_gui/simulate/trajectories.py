"""The objective, and what else a method reports, as they run."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.parts import tip
from geomarkov_gui.views.plot import Plot

Path = Sequence[gm.Progress]


class _LogPlot(Plot):
    """Values are drawn as their logarithms; and so are tried swaps, where a method counts those."""

    def frame(self, points: Floats, swaps: bool, title: str) -> None:
        self.entitle("Swaps tried" if swaps else "Sweep; each level starts afresh", title)
        low, high = (np.floor(points[:, 1].min()), np.ceil(points[:, 1].max())) if len(points) else (-3, 0)
        self.getAxis("left").setTicks([_powers(low, high, 5)])
        if swaps:
            start, end = 3, max(np.ceil(2 * points[:, 0].max(initial=0)) / 2, 5)
        else:
            start, end = 0, 10 * np.ceil(points[:, 0].max(initial=1) / 10)
        self.getAxis("bottom").setTicks([_powers(start, end, 7)] if swaps else None)
        self.setRange(xRange=(start, end), yRange=(low, max(high, low + 1)), padding=0.04)


class ObjectivePlot(_LogPlot):
    def __init__(self) -> None:
        super().__init__("objective")
        self.earlier, self._others, self.marks, self.curve = (pg.PlotCurveItem() for _ in range(4))
        self._names = [pg.TextItem(anchor=(0, 1)), pg.TextItem(anchor=(0, 1))]
        for item in (self.earlier, self._others, self.marks, self.curve, *self._names):
            self.addItem(item, ignoreBounds=True)
        words = "How far the realization is from the model. The one on show is bold, and earlier runs are grey."
        self.setToolTip(
            tip(f"{words} Dashed lines are χ² at the levels 0.01, 0.05 and 0.2, and the floor of whole counts.")
        )

    def draw(self, paths: Mapping[int, Path], shown: Path, earlier: Sequence[Path]) -> None:
        c, marks = theme.colours, shown[-1].marks if shown else {}
        rows = ((i + 1, at.stage, at.tries, at.objective) for i, path in paths.items() for at in path)
        self.rows = [("realization", "stage", "swaps tried", "objective"), *rows]
        drawn = []
        for curve, group, pen in (
            (self.earlier, earlier, pg.mkPen(blend(c.paper, c.faint, 0.6))),
            (
                self._others,
                [path for path in paths.values() if path is not shown],
                pg.mkPen(blend(c.paper, c.accent, 0.35)),
            ),
            (self.curve, [shown], pg.mkPen(c.accent, width=2)),
        ):
            points = np.concatenate(
                [_line([], []), *(_line(path, [at.objective or 0 for at in path]) for path in group)]
            )
            curve.setData(points[:, 0], points[:, 1], connect=points[:, 2].astype(bool), pen=pen)
            drawn.append(points)
        levels = np.log10(list(marks.values()))
        pen = pg.mkPen(c.data, style=Qt.PenStyle.DashLine)
        self.marks.setData(np.tile([2.0, 13], len(levels)), np.repeat(levels, 2), connect="pairs", pen=pen)
        for name, title, key in zip(self._names, ("χ² thresholds", "floor"), ("χ² at 0.01", "floor"), strict=True):
            name.setText(title, c.data)
            name.setVisible(key in marks)
            name.fill = pg.mkBrush(c.paper)
            name.setPos(3, np.log10(marks.get(key, 1)))
        self.frame(
            np.concatenate([*drawn, np.outer(levels, [0, 1, 0])]),
            bool(shown) and shown[0].tries is not None,
            "Objective",
        )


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
        ends, (low, high) = self.viewRange()
        self.setYRange(low, top := high + 0.22 * (high - low), padding=0)  # a band for the names, above any curve
        for end, words in zip(ends, self._names, strict=True):
            words.setPos(end, top)


def _line(path: Path, values: Sequence[float]) -> Floats:
    """Return the step, the logarithm of the value, and whether the next point is of the same stage."""
    steps = [i if at.tries is None else np.log10(max(at.tries, 1000)) for i, at in enumerate(path)]
    joined = [*(one.stage == two.stage for one, two in pairwise(path)), False][: len(path)]
    return np.column_stack([steps, np.log10(np.maximum(values, 1e-20)), joined])


def _powers(low: float, high: float, most: int) -> list[tuple[int, str]]:
    powers = range(int(low), int(high) + 1, int(high - low) // most + 1)
    return [(power, f"{10.0**power:g}" if abs(power) < 4 else f"1e{power}") for power in powers]
