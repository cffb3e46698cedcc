"""Importing many boreholes against pandas reading the same file, and the map and logs at that size."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas
from PySide6.QtWidgets import QApplication

import geomarkov as gm
from geomarkov_gui.selftest import scratch_window, settle
from geomarkov_gui.views.canvas import Canvas
from timing import seconds, show


def write_table(path: Path, holes: int) -> Path:
    """Write so many holes of 20 intervals each."""
    random, hole = np.random.default_rng(1), np.repeat(np.arange(holes), 20)
    depths = np.cumsum(random.exponential(2, (holes, 21)) + 0.05, axis=1).round(2)
    places = (random.random((holes, 3)) * [50_000, 50_000, 20] + [4e5, 5.5e6, 0]).round(2)[hole]
    columns = {"hole": [f"BH-{i}" for i in hole], "x": places[:, 0], "y": places[:, 1], "surface": places[:, 2]}
    beds = {"top": depths[:, :-1].ravel(), "base": depths[:, 1:].ravel()}
    facies = random.choice(["sand", "silt", "clay", "peat", "gravel"], len(hole))
    pandas.DataFrame({**columns, **beds, "facies": facies}).to_csv(path, index=False)
    return path


def frame_seconds(view: Canvas) -> float:
    """Return the median time of a step of zooming in from the whole site, until it is repainted."""
    times = []
    for _ in range(25):
        start = time.perf_counter()
        view.getViewBox().scaleBy((0.8, 0.97))
        for _ in range(3):
            QApplication.processEvents()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = write_table(Path(folder) / "small.csv", 10_000), write_table(Path(folder) / "large.csv", 100_000)
        project, theirs = gm.import_boreholes([small]), seconds(lambda: pandas.read_csv(small))
        ours, whole = seconds(lambda: gm.read_boreholes(small)), seconds(lambda: gm.import_boreholes([small]), 3)
        show("pandas reads 200,000 intervals in 10,000 holes", f"{theirs:.2f} s")
        show("GeoMarkov reads and checks them", f"{ours:.2f} s")
        show("With a fitted model and a grid", f"{whole:.2f} s", f"at most {5 * theirs + 1:.2f}")
        show("Ten times the rows, read", f"{seconds(lambda: gm.read_boreholes(large), 3) / ours:.1f} ×", "at most 12")
        show(
            "Ten times the rows, fitted",
            f"{seconds(lambda: gm.import_boreholes([large]), 1) / whole:.1f} ×",
            "at most 12",
        )
    with scratch_window(1366, 768) as window:
        window.document.open(project)
        settle(window)
        show("A frame of the map, while zooming", f"{1000 * frame_seconds(window.boreholes.map):.0f} ms")
        show("A frame of the logs, while zooming", f"{1000 * frame_seconds(window.boreholes.logs):.0f} ms")

        def paint() -> None:
            window.document.edit("paint", lambda each: gm.paint_log(each, "BH-7", 0, -5, "peat"))
            QApplication.processEvents()

        show("Painting a log, until the statistics follow", f"{1000 * seconds(paint):.0f} ms")


if __name__ == "__main__":
    main()
