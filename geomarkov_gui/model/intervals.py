"""The model's vertical figures against the range that the boreholes allow."""

import numpy as np
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text
from geomarkov_gui.workers import Worker


class Intervals(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.worker, self.words = document, Worker(self), parts.label(wrap=True)
        self.table = Table("intervals", 60)
        self._holes: gm.Boreholes | None = None
        self._found: gm.FitIntervals | None = None
        self.setLayout(parts.column(self.words, self.table, margin=8, grow=1))
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, holes = self._document.project, self._document.project.boreholes
        if holes is None or "z" not in project.model.chains:
            self.worker.cancel()
            self._holes = self._found = None
            self.words.setText("Intervals need boreholes and a vertical matrix.")
        elif holes is not self._holes:
            self._holes, self._found = holes, None
            self.words.setText("Resampling the holes…")
            self.worker.submit(
                lambda _: gm.fit_intervals(holes), self._take, lambda e: self.words.setText(message_of(e))
            )
        self.table.fill(["Upward", "Model", "5 %", "95 %"], self._rows(project, self._found) if self._found else [])
        self.table.setColumnWidth(0, 260)

    def _take(self, found: gm.FitIntervals) -> None:
        self._found = found
        self.words.setText(
            "The range that holds 90 % of fits to the holes, resampled. A figure of the model outside it is red."
        )
        self._refresh()

    def _rows(self, project: gm.Project, found: gm.FitIntervals) -> list[list[Text | str]]:
        chain, rows = project.model.chains["z"], list[list[Text | str]]()

        def add(title: str, facies: int, value: float, bounds: np.ndarray) -> None:
            outside = value < bounds[0] - 1e-9 or value > bounds[1] + 1e-9
            own = Text(parts.figure(value), ink=theme.colours.bad * bool(outside))
            rows.append([Text(title, colour=project.facies[facies].colour), own, *map(parts.figure, bounds)])

        for j, name in enumerate(project.names):
            add(f"{name}: share", j, chain.proportions[j], found.proportions[:, j])
        for j, name in enumerate(project.names):
            add(f"{name}: thickness ({project.unit})", j, chain.lengths[j], found.lengths[:, j])
        embedded = chain.embedded
        for j, k in np.argwhere(~np.eye(len(embedded), dtype=bool)):
            add(f"{project.names[j]} → {project.names[k]}", j, embedded[j, k], found.embedded[:, j, k])
        return rows
