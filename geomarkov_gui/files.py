"""Opening, importing and saving. The reading and writing happen in a worker."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

import geomarkov as gm
from geomarkov.formats.columns import ColumnError
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.import_options import ask_options
from geomarkov_gui.library import Library
from geomarkov_gui.views.saving import ask_to_open, ask_to_save, last_folder
from geomarkov_gui.workers import Worker

_TABLES = "Tables of boreholes (*.csv *.tsv *.txt *.dat)"
_RECENT_KEPT = 6


class Files(QObject):
    run_opened = Signal()
    recent_changed = Signal()

    def __init__(self, window: QWidget, document: Document, library: Library) -> None:
        super().__init__(window)
        self._window, self._document, self._library = window, document, library
        self._written: gm.Project | None = None
        self.worker = Worker(self, patient=True)
        self.imported: tuple[Sequence[Path], dict[str, Any]] | None = None
        """The tables that the open project came from, and the options that they were read with."""

    @property
    def recent(self) -> list[Path]:
        names: Any = QSettings().value("recent", [], list)
        return [Path(name) for name in names]

    def new(self) -> None:
        self._load(gm.blank_project)

    def open_example(self, name: str) -> None:
        self._load(lambda: gm.load_example(name))

    def ask_open(self) -> None:
        kinds = f"Projects and tables (*.toml *.csv *.tsv *.txt *.dat);;Projects (*.toml);;{_TABLES};;All files (*)"
        self.open_path(*ask_to_open(self._window, "Open", kinds))

    def ask_import(self) -> None:
        if paths := ask_to_open(self._window, "Import boreholes", f"{_TABLES};;All files (*)"):
            self.import_tables(paths, {})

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
        else:
            self.import_tables(paths, {})

    def import_tables(self, paths: Sequence[Path], options: dict[str, Any]) -> None:
        def done(project: gm.Project) -> None:
            if self.may_leave():
                self.imported = paths, options
                self._document.open(project)

        def failed(error: Exception) -> None:
            self._document.report(error, ("Import options…", lambda: self.import_again(paths, options, error)))
            if isinstance(error, ColumnError):
                self.import_again(paths, options, error)

        self.worker.submit(lambda _: gm.import_boreholes(paths, **options), done, failed)

    def import_again(self, paths: Sequence[Path], options: dict[str, Any], error: Exception | None = None) -> None:
        try:
            chosen = ask_options(self._window, paths[0], options, message_of(error) if error else "")
        except gm.InputError as unreadable:
            self._document.report(unreadable)
        else:
            if chosen is not None:
                self.import_tables(paths, chosen)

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

        self.worker.submit(lambda _: read(), done, self._document.report)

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
