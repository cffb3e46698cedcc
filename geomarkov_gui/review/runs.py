"""The list of runs, and stepping through their realizations."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSlider, QWidget

import geomarkov as gm
from geomarkov.runs.exporting import EXPORT_FORMATS, SUMMARY_FORMATS
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.runner import Runner
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_save, confirm


class RunList(QWidget):
    def __init__(self, document: Document, library: Library, runner: Runner, files: Files, sitting: Sitting) -> None:
        super().__init__()
        self._document, self._library, self._runner, self._sitting = document, library, runner, sitting
        self._files, self.list, self._which = files, parts.having(QListWidget(), spacing=2), parts.label()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(lambda i: library.choose(library.runs[i]))
        self.slider = parts.having(QSlider(Qt.Orientation.Horizontal), pageStep=1)
        self.slider.valueChanged.connect(sitting.step_to)
        self.back = parts.action(
            self, "Previous", lambda: self._step(-1), "Previous (Page Up).", "chevron-left", "PgUp"
        )
        self.on = parts.action(self, "Next", lambda: self._step(1), "Next (Page Down).", "chevron-right", "PgDown")
        self.finish = parts.button("Finish this run", "Make the realizations that it lacks.", self._finish, "play")
        exports = [
            parts.action(self, "This realization…", lambda: self._export([sitting.index])),
            parts.action(self, "All realizations…", lambda: self._export(None)),
            parts.action(self, "Probabilities and entropy…", self._export_summary),
        ]
        self.export = parts.menu_button("Export", "Write a NumPy array, a VTK image or a GSLIB grid.", exports)
        self.delete = parts.action(self, "Delete", self._delete, "Delete this run from the disk.", "delete-outline")
        opener = parts.action(self, "Open run", files.ask_run, "Open a run from elsewhere.", "folder-open-outline")
        stepper = parts.row(parts.tool(self.back), self.slider, parts.tool(self.on))
        tools = parts.row(self.export, None, parts.tool(opener), parts.tool(self.delete))
        self.setLayout(parts.column(self._which, stepper, self.list, self.finish, tools, margin=6, grow=2))
        parts.Watcher(self, self._list, library.changed, library.chosen)
        parts.Watcher(self, self._refresh, sitting.changed, runner.changed)

    def _list(self) -> None:
        with QSignalBlocker(self.list):
            self.list.clear()
            for run in self._library.runs:
                made, project = f"{len(run):,}" + f" of {run.count:,}" * (not run.complete), run.project
                name = run.path.stem if run.path else ""
                how = f"{project.simulation.method}, seed {project.simulation.seed}"
                words = f"{name}\n{project.interpretation.name}\n{how}"
                item = QListWidgetItem(f"{words}\n{made} realization{'s' * (run.count > 1)}", self.list)
                item.setToolTip(parts.tip(str(run.path)))
                if run is self._library.current:
                    self.list.setCurrentItem(item)

    def _refresh(self) -> None:
        run = self._sitting.run
        position = run.finished.index(self._sitting.index) if run else 0
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(len(run) - 1 if run else 0)
            self.slider.setValue(position)
        self._which.setText(f"Realization {self._sitting.index + 1} of {run.count:,}" if run else "No realization")
        self.back.setEnabled(position > 0)
        self.on.setEnabled(position < self.slider.maximum())
        self.export.setEnabled(bool(run))
        self.delete.setEnabled(run is not None and run.path != self._library.active)
        self.finish.setVisible(run is not None and not run.complete and not self._runner.running)

    def _step(self, by: int) -> None:
        self.slider.setValue(self.slider.value() + by)

    def _finish(self) -> None:
        if self._sitting.run is not None:
            self._runner.resume_run(self._sitting.run)

    def _export(self, chosen: list[int] | None) -> None:
        run, name = self._sitting.run, self._document.title + (f" {chosen[0] + 1}" if chosen else "")
        if run and (path := ask_to_save(self, "Export", name, EXPORT_FORMATS)):
            self._files.export(path, lambda: gm.export(run, path, chosen, overwrite=True))

    def _export_summary(self) -> None:
        run = self._sitting.run
        if run and (path := ask_to_save(self, "Export", f"{self._document.title} summary", SUMMARY_FORMATS)):
            self._files.export(path, lambda: gm.export_summary(gm.summarise(run), path, overwrite=True))

    def _delete(self) -> None:
        run = self._sitting.run
        if run is not None and confirm(self, "Delete the run", f"Delete {run.path}? This cannot be undone.", "Delete"):
            self._library.delete(run)
