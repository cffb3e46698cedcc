"""Each facies' rate of deposition and compaction, and what they imply."""

from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.stratigraphy.deposition import deposition_of
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Text, TypedTable, typed_number

_HEADINGS = (
    Text("Facies"),
    Text(
        "Rate", "Thickness laid down in a unit of time; only ratios matter. 0 is a hiatus, whose length is a duration."
    ),
    Text("Compaction", "The share of that thickness that burial takes away."),
    Text("Share of time", "The share of time spent in this facies."),
    Text("Duration", "How long a bed lasts, on average."),
)


class TimePanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.words = document, parts.label(style="faint", wrap=True)
        self.table = TypedTable("deposition", lambda _, column: column in (1, 2), self._type)
        self.setLayout(parts.column(self.table, self.words, margin=5))
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, rows = self._document.project, list[list[Text | str]]()
        try:
            chain, words = project.timeline.model.z, "Type rates here, and tick Simulate in time under Simulate."
        except gm.InputError as error:
            chain, words = None, message_of(error)
        for j, each in enumerate(project.facies):
            rate, loss = deposition_of(each)
            implied = [f"{chain.proportions[j]:.1%}", parts.figure(chain.lengths[j])] if chain else ["", ""]
            rows.append([Text(each.name, colour=each.colour), parts.figure(rate, 6), f"{100 * loss:.4g}%", *implied])
        self.table.fill(_HEADINGS, rows)
        self.words.setText(words)

    def _type(self, row: int, column: int, text: str) -> None:
        def change(project: gm.Project) -> gm.Project:
            values = list(deposition_of(project.facies[row]))
            values[column - 1] = typed_number(text)
            return gm.set_deposition(project, project.names[row], *values)

        self._document.edit("change the deposition", change)
