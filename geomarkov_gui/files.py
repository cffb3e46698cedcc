"""Opening, importing and exporting. The reading and writing happen in a worker."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

import geomarkov as gm
from geomarkov.project.importers import IMAGE, IMPORTERS, Imported, Importer, find_importer, read_image_file
from geomarkov_gui.document import Document
from geomarkov_gui.keeper import Keeper
from geomarkov_gui.lessons.catalogue import is_lesson
from geomarkov_gui.library import Library
from geomarkov_gui.opener import Opened, Opener
from geomarkov_gui.views.asking import ask_shape
from geomarkov_gui.views.saving import ask_to_open, last_folder
from geomarkov_gui.workers import Worker

if TYPE_CHECKING:
    from geomarkov.formats.sources import Source
    from geomarkov_gui.wizard.draft import Outcome


class Files(QObject):
    """The wizard is imported where it is used, since the window is shown before plots and readers have loaded."""

    run_opened = Signal()
    drawing_begun = Signal()
    idea_begun = Signal()
    lesson_chosen = Signal(object)

    def __init__(self, window: QWidget, document: Document, library: Library) -> None:
        super().__init__(window)
        self._window, self._document, self._library = window, document, library
        self.worker = Worker(self, patient=True)
        self.keeper = Keeper(window, document, self.worker)
        self.opener = Opener(window, document, self.keeper, self.worker)
        self.imported: tuple[Sequence[Source], gm.ImportOptions] | None = None
        """The tables that the open project came from, and the options that they were read with."""
        self._importing: tuple[Sequence[Source], gm.ImportOptions] | None = None
        document.opening.connect(lambda: setattr(self, "imported", self._importing))

    def new(self) -> None:
        self.opener.load(lambda: Opened(gm.blank_project()))

    def new_site(self) -> None:
        """Start a project in which holes are to be drawn."""
        self.opener.load(lambda: Opened(gm.blank_project()), self.drawing_begun.emit)

    def new_from_idea(self) -> None:
        """Start a project whose model is to be made from an idea of the deposit."""
        self.opener.load(lambda: Opened(gm.blank_project()), self.idea_begun.emit)

    def open_example(self, name: str) -> None:
        self.opener.load(lambda: Opened(gm.load_example(name)))

    def ask_open(self) -> None:
        kinds = {"Projects and lessons": "*.toml", "Boreholes": _borehole_patterns()}
        kinds |= {each.title[0].upper() + each.title[1:]: each.patterns for each in IMPORTERS}
        every = " ".join(dict.fromkeys(" ".join(kinds.values()).split()))
        self.open_path(*ask_to_open(self._window, "Open", _filters({"All that GeoMarkov reads": every} | kinds)))

    def ask_import(self) -> None:
        if paths := ask_to_open(self._window, "Import boreholes", _filters({"Boreholes": _borehole_patterns()})):
            self.guide(paths)

    def ask_run(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Open a run (a .zarr folder)", last_folder()):
            self.open_path(folder)

    def open_path(self, *names: Path | str) -> None:
        """Open a project, a lesson, a run, or files to import, whichever this is."""
        paths = [Path(name).absolute() for name in names]
        if not paths:
            return
        if paths[0].is_dir() or paths[0].suffix.lower() == ".zarr":
            self.worker.submit(lambda _: gm.open_run(paths[0]), self.show_run, self._document.report)
        elif paths[0].suffix.lower() == ".toml":
            self._open_toml(paths[0])
        elif importer := find_importer(paths):
            self.import_other(importer, paths)
        else:
            self.import_tables(paths)

    def ask_other(self, importer: Importer) -> None:
        kinds = _filters({importer.title: importer.patterns})
        if paths := ask_to_open(self._window, f"Import {importer.title}", kinds):
            self.import_other(importer, paths)

    def import_other(self, importer: Importer, paths: Sequence[Path]) -> None:
        from geomarkov.formats.grid_text import ShapeNeeded

        def opened(imported: Imported) -> Opened:
            return Opened(imported[0], news=" ".join(imported[1]))

        def failed(error: Exception) -> None:
            if importer is not IMAGE or not isinstance(error, ShapeNeeded):
                self._document.report(error)
            elif shape := ask_shape(self._window, error.count):
                self.opener.load(lambda: opened(read_image_file(paths, shape)))

        self.opener.load(lambda: opened(importer.read(paths)), failed=failed)

    def import_tables(self, sources: Sequence[Source]) -> None:
        """Import at once if nothing needs asking, mending or checking, and otherwise through the wizard."""
        from geomarkov_gui.wizard.draft import attempt

        def done(outcome: Outcome) -> None:
            if outcome.error and not outcome.layouts:
                self._document.report(outcome.error)
            elif outcome.project and not outcome.needs_a_look:
                self._adopt(outcome.project, sources, gm.ImportOptions())
            else:
                self.guide(sources)

        self.worker.submit(lambda _: attempt(sources, gm.ImportOptions()), done, self._document.report)

    def paste(self) -> None:
        from geomarkov_gui.wizard.dialog import ask_text

        if pasted := ask_text(self._window, QGuiApplication.clipboard().text()):
            self.guide([pasted])

    def guide(self, sources: Sequence[Source], options: gm.ImportOptions | None = None) -> None:
        """Open the import wizard."""
        from geomarkov_gui.wizard.dialog import Wizard

        wizard = Wizard(self._window, sources, options or gm.ImportOptions())
        accepted, draft = wizard.exec(), wizard.draft
        project, sources, options = draft.outcome.project, draft.sources, draft.options
        draft.worker.close()
        wizard.deleteLater()
        if accepted and project and not self._adopt(project, sources, options):
            self.guide(sources, options)

    def _adopt(self, project: gm.Project, sources: Sequence[Source], options: gm.ImportOptions) -> bool:
        """Open what was imported. Pasted text and chosen options are work that no file holds yet."""
        untouched = self.imported and self.imported[0] == sources and not self._document.undo.count()
        if not untouched and not self.keeper.may_leave():
            return False
        own_work = options != gm.ImportOptions() or any(isinstance(each, gm.Pasted) for each in sources)
        self._importing = sources, options
        self._document.open(project, unsaved=own_work)
        self._document.state.origin.unedited = True
        self._importing = None
        return True

    def edit_slowly(self, text: str, change: Callable[[gm.Project], gm.Project], news: str = "") -> None:
        """Make a change in the worker. If the project has been edited meanwhile, make it again."""
        before = self._document.project

        def done(project: gm.Project) -> None:
            if self._document.project is not before:
                self.edit_slowly(text, change, news)
            elif self._document.edit(text, lambda _: project) and news:
                self._document.tell(news)

        self.worker.submit(lambda _: change(before), done, self._document.report)

    def fit_model(self) -> None:
        """Replace the model with one fitted to the boreholes as they now are."""
        from geomarkov.project.hole_fit import fit_to_holes

        self.edit_slowly("fit the model", fit_to_holes, "The model now fits the boreholes.")

    def export(self, path: Path, write: Callable[[], object]) -> None:
        self.worker.submit(
            lambda _: write(), lambda _: self._document.tell(f"Exported to {path}."), self._document.report
        )

    def _open_toml(self, path: Path) -> None:
        self.worker.submit(
            lambda _: is_lesson(path),
            lambda lesson: self.lesson_chosen.emit(path) if lesson else self.opener.open_file(path),
            lambda _: self.opener.open_file(path),
        )

    def bring_run(self, make: Callable[[Path], gm.Run]) -> None:
        """Make a run in the worker, at a path among the user's runs, and show it."""
        path = self._library.new_path()
        self.worker.submit(lambda _: make(path), self.show_run, self._document.report)

    def show_run(self, run: gm.Run) -> None:
        self._library.add(run)
        self.run_opened.emit()


def _borehole_patterns() -> str:
    from geomarkov_gui.wizard.dialog import BOREHOLE_FILES

    return BOREHOLE_FILES


def _filters(kinds: dict[str, str]) -> str:
    return ";;".join(f"{name} ({patterns})" for name, patterns in (kinds | {"All files": "*"}).items())
