"""The entries that exchange files with T-PROGS."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_open, confirm, last_folder
from geomarkov_gui.views.tsim_width import another_width


class TprogsEntries(QObject):
    def __init__(self, parent: QWidget, document: Document, files: Files) -> None:
        super().__init__(parent)
        self._parent, self._document, self._files = parent, document, files
        self.actions = [
            parts.action(self, "Write T-PROGS parameters…", self._write, "Write mcmod.par, tsim.par and their data."),
            parts.action(self, "Read T-PROGS realizations…", self._read, "Open TSIM's grids as a run of this project."),
        ]

    def _write(self) -> None:
        from geomarkov.project.tprogs.writing import ANGLE_BYTES, WRITTEN

        project, title = self._document.project, "Choose a folder for the files of T-PROGS"
        if not (name := QFileDialog.getExistingDirectory(self._parent, title, last_folder())):
            return
        there = ", ".join(each for each in WRITTEN if Path(name, each).exists())
        if not there or confirm(self._parent, title, f"{name} has {there} already. Replace them?", "Replace"):
            self._write_study(project, name, bool(there), ANGLE_BYTES)

    def _write_study(self, project: gm.Project, folder: str, overwrite: bool, width: int) -> None:
        def done(notes: list[str]) -> None:
            has_angles = any(Path(folder, name).exists() for name in ("azimuth.bgr", "dip.bgr"))
            again = another_width(self._parent, width, partial(self._write_study, project, folder, True))
            words = " ".join([f"Wrote mcmod.par, tsim.par and data in {folder}.", *notes])
            self._document.tell(words, again if has_angles else None)

        self._files.worker.submit(
            lambda _: gm.write_tprogs(project, folder, overwrite=overwrite, integer_bytes=width),
            done,
            self._document.report,
        )

    def _read(self) -> None:
        project = self._document.project
        if paths := ask_to_open(self._parent, "Choose TSIM's realizations, or its tsim.par", "All files (*)"):
            self._files.bring_run(lambda path: gm.read_tprogs_run(project, paths, path))
