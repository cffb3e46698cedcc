"""Opening, importing and saving. The reading and writing happen in a worker."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, QSettings, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

import geomarkov as gm
from geomarkov.formats.sources import Source
from geomarkov.project.importers import Imported, Importer, find_importer
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.views.saving import ask_to_open, ask_to_save, last_folder
from geomarkov_gui.wizard.dialog import BOREHOLE_FILES, Wizard, ask_text
from geomarkov_gui.wizard.draft import Outcome, attempt
from geomarkov_gui.workers import Worker

_TABLES = f"Boreholes ({BOREHOLE_FILES})"
_RECENT_KEPT = 6


class Files(QObject):
    run_opened = Signal()
    drawing_begun = Signal()
    recent_changed = Signal()

    def __init__(self, window: QWidget, document: Document, library: Library) -> None:
        super().__init__(window)
        self._window, self._document, self._library = window, document, library
        self._written: gm.Project | None = None
        self.worker = Worker(self, patient=True)
        self.imported: tuple[Sequence[Source], gm.ImportOptions] | None = None
        """The tables that the open project came from, and the options that they were read with."""

    @property
    def recent(self) -> list[Path]:
        names: Any = QSettings().value("recent", [], list)
        return [Path(name) for name in names]

    def new(self) -> None:
        self._load(gm.blank_project)

    def new_site(self) -> None:
        """Start a project in which holes are to be drawn."""
        if self.may_leave():
            self.imported = None
            self._document.open(gm.blank_project())
            self.drawing_begun.emit()

    def open_example(self, name: str) -> None:
        self._load(lambda: gm.load_example(name))

    def ask_open(self) -> None:
        kinds = f"Projects and boreholes (*.toml {BOREHOLE_FILES});;Projects (*.toml);;{_TABLES};;All files (*)"
        self.open_path(*ask_to_open(self._window, "Open", kinds))

    def ask_import(self) -> None:
        if paths := ask_to_open(self._window, "Import boreholes", f"{_TABLES};;All files (*)"):
            self.guide(paths)

    def ask_run(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Open a run (a .zarr folder)", last_folder()):
            self.open_path(folder)

    def open_path(self, *names: Path | str) -> None:
        """Open a project, a run, or tables of boreholes, whichever this is."""
        paths = [Path(name).absolute() for name in names]
        if not paths:
            return
        if paths[0].is_dir() or paths[0].suffix.lower() == ".zarr":
            self.worker.submit(lambda _: gm.open_run(paths[0]), self._show_run, self._document.report)
        elif paths[0].suffix.lower() == ".toml":
            self._load(lambda: gm.load_project(paths[0]), paths[0])
        elif importer := find_importer(paths):
            self.import_other(importer, paths)
        else:
            self.import_tables(paths)

    def ask_other(self, importer: Importer) -> None:
        kinds = f"{importer.title} ({importer.patterns});;All files (*)"
        if paths := ask_to_open(self._window, f"Import {importer.title}", kinds):
            self.import_other(importer, paths)

    def import_other(self, importer: Importer, paths: Sequence[Path]) -> None:
        def done(imported: Imported) -> None:
            if self.may_leave():
                self.imported = None
                self._document.open(imported[0])
                self._document.tell(" ".join(imported[1]))

        self.worker.submit(lambda _: importer.read(paths), done, self._document.report)

    def import_tables(self, sources: Sequence[Source]) -> None:
        """Import at once if nothing needs asking or mending, and otherwise through the wizard."""

        def done(outcome: Outcome) -> None:
            if outcome.error and not outcome.layouts:
                self._document.report(outcome.error)
            elif outcome.project and outcome.reading and not any(fault.mended for fault in outcome.reading.faults):
                self._adopt(outcome.project, sources, gm.ImportOptions())
            else:
                self.guide(sources)

        self.worker.submit(lambda _: attempt(sources, gm.ImportOptions()), done, self._document.report)

    def paste(self) -> None:
        if pasted := ask_text(self._window, QGuiApplication.clipboard().text()):
            self.guide([pasted])

    def guide(self, sources: Sequence[Source], options: gm.ImportOptions | None = None) -> None:
        """Open the import wizard."""
        wizard = Wizard(self._window, sources, options or gm.ImportOptions())
        accepted, draft = wizard.exec(), wizard.draft
        project, sources, options = draft.outcome.project, draft.sources, draft.options
        draft.worker.close()
        wizard.deleteLater()
        if accepted and project and not self._adopt(project, sources, options):
            self.guide(sources, options)

    def _adopt(self, project: gm.Project, sources: Sequence[Source], options: gm.ImportOptions) -> bool:
        if adopted := self.may_leave():
            self.imported = sources, options
            self._document.open(project)
        return adopted

    def edit_slowly(self, text: str, change: Callable[[gm.Project], gm.Project], news: str = "") -> None:
        """Make a change in the worker. If the project has been edited meanwhile, make it again."""
        before = self._document.project

        def done(project: gm.Project) -> None:
            if self._document.project is not before:
                self.edit_slowly(text, change, news)
            elif self._document.edit(text, lambda _: project) and news:
                self._document.tell(news)

        self.worker.submit(lambda _: change(before), done, self._document.report)

    def export(self, path: Path, write: Callable[[], object]) -> None:
        self.worker.submit(
            lambda _: write(), lambda _: self._document.tell(f"Exported to {path}."), self._document.report
        )

    def save(self) -> None:
        self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> None:
        name = self._document.path.stem if self._document.path else self._document.title
        if path := ask_to_save(self._window, "Save the project", f"{name}.toml", {".toml": "GeoMarkov project"}):
            self._write(path)

    def may_leave(self) -> bool:
        """Offer to save any changes, and return whether the project may now be closed."""
        self._await_worker()
        if self._document.undo.isClean():
            return True
        kind = QMessageBox.StandardButton
        words = f"Save the changes to {self._document.title}?"
        if self._document.state.draft:
            words += " The impossible matrix cannot be saved: the file gets the last valid model."
        box = QMessageBox(QMessageBox.Icon.Question, "GeoMarkov", words, kind.Save | kind.Discard | kind.Cancel)
        box.setParent(self._window, box.windowFlags())
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = box.exec()
        if answer == kind.Save:
            self._written = None
            self.save()
            self._await_worker()
            return self._written is self._document.project
        return answer == kind.Discard

    def _await_worker(self) -> None:
        loop = QEventLoop()
        self.worker.busy_changed.connect(loop.quit)
        while self.worker.busy:
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _load(self, read: Callable[[], gm.Project], path: Path | None = None) -> None:
        def done(project: gm.Project) -> None:
            if self.may_leave():
                self.imported = None
                self._document.open(project, path)
                self._remember(path)

        def failed(error: Exception) -> None:
            mend = partial(self._load, partial(gm.load_project, path or "", reconcile=True))
            self._document.report(
                error, ("Open the nearest valid model", mend) if isinstance(error, gm.ModelError) else None
            )

        self.worker.submit(lambda _: read(), done, failed)

    def _show_run(self, run: gm.Run) -> None:
        self._library.add(run)
        self.run_opened.emit()

    def _write(self, path: Path) -> None:
        project = self._document.project

        def done(_: None) -> None:
            self._written = project
            self._document.saved(project, path)
            self._remember(path)
            if self._document.state.draft:
                self._document.tell("Saved with the last valid model. Mend the impossible matrix, and save again.")

        self.worker.submit(lambda _: gm.save_project(project, path, overwrite=True), done, self._document.report)

    def _remember(self, path: Path | None) -> None:
        if path:
            QSettings().setValue("recent", [*map(str, dict.fromkeys([path, *self.recent]))][:_RECENT_KEPT])
            self.recent_changed.emit()
