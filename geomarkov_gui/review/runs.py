"""The list of runs, and stepping through their realizations."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QInputDialog, QListWidget, QListWidgetItem, QSlider, QWidget

import geomarkov as gm
from geomarkov.project.changes import describe_changes
from geomarkov.runs.body_surfaces import BODY_FORMATS
from geomarkov.runs.exporting import EXPORT_FORMATS, SUMMARY_FORMATS
from geomarkov.runs.tprogs import GRID_BYTES, is_by_tprogs, write_tprogs_run
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.runner import Runner
from geomarkov_gui.theme import set_glyph
from geomarkov_gui.upscale_dialog import ask_to_upscale
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_save, confirm, last_folder
from geomarkov_gui.views.tsim_width import another_width

_FRAME_MILLISECONDS = 500
_MOST_DIFFERENCES = 4
"""The panel is narrow. The rest are in a tooltip."""


class RunList(QWidget):
    def __init__(
        self,
        document: Document,
        library: Library,
        runner: Runner,
        files: Files,
        sitting: Sitting,
        drawing: Callable[[], bool],
    ) -> None:
        """`drawing` says whether the view is still at work on a realization."""
        super().__init__()
        self._document, self._library, self._runner, self._sitting = document, library, runner, sitting
        self._files, self.list, self._which = (files, parts.having(QListWidget(), spacing=2), parts.label())
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(lambda i: library.choose(library.runs[i]))
        self.slider = parts.having(QSlider(Qt.Orientation.Horizontal), pageStep=1)
        self.slider.valueChanged.connect(sitting.step_to)
        self.back = parts.action(
            self, "Previous", lambda: self._step(-1), "Previous (Page Up).", "chevron-left", "PgUp"
        )
        self.on = parts.action(self, "Next", lambda: self._step(1), "Next (Page Down).", "chevron-right", "PgDown")
        self.play = parts.action(self, "Play", self._play, "Go through the realizations, again and again.", "play")
        self.play.setCheckable(True)
        self._drawing, self._player = drawing, QTimer(self, interval=_FRAME_MILLISECONDS)
        self._player.timeout.connect(self._advance)
        self.beside = parts.combo("A run to show beside this one, from the same place.", self._compare, letters=6)
        self.differences = parts.label(style="faint", wrap=True)
        self._beside = parts.holding(parts.column(parts.row("Beside", self.beside, grow=1), self.differences))
        self.finish = parts.button("Finish this run", "Make the realizations that it lacks.", self._finish, "play")
        self.repair = parts.button(
            "Repair this run",
            "Check every realization, and make the damaged ones again.",
            self._repair,
            "wrench-outline",
        )
        exports = [
            parts.action(self, "This realization…", lambda: self._export([sitting.index])),
            parts.action(self, "All realizations…", lambda: self._export(None)),
            parts.action(self, "Probabilities and entropy…", self._export_summary),
            parts.action(self, "Bodies as surfaces…", self._export_bodies),
            parts.action(self, "As T-PROGS grids, into a folder…", self._export_tprogs),
            parts.action(self, "Onto a flow model…", lambda: ask_to_upscale(self, document, files, sitting.run)),
        ]
        self.export = parts.menu_button("Export", "Write for MODFLOW 6, ParaView, SGeMS, Eclipse and others.", exports)
        self.delete = parts.action(self, "Delete", self._delete, "Delete this run from the disk.", "delete-outline")
        opener = parts.action(self, "Open run", files.ask_run, "Open a run from elsewhere.", "folder-open-outline")
        self.rename = parts.action(self, "Rename run", self._rename, "Give this run a name.", "pencil-outline")
        self.list.itemDoubleClicked.connect(lambda _: self._rename())
        stepper = parts.row(parts.tool(self.back), self.slider, parts.tool(self.on), parts.tool(self.play))
        tools = parts.row(self.export, None, parts.tool(self.rename), parts.tool(opener), parts.tool(self.delete))
        self.setLayout(
            parts.column(
                self._which, stepper, self.list, self._beside, self.finish, self.repair, tools, margin=6, grow=2
            )
        )
        parts.Watcher(self, self._list, library.changed, library.chosen, document.changed)
        parts.Watcher(self, self._refresh, sitting.changed, sitting.stepped, runner.changed, document.told)

    def _list(self) -> None:
        with QSignalBlocker(self.list):
            self.list.clear()
            for run in self._library.runs:
                made, project = f"{len(run):,}" + f" of {run.count:,}" * (not run.complete), run.project
                how = f"{project.simulation.method}, seed {project.simulation.seed}"
                how = "made by T-PROGS" if is_by_tprogs(run) else how
                words = f"{gm.run_name(run)}\n{project.interpretation.name}\n{how}"
                changed = describe_changes(project, self._document.project)
                since = "\nOut of date" if changed else ""
                item = QListWidgetItem(f"{words}\n{made} realization{'s' * (run.count > 1)}{since}", self.list)
                item.setToolTip(parts.tip(f"{changed}\n{run.path}".strip()))
                if run is self._library.current:
                    self.list.setCurrentItem(item)
        runs, other = self._library.runs, self._sitting.beside.run
        names = ["Its next realization" if run is self._library.current else gm.run_name(run) for run in runs]
        parts.offer(self.beside, ["Nothing", *names], runs.index(other) + 1 if other in runs else 0)

    def _refresh(self) -> None:
        run = self._sitting.run
        position, several = self._sitting.shelf.position, len(run or ()) > 1
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(len(run) - 1 if run else 0)
            self.slider.setValue(position)
        self._which.setText(f"Realization {self._sitting.index + 1} of {run.count:,}" if run else "No realization")
        self.back.setEnabled(position > 0)
        self.on.setEnabled(position < self.slider.maximum())
        self.play.setEnabled(several)
        self._beside.setVisible(several or len(self._library.runs) > 1)
        self._list_differences(run, self._sitting.beside.run)
        self.rename.setEnabled(run is not None)
        self.export.setEnabled(bool(run))
        self.delete.setEnabled(run is not None and run.path != self._library.active)
        self.finish.setVisible(run is not None and not run.complete and not self._runner.running)
        self.repair.setVisible(run is not None and run._repairable and not self._runner.running)

    def _list_differences(self, run: gm.Run | None, other: gm.Run | None) -> None:
        self.differences.setVisible(run is not None and other not in (None, run))
        if run is None or other is None or other is run:
            return
        lines = gm.input_differences(run.project, other.project) or ["Their inputs are the same."]
        shown = lines[:_MOST_DIFFERENCES]
        if len(lines) > len(shown):
            shown.append(f"Point here for {len(lines) - len(shown)} more.")
        self.differences.setText("\n".join(shown))
        self.differences.setToolTip(parts.tip("\n".join(lines)))

    def _rename(self) -> None:
        if (run := self._sitting.run) is not None:
            name, accepted = QInputDialog.getText(self, "Rename the run", "Name", text=gm.run_name(run))
            if accepted:
                self._library.rename(run, name)

    def _step(self, by: int) -> None:
        self.slider.setValue(self.slider.value() + by)

    def _play(self) -> None:
        self._player.start() if self.play.isChecked() else self._player.stop()
        set_glyph(self.play, "pause" if self.play.isChecked() else "play")

    def _advance(self) -> None:
        """Go on to the next realization once this one has been drawn. Leaving the workspace stops the play."""
        sitting, count = self._sitting, len(self._sitting.run or ())
        if count < 2 or not self.isVisible():
            self.play.setChecked(False)
            self._play()
        elif sitting.arrived and not self._drawing():
            sitting.step_to((sitting.shelf.position + 1) % count)

    def _compare(self, choice: int) -> None:
        self._sitting.compare(self._library.runs[choice - 1] if choice else None)

    def _finish(self) -> None:
        if self._sitting.run is not None:
            self._runner.resume_run(self._sitting.run)

    def _repair(self) -> None:
        from geomarkov.project.store import unmark_damaged

        run = self._sitting.run
        if run is None or not (path := run.path):
            return

        def check(_: gm.Monitor) -> tuple[list[int], gm.Run]:
            return unmark_damaged(path), gm.open_run(path)

        def remake(found: tuple[list[int], gm.Run]) -> None:
            damaged, checked = found
            self._library.add(checked)
            if damaged:
                self._runner.resume_run(checked)
            else:
                self._document.tell("No realization of this run is damaged now.")

        self._files.worker.submit(check, remake, self._document.report)

    def _export(self, chosen: list[int] | None) -> None:
        run, name = self._sitting.run, self._document.title + (f" {chosen[0] + 1}" if chosen else "")
        if run and (path := ask_to_save(self, "Export", name, EXPORT_FORMATS)) and (project := self._source(run, path)):
            self._files.export(path, lambda: gm.export(run, path, chosen, overwrite=True, project=project))

    def _export_summary(self) -> None:
        run, name = self._sitting.run, f"{self._document.title} summary"
        if (
            run
            and (path := ask_to_save(self, "Export", name, SUMMARY_FORMATS))
            and (project := self._source(run, path))
        ):
            self._files.export(
                path, lambda: gm.export_summary(gm.summarise(run), path, overwrite=True, project=project)
            )

    def _export_bodies(self) -> None:
        run, index = self._sitting.run, self._sitting.index
        if run and (path := ask_to_save(self, "Export", f"{self._document.title} {index + 1}", BODY_FORMATS)):
            self._files.export(path, lambda: gm.export_bodies(run.project, run[index], path, overwrite=True))

    def _export_tprogs(self) -> None:
        run = self._sitting.run
        if run and (name := QFileDialog.getExistingDirectory(self, "Export as T-PROGS grids", last_folder())):
            taken = any(Path(name).glob("sim*.bgr"))
            if not taken or confirm(self, "Export", f"{name} has T-PROGS grids already. Replace them?", "Replace"):
                self._write_tprogs(run, name, taken, GRID_BYTES)

    def _write_tprogs(self, run: gm.Run, folder: str, overwrite: bool, width: int) -> None:
        again = another_width(self, width, partial(self._write_tprogs, run, folder, True))
        self._files.worker.submit(
            lambda _: write_tprogs_run(run, folder, overwrite=overwrite, integer_bytes=width),
            lambda notes: self._document.tell(" ".join([f"Exported to {folder}.", *notes]), again),
            self._document.report,
        )

    def _source(self, run: gm.Run, path: Path) -> gm.Project | None:
        """Return the project whose conductivities an export takes: the open one, if it still has the run's facies."""
        now = self._document.project
        project = now if (now.names, now.unit) == (run.project.names, run.project.unit) else run.project
        lacking = [each.name for each in project.facies if "conductivity" not in each.properties]
        if lacking and path.suffix.lower() == ".mf6":
            words = f'a MODFLOW model needs conductivities, and "{lacking[0]}" has none. Type them in the Flow tab.'
            self._document.report(gm.InputError(words))
            return None
        return project

    def _delete(self) -> None:
        run = self._sitting.run
        if run is not None and confirm(self, "Delete the run", f"Delete {run.path}? This cannot be undone.", "Delete"):
            self._library.delete(run)
