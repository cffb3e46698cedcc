"""Making a realization from another by Markov mesh: updating a part of it, or down-scaling it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.project.training import with_well
from geomarkov_gui.document import Document
from geomarkov_gui.runner import Runner
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.canvas import Gesture
from geomarkov_gui.views.plane import Plane, flat_axis
from geomarkov_gui.workers import Worker

_HOW = "Click to add a well, or drag a box. Only the box, or the ground around new wells, is updated."


class UpdatePanel(QWidget):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner, self._worker = document, runner, Worker(self)
        self._read: tuple[gm.Run, int] | None = None
        self._cells: Cells | None = None
        self._box: np.ndarray | None = None
        self.plane, self._words = (
            Plane("realization to update", self._begin, _HOW),
            parts.label(style="faint", wrap=True),
        )
        self._outline, self._wells, self._fixed = pg.PlotCurveItem(), pg.ScatterPlotItem(size=9), Banner(stacked=True)
        self.plane.addItem(self._outline)
        self.plane.addItem(self._wells)
        self.number = parts.whole("The realization to start from, in the run that is chosen in Review.", 1, 1)
        self.layer = parts.whole("The layer that is shown, from the bottom. A box goes through all layers.", 1, 1)
        self._layer_row = parts.holding(parts.row("Layer", self.layer))
        self.facies = parts.combo(
            "The facies that a new well finds in the cell that is clicked.", lambda _: None, letters=6
        )
        self.update_button = parts.button("Update", "Redraw that region to suit the wells and its edges.", self._update)
        self.finer = parts.button("Down-scale", "Halve the cells, and fill them in by kriging.", self._down_scale)
        self._tools = parts.holding(
            parts.column(
                parts.row("Realization", self.number, self._layer_row, None), self.plane,
                parts.row("A well finds", self.facies, grow=1), parts.row(self.update_button, self.finer), grow=1,
            )
        )  # fmt: skip
        layout = parts.column(self._fixed, self._words, self._tools, None, margin=6)
        layout.setStretch(2, 1000)
        self.setLayout(layout)
        for field in (self.number, self.layer):
            field.valueChanged.connect(lambda _: self._refresh())
        parts.Watcher(self, self._refresh, document.changed, runner.changed, runner.library.chosen)

    def _refresh(self) -> None:
        project, run = self._document.project, self._runner.library.current
        words = "Every run of this project starts from a grid that came with it." * (project.start is not None)
        self._fixed.say(words, False, ("Start afresh instead", self._drop_start))
        usable = bool(run and (run.project.grid, run.project.names) == (project.grid, project.names))
        self._tools.setVisible(usable)
        self._words.setText(
            _HOW if usable else "Run first. A realization on this grid can then be updated or down-scaled."
        )
        if run and usable:
            self.number.setMaximum(run.count)
            if (wanted := (run, self.number.value() - 1)) != self._read:
                self._read, self._cells = wanted, None
                self._worker.submit(lambda _: run[wanted[1]], self._take, lambda error: self._words.setText(str(error)))
            elif self._cells is not None and self._cells.shape == project.grid.array_shape:
                self._draw(project, self._cells)
        for button in (self.update_button, self.finer):
            button.setEnabled(self._cells is not None and not self._runner.running)

    def _take(self, cells: Cells) -> None:
        self._cells = cells
        self._refresh()

    def _draw(self, project: gm.Project, cells: Cells) -> None:
        across, data = flat_axis(cells.shape), project.conditioning
        self.layer.setMaximum(cells.shape[across])
        self._layer_row.setVisible(cells.shape[across] > 1)
        colours = [each.colour for each in project.facies]
        parts.offer(self.facies, project.names, None if self.facies.count() else len(colours) - 1, colours)
        self.plane.draw(np.moveaxis(cells, across, 0)[self.layer.value() - 1], project.facies, across)
        here = np.flatnonzero(data.cells[:, across] == self.layer.value() - 1)[:2000]
        rows, columns = np.delete(data.cells[here], across, axis=1).T + 0.5
        self._wells.setData(
            columns, rows, brush=[colours[code] for code in data.facies[here]], pen=pg.mkPen("k", width=2)
        )
        corners = np.zeros((0, 2)) if self._box is None else self._box[[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], [0, 1]]
        self._outline.setData(*corners.T, pen=pg.mkPen(theme.colours.bad, width=2))

    def _begin(self, x0: float, y0: float) -> Gesture:
        def drag(x: float, y: float, moved: bool, released: bool) -> None:
            if moved:
                self._box = np.sort([[x0, y0], [x, y]], axis=0)
                self._refresh()
            elif released and self._cells is not None:
                cell, self._box = [int(y0), int(x0)], None
                cell.insert(flat_axis(self._cells.shape), self.layer.value() - 1)
                self._document.edit("add a well", lambda project: with_well(project, cell, self.facies.currentText()))

        return drag

    def _mask(self, shape: tuple[int, ...]) -> np.ndarray | None:
        if self._box is None:
            return None
        mask, (low, high) = np.zeros(shape, bool), np.maximum(np.round(self._box), 0).astype(int)
        np.moveaxis(mask, flat_axis(shape), 0)[:, low[1] : high[1], low[0] : high[0]] = True
        return mask

    def _update(self) -> None:
        self._start(lambda project, cells: gm.set_update(project, cells, self._mask(cells.shape)))

    def _down_scale(self) -> None:
        self._start(gm.set_down_scaling)

    def _start(self, prepare: Callable[[gm.Project, Cells], gm.Project]) -> None:
        project = self._document.project
        assert self._cells is not None
        seed = project.simulation.seed + len(
            self._runner.library.runs
        )  # so that a second update differs from the first
        try:
            once = replace(project, simulation=replace(project.simulation, count=1, seed=seed))
            self._runner.start_project(prepare(once, self._cells))
        except gm.InputError as error:
            self._document.report(error)

    def _drop_start(self) -> None:
        self._document.edit("drop the starting grid", lambda project: replace(project, start=None))
