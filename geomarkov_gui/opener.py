"""Opening a project, with a way on from each thing that can be wrong with its file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.formats.files import read_text
from geomarkov_gui.document import Document, Remedy
from geomarkov_gui.keeper import Keeper, copy_of, keep_copy, stamp_of
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.workers import Worker


@dataclass(frozen=True)
class Opened:
    """A project that has been read, with the arguments of `Document.open` and anything to say of it."""

    project: gm.Project
    path: Path | None = None
    stamp: str | None = None
    unsaved: bool = False
    news: str = ""


class Opener:
    def __init__(self, window: QWidget, document: Document, keeper: Keeper, worker: Worker) -> None:
        self._window, self._document, self._keeper, self._worker = window, document, keeper, worker

    def load(
        self,
        read: Callable[[], Opened],
        then: Callable[[], object] = lambda: None,
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Read a project in the worker. Unless the user keeps to the open one, show it and `then` go on."""

        def done(opened: Opened) -> None:
            if self._keeper.may_leave():
                self._document.open(opened.project, opened.path, opened.stamp, opened.unsaved)
                if opened.path:
                    self._keeper.remember(opened.path)
                if opened.news:
                    self._document.tell(opened.news)
                then()

        self._worker.submit(lambda _: read(), done, failed or self._document.report)

    def open_file(self, path: Path, moved: dict[str, Path] | None = None) -> None:
        def read() -> Opened:
            from geomarkov.project.salvage import load_relocated

            stamp = stamp_of(path)
            if moved:
                return Opened(load_relocated(path, moved), path, stamp, True, "Save the project to keep the new place.")
            project = gm.load_project(path)
            keep_copy(path)
            return Opened(project, path, stamp)

        self.load(read, failed=lambda error: self._document.report(error, *self._ways_on(path, error, moved or {})))

    def _ways_on(self, path: Path, error: Exception, moved: dict[str, Path]) -> Iterator[Remedy]:
        from geomarkov.project.packing import MissingFile

        if isinstance(error, MissingFile):
            yield "Locate the file…", partial(self._locate, path, error.name, moved)
            yield "Open without it", partial(self.load, partial(_salvaged, path))
            return
        if isinstance(error, gm.ModelError):
            yield (
                "Open the nearest valid model",
                partial(self.load, lambda: Opened(gm.load_project(path, reconcile=True))),
            )
        elif path.is_file():
            yield "Open what can be read", partial(self.load, partial(_salvaged, path))
        elif path in self._keeper.recent:
            yield "Remove from Recent", partial(self._keeper.forget, path)
        if copy_of(path).is_file():
            yield "Open the last good copy", partial(self.load, partial(_copied, path))

    def _locate(self, path: Path, name: str, moved: dict[str, Path]) -> None:
        kinds = f"Files like it (*{Path(name).suffix});;All files (*)"
        if found := ask_to_open(self._window, f"Locate {Path(name).name}", kinds):
            self.open_file(path, moved | {name: found[0]})


def _salvaged(path: Path) -> Opened:
    project, lost = gm.salvage_project(path)
    left_out = f"Left out: {', '.join(lost[:8])}{' and more' * (len(lost) > 8)}." if lost else "Nothing was left out."
    return Opened(project, unsaved=True, news=f"This is a copy of what could be read of {path.name}. {left_out}")


def _copied(path: Path) -> Opened:
    from geomarkov.project.file import parse_project

    copy = copy_of(path)
    project = parse_project(read_text(copy)[0], f"the copy of {path.name}", path.parent)
    when = f"{datetime.fromtimestamp(copy.stat().st_mtime):%Y-%m-%d %H:%M}"
    return Opened(project, unsaved=True, news=f"This is {path.name} as it was last saved or opened here, on {when}.")
