"""The hot loops: whether they were compiled to vector instructions, and how far they are from the processor's limit.

The limit is that of a core which makes two loads, or two operations on four doubles, in each cycle of its stated clock.
"""

import os
import re
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

os.environ["NUMBA_CACHE_DIR"] = (_cache := tempfile.TemporaryDirectory()).name  # cached code has no listing

import numpy as np
import psutil

import geomarkov as gm
from geomarkov.methods.annealing import kernels as annealing
from geomarkov.methods.coupled import kernels as coupled
from geomarkov.methods.indicator import kernels as indicator
from geomarkov.methods.mesh import drawing
from geomarkov.methods.quench import kernels as quench
from timing import reference_case, show

_PACKED = re.compile(r"^\s+(v?(add|sub|mul|fn?madd\d+)p[sd]\s|f(add|sub|mul)\s+v\d+\.)", re.MULTILINE)


def _count(_field: Any, segments: Any, offsets: Any, *_: Any) -> float:
    """Three loads for each pair."""
    return 3 * offsets.shape[1] * np.ceil((segments[:, 1] - segments[:, 0]) / quench.STEP).sum()


def _sweep(field: Any, _held: Any, segments: Any, touching: Any, offsets: Any, counts: Any, *_: Any) -> float:
    """Fifteen loads to see whether a node is on a contact, and then five for each lag."""
    nodes = np.concatenate([np.arange(start, end, quench.STEP) for start, end, _ in segments])
    beside = field[nodes[:, None] + np.r_[touching, -touching]]
    contacts = ((beside != field[nodes, None]) & (beside < counts.shape[-1])).any(axis=1).sum()
    return 15 * len(nodes) + 5 * offsets.shape[1] * contacts


def _draw(_field: Any, runs: Any, _step: int, _weights: Any, chosen: Any, *_: Any) -> float:
    """Three loads for each neighbour."""
    return 3 * (runs[:, 1] * chosen[runs[:, 2], -1]).sum()


def _solve(patterns: Any, _offsets: Any, _pairs: Any, _covariances: Any, shares: Any, weights: Any, *_: Any) -> float:
    """Cholesky's n³/6 + n² K products, each with a subtraction, four at a time."""
    size = (weights.shape[1] - 1) * (len(shares) - 1)
    return len(patterns) * (size**3 / 6 + size**2 * len(shares)) / 2


def _clocked(module: Any, name: str, steps: Callable[..., float]) -> list[float]:
    """Return a kernel's seconds and steps, which grow with each call from now on."""
    kernel, books = getattr(module, name), [0.0, 0.0]

    def timed(*given: Any) -> Any:
        books[1] += steps(*given)
        start = time.perf_counter()
        result = kernel(*given)
        books[0] += time.perf_counter() - start
        return result

    setattr(module, name, timed)
    return books


def main() -> None:
    project = reference_case()
    for each in (project, *map(gm.load_example, ("parks-gloucester", "coupled-section", "mesh-channels"))):
        gm.simulate_project(replace(each, simulation=replace(each.simulation, count=1)))
    print("Vector additions and multiplications in the compiled code:")
    hot = quench.sweep, quench.count, indicator.draw, indicator.solve, annealing.swap, coupled.draw_layers
    for kernel in (*hot, drawing.draw_rows):
        listing = "".join(kernel.inspect_asm().values())
        show(f"  {kernel.__module__.split('.')[2]}: {kernel.__name__}", str(len(_PACKED.findall(listing))))
    books = {"sweep": _clocked(quench, "sweep", _sweep), "count": _clocked(quench, "count", _count)}
    books |= {"draw": _clocked(indicator, "draw", _draw), "solve": _clocked(indicator, "solve", _solve)}
    for seed in range(8):
        gm.simulate_project(replace(project, simulation=gm.Simulation(seed=seed)), threads=1)
    cells, hertz = 8 * project.grid.size, psutil.cpu_freq().current * 1e6
    print("For each cell of the reference case: loads or vector operations; cycles; cycles over the limit:")
    for name, (taken, work) in books.items():
        show(f"  {name}", f"{work / cells:.0f}; {taken * hertz / cells:.0f}; {taken * hertz / (work / 2):.1f} ×")


if __name__ == "__main__":
    main()
