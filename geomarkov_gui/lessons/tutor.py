"""The lesson in progress: it points at each step's control, and notices when the step is done."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

import geomarkov as gm
from geomarkov_gui.lessons import pointing
from geomarkov_gui.lessons.conditions import Work
from geomarkov_gui.lessons.lesson import Lesson, Pointer, Question, Step, read_lesson
from geomarkov_gui.lessons.rig import Rig
from geomarkov_gui.opener import Opened

if TYPE_CHECKING:
    from geomarkov_gui.window import MainWindow


class Tutor(QObject):
    changed = Signal()

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document, self.ring = window, window.document, pointing.Ring(window)
        self.rig = Rig(window, window.document, window.library)
        self.lesson: Lesson | None = None
        self.position, self.done = 0, set[int]()
        self.trail: list[QWidget] = []
        """The controls that the step names, as far as they have been found."""
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._watch)
        self._document.opening.connect(self.end)

    @property
    def page(self) -> Step | Question | None:
        """The step in hand; after the last, any question."""
        if self.lesson is None:
            return None
        return self.lesson.steps[self.position] if self.position < len(self.lesson.steps) else self.lesson.question

    @property
    def control(self) -> QWidget | None:
        """The control that the step names, if it has been found."""
        return self.trail[-1] if self.trail and len(self.trail) == len(self._pointer.names) - 1 else None

    @property
    def _pointer(self) -> Pointer:
        return self.page.pointer if self.page else Pointer()

    def open(self, path: Path) -> None:
        lessons: list[Lesson] = []

        def read() -> Opened:
            lessons.append(read_lesson(path))
            return Opened(lessons[0].project)

        def begin() -> None:
            self.lesson, self.done = lessons[0], set()
            self.rig.set_up(self.lesson.drilling)
            self._timer.start()
            self.turn_to(0)

        self._window.files.opener.load(read, begin)

    def end(self) -> None:
        """Leave the lesson. Its project stays open."""
        if self.lesson:
            self.lesson, self.trail = None, []
            self._timer.stop()
            self.ring.hide()
            self.rig.set_up(None)
            self.changed.emit()

    def turn_to(self, position: int) -> None:
        self.position, self.trail = position, []
        self.changed.emit()
        self.show_the_way()

    def show_the_way(self) -> None:
        """Go to the step's workspace, and uncover its control."""
        if names := self._pointer.names:
            self._window.go(names[0])
            for control in pointing.follow(self._window.workspaces()[names[0]], self._pointer):
                pointing.uncover(control)
        self._watch()

    def _watch(self) -> None:
        step, pointer = self.page, self._pointer
        if pointer.names and (self.control is None or not all(map(isValid, self.trail))):
            self.trail = list(pointing.follow(self._window.workspaces()[pointer.names[0]], pointer))
        if isinstance(step, Step) and step.done and self.position not in self.done:
            with suppress(gm.InputError):  # a facies or an axis that the student has removed
                work = self._work()
                if all(each.holds(work) for each in step.done):
                    self.done.add(self.position)
                    self.changed.emit()
        self._point(pointer)

    def _point(self, pointer: Pointer) -> None:
        """Ring the control or, while that is out of view, what leads to it."""
        if not pointer.names or self.position in self.done:
            self.ring.hide()
        elif not self._window.workspaces()[pointer.names[0]].isVisible():
            self.ring.surround(pointing.switch_for(self._window, pointer.names[0]))
        elif shown := [each for each in self.trail if each.isVisible()]:
            self.ring.surround(shown[-1], pointer.cell)
        else:
            self.ring.hide()

    def _work(self) -> Work:
        window, project, made = self._window, self._document.project, 0
        if (status := window.runner.status) and not window.runner.running:
            recipes = [(each.simulation, each.interpretation.name) for each in (status.project, project)]
            made = status.finished * (recipes[0] == recipes[1] and not gm.changes_since(status.project, project))
        flow = window.review.flow.latest
        return Work(
            project,
            selected=len(self._document.holes),
            realizations=made,
            solved=bool(made and flow and flow[0] is window.library.current),
            revealed=self.rig.score is not None,
            axis=window.model.bench.axis,
            control=pointing.value_of(self.control),
        )
