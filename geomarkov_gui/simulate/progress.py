"""How far the run has come, and the objective's trajectory."""

from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from geomarkov_gui.loading import kernels_ready
from geomarkov_gui.runner import Runner, Status
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot


class ProgressPanel(QWidget):
    review_asked = Signal()

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self.plot, self.bar = runner, Plot("objective"), QProgressBar(maximum=1000, textVisible=False)
        self._others, self.curve, self._drawn = pg.PlotCurveItem(), pg.PlotCurveItem(), object()
        self.plot.addItem(self._others)
        self.plot.addItem(self.curve)
        self.plot.setToolTip(
            parts.tip(
                "How far the realization is from the model. It falls with each sweep, and starts afresh on each "
                "finer level of the grid. The realization on show is drawn bold."
            )
        )
        self.bar.setFixedHeight(8)
        self.words = parts.label(wrap=True)
        self.review = parts.button("Review", "Check the realizations.", self.review_asked.emit, "magnify")
        side = parts.holding(parts.column(self.bar, self.words, parts.row(self.review, None), None, margin=8))
        side.setFixedWidth(230)
        self.setLayout(parts.row(self.plot, side, grow=0))
        parts.Watcher(self, self._refresh, runner.changed, runner.progressed)

    def _refresh(self) -> None:
        status = self._runner.status
        self.bar.setValue(round(1000 * status.fraction) if status else 0)
        self.words.setText(self._describe(status) if status else "No run yet.")
        self.review.setVisible(bool(status and status.finished and not self._runner.running))
        paths = {index: list(path) for index, path in list(status.trajectories.items())} if status else {}
        drawn = (id(status), theme.colours, status and status.shown, [(i, len(path)) for i, path in paths.items()])
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw(paths, status.shown if status else 0)

    def _describe(self, status: Status) -> str:
        count = status.project.simulation.count
        done = f"{status.finished:,} of {count:,} realization{'s' * (count > 1)}"
        if not self._runner.running:
            return f"{'Made' if status.finished == count else 'Stopped after'} {done} in {_duration(status.seconds)}."
        if not kernels_ready():
            return "Preparing the simulator. The first time, this takes some seconds."
        if self._runner.paused:
            return f"Paused after {done}."
        left = status.seconds_left
        return f"Made {done}." + ("" if left is None else f"\nAbout {_duration(left)} left.")

    def _draw(self, paths: dict[int, list[tuple[str, float]]], shown: int) -> None:
        c = theme.colours
        self.plot.entitle("Sweep, from the coarsest level to the finest", "Objective")
        self.plot.rows = [("realization", "stage", "objective"), *((i + 1, *at) for i in paths for at in paths[i])]
        lines = {index: _line(path) for index, path in paths.items()}
        everything = np.concatenate([np.zeros((0, 3)), *lines.values()])
        for curve, points, pen in (
            (self._others, everything, pg.mkPen(blend(c.paper, c.accent, 0.35))),
            (self.curve, lines.get(shown, everything[:0]), pg.mkPen(c.accent, width=2)),
        ):
            curve.setData(points[:, 0], points[:, 1], connect=points[:, 2].astype(bool), pen=pen)
        low, high = (np.floor(everything[:, 1].min()), np.ceil(everything[:, 1].max())) if lines else (-3, 0)
        powers = range(int(low), int(high) + 1, int(high - low) // 5 + 1)
        self.plot.getAxis("left").setTicks([[(power, f"{10.0**power:g}") for power in powers]])
        reach = 10 * np.ceil(everything[:, 0].max(initial=1) / 10)
        self.plot.setRange(xRange=(0, max(reach, 10)), yRange=(low, max(high, low + 1)), padding=0.04)


def _line(path: list[tuple[str, float]]) -> np.ndarray:
    """Return the sweep, the logarithm of the objective, and whether the next point is of the same stage."""
    stages, values = zip(*path, strict=True)
    joined = [*(one == two for one, two in pairwise(stages)), False]
    return np.column_stack([np.arange(len(path)), np.log10(np.maximum(values, 1e-12)), joined])


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.{int(seconds < 10)}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
