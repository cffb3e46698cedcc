"""Compiling the kernels ahead of need. Run as a module, it fills numba's disk cache for other processes."""

from dataclasses import replace

import numpy as np

from geomarkov.chains.operations import blank_model
from geomarkov.methods.method import Case
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.registry import METHODS
from geomarkov.project.project import Project
from geomarkov.runs.making import Maker
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid
from geomarkov.site.images import FaciesImage, Start


def warm_up(name: str) -> None:
    """Make a small realization by a method, which compiles its kernels or loads them from the cache."""
    shape = (40, 50, 25) if name == "indicator" else (10, 10, 10)  # large enough to be quenched in halves
    model, grid, method = blank_model(("a", "b", "c"), 3, 3).model, Grid(shape, (1, 1, 1)), METHODS[name]
    data = Conditioning(np.zeros((0, 3), np.int64), np.zeros(0, np.uint8))
    if name != "indicator":
        data = Conditioning(np.zeros((1, 3), np.int64), np.zeros(1, np.uint8))
    if name == "mesh":
        return _warm_up_mesh(Case(model, grid, data))
    if name == "indicator":
        _warm_up_free()
    settings = method.settings(budget=1) if name == "annealing" else method.settings()
    method.prepare(Case(model, grid, data), settings, Monitor()).realize(0, 0, Monitor())


def _warm_up_free() -> None:
    hole = Boreholes.from_intervals(["A"] * 2, [1, 1], [1, 1], [4, 2], [2, 0], ["a", "b"])
    project = Project(blank_model(("a", "b"), 3, 3), Grid((6, 6, 6), (1, 1, 1)), hole)
    Maker(project, Monitor()).make(0, Monitor())


def _warm_up_mesh(case: Case) -> None:
    cells = np.random.default_rng(0).integers(3, size=case.grid.array_shape).astype(np.uint8)
    image, method = FaciesImage(case.model.facies, cells), METHODS["mesh"]
    small = method.settings(form="paper", two_point="1 1 1 1 1 1", strips="3 0 0 0 0 0 0", padding=0, iterations=5)
    for start in (None, Start(image), Start(image, cells >= 0)):
        prepared = method.prepare(replace(case, training_image=image, start=start), small, Monitor())
        prepared.realize(0, 0, Monitor())


if __name__ == "__main__":
    for each in METHODS:
        warm_up(each)
        print(each, flush=True)
