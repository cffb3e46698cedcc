"""A window with settings and runs of its own, for scripts that drive it. It needs a display, or Xvfb."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QEventLoop, QSettings, QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from geomarkov_gui.app import prepare
from geomarkov_gui.window import MainWindow
from geomarkov_gui.workers import Worker


@contextmanager
def scratch_window(width: int, height: int) -> Iterator[MainWindow]:
    with tempfile.TemporaryDirectory() as folder, patch.object(QStandardPaths, "writableLocation", lambda _: folder):
        application = QApplication([])
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(Path(folder)))
        prepare(application)
        window = MainWindow()
        window.resize(width, height)
        window.show()
        yield window
        window.document.undo.setClean()
        window.close()


def wait(until: Callable[[], object]) -> float:
    """Let the window work until something is so, and return how long that took."""
    start, loop, timer = time.perf_counter(), QEventLoop(), QTimer(interval=2)
    timer.timeout.connect(lambda: loop.quit() if until() else None)
    timer.start()
    loop.exec()
    timer.stop()
    return time.perf_counter() - start


def pause(seconds: float) -> None:
    end = time.perf_counter() + seconds
    wait(lambda: time.perf_counter() > end)


def settle(window: MainWindow) -> None:
    workers = window.findChildren(Worker)
    for _ in range(2):
        pause(0.1)
        wait(lambda: not any(worker.busy for worker in workers))
