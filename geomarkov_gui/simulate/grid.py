"""The grid's cells, their size, its corner and its rotation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov.site.depths import DEPTHS, left_below
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts


class GridForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._summary = document, parts.label(style="faint", wrap=True)
        table = parts.having(QGridLayout(), spacing=4)
        self.fields: dict[str, list[Any]] = {
            "shape": [parts.whole(f"How many cells lie along {axis}.", 1, 1_000_000) for axis in AXES],
            "cell": [parts.Number(f"The length of a cell along {axis}.") for axis in AXES],
            "origin": [parts.Number(f"Where the grid begins along {axis}.", -1e12) for axis in AXES],
        }
        self._titles = [parts.label() for _ in self.fields]
        table.addWidget(parts.label("Grid", "heading"), 0, 0)
        for i, axis in enumerate(AXES):
            table.addWidget(parts.label(axis, "faint"), 0, i + 1, Qt.AlignmentFlag.AlignCenter)
            table.setColumnStretch(i + 1, 1)
        for line, (name, fields) in enumerate(self.fields.items(), 1):
            table.addWidget(self._titles[line - 1], line, 0)
            for i, field in enumerate(fields):
                table.addWidget(field, line, i + 1)
                field.valueChanged.connect(partial(self._set, name, i))
        self.rotation = parts.Number("The bearing of the grid's y axis, clockwise from north.", -360, 360, 0, "°")
        self.rotation.valueChanged.connect(lambda value: self._use(lambda project: project.grid.turned_to(value)))
        table.addWidget(parts.label("Rotation"), 4, 0)
        table.addWidget(self.rotation, 4, 1)
        hint = "Cover the boreholes with cells that suit the model's lengths."
        depths = [parts.action(self, words, partial(self._suggest, depth)) for depth, words in DEPTHS.items()]
        self.suggest = parts.menu_button("Suggest a grid", hint, depths)
        self.setLayout(parts.column(table, parts.row(self.suggest, None), self._summary))
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project = self._document.project
        grid, unit = project.grid, project.unit
        for title, words in zip(self._titles, ("Cells", f"Size ({unit})", f"Origin ({unit})"), strict=True):
            title.setText(words)
        for name, fields in self.fields.items():
            for field, value in zip(fields, getattr(grid, name), strict=True):
                parts.show_value(field, value)
        parts.show_value(self.rotation, grid.rotation)
        self.suggest.setVisible(project.boreholes is not None)
        lines = [f"{grid.size:,} cells, covering {' × '.join(f'{length:.6g}' for length in grid.extent)} {unit}."]
        if project.active is not None:
            lines[0] += f" Of those, {project.active.sum():,} are active."
        short = {a: project.model.chains[a].lengths < grid.cell[AXES.index(a)] for a in grid.axes}
        if axes := [axis for axis, which in short.items() if which.any()]:
            names = ", ".join(name for j, name in enumerate(project.names) if any(each[j] for each in short.values()))
            lines.append(f"Shorter than a cell along {' or '.join(axes)}, and so speckled: {names}.")
        if project.boreholes and (left_out := left_below(project.boreholes, grid.origin[2])):
            lines.append(left_out)
        if project.boreholes or project.sketches or project.surface:
            lines.append(str(project.conditioning))
        self._summary.setText("\n\n".join(lines))

    def _suggest(self, depth: str) -> None:
        self._use(lambda project: gm.suggest_grid(project, depth).grid)

    def _set(self, name: str, axis: int, value: float) -> None:
        values = list(getattr(self._document.project.grid, name))
        values[axis] = value
        self._use(lambda project: replace(project.grid, **{name: tuple(values)}))  # type: ignore[arg-type]

    def _use(self, make: Callable[[gm.Project], gm.Grid]) -> None:
        if not self._document.edit("change the grid", lambda project: gm.set_grid(project, make(project))):
            self._refresh()
