import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import geomarkov as gm
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run

NAMES = ("sand", "clay", "peat")
LOGS = {
    "W $1$": (12, 14, [(9.5, 7.3, "sand"), (7.3, 7.1, "peat"), (7.1, 1, "clay")]),
    "<E>": (105, 62, [(8, 4.4, "clay"), (4.4, 0.5, "sand")]),
    "M": (55, 41, [(9, 6, "peat"), (6, 2, "sand")]),
}


def made_up_run(path=None, rotation=0, count=9, seed=0, shape=(12, 8, 10)):
    """Return a run of smoothed noise under a sloping ground, in national coordinates, with three holes."""
    grid = gm.Grid(shape, (10, 10, 1), (500_000, 4_000_000, 0), rotation)
    rows = [
        (name, *map(float, grid.to_world(500_000 + x, 4_000_000 + y)), *bed)
        for name, (x, y, beds) in LOGS.items()
        for bed in beds
    ]
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True))
    chain = gm.Chain(np.array([[-2.0, 1, 1], [1, -2, 1], [1, 1, -2]]) / 4, NAMES)
    model = gm.Interpretation.of(gm.Model.from_vertical(chain, x_ratio=10, y_ratio=10))
    site = gm.Site(gm.Horizon.from_collars(holes))
    project = gm.Project(model, grid, holes, simulation=gm.Simulation(count=count, seed=seed), site=site)
    run, random = begin_run(project, path, False), np.random.default_rng(seed)
    for index in range(count):
        cells = gaussian_filter(random.random((3, *grid.array_shape)), (0, 0.6, 1, 1)).argmax(axis=0)
        run._put(index, Realization(np.where(project.active, cells, 255).astype(np.uint8), {}))
    return run


@pytest.fixture(scope="session")
def make_run():
    return made_up_run


@pytest.fixture(scope="session", params=[0, 35], ids=["square to north", "rotated"])
def run(request, tmp_path_factory):
    return made_up_run(tmp_path_factory.mktemp("figures") / "run.zarr", request.param)
