"""The report card: three questions with their answers, and the lines and figures behind them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QFrame, QLabel, QProgressBar, QWidget

import geomarkov as gm
from geomarkov.arrays import divide
from geomarkov.project.parts import is_free
from geomarkov_gui.document import Document
from geomarkov_gui.review.predictions import Predictions
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.review.units import UnitChoice
from geomarkov_gui.theme import blend, glyph, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text

_TOPICS = {"holes": "Against the holes", "model": "Against the {}", "": "What else was measured"}
_MOST_MEASURED_UNASKED = 100
"""Realizations. More would leave the card empty for minutes."""


class ReportCard(QWidget):
    line_clicked = Signal(object)

    def __init__(self, sitting: Sitting, save: Callable[[], object]) -> None:
        super().__init__()
        self._sitting, self.verdict = sitting, parts.label(style="heading", wrap=True)
        self.remark = parts.label(style="faint", wrap=True)
        scopes = ["This realization", "All realizations"]
        self.scope = parts.combo("What is measured.", self._pick_scope, scopes)
        self._scope_picked = False
        self.save = parts.button("Save…", "Save the card as one web page, with pictures, settings and seed.", save)
        document = sitting.parent()
        assert isinstance(document, Document)
        self._predictions = Predictions.of(document)
        self.answers = [_Answer() for _ in range(3)]
        self.predict = parts.button(
            "Test it", "Leave holes out in turn, and predict them with this run's model and method.", self._predict
        )
        self._progress = QProgressBar(maximum=1000, textVisible=False)
        self._predictions.advanced.connect(lambda done: self._progress.setValue(round(1000 * done)))
        self.answers[-1].words.addLayout(parts.row(self.predict, self._progress, None))
        self.lines, self._column = list[_Line](), parts.column()
        self._column.setSpacing(0)
        self._headings = {topic: parts.label(style="heading") for topic in _TOPICS}
        for heading in self._headings.values():
            heading.setContentsMargins(0, 8, 0, 2)
            self._column.addWidget(heading)
        self.inferred = parts.label(style="faint", wrap=True)
        self._basis = parts.holding(parts.column(parts.label("What the run rests on", "heading"), self.inferred))
        self.shares, self.lengths = Table("proportions"), Table("length ratios")
        self._ratios, self.unit = parts.label(style="heading", wrap=True), UnitChoice(sitting)
        tables = (self.unit, parts.label("Proportions", "heading"), self.shares, self._ratios, self.lengths)
        self._figures = parts.holding(parts.column(*self.answers, self._column, self._basis, *tables))
        page = parts.column(self.verdict, self.remark, self._figures, None, margin=6)
        head = parts.row(self.scope, self.save, grow=0)
        head.setContentsMargins(6, 6, 6, 0)
        self.setLayout(parts.column(head, parts.scrolling(parts.holding(page))))
        parts.Watcher(self, self._refresh, sitting.reported, sitting.chosen, self._predictions.changed)

    def _pick_scope(self, index: int) -> None:
        self._scope_picked = True
        self._sitting.report_on(bool(index))

    def _suit_scope(self, run: gm.Run) -> None:
        """Until the user picks, measure all of a free run: it is their mean that is meant to match the model."""
        whole = is_free(run.project) and 1 < len(run) <= _MOST_MEASURED_UNASKED
        if not self._scope_picked and whole != self._sitting.whole_run:
            self.scope.setCurrentIndex(whole)
            self._sitting.report_on(whole)

    def _predict(self) -> None:
        if self._predictions.busy:
            self._predictions.stop()
        elif run := self._sitting.run:
            self._predictions.test(run.project)

    def _refresh(self) -> None:
        if run := self._sitting.run:
            self._suit_scope(run)
        report = self._sitting.report
        self._figures.setVisible(report is not None)
        self.scope.setEnabled(bool(run))
        self.save.setEnabled(report is not None)
        remarks = (
            [run.details(self._sitting.index).get("summary", ""), "Measured in time." * run.project.simulation.in_time]
            if run
            else ["Once there is a run, this says whether its realizations are true to the boreholes and the model."]
        )
        self.remark.setText(" ".join(remarks).strip())
        self.remark.setVisible(any(remarks))
        if not run or report is None:
            self.verdict.setText("Measuring…" if run else "")
            return
        if (prediction := self._predictions.of_project(run.project)) is not report.prediction:
            self._sitting.report = report = replace(report, prediction=prediction)  # a saved card then has it too
        self.verdict.setText(report.headline)
        self._answer(report)
        self._list([*report.findings, *report.observations], report.reference)
        self.inferred.setText("\n\n".join(report.remarks))
        self._basis.setVisible(bool(report.remarks))
        self.unit.refresh()
        report = self._sitting.figures or report
        names, shares = [Text(each.name, colour=each.colour) for each in run.project.facies], report.proportions
        rows = [[name, Text(f"{shares.model[j]:.3f}"), _cell(shares, j, 1, 3)] for j, name in enumerate(names)]
        reference = report.reference.split()[-1]
        self.shares.fill(["Facies", reference.capitalize(), "Measured"], rows)
        found = report.lengths.values()
        rows = [[name, *(_cell(each, j, each.model[j], 2) for each in found)] for j, name in enumerate(names)]
        self._ratios.setText(f"Mean lengths, measured over {reference}")
        self.lengths.fill(["Facies", *report.lengths], rows)
        self.shares.fit_height()
        self.lengths.fit_height()

    def _answer(self, report: gm.Report) -> None:
        holes, model, prediction = report.answers
        untested, busy = prediction.verdict == "not tested", self._predictions.busy
        if untested and self._predictions.message:
            prediction = replace(prediction, text=self._predictions.message)
        for shown, answer in zip(self.answers, (holes, model, prediction), strict=True):
            shown.tell(answer)
        self.predict.setText("Stop" if busy else "Test it")
        self.predict.setVisible(untested)
        self._progress.setVisible(untested and busy)

    def _list(self, findings: list[gm.Finding], reference: str) -> None:
        """List the lines under the heading of their topic, with the missed ones first."""
        while len(self.lines) < len(findings):
            self.lines.append(line := _Line())
            line.clicked.connect(self.line_clicked)
            self._column.addWidget(line)
        for i, line in enumerate(self.lines):
            line.setVisible(i < len(findings))
        for heading in self._headings.values():
            self._column.removeWidget(heading)
        lines, place = iter(self.lines), 0
        for topic, heading in self._headings.items():
            own = [each for each in findings if each.topic == topic]
            heading.setText(_TOPICS[topic].format(reference))
            heading.setVisible(bool(own))
            self._column.insertWidget(place, heading)
            place += 1 + len(own)
            for finding in sorted(own, key=lambda each: (each.verdict != "outside", each.held)):
                next(lines).tell(finding)


def _mark(verdict: str) -> QPixmap:
    """Return the sign of a line's or an answer's verdict. Only a pass gets a tick."""
    c = theme.colours
    icon, colour = {
        **dict.fromkeys(("ok", "yes"), ("check-circle", c.good)),
        **dict.fromkeys(("outside", "no"), ("alert", c.bad)),
        **dict.fromkeys(("not held", "partly"), ("alert-outline", c.data)),
        **dict.fromkeys(("cannot tell", "not tested"), ("help-circle-outline", c.faint)),
        **dict.fromkeys(("note", "does not apply"), ("information-outline", c.faint)),
        "too few": ("timer-sand", c.data),
    }[verdict]
    return glyph(icon, colour).pixmap(18)


class _Answer(QWidget):
    """One of the card's three questions, and its answer."""

    def __init__(self) -> None:
        super().__init__()
        self._mark, self._question, self.text = (
            QLabel(),
            parts.label(style="heading", wrap=True),
            parts.label(wrap=True),
        )
        self.words = parts.column(self._question, self.text)
        self.words.setSpacing(2)
        self.setLayout(parts.row(parts.column(self._mark, None), self.words, margin=2, grow=1))

    def tell(self, answer: gm.Answer) -> None:
        self._mark.setPixmap(_mark(answer.verdict))
        self._question.setText(answer.question)
        self.text.setText(answer.text)
        self.setAccessibleName(f"{answer.question} {answer.text}")


class _Line(QFrame):
    """A verdict, its figure and tolerance, and advice if it is missed. It is pressed as a button is."""

    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.finding: gm.Finding | None = None
        self._mark, self._title = QLabel(), parts.label(wrap=True)
        self._figure, self._advice = parts.label(style="faint", wrap=True), parts.label(wrap=True)
        words = parts.column(self._title, self._figure, self._advice)
        words.setSpacing(0)
        self.setLayout(parts.row(parts.column(self._mark, None), words, margin=2, grow=1))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def tell(self, finding: gm.Finding) -> None:
        self.finding = finding
        self._mark.setPixmap(_mark(finding.verdict))
        self._title.setText(finding.title if finding.told else f"{finding.title}: cannot tell on this grid")
        self._figure.setText(finding.figure + f"; {finding.tolerance}" * finding.tolerance.startswith("at most"))
        self._advice.setText(finding.advice)
        self._advice.setVisible(not (finding.passed and finding.held))
        self.setAccessibleName(f"{finding.title}: {finding.verdict}")
        self.setToolTip(parts.tip(f"{finding.counsel}\nClick to see what lies behind this line."))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.underMouse() or self.hasFocus():
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(blend(theme.colours.window, theme.colours.accent, 0.12)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.finding)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clicked.emit(self.finding)
        else:
            super().keyPressEvent(event)


def _cell(found: gm.Comparison, facies: int, whole: float, digits: int) -> Text:
    """Return the mean over the realizations as a share of `whole`, in red if it is missed."""
    values = divide(found.measured[:, facies], whole)
    values = values[np.isfinite(values)]
    if not len(values):
        return Text("–", "This facies does not occur, or never ends.")
    hint = (
        f"From {values.min():.3g} to {values.max():.3g}. A miss of {divide(found.band[facies], whole):.2g} is allowed."
    )
    mean = values.mean() if found.mean is None else divide(found.mean[facies], whole)
    if found.excused is not None and found.excused[facies]:
        hint = "This is not judged: the facies is too rare, or its bodies are too long for the grid."
        return Text(f"{mean:.{digits}f}", hint, ink=theme.colours.faint)
    return Text(f"{mean:.{digits}f}", hint, ink="" if found.within[:, facies].all() else theme.colours.bad)
