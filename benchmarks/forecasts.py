"""How good and how honest default forecasts are, on the public sites and known grids in ../shared/data; and their cost.

Skill is 1 − Brier score / that of the overall proportions. Confidence is the real Brier score over the one that the
forecast expects of itself. Volume z is the error in a facies' share of the grid, in the run's standard deviations.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import geomarkov as gm
from cases import with_holes
from geomarkov.analysis.plain_kriging import plain_kriging
from geomarkov.arrays import Cells, row_shares
from geomarkov.chains.transiogram import pair_counts
from geomarkov.runs.making import Maker
from timing import in_turn, reference_case, show

DATA = Path(__file__).parents[2] / "shared/data"
_COUNT = 12
_CELLS_SCORED = 20_000
_COMMON = 0.05
"""The volume of a rarer facies is not scored."""


def ensemble(project: gm.Project, count: int = _COUNT) -> Cells:
    return np.array(list(gm.simulate_project(replace(project, simulation=gm.Simulation(count=count)))))


def scored(project: gm.Project, made: Cells, truth: Cells) -> tuple[gm.Validation, float]:
    """Return the forecasts of undrilled cells of a known grid, and the skill of plain kriging there."""
    data, size = project.conditioning, len(project.names)
    undrilled = np.ones(truth.shape, bool)
    undrilled[tuple(data.cells.T)] = False
    cells = np.random.default_rng(0).choice(np.argwhere(undrilled), _CELLS_SCORED, replace=False)
    observed = truth[tuple(cells.T)].astype(np.int64)
    forecast = np.eye(size)[made[:, *cells.T]].mean(axis=0)
    logged = np.tile(row_shares(np.bincount(data.facies, minlength=size)), (len(cells), 1))
    found = gm.Validation(project.names, observed, forecast, len(made), logged, observed)
    misses = (plain_kriging(data, project.grid, size, cells) - np.eye(size)[observed]) ** 2
    return found, found.skill_of(misses.sum(axis=1).mean())


def sites() -> None:
    for name in ("venice", "utrecht", "kai_tak", "llobregat"):
        found = gm.validate(gm.import_boreholes([DATA / f"sites/{name}.csv"]), folds=4, refit=True)
        show(f"  {name}", f"{found.skill:.2f}; {found.kriging_skill:.2f}; {found.confidence:.2f}")
    venice = gm.import_boreholes([DATA / "boreholes/venice.csv"], columns={"facies": "MAT3"})
    show("Venice's Brier score, as `validate` gives it", f"{gm.validate(venice).brier:.3f}", "at most 0.39")


def known_grids() -> None:
    errors = []
    for name in ("jha", "channels", "west_africa", "maules_creek"):
        words = (DATA / f"truths/{name}.sgems").read_text().split()
        grid = gm.Grid((int(words[0]), int(words[1]), int(words[2])), (10, 10, 0.5))
        codes = np.array(words[5:], int).reshape(grid.array_shape)
        for holes in (12, 50):
            project = replace(gm.import_boreholes([DATA / f"truths/{name}_{holes}_holes.csv"]), grid=grid)
            for code in np.unique(codes):
                project = project if f"f{code}" in project.names else gm.add_facies(project, f"f{code}", 0.001)
            truth = np.array([project.names.index(f"f{code}") for code in range(codes.max() + 1)], np.uint8)[codes]
            made = ensemble(project)
            found, kriging = scored(project, made, truth)
            show(f"  {name}, {holes} holes", f"{found.skill:.2f}; {kriging:.2f}; {found.confidence:.2f}")
            for facies in np.flatnonzero(np.bincount(truth.ravel()) > _COMMON * truth.size):
                shares = (made == facies).mean(axis=(1, 2, 3))
                errors.append((shares.mean() - (truth == facies).mean()) / shares.std(ddof=1))
    show(
        "Volume z on the known grids, as a root mean square", f"{np.sqrt(np.mean(np.square(errors))):.2f}", "0.5 to 1.6"
    )


def own_model() -> None:
    """Score the reference model on 30 holes from one of its realizations."""
    project = with_holes(30)
    truth = gm.simulate_project(replace(reference_case(), simulation=gm.Simulation(seed=99)))[0]
    made, misses = ensemble(project, 2 * _COUNT), []
    for axis, (chain, cell) in enumerate(zip(project.model.chains.values(), project.grid.cell, strict=True)):
        for lag in (1, 2, 3, 5, 8, 12, 20):
            pairs = sum(pair_counts(cells, 5, [lag * (axis == each) for each in (2, 1, 0)]) for cells in made)
            misses.append(np.abs(row_shares(np.asarray(pairs)) - chain.transition(lag * cell)).max())
    show("Reference model, 30 holes: the ensemble's worst transition", f"{max(misses):.3f}", "at most 0.06")
    show("  Its confidence", f"{scored(project, made, truth)[0].confidence:.2f}", "0.9 to 1.1")


def costs(name: str, project: gm.Project) -> None:
    """Time free realizations beside held ones, which infer nothing."""
    held = replace(project, simulation=gm.Simulation(settings={"realizations": "held"}))

    def prepared(each: gm.Project) -> Maker:
        return Maker(replace(each), gm.Monitor())  # a copy, of which nothing has been inferred yet

    def three(maker: Maker) -> None:
        for index in range(3):
            maker.make(index, gm.Monitor())

    works: list[Callable[[], object]] = [partial(prepared, each) for each in (project, held)]
    works += [partial(three, prepared(each)) for each in (project, held)]
    free_start, held_start, free, plain = in_turn(works, 3) / [1, 1, 3, 3]
    show(f"{name}: a free realization over a held one", f"{free / plain:.2f} ×", "at most 1.3")
    show("  Inference, in free realizations", f"{(free_start - held_start) / free:.1f}", "at most 10")


def main() -> None:
    own_model()
    costs("Reference model, 30 holes", with_holes(30))
    if not DATA.is_dir():
        print(f"The sites and the known grids are left out: there is no {DATA}.")
        return
    for name in ("kai_tak", "llobregat"):
        costs(name, gm.import_boreholes([DATA / f"sites/{name}.csv"]))
    print("Skill; that of plain kriging; confidence:")
    sites()
    known_grids()


if __name__ == "__main__":
    main()
