"""The report card, stepping through a run, and the cost of a frame on a small grid and on a very large one."""

import itertools
import os
import shutil
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from timing import in_turn, reference_case, seconds, show  # isort: skip

import numpy as np
import psutil
import zarr
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.project.store import begin_run
from geomarkov_gui.selftest import pause, scratch_window, settle, wait
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.window import MainWindow


def card() -> None:
    run = gm.simulate_project(replace(reference_case(), grid=gm.Grid((100, 100, 100), (2, 6, 0.1))))
    checking, making = in_turn([lambda: gm.check(run).findings, lambda: gm.simulate_project(run.project, threads=1)])
    show("Report card of a million cells", f"{checking:.2f} s", "under 1")
    show("The same, over the time to simulate them", f"{checking / making:.2f}")


def enlarged(project: gm.Project, times: tuple[int, int, int]) -> gm.Project:
    """Return the project with more cells in the same box, so that a frame covers the same pixels."""
    shape, cell = np.multiply(project.grid.shape, times), np.divide(project.grid.cell, times)
    return replace(project, grid=gm.Grid(tuple(shape.tolist()), tuple(cell.tolist())))


def repaint(view: VolumeView) -> None:
    if not view.scene:
        raise SystemExit("This display has no OpenGL, so frames cannot be timed.")
    QWidget.repaint(view.scene.widget)  # its own repaint would render the frame a second time


def frame(view: VolumeView, project: gm.Project, pair: list[Cells]) -> float:
    """Return the time from handing a view another realization to its being on the screen."""
    grids = itertools.cycle(pair)

    def draw() -> None:
        view.display(project, next(grids))
        repaint(view)

    seconds(draw, 6)
    return seconds(draw, 21)


def step(window: MainWindow, count: int) -> float:
    """Return the median time of Next, pressed three times a second, until the realization is on the screen."""
    review, times = window.review, []
    for _ in range(count):
        pause(1 / 3)
        start = time.perf_counter()
        review.runs.on.trigger()
        while review.view.cells is not review.sitting.cells or not review.sitting.arrived:
            pause(0)
        repaint(review.view)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def long_run(project: gm.Project, pair: list[Cells], count: int, path: Path) -> gm.Run:
    """Return a run in which two realizations alternate. Their files are linked, so it takes little disk."""
    begin_run(replace(project, simulation=gm.Simulation(count=count)), path, False)
    facies, done = (zarr.open_array(path / name, mode="r+") for name in ("facies", "done"))
    facies[0], facies[1] = pair
    done[:], chunks = 1, path / "facies" / "c"
    for index in range(2, count):
        shutil.copytree(chunks / str(index % 2), chunks / str(index), copy_function=os.link)
    return gm.open_run(path)


def browse(window: MainWindow, run: gm.Run) -> None:
    window.document.undo.setClean()
    window.document.open(run.project)
    window.library.add(run)
    window.go("Review")
    wait(
        lambda: window.review.view.cells is not None and window.review.view.cells.shape == run.project.grid.array_shape
    )


def main() -> None:
    card()
    small = reference_case()
    large, memory = enlarged(small, (5, 5, 4)), psutil.virtual_memory().total
    few = list(gm.simulate_project(replace(small, simulation=gm.Simulation(count=2))))
    many = [np.tile(cells, (4, 5, 5)) for cells in few]
    with tempfile.TemporaryDirectory() as folder, scratch_window(1366, 768) as window:
        window.document.open(small)
        window.go("Simulate")
        settle(window)
        rounds = [[frame(window.simulate.view, *each) for each in ((small, few), (large, many))] for _ in range(5)]
        little, big = np.median(rounds, axis=0)
        show("A live frame of fences, 500,000 cells", f"{1000 * little:.0f} ms")
        show("The same on 50 million cells, and its ratio", f"{1000 * big:.0f} ms, {big / little:.2f}", "about 1")

        browse(window, long_run(small, few, 20, Path(folder, "small.zarr")))
        settle(window)
        one, stepping = frame(window.review.view, small, few), step(window, 11)
        show("A step in Review, and in frames", f"{1000 * stepping:.0f} ms, {stepping / one:.2f}", "1 frame")

        count = int(1.5 * memory / large.grid.size)
        browse(window, long_run(large, many, count, Path(folder, "large.zarr")))
        what, peak = (
            f"A step in a run of {count * large.grid.size / 1e9:.0f} GB, with {memory / 1e9:.0f} GB of memory",
            0,
        )
        steps = []
        for _ in range(21):
            steps.append(step(window, 1))
            peak = max(peak, psutil.Process().memory_info().rss)
        show(what, f"{1000 * statistics.median(steps):.0f} ms")
        show("The most memory that the window then held", f"{peak / 1e9:.1f} GB", "flat in the count")


if __name__ == "__main__":
    main()
