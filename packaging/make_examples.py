"""Write the bundled examples that are computed: the synthetic sites, and the experiments of the papers."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import geomarkov as gm
from geomarkov.project.file import project_text

FOLDER = Path(__file__).parents[1] / "resources/geomarkov_resources/examples"
SYNTHETIC = "Synthetic: no real site or person is behind these logs."
PARKS = "The matrices are from the tables of Parks, Bentley and Crowe (1999). Any well is synthetic."
SANDS = ("gravel", "sand", "silt", "clay")
FINING = [[0, 0.8, 0.15, 0.05], [0.1, 0, 0.65, 0.25], [0.05, 0.15, 0, 0.8], [0.5, 0.35, 0.15, 0]]
SHADES = (gm.Facies("black", "#3a3f45"), gm.Facies("gray", "#949ba3"), gm.Facies("white", "#e0d3ad"))
SQUARE = gm.Grid((100, 1, 100), (1, 1, 1))
TABLES = {
    "1A": [[0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]],
    "1A, diagonal 0.9": [[0.9, 0.05, 0.05], [0.05, 0.9, 0.05], [0.05, 0.05, 0.9]],
    "1B": [[0.6, 0.3, 0.1], [0.1, 0.6, 0.3], [0.3, 0.1, 0.6]],
    "1C": [[0.6, 0.3, 0.1], [0.075, 0.7, 0.225], [0.15, 0.05, 0.8]],
    "1D": [[0.6, 0.3, 0.1], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]],
}
CYCLIC = [[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]]
GLOUCESTER = [
    [0.8965, 0.0460, 0.0345, 0.0115, 0.0115],
    [0.0048, 0.8350, 0.0271, 0.1133, 0.0197],
    [0.0290, 0.0580, 0.7971, 0.1014, 0.0145],
    [0.0013, 0.0583, 0.0265, 0.9007, 0.0132],
    [0.0253, 0.0633, 0.0000, 0.0506, 0.8608],
]
SECOND_ORDER = [
    [[0.85, 0.075, 0.075], [0.075, 0.85, 0.075], [0.075, 0.075, 0.85]],
    [[0.65, 0.175, 0.175], [0.2, 0.55, 0.25], [0.2, 0.55, 0.25]],
    [[0.6, 0.2, 0.2], [0.35, 0.25, 0.4], [0.25, 0.25, 0.5]],
]


def drilled(run: gm.Run, places: Iterable[tuple[int, int, int]], prefix: str) -> gm.Boreholes:
    """Return holes through a run's first realization, each at a column and a row, and down to a layer."""
    grid, names, truth, rows = run.project.grid, run.project.names, run[0], []
    for number, (column, row, first) in enumerate(places, 1):
        log, x, y = truth[first:, row, column], grid.centres("x")[column], grid.centres("y")[row]
        for start, end in itertools.pairwise([0, *(np.flatnonzero(np.diff(log)) + 1), len(log)]):
            base, top = (round(grid.origin[2] + grid.cell[2] * (first + edge), 6) for edge in (start, end))
            if log[start] < len(names):
                rows.append((f"{prefix}{number:02}", x, y, top, base, names[log[start]]))
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(names)


def valley() -> gm.Project:
    model = gm.Model.from_vertical(gm.Chain.from_embedded([2.0, 2.4, 1.2, 3.0], FINING, SANDS), 50, 50)
    run, random = (
        gm.simulate(model, gm.Grid((100, 75, 160), (8, 8, 0.2), (0, 0, 18)), seed=11),
        np.random.default_rng(4),
    )
    places = []
    for n in range(24):
        column, row = 8 + 16 * (n % 6) + int(random.integers(-6, 7)), 9 + 19 * (n // 6) + int(random.integers(-7, 8))
        places.append((column, row, int(random.integers(70)) * (n % 3 > 0)))
    return replace(
        gm.Project.from_boreholes(drilled(run, places, "V"), "A valley fill with 24 boreholes"),
        description="A synthetic site: holes through a made-up fining-upward aquifer, and a model fitted to them.",
        grid=gm.Grid((100, 75, 80), (8, 8, 0.4), (0, 0, 18)),
        simulation=gm.Simulation(count=4),
    )


def coupled(grid: gm.Grid, places: Sequence[tuple[int, int]], ratio: float, count: int) -> gm.Project:
    model = gm.Model.from_vertical(gm.Chain.from_embedded([1.0, 1.4, 0.7, 1.2], FINING, SANDS), ratio, ratio)
    holes = drilled(gm.simulate(model, grid, seed=3), [(*place, 0) for place in places], "C")
    fitted = gm.fit_by_steps(gm.Interpretation.of(model, name="By steps"), holes, ratio, ratio)
    return gm.Project(fitted, grid, holes, simulation=gm.Simulation("coupled", count))


def stepped(
    name: str, upward: Any, across: Any = None, facies: Sequence[str] = ("black", "gray", "white")
) -> gm.Interpretation:
    entries = {
        axis: gm.Entry(gm.Form.PROBABILITIES, np.array(table), 1.0)
        for axis, table in (("x", across or upward), ("z", upward))
    }
    return gm.Interpretation(tuple(facies), entries, name=name)


def annealed(title: str, words: str, *models: gm.Interpretation, **settings: Any) -> gm.Project:
    simulation = gm.Simulation("annealing", settings=settings)
    return gm.Project(models[0], SQUARE, None, SHADES, models[1:], simulation, title, words, "cells")


def parks() -> Iterator[tuple[str, gm.Project]]:
    models = [stepped(name, table) for name, table in TABLES.items()]
    words = "Parks et al., Table 1, as five models to switch between. Run each, and compare the trajectories."
    yield "matrices", annealed("Annealing: matrices 1A to 1D", words, *models, schedule="improvement")
    words = "Parks et al., Table 2: five facies from real cores, which the paper's schedule could barely anneal."
    aquitard = stepped("Table 2", GLOUCESTER, facies=("medium sand", "fine sand", "silt", "clay", "diamict"))
    yield "gloucester", annealed("Annealing: Gloucester", words, aquitard)
    well = drilled(gm.simulate(models[3].model, SQUARE, method="annealing", seed=9), [(50, 0, 0)], "W")
    words = "Parks et al., Figure 5: matrix 1C around a synthetic well of 100 cells, which trapped the paper's run."
    yield "conditioning", replace(annealed("Annealing: a well", words, models[3]), boreholes=well)
    words = "Parks et al., Table 4: a memory nine cells long. See the variograms in Review."
    second = gm.set_second_order(
        annealed("Annealing: second order", words, models[0]), gm.SecondOrder(np.array(SECOND_ORDER), 9, ("x", "z"))
    )
    first = replace(second.interpretation, second_order=None, name="First order")
    yield (
        "second-order",
        replace(second, interpretation=replace(second.interpretation, name="Second order"), alternatives=(first,)),
    )
    words = "Parks et al., Table 5, as two models: cycles both ways, and cycles upward only."
    both, upward = stepped("Cyclic both ways", CYCLIC), stepped("Cyclic upward", CYCLIC, TABLES["1A"])
    yield "cyclic", annealed("Annealing: cyclic or not", words, both, upward)
    words = "Parks et al., Figure 8: the paper's rates of deposition, with a made-up matrix. See Time in Review."
    level = [[0.97, 0.015, 0.015], [0.015, 0.97, 0.015], [0.015, 0.015, 0.97]]
    beds = stepped(
        "Made up", [[0.75, 0.15, 0.1], [0.1, 0.75, 0.15], [0.15, 0.1, 0.75]], level, ("sandstone", "shale", "limestone")
    )
    timed = annealed("Annealing: time", words, beds)
    for name, rate in zip(timed.names, (1, 0.5, 0.33), strict=True):
        timed = gm.set_deposition(timed, name, rate)
    yield (
        "time",
        replace(timed, simulation=gm.Simulation("annealing", settings={"lags": 5, "wrap": False}, in_time=True)),
    )


def fan_model(name: str, thicknesses: Sequence[float], across: float, along: float) -> gm.Interpretation:
    vertical = gm.Chain.from_embedded(thicknesses, FINING, SANDS)
    return gm.Interpretation.of(gm.Model.from_vertical(vertical, across, along), gm.Form.EMBEDDED, name)


def fan_surface(depth_at_apex: float, depth_at_toe: float) -> gm.Horizon:
    """Return a cone that flattens away from the apex, at so many metres below the ground."""
    rings = [(r, bearing) for r in (300, 700, 1200, 1800, 2500) for bearing in range(90, 271, 18 if r > 500 else 45)]
    r, bearing = np.transpose([(0, 0), *rings])
    z = 100 + 42 * (1 - r / 2900) ** 1.6 - np.interp(r, [0, 2500], [depth_at_apex, depth_at_toe])
    return gm.Horizon(
        np.round(np.column_stack([r * np.sin(np.radians(bearing)), r * np.cos(np.radians(bearing)), z]), 1) + 0
    )


def fan() -> gm.Project:
    corner = (-1920, -2400, 72)
    grid, coarse = gm.Grid((160, 100, 70), (24, 24, 1), corner), gm.Grid((8, 6, 1), (480, 400, 70), corner)
    near, far = [0.56, 0.32, 0.06, 0.06], [0.03, 0.17, 0.3, 0.5]
    shares = [np.interp(np.hypot(*coarse.columns()), [300, 2300], ends) for ends in zip(near, far, strict=True)]
    bearings = np.radians(np.arange(125, 236, 5))
    toe = (2300 + 35 * np.cos(11 * (bearings - np.pi))) * np.array([np.sin(bearings), np.cos(bearings)])
    by_depth = [[0.27, 0.3, 0.18, 0.25], [0.2, 0.26, 0.21, 0.33], [0.16, 0.22, 0.22, 0.4]]
    site = gm.Site(
        ground=fan_surface(0, 0),
        base=fan_surface(44, 26),
        boundary=np.round([[-120, 0], [120, 0], *toe.T]),
        layers="top",
        directions=gm.Directions(apex=(0, 60)),
        curve=gm.ProportionCurve(SANDS, np.array([0, 10, 20]), np.array(by_depth), "depth"),
        trend=gm.ProportionCube(SANDS, gm.Cube(np.round(shares, 3)[:, None].astype(np.float32), coarse)),
        units=(gm.Unit("Young fan", "Young fan", fan_surface(26, 12)), gm.Unit("Old fan", "Old fan", trend=False)),
    )
    old = fan_model("Old fan", [1.8, 2.0, 2.6, 5.5], 40, 180)
    project = gm.Project(fan_model("Young fan", [2.6, 2.4, 1.8, 2.8], 32, 170), grid, alternatives=(old,), site=site)
    run = gm.simulate_project(replace(project, simulation=gm.Simulation(seed=7)))
    places = [
        (r, b)
        for r, n in ((450, 2), (950, 3), (1450, 4), (1950, 5))
        for b in np.radians(np.linspace(125, 235, 2 * n + 1)[1::2])
    ]
    holes = drilled(run, [(int(80 + r * np.sin(b) / 24), int(100 + r * np.cos(b) / 24), 0) for r, b in places], "F")
    words = (
        "A synthetic fan: bodies spread from the apex under a sloping ground, gravel gives way to clay toward the toe "
        "and downward, and a muddier old fan lies below. Holes F04 and F11 are drillers' logs, trusted at 0.7."
    )
    project = replace(
        project, boreholes=holes, title="An alluvial fan", description=words, simulation=gm.Simulation(count=4)
    )
    return gm.set_belief(gm.set_belief(project, "F04", 0.7), "F11", 0.7)


def main() -> None:
    section = coupled(gm.Grid((276, 1, 122), (1, 1, 0.1)), [(round(275 * n / 15), 0) for n in range(16)], 20, 10)
    sides = [(x, y) for x in (0, 13, 26, 39) for y in (0, 13, 26, 39) if {x, y} & {0, 39}]
    cube = coupled(gm.Grid((40, 40, 122), (1, 1, 0.1)), sides, 15, 30)
    examples = {f"parks-{name}": (PARKS, project) for name, project in parks()} | {"valley": (SYNTHETIC, valley())}
    examples["alluvial-fan"] = SYNTHETIC, fan()
    words = "After Park et al.: 16 synthetic holes on a section of 276 by 12.2 m, like that of the MADE site."
    examples["coupled-section"] = SYNTHETIC, replace(section, title="Coupled chains: a section", description=words)
    words = "After Park et al.: 30 realizations of a cube with 12 synthetic holes on its sides."
    examples["coupled-cube"] = SYNTHETIC, replace(cube, title="Coupled chains: a cube", description=words)
    for name, (remark, project) in examples.items():
        (FOLDER / f"{name}.toml").write_text(f"# {remark}\n{project_text(project)}", "utf-8")


if __name__ == "__main__":
    main()
