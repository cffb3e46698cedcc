"""Runs inside a peer's environment: reads given.json, and writes made.npz."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def geone(shares: list[float], ranges: list[list[float]], shape: list[int], cell: list[float]) -> tuple[float, Any]:
    from geone import covModel, geosclassicinterface

    models = [
        covModel.CovModel3D(elem=[("exponential", {"w": p * (1 - p), "r": r})])
        for p, r in zip(shares, ranges, strict=True)
    ]
    start = time.perf_counter()
    made = geosclassicinterface.simulateIndicator3D(
        np.arange(len(shares)), models, shape, cell, probability=shares, nneighborMax=12, seed=1, nthreads=1, verbose=0
    )
    return time.perf_counter() - start, made["image"].val[0]


def snesim(image: list[Any]) -> tuple[float, Any]:
    import mpslib

    cells = np.array(image, float).T
    program = mpslib.mpslib(
        method="mps_snesim_tree", simulation_grid_size=np.array(cells.shape), n_real=1, n_multiple_grids=4,
        template_size=np.array([9, 9, 1]), n_cond=36, verbose_level=0,
    )  # fmt: skip
    program.ti, start = cells, time.perf_counter()
    program.run()
    return time.perf_counter() - start, program.sim[0].T


if __name__ == "__main__":
    given = json.loads(Path("given.json").read_text())
    seconds, cells = geone(**given) if sys.argv[1] == "geone" else snesim(**given)
    np.savez("made.npz", seconds=seconds, cells=cells)
