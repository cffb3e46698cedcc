"""Run, Pause and Stop."""

from PySide6.QtWidgets import QCheckBox, QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.runner import Runner
from geomarkov_gui.theme import set_glyph
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner


class Controls(QWidget):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner, self.problem = document, runner, Banner(stacked=True)
        self.run = parts.button("Run", "Make the realizations (Ctrl+R).", runner.start, "play", primary=True)
        self.pause = parts.button("Pause", "Hold the run where it is.", lambda: runner.pause(not runner.paused))
        self.stop = parts.button("Stop", "End the run. Finished realizations are kept.", runner.stop, "stop")
        self.go_on = parts.button("Continue the stopped run", "Go on from where it was stopped.", self._continue)
        self.slow = QCheckBox("Slow motion")
        self.slow.setToolTip("Wait after each step, to show how a realization forms. The result is the same.")
        self.slow.toggled.connect(lambda on: setattr(runner, "slow_motion", on))
        self.setLayout(parts.column(parts.row(self.run, self.pause, self.stop), self.slow, margin=8))
        self.remarks = parts.holding(parts.column(self.go_on, self.problem, margin=4))
        """What comes and goes. It belongs below the forms, where it moves none of their fields."""
        parts.Watcher(self, self._refresh, runner.changed, document.changed)

    def _refresh(self) -> None:
        running, problem = self._runner.running, self._document.model.problem
        refused = " ".join(gm.refusals(self._document.project))
        self.run.setEnabled(not running and not problem and not refused)
        self.pause.setEnabled(running)
        self.stop.setEnabled(running)
        self.pause.setText("Resume" if self._runner.paused else "Pause")
        set_glyph(self.pause, "play" if self._runner.paused else "pause")
        if problem:
            self.problem.say(
                f"Mend the model first. {problem}", True, ("Use the nearest valid matrix", self._reconcile)
            )
        else:
            self.problem.say(refused, True)
        self.go_on.setVisible(self._runner.stopped_run is not None)

    def _reconcile(self) -> None:
        self._document.edit_model("mend the matrix", gm.nearest_valid(self._document.model))

    def _continue(self) -> None:
        if (run := self._runner.stopped_run) is not None:
            self._runner.resume_run(run)
