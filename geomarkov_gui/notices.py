"""The messages above the workspaces: news and problems, work to recover, and results that are out of date."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui import faults
from geomarkov_gui.autosave import Autosave
from geomarkov_gui.document import Document, Remedy
from geomarkov_gui.library import Library
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner


class Notices(QWidget):
    def __init__(self, document: Document, library: Library, autosave: Autosave, run: Callable[[], object]) -> None:
        super().__init__()
        self._document, self._library, self._autosave, self._run = document, library, autosave, run
        self.news, self.recovery, self.outdated = Banner(closable=True), Banner(closable=True), Banner()
        self.warning = Banner(closable=True)
        """Autosave's own: on a full disk it must not take the place of a failed save and its remedy."""
        self._reviewing = False
        layout = parts.column(self.recovery, self.warning, self.news, self.outdated)
        layout.setSpacing(0)
        self.setLayout(layout)
        document.told.connect(self._tell)
        autosave.failed.connect(lambda text: self.warning.say(text, True))
        document.details_asked.connect(partial(faults.show_details, self))
        for signal in (document.ready, document.undo.indexChanged, document.moved):
            signal.connect(self.news.hide)
        parts.Watcher(self, self._offer_recovery, autosave.changed)
        parts.Watcher(self, self._mark_outdated, document.changed, library.chosen)

    def set_reviewing(self, on: bool) -> None:
        self._reviewing = on
        self._mark_outdated()

    def _tell(self, text: str, problem: bool, remedies: list[Remedy | None]) -> None:
        self.news.say(text, problem, *remedies)

    def _offer_recovery(self) -> None:
        self.recovery.hide()
        for work in self._autosave.abandoned[:1]:
            self.recovery.say(
                f"GeoMarkov ended without saving your changes to {work.title}, of {work.when:%Y-%m-%d %H:%M}.",
                False,
                ("Recover", partial(self._autosave.recover, work)),
                ("Discard", partial(self._autosave.discard, work)),
            )

    def _mark_outdated(self) -> None:
        run = self._library.current if self._reviewing else None
        changed = [] if run is None else gm.changes_since(run.project, self._document.project)
        names = " and the ".join(filter(None, [", the ".join(changed[:-1]), *changed[-1:]]))
        self.outdated.say(
            names and f"This run was made before the {names} last changed.", False, ("Run again", self._run)
        )
