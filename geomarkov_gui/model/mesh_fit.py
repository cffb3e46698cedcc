"""Fitting the mesh: the cost as it falls, and the two-point coefficients as a picture of the neighbourhood."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov.methods.mesh.suiting import stored_mesh
from geomarkov.project.training import mesh_settings
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.workers import Worker

_SHOWN_CELLS = 12


class MeshFit(QWidget):
    _advanced = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker, self._problem = document, Worker(self), ""
        self._partial: gm.MeshModel | None = None
        self.start = parts.button("Fit", "Fit the mesh, with the settings in Simulate.", self._begin, primary=True)
        self._stop, self.words = parts.button("Stop", "", self._worker.cancel), parts.label(style="faint", wrap=True)
        self.costs, self.picture = Plot("fit of the mesh"), Plot("coefficients")
        self.costs.setToolTip(parts.tip("Minus the log-likelihood of a cell of the image. Lower is a closer fit."))
        self.facies = parts.combo("The facies that may be drawn.", lambda _: self._refresh(), letters=5)
        self.neighbour = parts.combo("The facies of the earlier cell.", lambda _: self._refresh(), letters=5)
        self.plane = parts.combo("The plane through the cell.", lambda _: self._refresh())
        self._key = parts.label(style="faint", wrap=True)
        choices = parts.row("Odds of", self.facies, "near", self.neighbour, self.plane)
        choices.setStretch(1, 1)
        choices.setStretch(3, 1)
        results = parts.column(self.costs, choices, self.picture, self._key)
        results.setStretch(0, 2)
        results.setStretch(2, 5)
        self._results = parts.holding(results)
        layout = parts.column(parts.row(self.start, self._stop, self.words, grow=2), self._results, None, margin=5)
        layout.setStretch(1, 1000)
        self.setLayout(layout)
        self._advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        document.opened.connect(self._worker.cancel)
        document.changed.connect(lambda: setattr(self, "_problem", ""))
        parts.Watcher(self, self._refresh, document.changed, self._worker.busy_changed)

    def _begin(self) -> None:
        project, self._partial = self._document.project, None

        def work(monitor: gm.Monitor) -> gm.Project:
            await_kernels(monitor, "mesh")
            return gm.fit_mesh(project, monitor=monitor, on_round=self._advanced.emit)

        def take(fitted: gm.Project) -> None:
            self._document.edit("fit the mesh", lambda now: replace(now, mesh_model=fitted.mesh_model))

        self._worker.submit(work, take, self._failed)

    def _failed(self, error: Exception) -> None:
        self._problem = message_of(error)
        self._refresh()

    def _advance(self, mesh: gm.MeshModel) -> None:
        self._partial = mesh
        self._refresh()

    def _refresh(self) -> None:
        project, busy = self._document.project, self._worker.busy
        case = replace(project._case, model=project.model)
        mesh = self._partial if busy else stored_mesh(case, mesh_settings(project))
        self.start.setVisible(not busy and mesh is None)
        self._stop.setVisible(busy)
        self._results.setVisible(mesh is not None)
        if busy:
            self.words.setText(f"Fitting: round {len(mesh.costs) + 1}…" if mesh else "Reading the image's patterns…")
        elif mesh:
            self.words.setText(f"Fitted with {mesh.coefficients.shape[1]:,} features. Saving the project keeps it.")
        else:
            state = "The image or the settings have changed." if project.mesh_model else "Not fitted yet."
            self.words.setText(self._problem or f"{state} Until it is fitted here, each run fits it anew.")
        if mesh and mesh.facies == project.names:
            self.costs.clear()
            self.costs.entitle("Round of fitting", "Misfit")
            self.costs.getAxis("bottom").setTickSpacing(levels=[(1 + len(mesh.costs) // 12, 0)])
            self.costs.join_dots(np.arange(len(mesh.costs)) + 1, mesh.costs, theme.colours.accent)
            self.costs.rows = [("round", "cost"), *enumerate(mesh.costs, 1)]
            self._draw_coefficients(mesh, project)

    def _draw_coefficients(self, mesh: gm.MeshModel, project: gm.Project) -> None:
        for box in (self.facies, self.neighbour):
            first = None if box.count() else len(mesh.facies) - 1
            parts.offer(box, mesh.facies, first, [each.colour for each in project.facies])
        wide = [axis for axis, cells in zip(AXES, mesh.reach, strict=True) if cells]
        parts.offer(
            self.plane, [each for each in ("xy", "xz", "yz") if {*each} <= {*wide}] or ["xz" if "z" in wide else "xy"]
        )
        self.plane.setVisible(self.plane.count() > 1)
        lags, values = mesh.two_point(self.facies.currentIndex(), self.neighbour.currentIndex())
        self.picture.rows = [("x", "y", "z", "coefficient"), *zip(*lags.T, values, strict=True)]
        axes = [AXES.index(axis) for axis in self.plane.currentText()]
        shown = ~np.delete(lags, axes, axis=1).any(axis=1) & (np.abs(lags).max(axis=1) <= _SHOWN_CELLS)
        places, values, most = lags[shown][:, axes], values[shown], np.abs(values).max(initial=1e-9)
        low, high = places.min(axis=0, initial=0), places.max(axis=0, initial=0)
        colours = np.zeros((*(high - low + 1)[::-1], 4), np.uint8)
        shades = 0.5 + 0.5 * np.sign(values) * np.sqrt(np.abs(values) / most)
        colours[tuple((places - low).T[::-1])] = pg.colormap.get("CET-D1").map(shades)
        self.picture.clear()
        self.picture.entitle(*(f"{axis} (cells)" for axis in self.plane.currentText()))
        self.picture.addItem(pg.ImageItem(colours, levels=(0, 255), rect=QRectF(*(low - 0.5), *(high - low + 1))))
        self.picture.plot([0], [0], symbol="x", symbolBrush=theme.colours.ink, symbolPen=None)
        self.picture.setAspectLocked(True)
        self._key.setText(
            f"× is the cell being drawn. Red neighbours raise its log-odds and blue lower them, by up to {most:.2g}."
        )
