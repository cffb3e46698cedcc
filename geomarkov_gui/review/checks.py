"""What lies behind one line of the report card."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.analysis.evidence import MARKED, charts
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.charts import Charts
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.table import Table, Text

_VERDICTS = {"ok": "Passed", "outside": "Missed", "not held": "Not held", "too few": "Too few", "note": "Found"}
_VERDICTS["cannot tell"] = "Cannot tell on this grid"
_KEY = "Solid lines and dots are measured, with their range in colour."


class Checks(QWidget):
    bodies_asked = Signal(int)
    cells_asked = Signal(object)

    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting, self.charts, self._legend, self._lines = sitting, Charts(), Legend(), list[gm.Finding]()
        self.line = parts.combo(
            "The line of the report card.", lambda i: sitting.choose_line(self._lines[i]), letters=22
        )
        self.words, self._advice, self._key = (parts.label(style=s, wrap=True) for s in ("", "faint", "faint"))
        self.cells = parts.button("Show the cells", "Pick them out in the realization.", self._show_cells)
        self.facies = parts.combo("The facies whose bodies to show.", lambda _: None, letters=8)
        self.bodies = parts.button(
            "Show its bodies", "Each in its own colour.", lambda: self.bodies_asked.emit(self.facies.currentIndex())
        )
        self.holes = [parts.combo("A borehole.", lambda _: self._refresh(), letters=8) for _ in range(2)]
        self.table, self._pair = (
            Table("connectivity", 60),
            parts.holding(parts.row("Between", self.holes[0], "and", self.holes[1], None)),
        )
        bar = parts.row(self.line, None, self.cells, self.facies, self.bodies)
        head = parts.column(bar, self.words, self._advice, self._pair, self.table, margin=5)
        self._key.setContentsMargins(10, 2, 4, 2)
        layout = parts.column(head, parts.scrolling(self.charts), self._legend, self._key, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, sitting.reported, sitting.chosen)

    def _show_cells(self) -> None:
        self.cells_asked.emit(self._lines[self.line.currentIndex()])

    def _refresh(self) -> None:
        run, report = self._sitting.run, self._sitting.report
        self.setEnabled(report is not None)
        if not run or not report:
            return
        self._lines, facies = [*report.findings, *report.observations], run.project.facies
        titles = [each.title for each in self._lines]
        usual = next((i for i, each in enumerate(self._lines) if each.kind == "proportions"), 0)
        parts.offer(self.line, titles, titles.index(self._sitting.line) if self._sitting.line in titles else usual)
        line = self._lines[self.line.currentIndex()]
        worst = f" The worst is realization {self._sitting.checked[line.worst] + 1}."
        if report.of_mean and line.kind != "honoured":
            worst = f" This is the mean of {len(report.honoured):,} realizations."
        several = len(report.honoured) > 1 and bool(line.topic and line.tolerance) and line.kind != "logged"
        tolerance = f" Tolerance: {line.tolerance}." * bool(line.tolerance and line.tolerance not in line.figure)
        self.words.setText(f"{_VERDICTS[line.verdict]}: {line.figure}.{tolerance}{worst * several}")
        self._advice.setText(line.counsel)
        connective = line.kind in ("bodies", "spans", "joins", "connection")
        parts.offer(self.facies, run.project.names, None, [each.colour for each in facies])
        for widget, wanted in ((self.cells, line.kind in MARKED), (self.facies, connective), (self.bodies, connective)):
            widget.setVisible(wanted)
        self._fill_table(report, line.kind, facies)
        found = charts(report.units.get(line.unit, report), line.kind, run.project.unit, autos=True)
        self.charts.draw(found, facies)
        coloured = any(series.facies is not None for chart in found for series in chart.series)
        self._legend.show_facies(facies if coloured else ())
        judged = f" Dashes are the {report.reference}, and grey is the tolerance." * bool(line.tolerance)
        if line.kind == "logged":
            judged = " Dots that stand alone are the holes."
        self._key.setText((_KEY + judged) * bool(found and line.kind != "settling"))

    def _fill_table(self, report: gm.Report, kind: str, facies: tuple[gm.Facies, ...]) -> None:
        found = report.connectivity
        self._pair.setVisible(kind == "joins")
        self.table.setVisible(kind in ("honoured", "spans", "joins"))
        if kind == "honoured":
            total, kept = report.conditioning_cells, zip(self._sitting.checked, report.honoured.tolist(), strict=True)
            self.table.fill(
                ["Realization", "Cells kept", "Cells changed"],
                [[f"{i + 1}", f"{n:,}", f"{total - n:,}"] for i, n in kept],
            )
            self.table.setFixedHeight(min(self.table.verticalHeader().length() + 26, 400))
        if not found or kind not in ("spans", "joins"):
            return
        columns = {f"Spans {axis}": spans.mean(axis=0) for axis, spans in found.spans.items()}
        if kind == "joins":
            for i, box in enumerate(self.holes):
                parts.offer(box, found.holes, None if box.currentText() in found.holes else i)
            columns = {"One body meets both": found.joins(*(box.currentText() for box in self.holes))}
        count = len(found.counts)

        def told(share: float) -> str:
            return f"in {round(share * count):,} of {count:,}" if count > 1 else "yes" if share else "no"

        rows = [
            [Text(f.name, colour=f.colour), *(told(each[j]) for each in columns.values())] for j, f in enumerate(facies)
        ]
        self.table.fill(["Facies", *columns], rows)  # type: ignore[arg-type]
        self.table.setFixedHeight(min(self.table.verticalHeader().length() + 26, 150))
