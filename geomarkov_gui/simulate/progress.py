"""How far the run has come."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

import geomarkov as gm
from geomarkov.wording import counted
from geomarkov_gui.loading import kernels_ready
from geomarkov_gui.runner import Runner, Status
from geomarkov_gui.simulate.shares import SharePlot
from geomarkov_gui.simulate.trajectories import FigurePlot, ObjectivePlot
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts


class ProgressPanel(QWidget):
    review_asked = Signal()

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self.bar = runner, QProgressBar(maximum=1000, textVisible=False)
        self.objective, self.figures, self._drawn = ObjectivePlot(), FigurePlot(), object()
        self.shares = SharePlot()
        self.bar.setFixedHeight(8)
        self.words = parts.label(wrap=True)
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.review = parts.button("Review", "Check the realizations.", self.review_asked.emit, "magnify")
        side = parts.scrolling(
            parts.holding(parts.column(self.bar, self.words, parts.row(self.review, None), None, margin=8))
        )
        side.setFixedWidth(210)
        layout = parts.row(self.shares, self.objective, self.figures, side)
        for position, stretch in enumerate((3, 3, 2)):
            layout.setStretch(position, stretch)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, runner.changed, runner.progressed)

    def _refresh(self) -> None:
        status = self._runner.status
        self.bar.setValue(round(1000 * status.fraction) if status else 0)
        self.words.setText(
            f"{self._describe(status)}\n{status.summary}".strip() if status else "There has been no run yet."
        )
        self.review.setVisible(bool(status and status.finished and not self._runner.running))
        paths = {index: list(path) for index, path in list(status.trajectories.items())} if status else {}
        drawn = (id(status), theme.colours, status and status.shown, [(i, len(path)) for i, path in paths.items()])
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw(status, paths)

    def _draw(self, status: Status | None, paths: dict[int, list[gm.Progress]]) -> None:
        """Show the plots for which the realization on show has reported something."""
        shown = paths.get(status.shown if status else 0, [])
        method = status.project.simulation.method if status else ""
        filling = [at for at in shown if at.figures and (at.objective is None or method == "mesh")]
        improving = [] if method == "mesh" else [at for at in shown if at.objective is not None]
        self.shares.setVisible(bool(filling))
        self.objective.setVisible(bool(improving) or not filling)
        self.figures.setVisible(bool(improving and improving[0].figures and improving[0].tries is not None))
        if status and filling:
            self.shares.draw(status.project, filling)
        earlier = [each for each in self._runner.earlier if each.project.simulation.method == method]
        self.objective.draw(paths, improving, [each.trajectories.get(each.shown, []) for each in earlier])
        self.figures.draw(improving if self.figures.isVisibleTo(self) else [])

    def _describe(self, status: Status) -> str:
        count = status.project.simulation.count
        done = f"{status.finished:,} of {counted(count, 'realization')}"
        if not self._runner.running:
            outcome = f"Made {counted(count, 'realization')}" if status.finished == count else f"Stopped after {done}"
            return f"{outcome} in {_duration(status.seconds)}."
        if not kernels_ready(status.project.simulation.method):
            return "Preparing the simulator. The first time, this takes some seconds."
        if self._runner.paused:
            return f"Paused after {done}."
        if status.waiting:
            return f"Made {done}.\nWaiting for the cluster to have workers."
        left = status.seconds_left
        return f"Made {done}{' on the cluster' * bool(status.scheduler)}." + (
            "" if left is None else f"\nAbout {_duration(left)} left."
        )


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.{int(seconds < 10)}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
