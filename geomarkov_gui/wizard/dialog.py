"""The import wizard."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMargins, QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QListWidget, QPlainTextEdit, QPushButton, QSplitter, QWidget

import geomarkov as gm
from geomarkov.formats.logs.checks import CHECK, Concern
from geomarkov.formats.sources import Source
from geomarkov.site.facies import coloured
from geomarkov_gui.document import message_of
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.grouping import GroupingTable
from geomarkov_gui.views.hole_map import HoleMap
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.views.strip_logs import StripLogs
from geomarkov_gui.views.table import Table, Text
from geomarkov_gui.wizard.draft import Draft
from geomarkov_gui.wizard.guesses import Guesses
from geomarkov_gui.wizard.sheets import SheetView

BOREHOLE_FILES = "*.csv *.tsv *.txt *.dat *.xlsx *.xls *.ods *.ags *.las *.eas *.gef *.xml *.sgems"
_MOST_FAULTS = 20_000
_MOST_CONCERNS = 3


def ask_text(parent: QWidget, text: str) -> gm.Pasted | None:
    field = QPlainTextEdit(text)
    field.setMinimumSize(520, 260)
    field.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    field.selectAll()
    words = "Paste a table with its headers, or type a sequence of beds from the bottom up, such as A B C A C B."
    return gm.Pasted(field.toPlainText()) if ask(parent, "Paste or type", words, parts.row(field), "Read") else None


class Wizard(QDialog):
    def __init__(self, parent: QWidget, sources: Sequence[Source], options: gm.ImportOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import boreholes")
        self.setProperty("document", parent.property("document"))
        draft = self.draft = Draft(self, sources, options)
        self._sources, self.guesses, self.sheets = QListWidget(), Guesses(draft), SheetView(draft)
        self.groups, self.report, self.notes = GroupingTable(), Table("import report"), QPlainTextEdit(readOnly=True)
        self.map, self.logs, self._legend, self.status = HoleMap(), StripLogs(), Legend(), Banner()
        self.concern = Banner()
        self._shown: gm.Reading | None = None
        self.pages = parts.tabs({"Columns": self.sheets, "Facies": self.groups, "Report": self.report})
        self.go = parts.button("Import", "Start a project from these boreholes.", self.accept, primary=True)
        self._lay_out()
        self.groups.edited.connect(lambda: draft.adjust(groups=dict(self.groups.grouping), keywords=None))
        draft.changed.connect(self._refresh)
        draft.adjust()

    def _lay_out(self) -> None:
        self._sources.setFixedHeight(62)
        tools = parts.row(
            parts.tool(parts.action(self, "Add…", self._add, "Add a file, such as collars or a survey.", "plus"), True),
            parts.tool(parts.action(self, "Paste…", self._paste, "Add a pasted table.", "content-paste"), True),
            parts.tool(parts.action(self, "Remove", self._remove, "Leave the selected source out.", "minus")), None,
        )  # fmt: skip
        heading = parts.label("What was assumed", "heading")
        side = parts.holding(parts.column(self._sources, tools, self.guesses, heading, self.notes, grow=4))
        side.setFixedWidth(280)
        logs = parts.column(self.logs, self._legend, grow=0)
        logs.setSpacing(0)
        preview, middle = parts.row(self.map, logs), QSplitter(Qt.Orientation.Vertical)
        preview.setStretch(0, 2)
        preview.setStretch(1, 3)
        middle.addWidget(self.pages)
        middle.addWidget(parts.holding(preview))
        middle.setSizes([560, 400])
        cancel = parts.button("Cancel", "", self.reject)
        foot = parts.row(self.status, parts.column(None, parts.row(cancel, self.go)), grow=0)
        self.setLayout(parts.column(self.concern, parts.row(side, middle, grow=1), foot, margin=10, grow=1))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)
        self.go.setDefault(True)
        self.resize(self.screen().availableSize().shrunkBy(QMargins(30, 30, 30, 30)).boundedTo(QSize(1240, 780)))

    def _refresh(self) -> None:
        draft, outcome = self.draft, self.draft.outcome
        self._sources.clear()
        self._sources.addItems([Path(str(source)).name for source in draft.sources])
        self.go.setEnabled(outcome.project is not None and not draft.worker.busy)
        if draft.worker.busy:
            self.status.say("Reading…")
            return
        if outcome.error:
            self.status.say(self._message(outcome.error).partition(" The columns are:")[0], True)
        elif outcome.reading:
            holes, mended = outcome.reading.boreholes, sum(fault.mended for fault in outcome.reading.faults)
            words = f"Holes: {len(holes):,}. Intervals: {len(holes.hole):,}. Facies: {len(holes.facies)}."
            if mended:
                words += f" Rows that will be mended or left out, as the Report says: {mended:,}."
            self.status.say(words)
        if outcome.reading is not self._shown:
            self._preview(outcome.reading)

    def _message(self, error: BaseException) -> str:
        place = "in the Columns tab" if re.search(r"--(column|sheet)", str(error)) else "in this window"
        return self._brief(message_of(error, place, "in the Facies tab"))

    def _brief(self, text: str) -> str:
        for source in self.draft.sources:
            text = text.replace(str(source), Path(str(source)).name)
        return text

    def _preview(self, reading: gm.Reading | None) -> None:
        self._shown, holes = reading, reading.boreholes if reading else None
        facies = coloured(holes.facies) if holes else ()
        self.map.show_holes(holes, holes.unit if holes else "m")
        self.map.autoRange()
        self.logs.show_holes(holes, facies)
        self.logs.autoRange(padding=0.04)
        self._legend.show_facies(facies[:16])
        assumed = [note for note in (holes.notes if holes else ()) if not note.startswith(CHECK)]
        self.notes.setPlainText("\n\n".join(self._message(gm.InputError(note)) for note in assumed))
        self._show_concerns(reading.concerns if reading else ())
        self.pages.setTabEnabled(1, holes is not None)
        if reading:
            self.groups.show_labels(reading.boreholes, rules=reading.rules)
        faults = reading.faults if reading else ()
        self.pages.setTabText(2, f"Report ({len(faults):,})" if faults else "Report")
        rows: list[list[Text | str]] = [
            [fault.kind.capitalize(), Text(f"{fault.row}", self._brief(fault.place)), fault.problem, fault.repair]
            for fault in faults[:_MOST_FAULTS]
        ]
        self.report.fill(["Fault", "Row", "Problem", "Repair"], rows, prose={1: 50, 3: 240})

    def _show_concerns(self, concerns: Sequence[Concern]) -> None:
        """Say above everything else what looks wrong, with a button for each remedy that needs no further choice."""
        shown = concerns[:_MOST_CONCERNS]
        lines = [self._message(gm.InputError(each.text)) for each in shown]
        if len(concerns) > len(shown):
            lines.append(f"The project's notes will list {len(concerns) - len(shown)} more.")
        remedies = [(each.action, partial(self._leave_out, each.holes)) for each in shown if each.action]
        text = "\n".join(f"• {line}" for line in lines) if len(lines) > 1 else "".join(lines)
        self.concern.say(text, True, *remedies)

    def _leave_out(self, names: Sequence[str]) -> None:
        self.draft.adjust(omit=(*self.draft.options.omit, *names))

    def _add(self) -> None:
        if paths := ask_to_open(self, "Add files", f"Boreholes ({BOREHOLE_FILES});;All files (*)"):
            self.draft.use([*self.draft.sources, *paths])

    def _paste(self) -> None:
        if pasted := ask_text(self, QGuiApplication.clipboard().text()):
            self.draft.use([*self.draft.sources, pasted])

    def _remove(self) -> None:
        self.draft.use([each for i, each in enumerate(self.draft.sources) if i != self._sources.currentRow()])
