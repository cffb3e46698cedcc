"""The stored runs of the open project."""

from __future__ import annotations

import re
import shutil
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.formats.files import writing
from geomarkov_gui.document import Document
from geomarkov_gui.places import own_data
from geomarkov_gui.workers import Worker


class Library(QObject):
    """Runs lie in a folder beside the project file or, until it is saved, among the user's application data."""

    changed = Signal()
    chosen = Signal()
    """`current` has changed."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._worker = document, Worker(self, patient=True)
        self.runs: list[gm.Run] = []
        self.current: gm.Run | None = None
        self.active: Path | None = None
        """The run that is being written."""
        document.opened.connect(self._list)
        document.moved.connect(self._file)

    @property
    def folder(self) -> Path:
        if path := self._document.path:
            return path.with_name(f"{path.stem}.runs")
        return _unfiled() / (re.sub(r"\W+", "-", self._document.title).strip("-")[:60] or "untitled")

    def new_path(self) -> Path:
        """Return where the next run goes."""
        with writing(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
        return _unused(self.folder, f"{datetime.now():%Y-%m-%d %H.%M.%S}")

    def add(self, run: gm.Run) -> None:
        self.runs = [run, *(other for other in self.runs if other.path != run.path)]
        self.changed.emit()
        self.choose(run)
        self._file()

    def choose(self, run: gm.Run | None) -> None:
        if run is not self.current:
            self.current = run
            self.chosen.emit()

    def rename(self, run: gm.Run, name: str) -> None:
        self._worker.submit(lambda _: gm.name_run(run, name), lambda _: self.changed.emit(), self._document.report)

    def delete(self, run: gm.Run) -> None:
        from geomarkov.project.store import delete_run  # Zarr loads after the window is shown

        path = run.path
        assert path
        self._show([other for other in self.runs if other is not run])

        def deleted(others_remain: bool) -> None:
            if others_remain:
                self._document.tell(f"The run is deleted. Your own files in its folder are still in {path}.")

        def failed(error: Exception) -> None:
            self._found(([run], []))
            self._document.report(error)

        self._worker.submit(lambda _: delete_run(path), deleted, failed)

    def _show(self, runs: list[gm.Run]) -> None:
        self.runs = runs
        self.changed.emit()
        self.choose(self.current if self.current in runs else next(iter(runs), None))

    def _list(self) -> None:
        folder, project = self.folder, self._document.project
        is_filed, is_recovered = self._document.path is not None, not self._document.undo.isClean()

        def read(_: gm.Monitor) -> tuple[list[gm.Run], list[gm.InputError]]:
            runs, errors = _read(folder)
            return [run for run in runs if is_filed or _is_own(run, project, is_recovered)], errors

        self._worker.cancel()
        self._show([])
        self._worker.submit(read, self._found, self._document.report)

    def _found(self, found: tuple[list[gm.Run], list[gm.InputError]]) -> None:
        known = {run.path for run in self.runs}
        self._show([*self.runs, *(run for run in found[0] if run.path not in known)])
        for error in found[1][:1]:
            self._document.report(error)

    def _file(self) -> None:
        """Move the runs that were made before the project had a file to the folder beside it."""
        for run in list(self.runs) if self._document.path else ():
            if (path := run.path) and path.is_relative_to(_unfiled()) and path != self.active:
                self._show([other for other in self.runs if other is not run])
                self._move(run, path, self.folder)

    def close(self) -> None:
        """Move a run that closing has cut short, now that nothing writes to it."""
        if self._document.path and self.active and self.active.is_relative_to(_unfiled()) and self.active.exists():
            with suppress(gm.InputError):  # it then stays where it is, whole
                _moved(self.active, self.folder)

    def _move(self, run: gm.Run, path: Path, folder: Path) -> None:
        def failed(error: Exception) -> None:
            self._found(([run], []))
            self._document.report(error)

        self._worker.submit(lambda _: _moved(path, folder), lambda moved: self._found(([moved], [])), failed)


def _unfiled() -> Path:
    return own_data("runs")


def _is_own(run: gm.Run, project: gm.Project, is_recovered: bool) -> bool:
    """Projects without a file share a folder by their title, so it also holds the runs of those that were discarded."""
    from geomarkov.chains.operations import is_placeholder
    from geomarkov.project.changes import same_logs

    if is_recovered:
        return run.project.names == project.names and same_logs(run.project, project)
    return not is_placeholder(project.interpretation) and not gm.changes_since(run.project, project)


def _moved(path: Path, folder: Path) -> gm.Run:
    from geomarkov.project.lock import sole_writer

    with sole_writer(path), writing(folder):
        folder.mkdir(exist_ok=True)
        return gm.open_run(shutil.move(path, _unused(folder, path.stem)))


def _unused(folder: Path, name: str) -> Path:
    paths = (folder / f"{name}{f' ({n})' * (n > 1)}.zarr" for n in count(1))
    return next(path for path in paths if not path.exists())


def _read(folder: Path) -> tuple[list[gm.Run], list[gm.InputError]]:
    runs, errors = [], []
    for path in sorted(folder.glob("[!.]*.zarr"), reverse=True):
        if path.is_dir() and not any((path / name).exists() for name in ("zarr.json", "facies")):
            continue  # the user's own files, which deleting a run leaves
        try:
            runs.append(gm.open_run(path))
        except gm.InputError as error:
            errors.append(error)
    return runs, errors
