"""Unsaved changes are kept on disk as they are made, and offered back after a crash."""

import json
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

import geomarkov as gm
from geomarkov.formats.files import read_text, replacing, writing
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.opener import Opened, Opener
from geomarkov_gui.places import own_data
from geomarkov_gui.workers import Worker

_DELAY_MILLISECONDS = 2000


@dataclass(frozen=True)
class Unsaved:
    """The work that a window left in `file` when it died, and the project's own `path` and `stamp`."""

    file: Path
    lock: QLockFile
    title: str
    when: datetime
    path: Path | None
    stamp: str | None


class Autosave(QObject):
    """Each window writes a project file of its own, and holds a lock beside it for as long as it lives."""

    changed = Signal()
    """`abandoned` has changed."""
    failed = Signal(str)

    def __init__(self, document: Document, opener: Opener) -> None:
        super().__init__(document)
        self._document, self._opener, self._worker = document, opener, Worker(self, patient=True)
        self.abandoned = _abandoned()
        self._file, self._warned = own_data("unsaved") / f"{uuid.uuid4().hex}.toml", False
        self._lock = _lock_for(self._file)
        self._timer = QTimer(self, interval=_DELAY_MILLISECONDS, singleShot=True)
        self._timer.timeout.connect(self._write)
        for signal in (document.changed, document.moved, document.undo.cleanChanged):
            signal.connect(self._follow)

    def recover(self, work: Unsaved) -> None:
        def read() -> Opened:
            from geomarkov.project.file import parse_project

            project = parse_project(read_text(work.file)[0], str(work.file))
            return Opened(project, work.path, work.stamp, True, "Your changes are back. Save the project to keep them.")

        def adopt() -> None:
            self._worker.submit(lambda _: self._take_over(work), lambda _: self.discard(work), self._warn)

        self._opener.load(read, adopt)

    def discard(self, work: Unsaved) -> None:
        with suppress(OSError):
            work.file.unlink()
        work.lock.unlock()
        self.abandoned = [each for each in self.abandoned if each is not work]
        self.changed.emit()

    def close(self) -> None:
        """The window closes in good order: its changes were saved or given up. Abandoned work waits for next time."""
        self._timer.stop()
        self._worker.close()
        self._remove()
        for lock in (self._lock, *(each.lock for each in self.abandoned)):
            lock.unlock()

    def _follow(self) -> None:
        if self._document.undo.isClean():
            self._timer.stop()
            self._worker.submit(lambda _: self._remove(), lambda _: None, self._warn)
        elif not self._timer.isActive():
            self._timer.start()

    def _write(self) -> None:
        if self._worker.busy:
            self._timer.start()
            return
        project, path = self._document.project, self._document.path
        head = {"title": self._document.title, "path": path and str(path), "stamp": self._document.stamp}

        def work(_: gm.Monitor) -> None:
            from geomarkov.project.file import project_text

            with writing(self._file.parent):
                self._claim()
            with replacing(self._file) as draft:
                draft.write_text(f"# {json.dumps(head)}\n{project_text(project)}", encoding="utf-8")

        self._worker.submit(work, lambda _: setattr(self, "_warned", False), self._warn)

    def _claim(self) -> None:
        self._file.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _take_over(self, work: Unsaved) -> None:
        with writing(self._file):
            self._claim()
            work.file.replace(self._file)

    def _remove(self) -> None:
        with suppress(OSError):
            self._file.unlink()

    def _warn(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            self.failed.emit(f"Autosave has failed, so save often. {message_of(error)}")


def _lock_for(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # age says nothing: a lock is free only once its process has ended
    return lock


def _abandoned() -> list[Unsaved]:
    """Return the work of windows that no longer live, newest first, locked so that no other window offers it."""
    found = []
    for file in own_data("unsaved").glob("[!.]*.toml"):
        if (lock := _lock_for(file)).tryLock(0):
            with suppress(OSError, ValueError, KeyError, TypeError), file.open(encoding="utf-8") as lines:
                head, when = json.loads(lines.readline()[1:]), datetime.fromtimestamp(file.stat().st_mtime)
                found.append(
                    Unsaved(file, lock, head["title"], when, head["path"] and Path(head["path"]), head["stamp"])
                )
    return sorted(found, key=lambda each: each.when, reverse=True)
