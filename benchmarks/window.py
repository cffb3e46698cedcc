"""How quickly the window answers: during a run that must first compile, to Stop, and to an edit."""

import os
import statistics
import tempfile
import time
from dataclasses import replace

CACHE = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = os.environ["MESA_SHADER_CACHE_DIR"] = CACHE.name

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

import geomarkov as gm
from geomarkov_gui.loading import kernels_ready
from geomarkov_gui.selftest import pause, scratch_window, settle, wait
from geomarkov_gui.window import MainWindow
from timing import show


def stalls(window: MainWindow) -> None:
    window.document.open(replace(gm.load_example("valley"), simulation=gm.Simulation(count=24)))
    window.go("Simulate")
    wait(lambda: window.loader.graphics is not None)
    pause(0.8)
    beats, heart = [time.perf_counter()], QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    cold = not kernels_ready()
    window.runner.start()
    wait(lambda: not window.runner.running)
    pause(0.2)
    heart.stop()
    what = f"Longest stall in a run of {beats[-1] - beats[0]:.0f} s{', compiling first' * cold}"
    show(what, f"{1000 * np.diff(beats).max():.0f} ms", "under 100")


def stopping(window: MainWindow) -> None:
    delays = []
    for moment in (0.05, 0.2, 0.4, 0.7, 1.1):
        window.runner.start()
        pause(moment)
        window.runner.stop()
        delays.append(wait(lambda: not window.runner.running))
    show("Longest wait for Stop, of 5", f"{1000 * max(delays):.0f} ms", "under 500")


def editing(window: MainWindow, size: int, limit: int) -> None:
    """Type into a model of so many facies, with boreholes on show, until all is repainted."""
    start = gm.blank_project([f"facies {j + 1}" for j in range(size)])
    rows = []
    for hole in range(30):
        facies, lengths = start.model.chains["z"].sample(60, hole)
        tops = np.cumsum(lengths)
        rows += [
            (hole, hole * 6, hole % 5 * 40, t, t - d, start.names[j])
            for j, t, d in zip(facies, tops, lengths, strict=True)
        ]
    window.document.undo.setClean()
    window.document.open(replace(start, boreholes=gm.Boreholes.from_intervals(*zip(*rows, strict=True))))
    window.go("Model")
    settle(window)
    cells, preview, readouts, previews = window.model.matrix.table.cells, window.model.preview, [], []
    for i in range(11):
        begun = time.perf_counter()
        cells.setData(cells.index(0, 1), str(1.1 + 0.05 * i))
        for _ in range(3):
            QApplication.processEvents()
        readouts.append(time.perf_counter() - begun)
        wait(lambda: not preview.worker.busy)
        preview.repaint()
        previews.append(time.perf_counter() - begun)
        settle(window)
    show(
        f"Edit to readouts, {size} facies, median of 11",
        f"{1000 * statistics.median(readouts):.0f} ms",
        f"under {limit}",
    )
    show(
        f"Edit to a preview of 100,000 cells, {size} facies",
        f"{1000 * statistics.median(previews):.0f} ms",
        "under 1000",
    )


def main() -> None:
    with scratch_window(1366, 768) as window:
        stalls(window)
        stopping(window)
        editing(window, 5, 50)
        editing(window, 12, 150)


if __name__ == "__main__":
    main()
