"""How far the run has come."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from geomarkov_gui.loading import kernels_ready
from geomarkov_gui.runner import Runner, Status
from geomarkov_gui.simulate.mesh_progress import MeshPlot
from geomarkov_gui.simulate.trajectories import FigurePlot, ObjectivePlot
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts


class ProgressPanel(QWidget):
    review_asked = Signal()

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self.bar = runner, QProgressBar(maximum=1000, textVisible=False)
        self.objective, self.figures, self._drawn = ObjectivePlot(), FigurePlot(), object()
        self.mesh = MeshPlot()
        self.bar.setFixedHeight(8)
        self.words = parts.label(wrap=True)
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.review = parts.button("Review", "Check the realizations.", self.review_asked.emit, "magnify")
        side = parts.scrolling(
            parts.holding(parts.column(self.bar, self.words, parts.row(self.review, None), None, margin=8))
        )
        side.setFixedWidth(250)
        layout = parts.row(self.objective, self.figures, self.mesh, side)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, runner.changed, runner.progressed)

    def _refresh(self) -> None:
        status = self._runner.status
        self.bar.setValue(round(1000 * status.fraction) if status else 0)
        self.words.setText(f"{self._describe(status)}\n{status.summary}".strip() if status else "No run yet.")
        self.review.setVisible(bool(status and status.finished and not self._runner.running))
        paths = {index: list(path) for index, path in list(status.trajectories.items())} if status else {}
        drawn = (id(status), theme.colours, status and status.shown, [(i, len(path)) for i, path in paths.items()])
        if drawn != self._drawn:
            self._drawn, shown = drawn, paths.get(status.shown if status else 0, [])
            method = status and status.project.simulation.method
            earlier = [each for each in self._runner.earlier if each.project.simulation.method == method]
            self.objective.setVisible(method != "mesh")
            self.mesh.setVisible(method == "mesh")
            if status and method == "mesh":
                self.figures.hide()
                self.mesh.draw(status.project, shown)
                return
            self.objective.draw(paths, shown, [each.trajectories.get(each.shown, []) for each in earlier])
            self.figures.setVisible(bool(shown and shown[0].figures))
            self.figures.draw(shown)

    def _describe(self, status: Status) -> str:
        count = status.project.simulation.count
        done = f"{status.finished:,} of {count:,} realization{'s' * (count > 1)}"
        if not self._runner.running:
            return f"{'Made' if status.finished == count else 'Stopped after'} {done} in {_duration(status.seconds)}."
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
