"""Do holes placed by the map of where to drill next beat holes placed at random?

    python benchmarks/next_hole.py FOLDER

FOLDER holds known grids, NAME.sgems, of 10 × 10 × 0.5 cells, each with holes in NAME_12_holes.csv, to which a model is
fitted. A trial drills twelve holes at random and then six more, and simulates the site with that model each time. The
table has the mean Brier score over the whole grid, for which lower is better.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.runs.next_hole import measure_doubt

FIRST_HOLES = 12
MORE_HOLES = 6
REALIZATIONS = 20
TRIALS = 8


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
    east, north = grid.columns()
    random, scores = np.random.default_rng(2), []

    def at_random(count: int) -> list[tuple[float, float]]:
        chosen = random.choice(east.size, count, replace=False)
        return list(zip(east.flat[chosen], north.flat[chosen], strict=True))

    for _ in range(TRIALS):
        first = at_random(FIRST_HOLES)
        run, before = simulated(project, truth, first)
        advised = [(east[column], north[column]) for column in measure_doubt(run).best_columns(MORE_HOLES)]
        by_map = simulated(project, truth, first + advised)[1]
        by_chance = simulated(project, truth, first + at_random(MORE_HOLES))[1]
        scores.append((before, by_map, by_chance))
    means = " | ".join(f"{mean:.4f}" for mean in np.mean(scores, axis=0))
    won = sum(by_map < by_chance for _, by_map, by_chance in scores)
    print(f"| {path.stem} | {means} | {won} of {TRIALS} |", flush=True)


if __name__ == "__main__":
    print("| Grid | 12 holes | 6 more by the map | 6 more at random | Trials won by the map |\n|---|---|---|---|---|")
    for grid_file in sorted(Path(sys.argv[1]).glob("*.sgems")):
        compare(grid_file)
