"""The window of a 3-D view, and its camera."""

from itertools import product

import numpy as np
import pyvista
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkActor

from geomarkov.arrays import Floats
from geomarkov_gui.views.parts import row

_VIEW_ANGLE = 20
_ROOM_ABOVE = 26
"""Pixels that are kept for the names of boreholes. The next two are for the numbers on the axes."""
_ROOM_BELOW = 12
_ROOM_BESIDE = 150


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


class Stage(QObject):
    """Shows a box from the origin to `extent`."""

    turned = Signal()
    """A frame has been drawn from a new place."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.frame = _Frame(parent)
        self.frame.resized.connect(self._refit)
        self.extent, self._fitted, self._seen = np.zeros(3), tuple[float, ...](), tuple[object, ...]()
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
        self.renderer, self.camera = self.widget.renderer, self.widget.renderer.GetActiveCamera()
        self.widget.frameSwapped.connect(self._notice_turn, Qt.ConnectionType.QueuedConnection)

    def render(self) -> None:
        self.renderer.ResetCameraClippingRange()
        self.widget.render()

    def reset_camera(self) -> None:
        """Look from the south-west, from just far enough for the frame and its labels to fit."""
        back = np.array([-0.47, -0.72, 0.51])
        right = np.array([-back[1], back[0], 0]) / np.hypot(*back[:2])
        width, height = max(self.widget.width(), 220), max(self.widget.height(), 150)
        slope = np.tan(np.radians(_VIEW_ANGLE / 2)) / height
        # Perspective makes the near corner hang low, so a point below the middle lets the camera come closer.
        centres = self.extent / 2 - np.linspace(0, 0.1 * np.linalg.norm(self.extent), 11)[:, None] * (0, 0, 1)
        corners = np.array(list(product((0, 1), repeat=3))) * self.extent - centres[:, None]
        sideways = np.abs(corners @ right) / (width - min(_ROOM_BESIDE, 0.28 * width))
        upward = corners @ np.cross(back, right)
        upward = np.maximum(upward / (height - 2 * _ROOM_ABOVE), -upward / (height - 2 * _ROOM_BELOW))
        distances = (corners @ back + np.maximum(sideways, upward) / slope).max(axis=1)
        centre, distance = centres[distances.argmin()], distances.min()
        self.camera.SetViewAngle(_VIEW_ANGLE)
        self.camera.SetFocalPoint(*centre)
        self.camera.SetPosition(*(centre + distance * back))
        self.camera.SetViewUp(0, 0, 1)
        self._fitted = self.camera.GetPosition()
        self.render()

    def look_as(self, other: "Stage") -> None:
        """Take another view's camera. The middles of the two boxes count as one place."""
        shift = (self.extent - other.extent) / 2
        place, focus = other.camera.GetPosition() + shift, other.camera.GetFocalPoint() + shift
        wanted = (*place, *focus, *other.camera.GetViewUp())
        if not np.allclose(wanted, self._pose, rtol=1e-9, atol=1e-9):
            self.camera.SetPosition(*place)
            self.camera.SetFocalPoint(*focus)
            self.camera.SetViewUp(other.camera.GetViewUp())
            self._seen = self._pose
            if other.camera.GetPosition() == other._fitted:
                self._fitted = self.camera.GetPosition()
            self.render()

    def on_screen(self, places: Floats) -> Floats:
        """Return the pixel in the widget of each place."""
        seen = np.column_stack([places, np.ones(len(places))]) @ self._projection.T
        return (seen[:, :2] / seen[:, 3:] * (1, -1) + 1) / 2 * self.widget.size().toTuple()

    def ray(self, point: QPointF) -> tuple[Floats, Floats]:
        """Return the eye, and the direction from it through a pixel."""
        seen = [2 * point.x() / self.widget.width() - 1, 1 - 2 * point.y() / self.widget.height(), 0, 1]
        place, eye = np.linalg.solve(self._projection, seen), np.array(self.camera.GetPosition())
        return eye, place[:3] / place[3] - eye

    def picture(self, scale: int = 1) -> QPixmap:
        """Return the view, drawn anew with `scale` times the pixels each way."""
        if scale == 1:
            return QPixmap.fromImage(self.widget.grabFramebuffer())
        size = self.widget.size()
        self._enlarge(scale)
        try:
            self.widget.resize(size * scale)
            return QPixmap.fromImage(self.widget.grabFramebuffer())
        finally:
            self._enlarge(1 / scale)
            self.widget.resize(size)

    def close(self) -> None:
        self._fitted = ()
        self.widget.close()

    @property
    def _pose(self) -> tuple[float, ...]:
        return (*self.camera.GetPosition(), *self.camera.GetFocalPoint(), *self.camera.GetViewUp())

    @property
    def _projection(self) -> Floats:
        aspect = self.widget.width() / max(self.widget.height(), 1)
        return pyvista.array_from_vtkmatrix(self.camera.GetCompositeProjectionTransformMatrix(aspect, -1, 1))

    def _enlarge(self, times: float) -> None:
        """Lines, dots and letters are measured in pixels."""
        for prop in list(self.renderer.GetViewProps()):
            if isinstance(prop, vtkActor):
                style = prop.GetProperty()
                style.SetLineWidth(style.GetLineWidth() * times)
                style.SetPointSize(style.GetPointSize() * times)
            else:
                prop.GetTextProperty().SetFontSize(round(prop.GetTextProperty().GetFontSize() * times))

    def _refit(self) -> None:
        if self._fitted and self.camera.GetPosition() == self._fitted:
            self.reset_camera()

    def _notice_turn(self) -> None:
        if self._fitted and self._pose != self._seen:
            self._seen = self._pose
            self.turned.emit()
