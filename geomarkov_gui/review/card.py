"""The report card: the figures of `check`."""

import numpy as np
from PySide6.QtWidgets import QLabel, QWidget

import geomarkov as gm
from geomarkov.arrays import divide
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.theme import glyph, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text


class ReportCard(QWidget):
    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting, self.verdict = sitting, parts.label(style="heading", wrap=True)
        self.remark = parts.label(style="faint", wrap=True)
        scopes = ["This realization", "All realizations"]
        self.scope = parts.combo("What is measured.", lambda i: sitting.report_on(bool(i)), scopes)
        self._advice = parts.label(style="faint", wrap=True)
        self._findings, self.shares, self.lengths = parts.column(), Table("proportions"), Table("length ratios")
        self._figures = parts.holding(
            parts.column(
                self._findings, self._advice, parts.label("Proportions", "heading"), self.shares,
                parts.label("Mean lengths, measured over model", "heading"), self.lengths,
            )
        )  # fmt: skip
        page = parts.column(self.scope, self.verdict, self.remark, self._figures, None, margin=6)
        self.setLayout(parts.row(parts.scrolling(parts.holding(page))))
        parts.Watcher(self, self._refresh, sitting.reported)

    def _refresh(self) -> None:
        run, report = self._sitting.run, self._sitting.report
        self._figures.setVisible(report is not None)
        self.scope.setEnabled(bool(run))
        remarks = (
            [run.details(self._sitting.index).get("summary", ""), "Measured in time." * run.project.simulation.in_time]
            if run
            else []
        )
        self.remark.setText(" ".join(remarks).strip())
        self.remark.setVisible(any(remarks))
        if not run or report is None:
            self.verdict.setText("Measuring…" if run else "")
            return
        missed = sum(not finding.passed for finding in report.findings)
        self.verdict.setText(f"Checks missed: {missed} of {len(report.findings)}." if missed else "True to the model.")
        self._advice.setText(report.advice)
        self._advice.setVisible(not report.passed)
        while item := self._findings.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for finding in report.findings:
            self._findings.addWidget(_line(finding))
        names, shares = [Text(each.name, colour=each.colour) for each in run.project.facies], report.proportions
        rows = [[name, Text(f"{shares.model[j]:.3f}"), _cell(shares, j, 1, 3)] for j, name in enumerate(names)]
        self.shares.fill(["Facies", "Model", "Measured"], rows)
        found = report.lengths.values()
        rows = [[name, *(_cell(each, j, each.model[j], 2) for each in found)] for j, name in enumerate(names)]
        self.lengths.fill(["Facies", *report.lengths], rows)
        self.shares.fit_height()
        self.lengths.fit_height()


def _line(finding: gm.Finding) -> QWidget:
    mark, c = QLabel(), theme.colours
    mark.setPixmap((glyph("check-circle", c.good) if finding.passed else glyph("alert", c.bad)).pixmap(18))
    words = parts.column(parts.label(finding.title), parts.label(finding.figure, "faint", wrap=True))
    words.setSpacing(0)
    line = parts.holding(parts.row(parts.column(mark, None), words, grow=1))
    line.setToolTip(parts.tip("The worst case, against the model and the miss that a grid of this size allows."))
    return line


def _cell(found: gm.Comparison, facies: int, whole: float, digits: int) -> Text:
    """Return the mean over the realizations as a share of `whole`, in red if any of them misses."""
    values = divide(found.measured[:, facies], whole)
    values = values[np.isfinite(values)]
    if not len(values):
        return Text("–", "This facies does not occur, or never ends.")
    hint = f"From {values.min():.3g} to {values.max():.3g}. A miss of {found.band[facies] / whole:.2g} is allowed."
    return Text(f"{values.mean():.{digits}f}", hint, ink="" if found.within[:, facies].all() else theme.colours.bad)
