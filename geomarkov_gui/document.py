"""The open project and its undo stack. Widgets watch it, and change it only through its methods."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

import geomarkov as gm
from geomarkov_gui.faults import details_of, log_fault

Remedy = tuple[str, Callable[[], object]]
"""The text of a button beside a message, and what it does."""


@dataclass(eq=False)
class Origin:
    """Where the model in use comes from."""

    project: gm.Project
    """The project as it was when the model last got its numbers."""
    logs: gm.Project
    """The project whose boreholes the model is up to date with."""
    unedited: bool | None = None
    """Whether the model is a placeholder or a fit that nobody has changed. None until that has been found out."""


@dataclass(frozen=True)
class State:
    """A project is always valid. While the matrices as typed are impossible, they wait in `draft`."""

    project: gm.Project
    origin: Origin
    draft: gm.Interpretation | None = None


class Document(QObject):
    opening = Signal()
    opened = Signal()
    """Another project has taken this one's place. `changed` follows, and then `ready`."""
    ready = Signal()
    changed = Signal()
    moved = Signal()
    """The project has been saved, perhaps under a new name."""
    told = Signal(str, bool, object)
    """A message, whether it is a problem, and a list of remedies."""
    details_asked = Signal(str)
    selected = Signal()
    exaggerated = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo = QUndoStack(self)
        self.path: Path | None = None
        self.stamp: str | None = None
        """The digest of the file when it was last read or written."""
        self.rule: Callable[[gm.Project], gm.Project] | None = None
        """Has the last word on each edit, as when a lesson logs the holes that are placed."""
        self.holes: tuple[str, ...] = ()
        """The names of the selected holes."""
        self.exaggeration: float | None = None
        """The vertical exaggeration of every view, or None for one that suits the grid."""

    @cached_property
    def state(self) -> State:
        """Made at its first use, so that the window can be shown before the engine has loaded."""
        project = gm.blank_project()
        return State(project, Origin(project, project))

    @property
    def project(self) -> gm.Project:
        return self.state.project

    @property
    def model(self) -> gm.Interpretation:
        """The model as typed, possible or not."""
        return self.state.draft or self.project.interpretation

    @property
    def title(self) -> str:
        return ("state" in vars(self) and self.project.title) or (self.path.stem if self.path else "Untitled")

    def open(
        self, project: gm.Project, path: Path | None = None, stamp: str | None = None, unsaved: bool = False
    ) -> None:
        """Take another project. `unsaved` is for one that could not simply be opened again."""
        self.opening.emit()
        self.state = State(project, Origin(project, project))
        self.path, self.stamp, self.holes, self.exaggeration = path, stamp, (), None
        self.undo.clear()
        if unsaved:
            self.undo.resetClean()
        self.opened.emit()
        self.changed.emit()
        self.ready.emit()

    def saved(self, project: gm.Project, path: Path, stamp: str) -> None:
        self.path, self.stamp = path, stamp
        if self.project is project and not self.state.draft:
            self.undo.setClean()
        else:
            self.undo.resetClean()
        self.moved.emit()

    def edit(self, text: str, change: Callable[[gm.Project], gm.Project]) -> bool:
        """Apply a change as one step of undo. If it is refused, say why and leave the project as it was."""
        try:
            project = change(self.project)
            project = self.rule(project) if self.rule else project
            if self.state.draft and project.interpretation is not self.project.interpretation:
                raise gm.InputError("the model has an impossible matrix. Mend it, or undo it, first.")
        except gm.InputError as error:
            self.report(error)
            return False
        self.undo.push(_Step(self, text, State(project, self._origin_of(project), self.state.draft), None))
        return True

    def _origin_of(self, edited: gm.Project) -> Origin:
        """Adding, renaming or merging facies does not make the model the user's own. Any other change to it may."""
        from geomarkov.project.changes import same_logs, same_model

        origin, present = self.state.origin, self.project
        if edited.interpretations == present.interpretations:
            return origin
        if edited.names != present.names:
            return replace(origin, logs=edited) if same_logs(origin.logs, present) else origin
        is_renamed = edited.interpretation.name != present.interpretation.name
        if is_renamed and same_model(edited.interpretation, present.interpretation):
            return origin
        return Origin(edited, edited)

    def edit_model(
        self, text: str, model: gm.Interpretation, gesture: object = None, project: gm.Project | None = None
    ) -> None:
        """Take a model, possible or not. Consecutive edits of one `gesture`, such as a drag, undo as one.

        A model of other facies comes with the `project` that has those.
        """
        from geomarkov.project.changes import same_model

        draft = model if model.problem else None
        edited = project or self.project
        if draft is None:
            edited = replace(edited, interpretation=model)
        only_rewritten = draft is None and project is None and same_model(model, self.project.interpretation)
        origin = self.state.origin if only_rewritten else Origin(edited, edited, unedited=False)
        self.undo.push(_Step(self, text, State(edited, origin, draft), gesture))

    def take_fit(self, fitted: gm.Project) -> None:
        """Let a fit of the model become part of the last edit, so that one Undo takes both back."""
        self.state = State(fitted, Origin(fitted, fitted, unedited=True))
        if isinstance(step := self.undo.command(self.undo.index() - 1), _Step):
            step.after = self.state
        if self.undo.isClean():
            self.undo.resetClean()
        self.changed.emit()

    def select(self, holes: tuple[str, ...]) -> None:
        if holes != self.holes:
            self.holes = holes
            self.selected.emit()

    def exaggerate(self, times: float | None) -> None:
        self.exaggeration = times
        self.exaggerated.emit()

    def tell(self, text: str, *remedies: Remedy | None) -> None:
        self.told.emit(text, False, [*remedies])

    def report(self, error: BaseException, *remedies: Remedy | None) -> None:
        if not isinstance(error, gm.InputError | MemoryError):
            remedies = (*remedies, ("Details…", partial(self.details_asked.emit, details_of(error))))
        self.told.emit(message_of(error), True, [*remedies])


def message_of(error: BaseException, options: str = "under Import options", groups: str = "under Group labels") -> str:
    """Return an error as a sentence for the window, in which the command line's flags mean nothing.

    `options` and `groups` say where their place is taken.
    """
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or use a smaller grid."
    if not isinstance(error, gm.InputError):
        log_fault(error)
        cause = f"{type(error).__name__}: {error}"[:200]
        return f"GeoMarkov met a fault of its own ({cause}). Save your work, and report it with Help › Error log."
    text = str(error).replace("with --groups", groups)
    if isinstance(error, gm.DamagedRunError):  # the window counts realizations from 1
        text = text.replace(f"realization {error.index} is", f"realization {error.index + 1} is")
        text = text.replace("with geomarkov repair", 'with "Repair this run" in Review')
    text = text.removesuffix(" Or take the nearest valid model with --reconcile.")
    text = re.sub(r"with --(column \w+=\w*|sheet \w+=\w+|vertical \w+|[a-z]+)", options, text)
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2,} |a ", text) else text


class _Step(QUndoCommand):
    def __init__(self, document: Document, text: str, after: State, gesture: object) -> None:
        super().__init__(text)
        self._document, self._before, self.after, self._gesture = document, document.state, after, gesture

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if self._gesture is None or not isinstance(other, _Step) or other._gesture is not self._gesture:
            return False
        self.after = other.after
        return True

    def redo(self) -> None:
        self._show(self.after)

    def undo(self) -> None:
        self._show(self._before)

    def _show(self, state: State) -> None:
        self._document.state = state
        self._document.changed.emit()
