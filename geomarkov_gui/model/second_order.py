"""A second-order chain, as a table for each earlier facies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov.chains.second_order import MOST_LAG
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Text, TypedTable, typed_number
from geomarkov_gui.workers import Worker

_Change = Callable[[gm.Project], gm.SecondOrder | None]


class SecondOrderPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker, self._tables = document, Worker(self, patient=True), parts.column()
        self._waiting: list[tuple[str, _Change]] = []
        self.tables: list[tuple[QWidget, TypedTable]] = []
        self.on = QCheckBox("Second order, at a lag of")
        self.on.clicked.connect(lambda on: self._edit("switch second order", self._plain if on else lambda _: None))
        self.lag = parts.having(parts.whole("How far back the earlier cell lies.", 1, MOST_LAG, 5), suffix=" cells")
        self.lag.valueChanged.connect(lambda lag: self._adjust(lag=lag))
        self.axes = {axis: QCheckBox(axis) for axis in AXES}
        for box in self.axes.values():
            box.clicked.connect(
                lambda: self._adjust(axes=tuple(a for a, each in self.axes.items() if each.isChecked()))
            )
        self.fit = parts.button("Fit to the boreholes", "Count upward triples of cells at this lag.", self._fit)
        words = "The next cell depends on this one, and on one further back. Only annealing uses these tables. "
        words += "The matrices of their axes follow them."
        page = parts.column(
            parts.label(words, "faint", wrap=True), parts.row(self.on, self.lag, None),
            parts.row("Along", *self.axes.values(), None, self.fit), self._tables, None, margin=8,
        )  # fmt: skip
        self.setLayout(parts.row(parts.scrolling(parts.holding(page))))
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, second = self._document.project, self._document.project.interpretation.second_order
        self.on.setChecked(second is not None)
        self.fit.setEnabled(project.boreholes is not None and "z" in project.model.chains)
        for axis, box in self.axes.items():
            box.setChecked(bool(second and axis in second.axes))
            box.setEnabled(bool(second) and axis in project.model.chains)
        while second and len(self.tables) < len(project.names):
            table = TypedTable(
                "second-order table", lambda _, column: column > 0, partial(self._type, len(self.tables))
            )
            self.tables.append((heading := parts.label(style="heading"), table))
            self._tables.addWidget(heading)
            self._tables.addWidget(table)
        for i, (title, table) in enumerate(self.tables):
            for widget in (title, table):
                widget.setVisible(bool(second) and i < len(project.names))
            if second and i < len(project.names):
                parts.show_value(self.lag, second.lag)
                title.setProperty("text", f"Where {project.names[i]} lies {second.lag} cells back")
                rows: list[list[Text | str]] = [
                    [Text(each.name, colour=each.colour), *(f"{chance:.4g}" for chance in chances.round(4))]
                    for each, chances in zip(project.facies, second.tables[i], strict=True)
                ]
                table.fill(["From \\ to", *project.names], rows)
                table.fit_height()

    def _plain(self, project: gm.Project) -> gm.SecondOrder:
        """Return tables that are all the first-order one."""
        axis = max(project.model.chains)
        step = project.model.chains[axis].over(project.grid.cell[AXES.index(axis)])
        return gm.SecondOrder(np.tile(step, (len(step), 1, 1)), self.lag.value(), (axis,))

    def _adjust(self, **changes: Any) -> None:
        if self._document.project.interpretation.second_order:
            self._edit("change the second order", lambda project: replace(_tables_of(project), **changes))

    def _type(self, earlier: int, row: int, column: int, text: str) -> None:
        self._edit(
            "edit a second-order table", lambda p: _tables_of(p).with_cell(earlier, row, column - 1, typed_number(text))
        )

    def _fit(self) -> None:
        if holes := self._document.project.boreholes:
            lag = self.lag.value()
            self._edit("fit the second order", lambda project: gm.SecondOrder.fit(holes, project.grid.cell[2], lag))

    def _edit(self, text: str, change: _Change) -> None:
        """Queue a change. Each takes a moment, as the first-order form must be worked out, and builds on the last."""
        self._waiting.append((text, change))
        if len(self._waiting) == 1:
            self._next()

    def _next(self) -> None:
        before = self._document.project

        def ended(outcome: gm.Project | Exception) -> None:
            if self._document.project is before:
                text, _ = self._waiting.pop(0)
                self._document.report(outcome) if isinstance(outcome, Exception) else self._document.edit(
                    text, lambda _: outcome
                )
            else:
                self._waiting.clear()
            self._next() if self._waiting else self._refresh()

        made = self._waiting[0][1]
        self._worker.submit(lambda _: gm.set_second_order(before, made(before)), ended, ended)


def _tables_of(project: gm.Project) -> gm.SecondOrder:
    if project.interpretation.second_order is None:
        raise gm.InputError("the model has no second-order tables. Tick Second order first.")
    return project.interpretation.second_order
