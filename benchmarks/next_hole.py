"""Do holes placed by the map of where to drill next beat holes placed at random?

    python benchmarks/next_hole.py FOLDER

FOLDER holds known grids, NAME.sgems, of 10 × 10 × 0.5 cells, each with a first campaign in NAME_12_holes.csv. Six more
holes are drilled, and the site is simulated again with the same model. The table has the Brier score over the whole
grid, for which lower is better.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.runs.next_hole import measure_doubt

MORE_HOLES = 6
REALIZATIONS = 20
RANDOM_CAMPAIGNS = 5


def simulated(project: gm.Project, truth: Cells, places: list[tuple[float, float]]) -> tuple[gm.Run, float]:
    """Drill the truth at places, and return the run from those holes with its Brier score."""
    count = len(places)
    east, north = np.transpose(places)
    names = [f"H{number}" for number in range(count)]
    stubs = gm.Boreholes.from_intervals(names, east, north, [1] * count, [0] * count, [project.names[0]] * count)
    drilled = gm.HiddenSite(project, truth, count).drill(replace(project, boreholes=stubs))
    run = gm.simulate_project(drilled, threads=1)
    ensemble = gm.summarise(run)
    errors = (ensemble.probability(code) - (truth == code) for code in range(len(project.names)))
    return run, float(sum((error**2).mean() for error in errors))


def compare(path: Path) -> None:
    lines = path.read_text().splitlines()
    nx, ny, nz = map(int, lines[0].split()[:3])
    codes = np.array(lines[3:], float).astype(int).reshape(nz, ny, nx)
    holes = gm.read_boreholes(path.with_name(f"{path.stem}_12_holes.csv"))
    grid = gm.Grid((nx, ny, nz), (10, 10, 0.5))
    project = replace(gm.Project.from_boreholes(holes), grid=grid, simulation=gm.Simulation(count=REALIZATIONS))
    # A facies that no hole has met counts as the commonest.
    known = [project.names.index(f"f{k}") if f"f{k}" in project.names else 0 for k in range(codes.max() + 1)]
    truth = np.array(known, np.uint8)[codes]
    first = list(zip(holes.x, holes.y, strict=True))
    run, before = simulated(project, truth, first)
    east, north = grid.columns()
    advised = [(east[column], north[column]) for column in measure_doubt(run).best_columns(MORE_HOLES)]
    by_map = simulated(project, truth, first + advised)[1]
    random, at_random = np.random.default_rng(1), []
    for _ in range(RANDOM_CAMPAIGNS):
        chosen = random.choice(east.size, MORE_HOLES, replace=False)
        places = list(zip(east.flat[chosen], north.flat[chosen], strict=True))
        at_random.append(simulated(project, truth, first + places)[1])
    beaten = sum(by_map < score for score in at_random)
    print(
        f"| {path.stem} | {before:.4f} | {by_map:.4f} | {np.mean(at_random):.4f} | {beaten} of {RANDOM_CAMPAIGNS} |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Grid | 12 holes | 6 more by the map | 6 more at random | Random campaigns beaten |\n|---|---|---|---|---|")
    for grid_file in sorted(Path(sys.argv[1]).glob("*.sgems")):
        compare(grid_file)
