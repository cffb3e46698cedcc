"""The panels of the Simulate workspace."""

import time
from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QDockWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.loading import Loader
from geomarkov_gui.notices import outdated_remark
from geomarkov_gui.runner import Runner
from geomarkov_gui.simulate.controls import Controls
from geomarkov_gui.simulate.counts import CountTable
from geomarkov_gui.simulate.grid import GridForm
from geomarkov_gui.simulate.progress import ProgressPanel
from geomarkov_gui.simulate.settings import SettingsForm
from geomarkov_gui.simulate.updating import UpdatePanel
from geomarkov_gui.views import parts
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.views.workspace import BELOW, LEFT, RIGHT, Workspace

_FRAME_SECONDS = 0.08


class SimulateWorkspace(Workspace):
    def __init__(self, document: Document, runner: Runner, loader: Loader) -> None:
        super().__init__("Simulate")
        self._document, self._runner, self._drawn_at = document, runner, 0.0
        self.view, self.controls = VolumeView(document, loader), Controls(document, runner)
        self.settings, self.grid, self.progress = SettingsForm(document), GridForm(document), ProgressPanel(runner)
        forms = parts.scrolling(parts.holding(parts.column(self.settings, self.grid, None, margin=8)))
        self._forms = forms
        self.setCentralWidget(self.view)
        self.dock("Run", parts.holding(parts.column(self.controls, forms, self.controls.remarks, grow=1)), LEFT, 0.24)
        self.dock("Progress", self.progress, BELOW, height=0.27)
        self.counts = CountTable(runner)
        self._counts_dock = self.dock("Counts", self.counts, RIGHT, 0.2)
        self.updating = UpdatePanel(document, runner)
        self._update_dock = self.dock("Local update", self.updating, RIGHT, 0.27)
        self.setCorner(Qt.Corner.BottomRightCorner, BELOW)
        parts.Watcher(self, self._refresh, document.changed, runner.changed)
        # Half a tick after the plots, so that the two do not add up to one long repaint.
        runner.progressed.connect(lambda: QTimer.singleShot(60, self, self._follow))

    def wanted_size(self, dock: QDockWidget) -> QSize:
        """The forms must not scroll sideways, and the trajectory needs eleven lines of height to be read."""
        if dock.isAncestorOf(self._forms) and (inside := self._forms.widget()):
            return QSize(inside.minimumSizeHint().width() + self._forms.verticalScrollBar().sizeHint().width(), 0)
        if dock.widget() is self.progress:
            return QSize(0, min(11 * self.fontMetrics().height(), int(0.36 * self.height())))
        return QSize(0, 0)

    def _follow(self) -> None:
        """Draw the newest grid, if there is one. Grids that come faster than frames are never copied."""
        status = self._runner.status
        if status and self.isVisible() and time.monotonic() - self._drawn_at > _FRAME_SECONDS:
            if status.cells is not self.view.cells:
                self._refresh()
                self._drawn_at = time.monotonic()
            status.wants_cells = True

    def _refresh(self) -> None:
        project, status = self._document.project, self._runner.status
        self._counts_dock.setVisible(project.simulation.method == "annealing")
        self._update_dock.setVisible(project.simulation.method == "mesh")
        if status and not self._runner.running and not status.project.start:
            then = status.project
            drilled = then.boreholes is not project.boreholes and project.simulation.method != "mesh"  # mesh can update
            if drilled or (then.grid, then.names) != (project.grid, project.names):
                status = None
        self.view.in_time = False
        if status is None or status.cells is None:
            self.view.display(status.project if status else project, None)
            self.view.caption.setText("" if self._runner.running else "Press Run to fill the grid.")
            return
        shown = status.project if self._runner.running or status.project.start else project
        piled = not status.project.simulation.in_time or status.stage == "done"
        self.view.in_time = not piled
        self.view.display(
            shown if piled else _in_time(status.project), status.cells, status.ensemble if piled else None
        )
        stage = "" if status.stage == "done" else f", {status.stage}" + ", unfinished" * (not self._runner.running)
        stale = outdated_remark(status.project, project)
        self.view.caption.setText(f"Realization {status.shown + 1}{stage}{stale}{', in time' * (not piled)}")


@lru_cache(1)
def _in_time(project: gm.Project) -> gm.Project:
    """Return a stand-in whose grid has the layers of time, squeezed into the same box."""
    grid, layers = project.grid, project.timeline.grid.shape[2]
    squeezed = gm.Grid((*grid.shape[:2], layers), (*grid.cell[:2], grid.extent[2] / layers), grid.origin, grid.rotation)
    return replace(project, grid=squeezed, boreholes=None, sketches=(), surface=None, site=gm.Site())
