"""A section and a map of 100 realizations of a million cells, from the store to a PDF, beside only reading the run."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import geomarkov as gm
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run
from geomarkov.runs.cross_sections import suggested_section

COUNT = 100


def processor_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    valley = gm.load_example("valley")
    grid = gm.Grid((125, 100, 80), (6.4, 6, 0.4), valley.grid.origin)
    few = gm.simulate_project(replace(valley, grid=grid, simulation=gm.Simulation(count=2)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Reading and drawing cost the same whether or not realizations repeat, and repeats spare the wait.
        run = begin_run(replace(few.project, simulation=gm.Simulation(count=COUNT)), folder / "run.zarr", False)
        for index in range(COUNT):
            run._put(index, Realization(few[index % 2], {}))
        line, clay = suggested_section(run.project), gm.MapFigure("thickness", "clay", percentile=10)
        gm.save_figure(gm.cut_section(few, line), folder / "warm.pdf")
        reading = processor_seconds(lambda: sum(1 for _ in run))
        section = processor_seconds(lambda: gm.save_figure(gm.cut_section(run, line), folder / "section.pdf"))
        mapping = processor_seconds(lambda: gm.save_figure(gm.make_map(run, clay), folder / "map.pdf"))
    print(f"Reading alone: {reading:.2f} s of processor time")
    for title, seconds in (("Section", section), ("Map", mapping)):
        print(f"{title}: {seconds:.2f} s (target: under 3 s), {seconds / reading:.1f} times the reading")


if __name__ == "__main__":
    main()
