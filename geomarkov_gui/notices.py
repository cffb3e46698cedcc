"""The window's messages. None takes room from a workspace, so no control moves when one appears.

News and problems float over the foot of the window. Reminders, which last while something is out of date, stand in
the free part of the bar of workspaces.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QSizePolicy, QWidget

import geomarkov as gm
from geomarkov.wording import listed
from geomarkov_gui import faults
from geomarkov_gui.autosave import Autosave
from geomarkov_gui.document import Document, Remedy
from geomarkov_gui.model_follower import ModelFollower
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner, Floating


class Notices(Floating):
    def __init__(self, host: QWidget, document: Document, autosave: Autosave, reminders: Reminders) -> None:
        recovery, warning, news = (Banner(closable=True) for _ in range(3))
        super().__init__(host, recovery, warning, news)
        self._autosave = autosave
        self.news, self.recovery, self.outdated = news, recovery, reminders.outdated
        self.warning = warning
        """Autosave's own: on a full disk it must not take the place of a failed save and its remedy."""
        document.told.connect(self._tell)
        autosave.failed.connect(lambda text: self.warning.say(text, True))
        document.details_asked.connect(partial(faults.show_details, self))
        for signal in (document.ready, document.undo.indexChanged, document.moved):
            signal.connect(self.news.hide)
        parts.Watcher(host, self._offer_recovery, autosave.changed)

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


class Reminders(QWidget):
    """Says that the run in view is out of date or, failing that, that the model is."""

    def __init__(
        self,
        document: Document,
        follower: ModelFollower,
        run_in_view: Callable[[], gm.Project | None],
        run: Callable[[], object],
    ) -> None:
        super().__init__()
        self._document, self._follower, self._run_in_view, self._run = document, follower, run_in_view, run
        self.outdated, self.model = Banner(), Banner()
        for banner in (self.outdated, self.model):
            layout = banner.layout()
            assert layout
            layout.setContentsMargins(8, 0, 4, 0)
            font = banner.text.font()
            font.setPointSizeF(0.88 * font.pointSizeF())
            banner.text.setFont(font)
            banner.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(parts.row(self.outdated, self.model, margin=1))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        follower.changed.connect(self.refresh)

    def refresh(self) -> None:
        changes = ""
        if (then := self._run_in_view()) is not None:
            from geomarkov.project.changes import describe_changes

            changes = describe_changes(then, self._document.project)
        self.outdated.say(changes, False, ("Run again", self._run))
        follower = self._follower
        remedy = ("Refit", follower.refit) if follower.can_refit else None
        self.model.say("" if changes else follower.remark, False, remedy)
        self.setToolTip(parts.tip(changes or follower.remark))


def outdated_remark(then: gm.Project, now: gm.Project) -> str:
    """Return what follows the caption of a realization that was made from `then`, if that is not the project now."""
    from geomarkov.chains.operations import is_placeholder
    from geomarkov.project.changes import same_model

    if changed := gm.changes_since(then, now):
        return f", made before {listed(f'the {name}' for name in changed)} changed"
    if not same_model(then.interpretation, now.interpretation):
        return ", of a model that is not the one in use"
    if is_placeholder(then.interpretation) and then.simulation.method != "mesh":
        return ", of a placeholder model"
    return ""
