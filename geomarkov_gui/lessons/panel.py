"""The side panel that shows a lesson's steps and its question."""

import html
import re
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QFrame, QLabel, QLineEdit, QProgressBar, QRadioButton

import geomarkov as gm
from geomarkov_gui.lessons.catalogue import bundled_lessons, mark_passed
from geomarkov_gui.lessons.lesson import Question, Step
from geomarkov_gui.lessons.tutor import Tutor
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts


class LessonPanel(QFrame):
    def __init__(self, tutor: Tutor) -> None:
        super().__init__()
        self.setObjectName("lesson")
        self.tutor, self._asked = tutor, object()
        self._title, self._place = parts.label(style="heading", wrap=True), parts.label(style="faint")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedHeight(5)
        self._progress.setAccessibleName("Progress of the lesson")
        self.text, self.outcome = (QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText) for _ in range(2))
        self._choices, self._group = parts.column(), QButtonGroup(self)
        self.number = QLineEdit(placeholderText="Your answer")
        self.number.setAccessibleName("Your answer")
        self.number.returnPressed.connect(self._check)
        check = parts.button("Check", "", self._check)
        self._answering = parts.holding(parts.column(self._choices, parts.row(self.number, check, grow=0)))
        self._back = parts.button("Back", "The step before.", lambda: tutor.turn_to(tutor.position - 1))
        self._skip, self._next = parts.button("Skip", "", self._go_on), parts.button("", "", self._go_on, primary=True)
        self._way = parts.action(self, "Show me where", tutor.show_the_way, "Go to this step's control.", "target")
        leave = parts.action(self, "Leave the lesson", tutor.end, "Leave the lesson. Its project stays open.", "close")
        body = parts.column(self.text, self._answering, self.outcome, tutor.rig, None)
        body.setSpacing(12)
        scrolled = parts.scrolling(parts.holding(body))
        scrolled.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = parts.column(
            parts.row(self._title, parts.tool(leave), grow=0), self._progress,
            parts.row(self._place, None, parts.tool(self._way)), scrolled,
            parts.row(self._back, None, self._skip, self._next), margin=10, grow=3,
        )  # fmt: skip
        self.setLayout(layout)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * 31)
        self.hide()
        tutor.changed.connect(lambda: self.setVisible(tutor.lesson is not None))
        parts.Watcher(self, self._refresh, tutor.changed)

    def _refresh(self) -> None:
        tutor, page = self.tutor, self.tutor.page
        if tutor.lesson is None or page is None:
            return
        steps, done = len(tutor.lesson.steps), tutor.position in tutor.done
        self._title.setText(tutor.lesson.title)
        self._place.setText(f"Step {tutor.position + 1} of {steps}" if isinstance(page, Step) else "Try it yourself")
        self._progress.setRange(0, steps + bool(tutor.lesson.question))
        self._progress.setValue(tutor.position + done)
        self.text.setText(_rich(page.text))
        self._say(("Done." if isinstance(page, Step) else "Right.") * done, theme.colours.good, page.then * done)
        self._answering.setVisible(isinstance(page, Question) and not done)
        if isinstance(page, Question) and page is not self._asked:
            self._ask(page)
        waiting = not done and (isinstance(page, Question) or bool(page.done))
        self._way.setEnabled(bool(page.pointer.names))
        self._back.setEnabled(tutor.position > 0)
        self._skip.setVisible(waiting)
        self._next.setVisible(not waiting)
        self._next.setText("Next" if not self._at_the_end else "Next lesson" if self._sequel else "Finish")

    @property
    def _at_the_end(self) -> bool:
        return self.tutor.position + 1 == self._progress.maximum()

    @property
    def _sequel(self) -> list[Path]:
        paths = list(bundled_lessons())
        here = self.tutor.lesson.path if self.tutor.lesson else None
        return paths[paths.index(here) + 1 :][:1] if here in paths else []

    def _go_on(self) -> None:
        if not self._at_the_end:
            self.tutor.turn_to(self.tutor.position + 1)
        elif self._sequel:
            self.tutor.open(self._sequel[0])
        else:
            self.tutor.end()

    def _say(self, verdict: str, colour: str, words: str) -> None:
        self.outcome.setText(_rich(words, f'<b style="color: {colour}">{verdict}</b> '))
        self.outcome.setVisible(bool(verdict))

    def _ask(self, question: Question) -> None:
        self._asked = question
        for old in self._group.buttons():
            self._group.removeButton(old)
        parts.empty(self._choices)
        for i, words in enumerate(question.choices):
            choice, text = QRadioButton(), _Choice(words)
            choice.setAccessibleName(words)
            text.setBuddy(choice)
            self._group.addButton(choice, i)
            self._choices.addWidget(parts.holding(parts.row(choice, text, grow=1)))
        self.number.clear()
        self.number.setVisible(not question.choices)

    def _check(self) -> None:
        question, lesson, chosen = self.tutor.page, self.tutor.lesson, self._group.checkedId()
        assert isinstance(question, Question)
        assert lesson
        try:
            given = question.choices[chosen] if chosen >= 0 else question.read_number(self.number.text())
        except gm.InputError:
            self._say("Choose an answer." if question.choices else "Type a number.", theme.colours.bad, "")
            return
        if question.accepts(given):
            self.tutor.done.add(self.tutor.position)
            mark_passed(lesson.path)
            self.tutor.changed.emit()
        else:
            self._say("Not quite.", theme.colours.bad, question.hint)


class _Choice(QLabel):
    """The words beside a radio button, whose own cannot wrap."""

    def __init__(self, words: str) -> None:
        super().__init__(_rich(words), wordWrap=True, textFormat=Qt.TextFormat.RichText)

    def mousePressEvent(self, event: object) -> None:
        self.buddy().setProperty("checked", True)


def _rich(text: str, lead: str = "") -> str:
    """Return paragraphs in which **this** is bold, and all else stays text."""
    marked = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html.escape(text.strip()), flags=re.DOTALL)
    return "".join(f'<p style="line-height: 115%">{each}</p>' for each in re.split(r"\n\s*\n", lead + marked))
