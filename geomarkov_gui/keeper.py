"""Saving the open project, without ever losing its changes or someone else's in silence."""

from __future__ import annotations

import hashlib
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.formats.files import replacing
from geomarkov_gui.document import Document
from geomarkov_gui.places import own_data
from geomarkov_gui.views.asking import choose
from geomarkov_gui.views.saving import ask_to_save
from geomarkov_gui.workers import Worker

_RECENT_KEPT, _COPIES_KEPT = 6, 20


class Keeper(QObject):
    recent_changed = Signal()

    def __init__(self, window: QWidget, document: Document, worker: Worker) -> None:
        super().__init__(window)
        self._window, self._document, self._worker = window, document, worker
        self._written: gm.Project | None = None
        self._saving, self._again = False, False

    @property
    def recent(self) -> list[Path]:
        names: Any = QSettings().value("recent", [], list)
        return [Path(name) for name in names]

    def remember(self, path: Path) -> None:
        self._list([path, *self.recent])

    def forget(self, path: Path) -> None:
        self._list([each for each in self.recent if each != path])

    def save(self) -> None:
        if self._saving:  # the file's new stamp is not known yet
            self._again = True
        elif self._document.path:
            self._write(self._document.path, self._document.stamp)
        else:
            self.save_as()

    def save_as(self) -> None:
        name = self._document.path.stem if self._document.path else self._document.title
        if path := ask_to_save(self._window, "Save the project", f"{name}.toml", {".toml": "GeoMarkov project"}):
            self._write(path, None)

    def may_leave(self) -> bool:
        """Offer to save any changes, and return whether the project may now be closed."""
        self._await_worker()
        if self._document.undo.isClean():
            return True
        words = f"Save the changes to {self._document.title}?"
        if self._document.state.draft:
            words += " The impossible matrix cannot be saved: the file gets the last valid model."
        answer = choose(self._window, words, "Save", "Discard")
        if answer == "Save":
            self._written = None
            self.save()
            self._await_worker()
            return self._written is self._document.project
        return answer == "Discard"

    def _await_worker(self) -> None:
        loop = QEventLoop()
        self._worker.busy_changed.connect(loop.quit)
        while self._worker.busy:
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _write(self, path: Path, expected: str | None) -> None:
        """Save, unless the file has a stamp other than the one `expected`."""
        project, self._saving = self._document.project, True

        def work(_: gm.Monitor) -> str | None:
            if expected and stamp_of(path) not in (expected, ""):
                return None
            gm.save_project(project, path, overwrite=True)
            keep_copy(path)
            return stamp_of(path)

        def done(stamp: str | None) -> None:
            again, self._saving, self._again = self._again, False, False
            if stamp is None:
                self._settle_conflict(path)
                return
            self._written = project
            self._document.saved(project, path, stamp)
            self.remember(path)
            if again:
                self.save()
            elif self._document.state.draft:
                self._document.tell("Saved with the last valid model. Mend the impossible matrix, and save again.")

        def failed(error: Exception) -> None:
            self._saving = self._again = False
            self._document.report(error, ("Save elsewhere…", self.save_as))

        self._worker.submit(work, done, failed)

    def _settle_conflict(self, path: Path) -> None:
        words = f"{path.name} has been changed by someone else, or by another program, since you opened or saved it."
        answer = choose(self._window, words, "Save under another name…", "Overwrite their changes")
        if answer == "Overwrite their changes":
            self._write(path, None)
        elif answer:
            self.save_as()

    def _list(self, paths: list[Path]) -> None:
        QSettings().setValue("recent", [*map(str, dict.fromkeys(paths))][:_RECENT_KEPT])
        self.recent_changed.emit()


def stamp_of(path: Path) -> str:
    """Return a digest of a file, or "" if it cannot be read. Dates would not do: syncing and copying change them."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def copy_of(path: Path) -> Path:
    """Return where the last good copy of a project's file lies, if there is one."""
    return own_data("copies") / f"{hashlib.sha256(bytes(path.resolve())).hexdigest()[:20]}.toml"


def keep_copy(path: Path) -> None:
    """Copy a file that is known to be good, in case it is damaged later. Failing to is no reason to stop."""
    copy = copy_of(path)
    with suppress(OSError, gm.InputError):
        copy.parent.mkdir(parents=True, exist_ok=True)
        with replacing(copy) as draft:
            shutil.copyfile(path, draft)
        for old in sorted(copy.parent.iterdir(), key=lambda each: each.stat().st_mtime)[:-_COPIES_KEPT]:
            old.unlink()
