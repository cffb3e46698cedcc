"""A model that nobody has edited follows the boreholes. Any other says when they have moved on."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov_gui.document import Document, State, message_of
from geomarkov_gui.files import Files
from geomarkov_gui.workers import Worker


class ModelFollower(QObject):
    """The engine is imported where it is used, since the window is shown before it has loaded."""

    changed = Signal()

    def __init__(self, document: Document, files: Files) -> None:
        super().__init__(document)
        self._document, self.worker = document, Worker(self)
        self.refit = files.fit_model
        self.remark = ""
        """Why the model does not come from the boreholes as they now are, if it does not."""
        self.can_refit = False
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        from geomarkov.chains.operations import is_placeholder
        from geomarkov.project.changes import same_logs

        self.worker.cancel()
        state = self._document.state
        project, origin = state.project, state.origin
        is_logged = project.boreholes is not None and len(project.boreholes.beds.hole) > 0
        if state.draft or not is_logged or project.simulation.method == "mesh":
            self._say("")
        elif same_logs(origin.logs, project):
            self._say(
                "The model is a placeholder, and not a fit to the holes."
                if is_placeholder(project.interpretation)
                else ""
            )
        elif origin.unedited is False:
            self._say("The holes have changed since the model was last edited.")
        else:
            self._say("")
            self.worker.submit(lambda _: _fitted(state), self._take, self._failed)

    def _take(self, fitted: gm.Project | None) -> None:
        if fitted is None:
            self._follow()
        else:
            self._document.take_fit(fitted)

    def _failed(self, error: Exception) -> None:
        self._say(f"The model cannot follow the holes. {message_of(error)}", can_refit=False)

    def _say(self, remark: str, can_refit: bool = True) -> None:
        self.remark, self.can_refit = remark, can_refit
        self.changed.emit()


def _fitted(state: State) -> gm.Project | None:
    """Return the project with its model fitted anew, or None if the model turns out to be the user's own."""
    from geomarkov.project.hole_fit import fit_to_holes, is_unedited

    if state.origin.unedited is None:
        state.origin.unedited = is_unedited(state.origin.project)
    return fit_to_holes(state.project) if state.origin.unedited else None
