"""The counts of transitions that annealing aims at, beside those that the field has."""

import numpy as np
from PySide6.QtWidgets import QWidget

from geomarkov_gui.runner import Runner
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text


class CountTable(QWidget):
    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self.table, self._shown = runner, Table("counts", 56), object()
        self.axis = parts.combo("The direction in which transitions are counted.", lambda _: self._refresh())
        self.setLayout(parts.column(parts.row("Along", self.axis, None), self.table, margin=5))
        parts.Watcher(self, self._refresh, runner.changed, runner.progressed)

    def _refresh(self) -> None:
        status, rows = self._runner.status, list[list[Text | str]]()
        path = status.trajectories.get(status.shown) if status else None
        counts = path[-1].counts if path else {}
        parts.offer(self.axis, list(counts)[::-1])
        if (shown := (id(counts), self.axis.currentText(), theme.colours)) == self._shown and counts:
            return
        self._shown = shown
        if status and counts:
            (targets, actual), facies = counts[self.axis.currentText()], status.project.facies
            for (j, k), target in np.ndenumerate(targets):
                far = abs(actual[j, k] - target) > max(1, 2 * target**0.5)
                name = Text(f"   → {facies[k].name}")
                rows += [[Text(facies[j].name, colour=facies[j].colour), "", ""]] if k == 0 else []
                rows.append([name, f"{target:,.1f}", Text(f"{actual[j, k]:,.0f}", ink=theme.colours.bad * bool(far))])
        self.table.fill(
            ["From → to", "Target", Text("Actual", "Red while further off than chance would leave it.")], rows
        )
