"""`geomarkov-gui --self-test`: whether this installation can simulate, draw, solve flow and show its manual."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtGui import QColor, QImage, QPixmap
from PySide6.QtWidgets import QApplication

import geomarkov as gm
from geomarkov.methods.registry import METHODS
from geomarkov_gui import places
from geomarkov_gui.app import prepare
from geomarkov_gui.faults import catch_faults
from geomarkov_gui.loading import kernels_ready
from geomarkov_gui.manual import contents
from geomarkov_gui.window import MainWindow
from geomarkov_gui.workers import Worker, in_child_process


@contextmanager
def scratch_window(width: int, height: int) -> Iterator[MainWindow]:
    """Start the application with a window whose settings and runs are its own, and are then thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        application, places.data_folder = QApplication([]), Path(folder)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        prepare(application)
        window = MainWindow()
        window.resize(width, height)
        window.show()
        try:
            yield window
        finally:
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
    """Wait until no work is left."""
    wait(lambda: window.loader.graphics is not None)
    workers = window.findChildren(Worker)
    for _ in range(2):
        pause(0.1)
        wait(lambda: not any(worker.busy for worker in workers))


def self_test(picture: str = "") -> int:
    """Print a line for each check, save any picture of the window, and return 1 if a check failed."""
    failures: list[str] = []
    with scratch_window(1366, 768) as window:
        catch_faults(window.document.report)
        window.document.told.connect(lambda text, problem, _: failures.append(text) if problem else None)
        for passed, words in _checks(window, picture):
            print(f"{'ok    ' if passed else 'FAILED'} {words}", flush=True)
            failures += [words] * (not passed)
    print("\n".join(["Problems:", *failures]) if failures else "All is well.")
    return int(bool(failures))


def _checks(window: MainWindow, picture: str) -> Iterator[tuple[bool, str]]:
    project = replace(gm.load_example("valley"), grid=gm.Grid((50, 38, 40), (16, 16, 0.8), (0, 0, 18)))
    window.document.open(project)
    window.go("Simulate")
    seconds = wait(lambda: all(map(kernels_ready, METHODS)))
    window.runner.start()
    settle(window)
    run = window.library.current
    yield bool(run), f"An example ran. The kernels were ready after {seconds:.0f} s."
    if not run:
        return
    view, how = window.simulate.view.picture(), "in 3-D" if window.loader.graphics else "as a section, without OpenGL"
    yield _share_in(view, project.facies[-1].colour) > 0.02, f"It was drawn {how}."
    if picture:
        window.grab().save(picture)
    flows, worker, even = list[gm.Flow](), Worker(window), np.full(len(project.names), 0.25)
    worker.submit(
        lambda monitor: in_child_process(monitor, gm.solve_flow, run[0], project.grid, even, even, "x"),
        flows.append,
        window.document.report,
    )
    for name in window.workspaces():
        window.go(name)
        settle(window)
    yield bool(flows) and abs(flows[0].conductivity - 0.25) < 1e-4, "Flow was solved in a child process."
    window.show_manual("docs/window.md")
    yield "Workspaces" in window.manual.text.toPlainText(), f"The manual has {len(contents())} pages."


def _share_in(picture: QPixmap, colour: str) -> float:
    """Return the share of a picture that has a colour's hue, however it is lit."""
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGB32).scaled(80, 60)
    pixels, hue = [image.pixelColor(x, y) for x in range(80) for y in range(60)], QColor(colour).hue()
    return sum(abs(each.hue() - hue) < 6 and each.saturation() > 150 for each in pixels) / len(pixels)
