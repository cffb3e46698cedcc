"""Compiling the kernels ahead of need. Run as a module, it fills numba's disk cache for other processes."""

import numpy as np

from geomarkov.chains.operations import blank_model
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.registry import METHODS
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


def warm_up() -> None:
    """Make a tiny realization by every method, which compiles its kernels or loads them from the cache."""
    model, grid = blank_model(("a", "b", "c"), 3, 3).model, Grid((10, 10, 10), (1, 1, 1))
    quick = {"annealing": {"budget": 1}}
    data = Conditioning(np.zeros((1, 3), np.int64), np.zeros(1, np.uint8))
    for method in METHODS.values():
        method.prepare(model, grid, data, method.settings(**quick.get(method.name, {})), Monitor()).realize(
            0, 0, Monitor()
        )


if __name__ == "__main__":
    warm_up()
