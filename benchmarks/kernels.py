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


def _swap(field: Any, _shape: Any, _size: int, tables: Any, *rest: Any) -> float:
    """Two cells for each try. If they differ, each has four look-ups and eight numbers for each lag."""
    differing, tries = 1 - ((np.bincount(field) / len(field)) ** 2).sum(), rest[4][0]
    return tries * (2 + differing * 24 * len(tables[0]))


def _draw_layers(cells: Any, layers: Any, _ways: Any, _behind: Any, _ahead: Any, shares: Any, *_: Any) -> float:
    """Eight cells and distances, six rows of factors, and each facies' chance twice."""
    return (layers[0] - layers[1] + 1) * cells[0].size * (14 + 2 * len(shares))


def _draw_rows(_field: Any, rows: Any, columns: Any, _way: int, terms: Any, *_: Any) -> float:
    """An offset and a cell for each neighbour, at least two for each strip, and a row of weights for each patch."""
    points, strips, patches = terms
    return (
        len(rows)
        * (columns[1] - columns[0])
        * (2 * (len(points) + 2 * len(strips) + patches[:, 0].sum()) + len(patches))
    )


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
    print("For each cell of the reference case: loads or vector operations; cycles; cycles over the limit:")
    for name, kept in books.items():
        _against_limit(name, kept, 8 * project.grid.size)
    others()


def others() -> None:
    gloucester, cube = gm.load_example("parks-gloucester"), gm.load_example("coupled-cube")
    channels = gm.fit_mesh(gm.load_example("mesh-channels"))
    print("The same for a tried swap of Gloucester, a cell of the published cube, and a cell of the channels:")
    # With no limit on the accepted swaps, every call makes all of its tries.
    books, paper = _clocked(annealing, "swap", _swap), {"schedule": "hybrid", "tried": 20, "accepted": 20}
    run = gm.simulate_project(replace(gloucester, simulation=gm.Simulation("annealing", settings=paper)), threads=1)
    _against_limit("annealing: swap", books, run.details(0)["tries"])
    books, published = _clocked(coupled, "draw_layers", _draw_layers), {"form": "published", "faces_first": False}
    gm.simulate_project(replace(cube, simulation=gm.Simulation("coupled", 30, settings=published)), threads=1)
    _against_limit("coupled: draw_layers", books, 30 * cube.grid.size)
    books = _clocked(drawing, "draw_rows", _draw_rows)
    gm.simulate_project(replace(channels, simulation=replace(channels.simulation, count=8)), threads=1)
    _against_limit("mesh: draw_rows, its padding included", books, 8 * channels.grid.size)


def _against_limit(name: str, books: list[float], count: int) -> None:
    cycles, work = books[0] * psutil.cpu_freq().current * 1e6, books[1]
    show(f"  {name}", f"{work / count:.0f}; {cycles / count:.0f}; {cycles / (work / 2):.1f} ×")


if __name__ == "__main__":
    main()
