"""A realization with its boreholes: as fences or a block in 3-D, or as a flat section."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QSlider, QStackedWidget, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Cells, Floats, round_number
from geomarkov_gui.document import Document
from geomarkov_gui.loading import Loader
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.layers import SHELL_KEY, Layer, Layers
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.saving import Rows, offer_saving
from geomarkov_gui.views.section import Section

if TYPE_CHECKING:
    from geomarkov_gui.views.scene import Scene

_SECTIONS = {"Section along x": 1, "Section along y": 0, "Plan": 2}
_SHELLS = "Iso-surfaces"
_NO_OPENGL = "3-D needs OpenGL 3.2, which this display lacks (remote desktops often do). Sections are shown instead."


class VolumeView(QWidget):
    def __init__(self, document: Document, loader: Loader) -> None:
        super().__init__()
        self._document, self._loader = document, loader
        self._project: gm.Project | None = None
        self._built: tuple[object, ...] = ()
        self.cells: Cells | None = None
        self.scene: Scene | None = None
        self.paths: Sequence[Floats] = ()
        """Lines to draw in 3-D, as rows of x, y, z."""
        self._layer = Layer(None, (), ())
        self.section, self.notice, self.caption = Section(), Banner(), parts.label(style="faint")
        self.mode = parts.combo("How the realization is shown.", lambda _: self._draw())
        self.fences = parts.whole("How many fences stand across each of x and y.", 1, 12, 3)
        self.position = parts.having(QSlider(Qt.Orientation.Horizontal), maximum=1000, value=500)
        self.position.setToolTip("Where the section cuts the grid.")
        self.exaggeration = parts.Number("How many times the vertical is stretched.", 0.001, 1e6, suffix=" ×")
        self.exaggeration.setMaximumWidth(64)
        self.layers = Layers(self)
        self.layers.changed.connect(self._draw)
        self.holes = parts.having(QCheckBox("Boreholes"), checked=True)
        self._where, self._legend, self._stack = parts.label(), Legend(), QStackedWidget()
        self._waiting = parts.label("Loading the 3-D view…", "faint")
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack.addWidget(self._waiting)
        self._stack.addWidget(self.section)
        home = parts.action(self, "Reset view", self._reset, "Bring the whole grid back into view.", "fit-to-screen")
        self.caption.setMinimumWidth(1)
        bar = parts.row(
            self.layers.choice, self.mode, self.fences, self.position, self._where, self.holes,
            "  Vertical", self.exaggeration,
            parts.tool(home), None, self.caption, margin=5,
        )  # fmt: skip
        self._picture = parts.holding(parts.column(self._stack, self._legend, grow=0))
        layout = parts.column(bar, self.notice, self._picture, grow=2)
        for each in (layout, self._picture.layout()):
            assert each
            each.setSpacing(0)
        self.setLayout(layout)
        for signal in (self.fences.valueChanged, self.position.valueChanged, self.holes.toggled):
            signal.connect(lambda _: self._draw())
        self.exaggeration.valueChanged.connect(document.exaggerate)
        for each_action in self.section.actions():
            self.section.removeAction(each_action)
        self.section.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        offer_saving(self._picture, "realization", self._rows, self.picture)
        parts.Watcher(self, self._draw, document.exaggerated, loader.graphics_ready)

    def display(self, project: gm.Project, cells: Cells | None, ensemble: gm.Ensemble | None = None) -> None:
        self._project, self.cells = project, cells
        self.layers.follow(project, ensemble)
        self._draw()

    def picture(self) -> QPixmap:
        return self._picture.grab()

    def release(self) -> None:
        """Let go of OpenGL while its context still exists."""
        if self.scene:
            self.scene.close()
        self._project = None

    def _draw(self) -> None:
        if (project := self._project) is None:
            return
        grid, solid = project.grid, len(project.grid.axes) == 3
        self._layer = layer = self.layers.layer or Layer(self.cells, project.facies, project.facies)
        modes = ["Fences", "Block", *[_SHELLS] * (layer.chances is not None)] * (
            solid and self._loader.graphics is not False
        )
        thinnest = int(np.argmin(np.array(grid.shape)[[1, 0, 2]]))
        offered = [*modes, *_SECTIONS] if solid else [list(_SECTIONS)[thinnest]]
        parts.offer(self.mode, offered, None if self.mode.count() > 1 else 0)
        flat, times = self.mode.currentText() in _SECTIONS, self._document.exaggeration or _suitable(grid)
        parts.show_value(self.exaggeration, times)
        self.notice.say(_NO_OPENGL * (solid and self._loader.graphics is False))
        self.fences.setVisible(self.mode.currentText() == "Fences")
        self.position.setVisible(flat and solid)
        self._where.setVisible(flat and solid)
        self.holes.setVisible(project.boreholes is not None)
        self._legend.show_facies(SHELL_KEY if self.mode.currentText() == _SHELLS else layer.key)
        self.caption.setVisible(self.layers.layer is None)
        cuts = self._cuts(grid)
        if flat:
            axis, index = cuts[0]
            self._where.setText(f"{AXES[axis]} = {grid.centres(AXES[axis])[index]:.10g} {project.unit}  ")
            self.section.draw(project, layer.codes, layer.palette, cuts[0], times, self.holes.isChecked())
            self._stack.setCurrentWidget(self.section)
        elif self._loader.graphics:
            self._draw_solid(project, cuts, times)
        else:
            self._stack.setCurrentWidget(self._waiting)

    def _draw_solid(self, project: gm.Project, cuts: list[tuple[int, int]], times: float) -> None:
        from geomarkov_gui.views.scene import Scene

        if self.scene is None:
            self.scene = Scene(self._stack)
            self._stack.addWidget(self.scene.frame)
        self._stack.setCurrentWidget(self.scene.frame)
        holes = self.holes.isChecked()
        built = (
            project.grid,
            project.boreholes,
            project.facies,
            project.unit,
            cuts,
            times,
            holes,
            theme.colours,
            id(self.paths),
        )
        if built != self._built:
            self._built = built
            self.scene.build(project, cuts, times, holes, self.paths)
        self.scene.show_shells(self._layer.chances if self.mode.currentText() == _SHELLS else None)
        self.scene.paint(self._layer.codes, self._layer.palette)

    def _cuts(self, grid: gm.Grid) -> list[tuple[int, int]]:
        mode, count = self.mode.currentText(), self.fences.value()
        if mode in _SECTIONS:
            return [(_SECTIONS[mode], round(self.position.value() / 1000 * (grid.shape[_SECTIONS[mode]] - 1)))]
        if mode == _SHELLS:
            return []
        if mode == "Block":
            return [(axis, index) for axis in range(3) for index in (0, grid.shape[axis] - 1)]
        shares = np.linspace(1, 0, count, endpoint=False) if count > 1 else [0.5]
        return sorted({(axis, round(share * (grid.shape[axis] - 1))) for axis in range(2) for share in shares})

    def _reset(self) -> None:
        self._document.exaggerate(None)
        self.section.enableAutoRange()
        if self.scene:
            self.scene.reset_camera()

    def _rows(self) -> Rows:
        """Yield the centre and the facies of each cell in view."""
        yield ("x", "y", "z", self.layers.choice.currentText() if self.layers.layer else "facies")
        if self._project and (cells := self._layer.codes) is not None:
            grid, shown = self._project.grid, np.full(cells.shape, self.mode.currentText() == _SHELLS)
            for axis, index in self._cuts(grid):
                np.moveaxis(shown, 2 - axis, 0)[index] = True
            names = np.array([each.name for each in self._layer.palette] + [""] * (256 - len(self._layer.palette)))
            centres = [grid.centres(axis)[at].tolist() for axis, at in zip(AXES, np.nonzero(shown)[::-1], strict=True)]
            yield from zip(*centres, names[cells[shown]].tolist(), strict=True)


def _suitable(grid: gm.Grid) -> float:
    """Return the exaggeration that makes a grid about a third as tall as it is wide."""
    across = np.array(grid.shape[:2]) > 1
    return max(1, round_number(0.33 * (grid.extent[:2] @ across) / max(across.sum(), 1) / grid.extent[2] or 1))
