"""The 3-D drawing of a grid: panels or a skin, boreholes, and handles to drag.

Each panel is one rectangle with its cells as a texture, so a frame is cheap even in software rendering.
Coordinates are the grid's own, taken from its corner, because OpenGL's floats are too short for national grids.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyvista
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPixmap
from PySide6.QtWidgets import QWidget
from vtkmodules.util.numpy_support import vtk_to_numpy

import geomarkov as gm
from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov_gui.theme import theme
from geomarkov_gui.views import callouts, props
from geomarkov_gui.views.panels import BLOCK, CUTAWAY, FENCES, MARK, SLICES, Look, Panel, handles_of, panels_of
from geomarkov_gui.views.plot import painted
from geomarkov_gui.views.skins import Skin
from geomarkov_gui.views.stage import Stage

_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
_GRIP = 10
_MOST_MARKS = 20_000


class Scene(Stage):
    pointed = Signal(object)
    """The z, y, x of the cell under the pointer, or None."""
    dragged = Signal(int, float)
    """Which of the look's cuts, and the share of its axis that it has been dragged to."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._groups: dict[str, tuple[tuple[object, ...], list[Any]]] = {}
        self._panels: list[tuple[Panel, pyvista.Texture]] = []
        self._names: list[Any] = []
        self._tips = np.zeros((0, 3))
        self._leaders = pyvista.PolyData()
        self._named_for: object = None
        self._look: Look | None = None
        self._painted: tuple[Cells | None, Sequence[gm.Facies], Skin | None] = None, (), None
        self.handles, self._cell, self._scale, self._frames = np.zeros((0, 3)), np.ones(3), np.ones(3), 0
        self._held: tuple[int, float, QPointF] | None = None
        self._enlarged, self._stale = False, True
        self.relief = False
        """Whether a skin is of bodies, and is shaded to show their shapes."""
        self.surface: tuple[Floats, Ints] | None = None
        """The points and triangles of smooth bodies, which are then drawn in place of their skin."""
        self.widget.frameSwapped.connect(self._prime, Qt.ConnectionType.QueuedConnection)
        self.renderer.AddObserver("StartEvent", lambda *_: self._place_names())
        self.widget.installEventFilter(self)

    def build(self, project: gm.Project, look: Look, paths: Sequence[Floats]) -> None:
        """Lay out what has changed. The camera stays unless the volume has."""
        grid, c, scale = project.grid, theme.colours, np.array([1, 1, look.exaggeration])
        before, self.extent, self._cell, self._scale = self.extent, grid.extent * scale, scale * grid.cell, scale
        self._look, setting = look, (grid, look.exaggeration, c)
        self.widget.set_background(c.paper)
        if self._renew("frame", *setting, project.unit, look.in_time):
            self._put("frame", props.frame(grid, project.unit, self.extent, look.in_time))
        if self._renew("holes", *setting, project.boreholes, project.facies, look.holes):
            tubes, self._names = props.boreholes(project, scale) if look.holes and project.boreholes else ([], [])
            self._put("holes", [*tubes, *self._names])
            self._named_for = None
            if self._names:
                self._tips = np.array([name.GetPosition() for name in self._names])
                self._leaders = props.segments(self._tips, self._tips)
                self._put("holes", [props.actor_of(self._leaders, c.faint)])
        if self._renew("paths", *setting, _Same(paths)) and paths:
            self._put("paths", [props.path_lines(paths, grid, scale)])
        if self._renew("handles", *setting, look.mode, look.cuts):
            places = handles_of(grid, look) * scale
            sides = np.sign(places - self.extent / 2)
            sides[range(len(places)), [axis for axis, _ in look.cuts]] = 0
            self.handles = places + 0.008 * np.linalg.norm(self.extent) * sides
            self._put("handles", [props.dots(self.handles, c.ink, 11)] if len(places) else [])
        if self._renew("panels", *setting, look.mode, look.cuts, look.line):
            self._renew("edges", object())
            self._panels = [(panel, self._hang(panel, i)) for i, panel in enumerate(panels_of(grid, look))]
            if look.mode in (FENCES, SLICES):
                cuts = zip(look.cuts, self._panels, strict=True)
                levels = [(axis, panel.corners[0, axis] * scale[axis]) for (axis, _), (panel, _) in cuts]
                self._put("edges", props.crossings(levels, self.extent))
        if not np.allclose(before, self.extent):
            self.reset_camera()

    def overlay(self, chances: np.ndarray | None, marks: Ints | None) -> None:
        """Draw the iso-surfaces of a [z, y, x] probability, and dots at rows of z, y, x; or neither."""
        if self._renew("shells", _Same(chances), *self.extent) and chances is not None:
            self._put("shells", props.shells(chances, self.extent))
        if self._renew("marks", _Same(marks), *self._cell) and marks is not None and len(marks):
            some = marks[:: -(-len(marks) // _MOST_MARKS), ::-1]
            self._put("marks", [props.dots((some + 0.5) * self._cell, MARK, 16 if len(some) < 50 else 7)])

    def paint(self, cells: Cells | None, palette: Sequence[gm.Facies], skin: Skin | None = None) -> None:
        """Colour the panels, or draw a skin in their place.

        Without cells they are clear, not hidden, so that their shaders compile before a run.
        """
        if cells is None and self._painted[0] is None and not self._stale:
            return
        self._painted = cells, palette, skin
        is_new = self._renew("skin", skin, palette, self.relief, _Same(self.surface), *self._cell)
        if is_new and skin and len(skin.codes):
            if self.surface:
                body = props.smooth_bodies(*self.surface, palette[skin.codes[0]].colour, self._cell)
            else:
                body = props.skinned(skin, palette, self._cell, self.relief)
            self._put("skin", [body])
        for edge in self._groups["edges"][1]:
            edge.GetProperty().SetColor(*props.rgb(theme.colours.line if cells is None or skin else "#30343a"))
        for actor, (panel, texture) in zip(self._groups["panels"][1], self._panels, strict=True):
            actor.SetVisibility(not skin)
            scalars = texture.GetInput().GetPointData().GetScalars()
            colours = 0 if cells is None or skin else painted(panel.of(cells), palette).reshape(-1, 4)
            vtk_to_numpy(scalars)[:] = colours
            scalars.Modified()
            texture.Modified()
        self._stale = False
        self.render()

    def drape(self, made_of: tuple[object, ...], actors: Callable[[], Sequence[Any]]) -> None:
        """Draw what lies on the ground, unless it is made of the same things as before."""
        if self._renew("drape", *made_of):
            self._put("drape", actors())
            self.render()

    def cell_under(self, point: QPointF) -> tuple[int, int, int] | None:
        """Return the z, y, x of the nearest cell that is drawn at a pixel."""
        (cells, _, skin), (eye, way) = self._painted, self.ray(point)
        if cells is None:
            return None
        if skin:
            if (place := skin.first_on(eye / self._cell, way / self._cell)) is None:
                return None
            x, y, z = (place // skin.stride * skin.stride).astype(int).tolist()
            return z, y, x
        hits = []
        for panel, _ in self._panels:
            start, right, _, top = panel.corners * self._scale
            if np.linalg.det(sides := np.column_stack([right - start, top - start, -way])):
                across, up, distance = np.linalg.solve(sides, eye - start)
                if distance > 0 and (cell := panel.cell_at(across, up)) and cells[cell] != INACTIVE:
                    hits.append((distance, cell))
        return min(hits)[1] if hits else None

    def still(self, scale: int) -> QPixmap:
        """Return a picture without the handles."""
        handles, self._enlarged = self._groups["handles"][1], scale > 1
        for each in handles:
            each.VisibilityOff()
        try:
            self.render()
            return self.picture(scale)
        finally:
            self._enlarged = False
            for each in handles:
                each.VisibilityOn()
            self.widget.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Drag the handles and report the pointer. Everything else turns the camera."""
        if event.type() == QEvent.Type.Leave:
            self.pointed.emit(None)
        if not isinstance(event, QMouseEvent) or not self._look:
            return False
        point, kind, held = event.position(), event.type(), self._held
        if kind == QEvent.Type.MouseButtonRelease:
            self._held = None
        elif kind != QEvent.Type.MouseMove:
            if event.button() == Qt.MouseButton.LeftButton and (i := self._handle_at(point)) is not None:
                held = self._held = i, self._look.cuts[i][1], point
        elif held and held[0] < len(self.handles):
            self._drag(*held, point)
        elif not event.buttons():
            gripped = self._handle_at(point) is not None
            self.widget.setCursor(Qt.CursorShape.OpenHandCursor if gripped else Qt.CursorShape.ArrowCursor)
            self.pointed.emit(None if gripped else self.cell_under(point))
        return held is not None

    def _handle_at(self, point: QPointF) -> int | None:
        gaps = np.hypot(*(self.on_screen(self.handles) - point.toTuple()).T)
        return int(gaps.argmin()) if gaps.min(initial=np.inf) <= _GRIP else None

    def _drag(self, i: int, first: float, pressed: QPointF, point: QPointF) -> None:
        """Move a cut to the share of its axis that keeps its handle nearest the pointer."""
        assert self._look
        axis, shares = self._look.cuts[i][0], np.r_[first, np.linspace(0, 1, 1001)]
        track = np.tile(self.handles[i], (len(shares), 1))
        track[:, axis] = shares * self.extent[axis]
        seen = self.on_screen(track)
        self.dragged.emit(i, float(shares[np.hypot(*(seen - seen[0] - (point - pressed).toTuple()).T).argmin()]))

    def _renew(self, name: str, *made_of: object) -> bool:
        """Clear a group of props if what it is made of has changed, and return whether it had."""
        before, actors = self._groups.get(name, ((), []))
        if before != made_of:
            for actor in actors:
                self.renderer.RemoveViewProp(actor)
            self._groups[name], self._stale = (made_of, []), True
        return before != made_of

    def _put(self, name: str, actors: Sequence[Any]) -> None:
        self._groups[name][1].extend(actors)
        for actor in actors:
            self.renderer.AddViewProp(actor)

    def _hang(self, panel: Panel, number: int) -> pyvista.Texture:
        assert self._look
        mesh = pyvista.PolyData(panel.corners * self._scale, faces=[4, 0, 1, 2, 3])
        mesh.active_texture_coordinates = _SQUARE
        actor, texture = props.actor_of(mesh), pyvista.Texture(np.zeros((*panel.cells[0].shape, 4), np.uint8))
        texture.SetInterpolate(False)
        texture.SetRepeat(False)
        actor.SetTexture(texture)
        actor.ForceOpaqueOn()
        self._put("panels", [actor])
        if self._look.mode not in (BLOCK, CUTAWAY) or number >= 6:  # the frame outlines a block's own six sides
            self._put("edges", [props.actor_of(pyvista.PolyData(mesh.points, lines=[5, 0, 1, 2, 3, 0]))])
        return texture

    def _place_names(self) -> None:
        """Lift the boreholes' names clear of the grid, and hide those that would overlap. Only a new view needs it."""
        view = self.widget.width(), self.widget.height()
        if self._enlarged or not self._names or self._named_for == (self._pose, view):
            return
        self._named_for = self._pose, view
        widths = np.array([3.6 * len(name.GetInput()) + 3 for name in self._names])
        places = callouts.lifted_clear(self._tips, widths, self.extent, self.on_screen)
        depths = np.linalg.norm(self._tips - self.camera.GetPosition(), axis=1)
        shown = callouts.with_room(self.on_screen(places), widths, depths, view)
        for name, place, wanted in zip(self._names, places, shown.tolist(), strict=True):
            name.SetPosition(*place)
            name.SetVisibility(wanted)
        self._leaders.points[1::2] = np.where(shown[:, None], places, self._tips)

    def _prime(self) -> None:
        """Repeat the first few frames. Mesa's software renderer compiles more shaders in them, which takes 0.1 s."""
        self._frames += 1
        if self._frames < 6 and self._fitted:
            self._stale = True
            self.paint(*self._painted)


class _Same:
    """Equal to another that holds the very same thing. Arrays are too slow to compare."""

    def __init__(self, thing: object) -> None:
        self._thing = thing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other._thing is self._thing
