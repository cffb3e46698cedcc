"""The report card: the figures of `check`."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QWidget

import geomarkov as gm
from geomarkov.arrays import divide
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.review.units import UnitChoice
from geomarkov_gui.theme import blend, glyph, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text


class ReportCard(QWidget):
    line_clicked = Signal(object)

    def __init__(self, sitting: Sitting, save: Callable[[], object]) -> None:
        super().__init__()
        self._sitting, self.verdict = sitting, parts.label(style="heading", wrap=True)
        self.remark = parts.label(style="faint", wrap=True)
        scopes = ["This realization", "All realizations"]
        self.scope = parts.combo("What is measured.", lambda i: sitting.report_on(bool(i)), scopes)
        self.save = parts.button("Save…", "Save the card as one web page, with pictures, settings and seed.", save)
        self.lines, self._column = list[_Line](), parts.column()
        self._column.setSpacing(0)
        self.shares, self.lengths = Table("proportions"), Table("length ratios")
        self._ratios, self.unit = parts.label(style="heading", wrap=True), UnitChoice(sitting)
        self._figures = parts.holding(
            parts.column(
                self._column, self.unit, parts.label("Proportions", "heading"), self.shares, self._ratios, self.lengths
            )
        )
        page = parts.column(self.verdict, self.remark, self._figures, None, margin=6)
        head = parts.row(self.scope, self.save, grow=0)
        head.setContentsMargins(6, 6, 6, 0)
        self.setLayout(parts.column(head, parts.scrolling(parts.holding(page))))
        parts.Watcher(self, self._refresh, sitting.reported, sitting.chosen)

    def _refresh(self) -> None:
        run, report = self._sitting.run, self._sitting.report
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
        self.verdict.setText(report.headline)
        self._list([*report.findings, *report.observations])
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

    def _list(self, findings: list[gm.Finding]) -> None:
        while len(self.lines) < len(findings):
            self.lines.append(line := _Line())
            line.clicked.connect(self.line_clicked)
            self._column.addWidget(line)
        for i, line in enumerate(self.lines):
            line.setVisible(i < len(findings))
        for line, finding in zip(
            self.lines, sorted(findings, key=lambda each: (each.verdict != "outside", each.held)), strict=False
        ):
            line.tell(finding)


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
        self.finding, c = finding, theme.colours
        icon, colour = {
            "ok": ("check-circle", c.good), "outside": ("alert", c.bad), "too few": ("timer-sand", c.data),
            "not held": ("alert-outline", c.data), "note": ("information-outline", c.faint),
        }[finding.verdict]  # fmt: skip
        self._mark.setPixmap(glyph(icon, colour).pixmap(18))
        self._title.setText(finding.title)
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
    """Return the mean over the realizations as a share of `whole`, in red if any of them misses."""
    values = divide(found.measured[:, facies], whole)
    values = values[np.isfinite(values)]
    if not len(values):
        return Text("–", "This facies does not occur, or never ends.")
    hint = (
        f"From {values.min():.3g} to {values.max():.3g}. A miss of {divide(found.band[facies], whole):.2g} is allowed."
    )
    return Text(f"{values.mean():.{digits}f}", hint, ink="" if found.within[:, facies].all() else theme.colours.bad)
