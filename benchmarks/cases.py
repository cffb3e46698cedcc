"""The reference case, and its variations."""

from dataclasses import replace

import numpy as np

import geomarkov as gm
from timing import reference_case


def with_holes(count: int) -> gm.Project:
    """Return the reference case with holes drilled at random, right through one of its realizations."""
    project = reference_case()
    grid, truth = project.grid, gm.simulate_project(replace(project, simulation=gm.Simulation(seed=99)))[0]
    columns = np.random.default_rng(0).choice(truth[0].size, count, replace=False)
    hole, z = np.divmod(np.arange(count * len(truth)), len(truth))
    y, x = np.unravel_index(columns[hole], truth.shape[1:])
    top, base = (z + 1) * grid.cell[2], z * grid.cell[2]
    names = np.array(project.names)[truth[z, y, x]]
    holes = gm.Boreholes.from_intervals(hole.astype(str), grid.centres("x")[x], grid.centres("y")[y], top, base, names)
    return replace(project, boreholes=holes.grouped(project.names))


def with_ten_facies() -> gm.Project:
    """Return the reference case with each facies cut into two, which are as long as it.

    Each has a third of its contacts with its twin.
    """
    project = reference_case()
    names = [f"{name} {half}" for name in project.names for half in "ab"]
    chains = {}
    for axis, chain in project.model.chains.items():
        own = np.diag(np.diag(chain.rates))
        rates = np.kron(chain.rates - own, np.full((2, 2), 0.5)) + np.kron(own, [[1.5, -0.5], [-0.5, 1.5]])
        chains[axis] = gm.Chain(rates / 1.5, names)
    return gm.Project(gm.Interpretation.of(gm.Model(chains["x"], chains["y"], chains["z"])), project.grid)


def on_cells(shape: tuple[int, int, int]) -> gm.Project:
    project = reference_case()
    return replace(project, grid=replace(project.grid, shape=shape))
