"""Getting the slow parts ready once the window is up: the 3-D libraries and the compiled kernels."""

from __future__ import annotations

import gc
import importlib
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QSurfaceFormat

import geomarkov as gm
from geomarkov_gui.workers import Worker

_WARMUP = "geomarkov.runs.warmup"
_events: dict[str, threading.Event] = {}


def _ready(method: str) -> threading.Event:
    return _events.setdefault(method, threading.Event())


def methods() -> list[str]:
    from geomarkov.methods.registry import METHODS

    return list(METHODS)


def await_kernels(monitor: gm.Monitor, method: str = "indicator") -> None:
    """In a worker, wait until a method will not compile. Stopping the monitor ends the wait."""
    while not _ready(method).wait(0.02):
        monitor.checkpoint()


def kernels_ready(method: str = "indicator") -> bool:
    return _ready(method).is_set()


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
        self._graphics_worker, self._kernel_worker, self._started = Worker(self), Worker(self), threading.Event()

    def compile(self) -> None:
        """Set another process to compiling, which takes nothing from this one."""
        if not all(map(kernels_ready, methods())):  # after a failure, a run compiles for itself and reports it
            self._kernel_worker.submit(partial(_load_kernels, self._started), lambda _: None, _give_up_waiting)

    def start(self) -> None:
        """Load the 3-D libraries, and the kernels as they are compiled."""
        self._started.set()
        if has_opengl():
            self._graphics_worker.submit(_import_graphics, self._set_graphics, lambda _: self._set_graphics(False))
        else:
            self._set_graphics(False)

    def _set_graphics(self, usable: bool) -> None:
        gc.freeze()  # what libraries make as they load lives for ever, and would slow every collection
        self.graphics = usable
        self.graphics_ready.emit()


def _give_up_waiting(_: Exception) -> None:
    for name in methods():
        _ready(name).set()


def _import_graphics(_: gm.Monitor) -> bool:
    importlib.import_module("geomarkov_gui.views.scene")
    return True


def _load_kernels(started: threading.Event, monitor: gm.Monitor) -> None:
    """Let a child process fill numba's cache, since compiling here would hold the interpreter's lock."""
    command, hidden = [sys.executable, "-P", "-m", _WARMUP], getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, creationflags=hidden) as child,
        ThreadPoolExecutor(1) as reader,
    ):
        try:
            while not started.wait(0.02):
                monitor.checkpoint()
            warmup = importlib.import_module(_WARMUP)
            for name in methods():  # the child prints a line as it finishes each, in this order
                assert child.stdout
                line = reader.submit(child.stdout.readline)
                while not wait([line], 0.02).done:
                    monitor.checkpoint()
                warmup.warm_up(name)
                gc.freeze()
                _ready(name).set()
        finally:
            child.kill()
