"""A realization with its boreholes, or two side by side: the controls that say how they are shown."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QSlider, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Cells, Floats, Ints, round_number
from geomarkov_gui.document import Document
from geomarkov_gui.loading import Loader
from geomarkov_gui.views import panels, parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.drape import Drape
from geomarkov_gui.views.line_map import LineMap
from geomarkov_gui.views.pane import Pane
from geomarkov_gui.views.panels import SECTIONS, Cut, Look
from geomarkov_gui.views.saving import Rows, enlarged, offer_saving

if TYPE_CHECKING:
    from geomarkov_gui.views.scene import Scene

_SOLIDS = (panels.FENCES, panels.LINE, panels.SLICES, panels.BLOCK, panels.CUTAWAY)
_NO_OPENGL = "3-D needs OpenGL 3.2, which this display lacks (remote desktops often do). Sections are shown instead."
_DRAWING = "Click holes or places to draw the line. Drag it, or its points. Ctrl-click takes a point away."


class VolumeView(QWidget):
    def __init__(self, document: Document, loader: Loader) -> None:
        super().__init__()
        self._document, self._loader, self.pane, self.other = document, loader, Pane(), Pane()
        self.layers, self.section, self.caption = self.pane.layers, self.pane.section, self.pane.caption
        self.paths: Sequence[Floats] = ()
        """Lines to draw in 3-D, as rows of east, north and elevation."""
        self.in_time = False
        """Whether the layers on show are of time."""
        self._other_ensemble: gm.Ensemble | None = None
        self.cuts: dict[str, list[Cut]] = {}
        self.notice, self.readout, self.map = Banner(), parts.label(style="faint"), LineMap()
        self.mode = parts.combo("How it is shown.", lambda _: self._draw(), letters=10)
        self._usual = panels.FENCES
        self.fences = parts.whole("How many fences stand across each of x and y.", 1, 12, 3)
        self.position = parts.having(QSlider(Qt.Orientation.Horizontal), maximum=1000, value=500, minimumWidth=50)
        self.position.setToolTip("Where the section cuts the grid.")
        self.exaggeration = parts.Number("How many times the vertical is stretched.", 0.001, 1e6, suffix=" ×")
        self.exaggeration.setMaximumWidth(64)
        self.holes = parts.having(QCheckBox("Holes"), checked=True, toolTip="Show the boreholes, with their names.")
        self.drape = Drape(document)
        self._where, self._hint, self._soon = parts.label(), "", QTimer(self, singleShot=True, interval=0)
        self._panes, self._vertical = parts.row(self.pane, self.other), parts.label(" Vertical")
        self._picture = parts.holding(self._panes)
        self.bar = self._lay_out()
        self._connect()
        self.saving = offer_saving(self._picture, "realization", self._rows, self.picture)
        parts.Watcher(self, self._draw, document.exaggerated, loader.graphics_ready)

    @property
    def cells(self) -> Cells | None:
        return self.pane.cells

    @property
    def scene(self) -> "Scene | None":
        return self.pane.scene

    @property
    def busy(self) -> bool:
        return self.pane.busy or self.other.busy

    def display(self, project: gm.Project, cells: Cells | None, ensemble: gm.Ensemble | None = None) -> None:
        self.pane.project, self.pane.cells = project, cells
        self.layers.follow(project, cells, ensemble)
        self._draw()

    def beside(self, project: gm.Project | None, cells: Cells | None, ensemble: gm.Ensemble | None) -> None:
        """Have the next `display` show a second grid as well, or none."""
        self.other.project, self.other.cells, self._other_ensemble = project, cells, ensemble

    def mark(self, cells: Ints | None) -> None:
        """Have the next `display` pick out some rows of z, y, x, and go to where they can be seen."""
        fresh, self.pane.marks = self.pane.marks is None and cells is not None, cells
        if fresh and cells is not None and (project := self.pane.project):
            self._offer_modes(project.grid)
            self.show_mode(panels.MARKS)
            if len(cells) and (axis := SECTIONS.get(self.mode.currentText())) is not None:
                self.position.setValue(
                    round(1000 * np.bincount(cells[:, 2 - axis]).argmax() / max(project.grid.shape[axis] - 1, 1))
                )

    def show_mode(self, mode: str) -> None:
        if self.mode.findText(mode) >= 0:
            self.mode.setCurrentText(mode)

    def show_bodies(self, facies: int) -> None:
        self.layers.choice.setCurrentIndex(1 + facies)
        self.layers.apart.setChecked(True)
        self.layers.remake()
        self._chose_layer()

    def picture(self, scale: int = 1) -> QPixmap:
        sheet = enlarged(self._picture, scale)
        with QPainter(sheet) as painter:
            for pane in (self.pane, self.other):
                pane.paint_over(painter, pane.mapTo(self._picture, QPoint()), scale)
        return sheet

    def release(self) -> None:
        """Let go of OpenGL while its context still exists."""
        self.pane.release()
        self.other.release()

    def _lay_out(self) -> QHBoxLayout:
        home = parts.action(self, "Reset view", self._reset, "Bring the whole grid back into view.", "fit-to-screen")
        bar = parts.row(
            self.layers.choice, self.layers.apart, self.layers.smooth, self.mode, self.fences, self.position,
            self._where, None, self.holes, self._vertical, self.exaggeration, parts.tool(home), margin=5,
        )  # fmt: skip
        bar.insertWidget(bar.indexOf(self.holes), self.drape)
        self.drape.hide()
        clear = parts.button("Clear the line", "Start a new line.", lambda: self.map.set_line(()))
        self._side = parts.holding(
            parts.column(self.map, parts.label(_DRAWING, "faint", True), clear, margin=4, grow=0)
        )
        middle = parts.row(self._picture, self._side)
        middle.setStretch(0, 5)
        middle.setStretch(1, 2)
        self.readout.setMinimumWidth(1)
        self.readout.setContentsMargins(10, 2, 4, 2)
        layout = parts.column(bar, self.notice, middle, self.readout, grow=2)
        for each in (layout, middle):
            each.setSpacing(0)
        self.setLayout(layout)
        for pane in (self.pane, self.other):
            pane.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        unused = (self.other.layers.choice, self.other.layers.apart, self.other.layers.smooth)
        for control in unused:
            control.setParent(self)
        for hidden in (self.other, self._side, self.layers.apart, self.layers.smooth, *unused):
            hidden.hide()
        return bar

    def _connect(self) -> None:
        self._soon.timeout.connect(self._draw)
        self.map.changed.connect(self._soon.start)
        self.drape.changed.connect(self._soon.start)
        self.layers.choice.activated.connect(lambda _: self._chose_layer())
        self.fences.valueChanged.connect(lambda _: self.cuts.pop(panels.FENCES, None))
        for signal in (self.fences.valueChanged, self.position.valueChanged, self.holes.toggled):
            signal.connect(lambda _: self._draw())
        self.exaggeration.valueChanged.connect(self._document.exaggerate)
        for pane, other in ((self.pane, self.other), (self.other, self.pane)):
            pane.layers.changed.connect(self._draw if pane is self.pane else self._soon.start)
            pane.pointed.connect(lambda words: self.readout.setText(words or self._hint))
            pane.dragged.connect(self._move_cut)
            pane.turned.connect(partial(_link, pane, other))
            pane.section.getViewBox().sigRangeChangedManually.connect(partial(_link_flat, pane, other))

    def _chose_layer(self) -> None:
        if self.layers.of_bodies and self.mode.currentText() in (panels.FENCES, panels.MARKS):
            self.show_mode(panels.BLOCK)
        self._draw()

    def _move_cut(self, index: int, share: float) -> None:
        """Draw once the waiting events are dealt with, so that a drag never falls behind the pointer."""
        cuts = self.cuts[self.mode.currentText()]
        cuts[index] = cuts[index][0], share
        self._soon.start()

    def _offer_modes(self, grid: gm.Grid) -> None:
        chances = self.layers.layer is not None and self.layers.layer.chances is not None
        solids = [*_SOLIDS, *[panels.SHELLS] * chances, *[panels.MARKS] * (self.pane.marks is not None)]
        offered = [*solids * (self._loader.graphics is not False), *SECTIONS, panels.LINE_SECTION]
        if len(grid.axes) < 3:
            offered = [list(SECTIONS)[int(np.argmin(np.array(grid.shape)[[1, 0, 2]]))]]
        parts.offer(self.mode, offered, None if self.mode.count() > 1 else 0)

    def _suit_mode(self, project: gm.Project) -> None:
        """Show whole a site with an outline and a ground of its own, unless another view has been chosen."""
        shaped = project.site.boundary is not None and project.site.ground is not None
        usual = panels.BLOCK if shaped else panels.FENCES
        if self.mode.currentText() == self._usual:
            self.show_mode(usual)
        self._usual = usual

    def _draw(self) -> None:
        if (project := self.pane.project) is None:
            return
        grid, solid = project.grid, len(project.grid.axes) == 3
        self._offer_modes(grid)
        self._suit_mode(project)
        mode, times = self.mode.currentText(), self._document.exaggeration or _suitable(grid)
        if lined := mode in (panels.LINE, panels.LINE_SECTION):
            self.map.follow(project, self._document.holes)
        look = Look(mode, tuple(self._cuts(mode)), self.map.line * lined, times, self.holes.isChecked(), self.in_time)
        parts.show_value(self.exaggeration, times)
        self.notice.say(_NO_OPENGL * (solid and self._loader.graphics is False))
        plan, ways = SECTIONS.get(mode) == 2, QHBoxLayout.Direction
        self._panes.setDirection(ways.TopToBottom if look.flat and not plan else ways.LeftToRight)  # sections are wide
        for widget, wanted in (
            (self.fences, mode == panels.FENCES),
            (self.position, mode in SECTIONS and solid),
            (self._where, mode in SECTIONS and solid),
            (self.holes, project.boreholes is not None),
            (self.layers.apart, self.layers.of_bodies),
            (self.layers.smooth, self.layers.of_bodies and mode == panels.BLOCK and not self.layers.apart.isChecked()),
            (self._side, lined),
            (self._vertical, not plan),
            (self.exaggeration, not plan),
            (self.other, self.other.project is not None),
        ):
            widget.setVisible(wanted)
        if mode in SECTIONS:
            self._where.setText("" if self.in_time and SECTIONS[mode] == 2 else _level(project, look.cuts[0]))
        self._hint = (
            "" if look.flat else "Drag to turn, Shift-drag to pan." + " Drag a dot to move its cut." * bool(look.cuts)
        )
        self.readout.setText(self._hint)
        self.pane.paths = self.paths
        self.pane.draw(look, bool(self._loader.graphics))
        self.drape.draw(self.scene, project, times, not look.flat and not self.in_time)
        if other := self.other.project:
            self._draw_other(other, look)

    def _draw_other(self, project: gm.Project, look: Look) -> None:
        layers = self.other.layers
        with QSignalBlocker(layers.apart), QSignalBlocker(layers.smooth):
            layers.smooth.setChecked(self.layers.smooth.isChecked())
            layers.apart.setChecked(self.layers.apart.isChecked())
        layers.follow(project, self.other.cells, self._other_ensemble, self.layers.choice.currentText())
        if look.mode == panels.MARKS or (look.mode == panels.CUTAWAY and len(project.grid.axes) < 3):
            look = replace(look, mode=panels.BLOCK, cuts=())
        self.other.draw(look, bool(self._loader.graphics))
        _link(self.pane, self.other)

    def _cuts(self, mode: str) -> list[Cut]:
        if mode in SECTIONS:
            return [(SECTIONS[mode], self.position.value() / 1000)]
        count = self.fences.value()
        shares = np.linspace(1, 0, count, endpoint=False).tolist() if count > 1 else [0.5]
        first = {
            panels.FENCES: [(axis, share) for axis in range(2) for share in shares],
            panels.SLICES: [(0, 0.65), (1, 0.65), (2, 0.25)],
            panels.CUTAWAY: [(0, 0.55), (1, 0.55), (2, 0.35)],
        }
        return self.cuts.setdefault(mode, first.get(mode, []))

    def _reset(self) -> None:
        self.cuts.clear()
        self._document.exaggerate(None)
        for pane in (self.pane, self.other):
            pane.section.enableAutoRange()
            if pane.scene and pane.scene.extent.any():
                pane.scene.reset_camera()

    def _rows(self) -> Rows:
        layer = self.pane.layer
        yield ("x", "y", "z", "body" if layer.bodies else layer.title or "facies")
        yield from self.pane.rows()


def _link(leader: Pane, follower: Pane) -> None:
    if leader.scene and follower.scene and follower.project and follower.scene.extent.any():
        follower.scene.look_as(leader.scene)


def _link_flat(leader: Pane, follower: Pane, _: object) -> None:
    follower.section.setRange(leader.section.viewRect(), padding=0)


def _level(project: gm.Project, cut: Cut) -> str:
    """Say where a section is. In a rotated grid, that is how far it lies from the grid's corner."""
    grid, axis = project.grid, AXES[cut[0]]
    level = grid.centres(axis)[panels.index_of(grid, cut)]
    if grid.rotation and axis != "z":
        return f"{level - grid.origin[cut[0]]:.6g} {project.unit} along {axis}"
    return f"{axis} = {round(level, 9) + 0:.10g} {project.unit}"


def _suitable(grid: gm.Grid) -> float:
    """Return the exaggeration that makes a grid about a third as tall as it is wide."""
    across = np.array(grid.shape[:2]) > 1
    return max(1, round_number(0.33 * (grid.extent[:2] @ across) / max(across.sum(), 1) / grid.extent[2] or 1))
