"""The 3-D drawing of a grid: fences, boreholes and a labelled frame.

Each fence is one rectangle with its cells as a texture, so a frame is cheap even in software rendering.
Coordinates are taken from the grid's corner, because OpenGL's floats are too short for national grids.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pyvista
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import vtkActor, vtkBillboardTextActor3D, vtkPolyDataMapper

import geomarkov as gm
from geomarkov.arrays import Cells, Floats
from geomarkov_gui.theme import theme
from geomarkov_gui.views.layers import SHELLS
from geomarkov_gui.views.parts import row
from geomarkov_gui.views.plot import painted

Cut = tuple[int, int]
"""An axis (0 for x, 1 for y, 2 for z), and the index of a slice of cells across it."""
_LIGHT = (0.8, 1.0, 0.9)
_MOST_TEXELS = 4096
_VIEW_ANGLE = 20


class _Frame(QWidget):
    """A native window for the view. Without one, OpenGL would compose every repaint of the whole main window."""

    resized = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
        self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self.window().windowHandle().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Repaint what a menu or a dialog uncovers. On X11 without a compositor, Qt fails to beside a native view."""
        if event.type() == QEvent.Type.Expose:
            self.window().update()
        return False


class Scene:
    def __init__(self, parent: QWidget) -> None:
        self.frame = _Frame(parent)
        self.frame.resized.connect(self._refit)
        self._fitted: tuple[float, ...] = ()
        self.widget = QtInteractor(self.frame, multi_samples=0, auto_update=False, lighting="none")
        self.frame.setLayout(row(self.widget))
        self.widget.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.widget.resize(parent.size())
        self.widget.setAcceptDrops(False)
        self.widget.iren.clear_key_event_callbacks()
        self.widget.iren.interactor.RemoveObservers("CharEvent")
        self.widget.enable_terrain_style(mouse_wheel_zooms=1.1, shift_pans=True)
        self.widget.iren.interactor.RemoveObservers("RightButtonPressEvent")
        self.widget.add_light(pyvista.Light(light_type="headlight"))
        self._fences: list[tuple[Cut, pyvista.Texture]] = []
        self._edges: list[vtkActor] = []
        self._facies: Sequence[gm.Facies] = ()
        self._extent, self._frames = np.zeros(3), 0
        self._painted: tuple[Cells | None, Sequence[gm.Facies]] = None, ()
        self._shells: list[vtkActor] = []
        self._shelled: np.ndarray | None = None
        self.widget.frameSwapped.connect(self._prime, Qt.ConnectionType.QueuedConnection)

    def build(
        self, project: gm.Project, cuts: Sequence[Cut], exaggeration: float, holes: bool, paths: Sequence[Floats]
    ) -> None:
        """Lay the scene out anew. The camera stays unless the volume has changed."""
        grid, scale = project.grid, np.array([1, 1, exaggeration])
        before, self._extent, self._facies = self._extent, grid.extent * scale, project.facies
        self.widget.renderer.RemoveAllViewProps()
        self.widget.set_background(theme.colours.paper)
        self._edges, self._shells, self._shelled = [], [], None
        self._fences = [self._fence(grid, cut) for cut in cuts]
        self._frame(project)
        if holes and project.boreholes:
            self._holes(project.boreholes, grid, scale)
        if paths:
            lines = [(path - grid.origin) * scale for path in paths]
            style = self._add(
                _segments(*(np.vstack([each[part] for each in lines]) for part in (np.s_[:-1], np.s_[1:])))
            ).GetProperty()
            style.SetColor(1, 0.24, 0.65)
            style.SetLineWidth(2)
        if not np.allclose(before, self._extent):
            self.reset_camera()
        self.widget.renderer.ResetCameraClippingRange()

    def paint(self, cells: Cells | None, palette: Sequence[gm.Facies]) -> None:
        """Colour the fences. Without cells they are clear, not hidden, so that their shaders compile before a run."""
        self._painted = cells, palette
        for edge in self._edges:
            edge.GetProperty().SetColor(*_rgb(theme.colours.line if cells is None else "#30343a"))
        for (axis, index), texture in self._fences:
            scalars = texture.GetInput().GetPointData().GetScalars()
            if cells is None:
                vtk_to_numpy(scalars)[:] = 0
            else:
                plane = _thinned(np.moveaxis(cells, 2 - axis, 0)[index])
                vtk_to_numpy(scalars)[:] = painted(plane, palette, _LIGHT[axis]).reshape(-1, 4)
            scalars.Modified()
            texture.Modified()
        self.widget.render()

    def show_shells(self, chances: np.ndarray | None) -> None:
        """Draw the surfaces on which a [z, y, x] probability has the levels of `SHELLS`, or none."""
        if chances is self._shelled:
            return
        for actor in self._shells:
            self.widget.renderer.RemoveActor(actor)
        self._shelled, self._shells = chances, []
        if chances is not None:
            padded, cell = np.pad(chances, 1), self._extent / chances.shape[::-1]  # the padding closes the shells
            image = pyvista.ImageData(dimensions=padded.shape[::-1], spacing=cell, origin=-cell / 2)
            image.point_data["chance"] = padded.ravel()
            for level, colour, opacity in SHELLS:
                shell = image.contour([level], method="flying_edges", compute_normals=True, compute_scalars=False)
                self._shells.append(actor := self._add(shell))
                actor.GetMapper().ScalarVisibilityOff()
                style = actor.GetProperty()
                style.SetColor(*_rgb(colour))
                style.SetOpacity(opacity)
                style.SetLighting(True)
                style.SetAmbient(0.3)
                style.SetDiffuse(0.75)

    def reset_camera(self) -> None:
        """Look from the south-west, from just far enough for the frame and its labels to fit."""
        centre, back = self._extent / 2, np.array([-0.47, -0.72, 0.51])
        right = np.array([-back[1], back[0], 0]) / np.hypot(*back[:2])
        corners = np.array(list(product((-1, 1), repeat=3))) * centre
        width, height = max(self.widget.width(), 300), max(self.widget.height(), 150)
        slope = np.tan(np.radians(_VIEW_ANGLE / 2)) / height
        sideways, upward = (
            np.abs(corners @ right) / (width - 130),
            np.abs(corners @ np.cross(back, right)) / (height - 20),
        )
        distance = (corners @ back + np.maximum(sideways, upward) / slope).max()
        camera = self.widget.renderer.GetActiveCamera()
        camera.SetViewAngle(_VIEW_ANGLE)
        camera.SetFocalPoint(*centre)
        camera.SetPosition(*(centre + distance * back))
        camera.SetViewUp(0, 0, 1)
        self._fitted = camera.GetPosition()
        self.widget.renderer.ResetCameraClippingRange()
        self.widget.render()

    def _prime(self) -> None:
        """Repeat the first few frames. Mesa's software renderer compiles more shaders in them, which takes 0.1 s."""
        self._frames += 1
        if self._frames < 6 and self._fitted:
            self.paint(*self._painted)

    def _refit(self) -> None:
        if self._fitted and self.widget.renderer.GetActiveCamera().GetPosition() == self._fitted:
            self.reset_camera()

    def picture(self) -> QPixmap:
        return QPixmap.fromImage(self.widget.grabFramebuffer())

    def close(self) -> None:
        self._fitted = ()
        self.widget.close()

    def _add(self, mesh: pyvista.PolyData) -> vtkActor:
        mapper, actor = vtkPolyDataMapper(), vtkActor()
        mapper.SetInputData(mesh)
        actor.SetMapper(mapper)
        actor.GetProperty().SetLighting(False)
        self.widget.renderer.AddActor(actor)
        return actor

    def _fence(self, grid: gm.Grid, cut: Cut) -> tuple[Cut, pyvista.Texture]:
        (axis, index), square = cut, np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
        across = [other for other in range(3) if other != axis]
        corners = np.zeros((4, 3))
        corners[:, across] = square
        corners[:, axis] = 0 if index == 0 else 1 if index == grid.shape[axis] - 1 else (index + 0.5) / grid.shape[axis]
        mesh = pyvista.PolyData(corners * self._extent, faces=[4, 0, 1, 2, 3])
        mesh.active_texture_coordinates = square
        shape = _thinned(np.empty([grid.shape[other] for other in across[::-1]], np.uint8)).shape
        actor, texture = self._add(mesh), pyvista.Texture(np.zeros((*shape, 4), np.uint8))
        texture.SetInterpolate(False)
        texture.SetRepeat(False)
        actor.SetTexture(texture)
        actor.ForceOpaqueOn()
        self._edges.append(self._add(pyvista.PolyData(mesh.points, lines=[5, 0, 1, 2, 3, 0])))
        return cut, texture

    def _frame(self, project: gm.Project) -> None:
        (x, y, z), low, unit = self._extent, project.grid.origin, project.unit
        high, gap = project.grid.extent + low, 0.05 * float(np.linalg.norm(self._extent))
        outline = self._add(pyvista.Box((0, x, 0, y, 0, z)).outline())
        outline.GetProperty().SetColor(*_rgb(theme.colours.faint))
        for text, place, side in (
            (f"x: {low[0]:.10g} to {high[0]:.10g} {unit}", (x / 2, -gap, -gap / 4), 0),
            (f"y: {low[1]:.10g} to\n{high[1]:.10g} {unit}", (-gap, y / 3, -gap / 4), 2),
            (f"{low[2]:.6g} {unit}", (-gap / 4, y + gap / 8, 0), 2),
            (f"{high[2]:.6g} {unit}", (-gap / 4, y + gap / 8, z), 2),
        ):
            words = vtkBillboardTextActor3D()
            words.SetInput(text)
            words.SetPosition(*place)
            words.SetUseBounds(False)
            words.ForceOpaqueOn()
            style = words.GetTextProperty()
            style.SetFontSize(12)
            style.SetColor(_rgb(theme.colours.faint))
            style.SetBackgroundColor(_rgb(theme.colours.paper))
            style.SetBackgroundOpacity(1)
            style.SetJustification(side)
            style.SetVerticalJustificationToCentered()
            self.widget.renderer.AddActor(words)

    def _holes(self, holes: gm.Boreholes, grid: gm.Grid, scale: Floats) -> None:
        """Draw the beds as tubes, and a thin stalk above each hole so that it shows among the fences."""
        beds, floor, roof = holes.beds, grid.origin[2], grid.origin[2] + grid.extent[2]
        levels = np.clip([beds.base, beds.top], floor, roof)
        low, high = (np.column_stack([*holes.places(beds.hole, z), z]) - grid.origin for z in levels)
        shown = (np.minimum(high, grid.extent - high)[:, :2].min(axis=1, initial=0) >= 0) & (levels[1] > levels[0])
        if not shown.any():
            return
        hole, low, high = beds.hole[shown], low[shown] * scale, high[shown] * scale
        mesh = _segments(low, high)
        mesh.cell_data["colour"] = painted(beds.facies[shown].astype(np.uint8), self._facies)[:, :3]
        tubes = self._add(mesh)
        tubes.GetMapper().SetColorModeToDirectScalars()
        style = tubes.GetProperty()
        style.SetLighting(True)
        style.SetAmbient(0.25)
        style.SetDiffuse(0.85)
        style.SetLineWidth(8 if len(holes) < 60 else 5 if len(holes) < 500 else 2)
        style.SetRenderLinesAsTubes(True)
        collars = high[np.r_[hole[1:] != hole[:-1], True]]
        stalks = self._add(_segments(collars, collars + np.eye(3)[2] * 0.02 * np.linalg.norm(self._extent)))
        stalks.GetProperty().SetColor(*_rgb(theme.colours.ink))


def _segments(low: Floats, high: Floats) -> pyvista.PolyData:
    points = np.stack([low, high], axis=1).reshape(-1, 3)
    lines = np.column_stack([np.full(len(low), 2), np.arange(len(points)).reshape(-1, 2)])
    return pyvista.PolyData(points, lines=lines.ravel())


def _thinned(cells: Cells) -> Cells:
    return cells[:: -(-cells.shape[0] // _MOST_TEXELS), :: -(-cells.shape[1] // _MOST_TEXELS)]


def _rgb(colour: str) -> tuple[float, float, float]:
    return QColor(colour).redF(), QColor(colour).greenF(), QColor(colour).blueF()
