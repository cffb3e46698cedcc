"""The entries that exchange files with T-PROGS."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_open, confirm, last_folder


class TprogsEntries(QObject):
    def __init__(self, parent: QWidget, document: Document, files: Files) -> None:
        super().__init__(parent)
        self._parent, self._document, self._files = parent, document, files
        self.actions = [
            parts.action(self, "Write T-PROGS parameters…", self._write, "Write mcmod.par, tsim.par and their data."),
            parts.action(self, "Read T-PROGS realizations…", self._read, "Open TSIM's grids as a run of this project."),
            parts.action(
                self, "Write the run for T-PROGS…", self._write_run, "Write the run in Review as TSIM's grids."
            ),
        ]

    def _write(self) -> None:
        from geomarkov.project.tprogs.writing import write_tprogs

        project = self._document.project
        self._into_folder("*.par", lambda folder: write_tprogs(project, folder, overwrite=True))

    def _write_run(self) -> None:
        from geomarkov.runs.tprogs import write_tprogs_run

        if (run := self._files._library.current) is None:
            self._document.tell("There is no run to write. Simulate first.")
        else:
            self._into_folder("sim*.bgr", lambda folder: write_tprogs_run(run, folder, overwrite=True))

    def _into_folder(self, pattern: str, write: Callable[[Path], list[str] | None]) -> None:
        title = "Choose a folder for the files of T-PROGS"
        if not (name := QFileDialog.getExistingDirectory(self._parent, title, last_folder())):
            return
        folder = Path(name)
        there = [each.name for kind in (pattern, *["data.eas"] * pattern.endswith("par")) for each in folder.glob(kind)]
        if not there or confirm(self._parent, title, f"{there[0]} and the like may be replaced. Go on?", "Replace"):
            self._files.worker.submit(
                lambda _: write(folder),
                lambda notes: self._document.tell(" ".join([f"Wrote the files in {folder}.", *(notes or ())])),
                self._document.report,
            )

    def _read(self) -> None:
        from geomarkov.runs.tprogs import read_tprogs_run

        project, files = self._document.project, self._files
        if paths := ask_to_open(self._parent, "Read realizations from TSIM", "All files (*)"):
            files.worker.submit(
                lambda _: read_tprogs_run(project, paths, files._library.new_path()),
                files.show_run,
                self._document.report,
            )
