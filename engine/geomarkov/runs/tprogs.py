"""The realizations of T-PROGS as a run, and a run as its grid files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, refuse_existing
from geomarkov.formats.tprogs_grid import read_grid, write_grid
from geomarkov.methods.method import Realization
from geomarkov.project.project import Project, Simulation
from geomarkov.project.store import Run, begin_run
from geomarkov.project.tprogs.writing import write_all
from geomarkov.site.cubes import cell_name

_ORIGIN = "Made by T-PROGS"


def read_tprogs_run(
    project: Project, files: Sequence[PathLike], path: PathLike | None = None, *, overwrite: bool = False
) -> Run:
    """Return TSIM's grid files, text or binary, as a run of a project, ordered by the numbers in their names."""
    if not files:
        raise InputError("there are no realizations to read. Give the files that TSIM wrote.")
    if path is not None:
        refuse_existing(path, overwrite)
    paths = sorted(map(Path, files), key=lambda each: re.sub(r"\d+", lambda found: found[0].zfill(12), each.name))
    simulation = Simulation(count=len(paths), seed=project.simulation.seed)
    run = begin_run(replace(project, simulation=simulation, title=f"{project.title} by T-PROGS".strip()), None, False)
    for index, each in enumerate(paths):
        run._put(index, Realization(_cells(project, each), {"summary": f"{_ORIGIN}, and read from {each.name}."}))
    return run if path is None else run.save(path, overwrite=overwrite)


def is_by_tprogs(run: Run) -> bool:
    """Whether the realizations were read from TSIM's files, and not made from the run's project."""
    return str(run.details(0).get("summary")).startswith(_ORIGIN)


def write_tprogs_run(run: Run, folder: PathLike, *, binary: bool = True, overwrite: bool = False) -> None:
    """Write each finished realization into a folder as TSIM does: sim1.bgr onward, or as text sim1.asc.

    Facies count from 1, cells that data fix are negative, and inactive cells are 0.
    """

    def write(index: int, path: Path) -> None:
        codes = (run[index] + np.uint8(1)).astype(np.int8)
        codes[tuple(run.project.conditioning.cells.T)] *= -1
        write_grid(path, codes, binary)

    names = {f"sim{index + 1}.{'bgr' if binary else 'asc'}": index for index in run._some()}
    write_all(Path(folder), {name: partial(write, index) for name, index in names.items()}, overwrite)


def _cells(project: Project, path: Path) -> Cells:
    codes, size = np.abs(read_grid(path)), len(project.names)
    if codes.shape != project.grid.array_shape:
        found, wanted = (" × ".join(map(str, shape)) for shape in (codes.shape[::-1], project.grid.shape))
        raise InputError(f"{path}: it has {found} cells, and the project {wanted}. Import the study that made it.")
    active = True if project.active is None else project.active
    for at in np.argwhere(~np.isin(codes, np.arange(size) + 1) & active)[:1]:
        raise InputError(
            f"{path}: the cell at x, y, z = {cell_name(at)} holds {codes[*at]:g}, and the project's facies are 1 to "
            f"{size}. Import the study that made it."
        )
    return np.where(active, codes.astype(np.int64) - 1, INACTIVE).astype(np.uint8)
