"""The default method on large grids, and in long runs."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import geomarkov as gm
from cases import on_cells
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run
from indicator import fidelity, made, singly
from timing import reference_case, seconds, show, simulated


def counted(count: int) -> gm.Project:
    return replace(reference_case(), simulation=gm.Simulation(count=count))


def large(shape: tuple[int, int, int], own: float) -> None:
    plain, project, kept = reference_case(), on_cells(shape), []
    each = seconds(partial(singly, plain), 3) / 4 / plain.grid.size
    taken, size = seconds(lambda: kept.extend(made(project)), 1), project.grid.size
    name = f"{size / 1e6:.0f} million cells"
    show(f"{name}: seconds; a cell, over the reference's", f"{taken:.1f}; {taken / size / each:.2f} ×", "at most 1.3")
    show("  bytes a cell above the program's own", f"{(simulated(project)[1] - own) * 1e6 / size:.1f}", "at most 12")
    show("  worst proportion; lengths; worst transition", fidelity(kept, project))


def main() -> None:
    own = simulated(on_cells((20, 20, 10)))[1]
    show("The program's own peak memory, on 4,000 cells", f"{own:.0f} MB")
    large((250, 200, 100), own)
    large((500, 500, 200), own)
    (_, few), (taken, many) = simulated(counted(50), 2), simulated(counted(1000), 2)
    show("1,000 realizations on two threads, stored", f"{taken:.0f} s")
    show("  peak memory; and that of 50", f"{many:.0f} MB; {few:.0f} MB", "flat")
    one, indices = Realization(made(reference_case())[0]), iter(range(1000))
    with tempfile.TemporaryDirectory() as folder:
        run = begin_run(counted(1000), Path(folder) / "run.zarr", False)
        writing = 1000 * seconds(lambda: run._put(next(indices), one), 1000)
    show("  writing them, one after another, over that time", f"{writing / taken:.1%}", "under 10%")


if __name__ == "__main__":
    main()
