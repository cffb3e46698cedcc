"""Getting the slow parts ready once the window is up: the 3-D libraries and the compiled kernels."""

import gc
import importlib
import subprocess
import sys
import threading
from functools import cache

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QSurfaceFormat

import geomarkov as gm
from geomarkov_gui.workers import Worker

_kernels_ready = threading.Event()


def await_kernels(monitor: gm.Monitor) -> None:
    """In a worker, wait until simulating will not compile. Stopping the monitor ends the wait."""
    while not _kernels_ready.wait(0.02):
        monitor.checkpoint()


def kernels_ready() -> bool:
    return _kernels_ready.is_set()


@cache
def has_opengl() -> bool:
    """Whether 3-D can be drawn. Without OpenGL 3.2, VTK draws nothing and says nothing."""
    wanted, context, surface = QSurfaceFormat(), QOpenGLContext(), QOffscreenSurface()
    wanted.setVersion(3, 2)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setDepthBufferSize(24)
    wanted.setSwapInterval(0)
    context.setFormat(wanted)
    if not context.create():
        return False
    surface.setFormat(context.format())
    surface.create()
    usable = context.makeCurrent(surface) and (context.format().majorVersion(), context.format().minorVersion()) >= (
        3,
        2,
    )
    context.doneCurrent()
    if usable:  # on Wayland, the format must be the default before the window is made
        QSurfaceFormat.setDefaultFormat(wanted)
    return usable


class Loader(QObject):
    graphics_ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.graphics: bool | None = None
        """Whether 3-D views can be made; None until that is known."""
        self._graphics_worker, self._kernel_worker = Worker(self), Worker(self)

    def start(self) -> None:
        if has_opengl():
            self._graphics_worker.submit(_import_graphics, self._set_graphics, lambda _: self._set_graphics(False))
        else:
            self._set_graphics(False)
        if not kernels_ready():
            self._kernel_worker.submit(_load_kernels, lambda _: gc.freeze(), lambda _: _kernels_ready.set())

    def _set_graphics(self, usable: bool) -> None:
        gc.freeze()  # what libraries make as they load lives for ever, and would slow every collection
        self.graphics = usable
        self.graphics_ready.emit()


def _import_graphics(_: gm.Monitor) -> bool:
    importlib.import_module("geomarkov_gui.views.scene")
    return True


def _load_kernels(monitor: gm.Monitor) -> None:
    """Let a child process fill numba's cache, since compiling here would hold the interpreter's lock."""
    from geomarkov.runs import warmup

    hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    child = subprocess.Popen([sys.executable, "-P", "-m", warmup.__name__], creationflags=hidden)
    try:
        while child.poll() is None:
            monitor.checkpoint()
            _kernels_ready.wait(0.02)
    finally:
        child.kill()
        child.wait()
    warmup.warm_up()
    _kernels_ready.set()
