"""Compiling the kernels ahead of need. Run as a module, it fills numba's disk cache for other processes."""

import numpy as np

from geomarkov.chains.operations import blank_model
from geomarkov.methods.method import Case
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.registry import METHODS
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


def warm_up(name: str) -> None:
    """Make a tiny realization by a method, which compiles its kernels or loads them from the cache."""
    model, grid, method = blank_model(("a", "b", "c"), 3, 3).model, Grid((10, 10, 10), (1, 1, 1)), METHODS[name]
    data = Conditioning(np.zeros((1, 3), np.int64), np.zeros(1, np.uint8))
    settings = method.settings(budget=1) if name == "annealing" else method.settings()
    method.prepare(Case(model, grid, data), settings, Monitor()).realize(0, 0, Monitor())


if __name__ == "__main__":
    for each in METHODS:
        warm_up(each)
        print(each, flush=True)
