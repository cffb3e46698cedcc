"""One grid on show, in 3-D or flat, with its caption and its legend."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QStackedWidget, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints
from geomarkov_gui.views import parts
from geomarkov_gui.views.layers import SHELL_KEY, Layer, Layers
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.panels import BLOCK, CUTAWAY, MARK, MARKS, SHELLS, Look, panels_of
from geomarkov_gui.views.section import Section
from geomarkov_gui.views.skins import Skin, skin_of
from geomarkov_gui.workers import Worker

if TYPE_CHECKING:
    from geomarkov_gui.views.scene import Scene


class Pane(QWidget):
    pointed = Signal(str)
    dragged = Signal(int, float)
    turned = Signal()

    def __init__(self) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.project: gm.Project | None = None
        self.cells: Cells | None = None
        self.scene: Scene | None = None
        self.paths: Sequence[Floats] = ()
        self.marks: Ints | None = None
        self.name = ""
        """Which run this is, where two are shown."""
        self.layers, self.section, self.caption = Layers(self), Section(), parts.label(style="faint")
        self.layer, self._worker, self._legend = Layer(None, (), ()), Worker(self), Legend()
        self._look: Look | None = None
        self._skin: tuple[Cells | None, object, Skin | None] = None, None, None
        self._waiting, self._stack = parts.label("Loading the 3-D view…", "faint"), QStackedWidget()
        self._remark = parts.label(style="faint")
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack.addWidget(self._waiting)
        self._stack.addWidget(self.section)
        self._title = parts.label(style="faint", wrap=True)
        for each in (self.caption, self._remark):
            each.setMinimumWidth(1)
        head = parts.having(parts.column(parts.row(self.caption, self._remark, None), self._title), spacing=0)
        head.setContentsMargins(10, 4, 10, 0)
        layout = parts.column(head, self._stack, self._legend, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        for action in self.section.actions():
            self.section.removeAction(action)
        self.section.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.section.pointed.connect(self._read_out)

    @property
    def busy(self) -> bool:
        """Whether what is drawn is about to be replaced."""
        return self._worker.busy or self.layers.worker.busy

    def draw(self, look: Look, graphics: bool) -> None:
        if (project := self.project) is None:
            return
        self._look = look
        self.layer = layer = self.layers.layer or Layer(self.cells, project.facies, project.facies)
        summary, marks = bool(layer.title and not layer.bodies), self.marks
        key = SHELL_KEY if look.mode == SHELLS else layer.key
        self._legend.show_facies([*key, *[gm.Facies("marked", MARK)] * (marks is not None)])
        self.caption.setVisible(not summary)
        self._remark.setText(layer.title * summary)
        self._title.setText(self.name)
        self._title.setVisible(bool(self.name))
        if look.flat:
            self.section.draw(project, layer.codes, layer.palette, look, marks)
            self._stack.setCurrentWidget(self.section)
        elif graphics:
            self._draw_solid(project, look)
        else:
            self._stack.setCurrentWidget(self._waiting)

    def paint_over(self, painter: QPainter, corner: QPoint, scale: int) -> None:
        """Put the 3-D view, drawn at a scale, in a picture in which this pane has its corner somewhere."""
        if self.scene and self.scene.frame.isVisible():
            picture = self.scene.still(scale)
            box = QRectF(self._stack.geometry().translated(corner))
            painter.drawPixmap(box, picture, QRectF(picture.rect()))

    def rows(self) -> Iterator[Sequence[object]]:
        """Yield the centre and the value of each cell in view."""
        project, layer, look = self.project, self.layer, self._look
        if project and look and (codes := layer.codes) is not None:
            shown = np.full(codes.shape, look.mode == SHELLS or (layer.alone and look.mode == BLOCK))
            for panel in panels_of(project.grid, look):
                shown[tuple(each[np.broadcast_to(panel.shown, each.shape)] for each in panel.cells)] = True
            if look.mode == MARKS and self.marks is not None:
                shown[tuple(self.marks.T)] = True
            at = np.nonzero(shown & (codes != INACTIVE))
            names = np.array([each.name for each in layer.palette])
            values = layer.bodies.labels[at] if layer.bodies else names[codes[at]]
            yield from zip(*(each.tolist() for each in (*_centres(project.grid, at), values)), strict=True)

    def release(self) -> None:
        if self.scene:
            self.scene.close()
        self.project = None

    def _draw_solid(self, project: gm.Project, look: Look) -> None:
        from geomarkov_gui.views.scene import Scene

        if self.scene is None:
            self.scene = Scene(self._stack)
            self._stack.addWidget(self.scene.frame)
            self.scene.pointed.connect(self._read_out)
            self.scene.dragged.connect(self.dragged)
            self.scene.turned.connect(self.turned)
        self._stack.setCurrentWidget(self.scene.frame)
        self.scene.relief = self.layer.alone
        self.scene.surface = self.layer.surface if look.mode == BLOCK else None
        codes, corner, skin = self.layer.codes, look.corner(project.grid), None
        if look.mode in (BLOCK, CUTAWAY) and codes is not None and codes.max() == INACTIVE:
            if self._skin[0] is not codes or self._skin[1] != corner:  # the last frame stays until the skin is made
                if not self._worker.busy:
                    self._worker.submit(lambda _: (codes, corner, skin_of(codes, corner)), self._take, self._failed)
                return
            if (skin := self._skin[2]) and skin.stride > 1 and not self.scene.surface:
                self._remark.setText(f"{self._remark.text()} (thinned to one cell in {skin.stride} each way)".strip())
        self.scene.build(project, look, self.paths)
        self.scene.overlay(
            self.layer.chances if look.mode == SHELLS else None, self.marks if look.mode == MARKS else None
        )
        self.scene.paint(codes, self.layer.palette, skin)

    def _take(self, skin: tuple[Cells, object, Skin]) -> None:
        """Draw a skin even if it is out of date, or a drag or a quick run would show nothing until it ends."""
        self._skin, project, look = skin, self.project, self._look
        if project and look and self.scene and look.mode in (BLOCK, CUTAWAY):
            stale = skin[0] is not self.layer.codes or skin[1] != look.corner(project.grid)
            if stale and skin[0].shape == project.grid.array_shape:
                self.scene.build(project, look, self.paths)
                self.scene.paint(skin[0], self.layer.palette, skin[2])
            self.draw(look, True)

    def _failed(self, error: Exception) -> None:
        self.window().property("document").report(error)

    def _read_out(self, cell: tuple[int, int, int] | None) -> None:
        if cell is None or not (project := self.project) or not np.less(cell, project.grid.array_shape).all():
            self.pointed.emit("")
            return
        x, y, z = (f"{round(float(each), 6) + 0:.10g}" for each in _centres(project.grid, cell))
        what = self.layer.describe(cell)
        logged = ", fixed by the data" * bool(what and (project.conditioning.cells == cell).all(axis=1).any())
        self.pointed.emit(f"{what}{logged} at x {x}, y {y}, z {z} {project.unit}" * bool(what))


def _centres(grid: gm.Grid, cells: Sequence[Any]) -> tuple[Floats, Floats, Floats]:
    x, y, z = (grid.centres(axis)[at] for axis, at in zip(AXES, cells[::-1], strict=True))
    return *grid.to_world(x, y), z
