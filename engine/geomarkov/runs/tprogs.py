"""The realizations of T-PROGS as a run, and a run as its grid files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, refuse_existing, refuse_input, writing
from geomarkov.formats.tprogs_grid import check_width, read_grid, write_grid
from geomarkov.formats.tprogs_parameters import numbered_files, read_tsim, realizations_of
from geomarkov.methods.method import Realization
from geomarkov.project.details import BY_TPROGS
from geomarkov.project.project import Project, Simulation
from geomarkov.project.store import Run, imported_run
from geomarkov.project.tprogs.writing import Writers, write_all
from geomarkov.site.cubes import cell_name

GRID_BYTES = 1
"""The usual width of the integers in a binary realization, as in the published build of TSIM."""


def read_tprogs_run(
    project: Project, files: Sequence[PathLike], path: PathLike | None = None, *, overwrite: bool = False
) -> Run:
    """Return TSIM's realizations as a run of a project, ordered by the numbers in their names.

    Parameters
    ----------
    project
        The study that made them.
    files
        Grid files, text or binary. TSIM's parameter file, its folder, or the name of its output (`sim.asc` for
        `sim.asc1`, `sim.asc2` and so on) stands for all of them.
    path, overwrite
        Where to store the run, if not in memory, and whether a run there may be replaced.

    Returns
    -------
    Run
        The realizations. Their `details` say where each came from, and whether it differs from the data.
    """
    if not files:
        raise InputError("there are no realizations to read. Give the files that TSIM wrote.")
    paths = list(dict.fromkeys(grid for each in files for grid in _grids_meant(Path(each))))
    paths.sort(key=lambda each: re.sub(r"\d+", lambda found: found[0].zfill(12), each.name))
    if path is not None:
        refuse_input(path, [*files, *paths])
        refuse_existing(path, overwrite)
    simulation = Simulation(count=len(paths), seed=project.simulation.seed)
    run = imported_run(replace(project, simulation=simulation, title=f"{project.title} by T-PROGS".strip()))
    for index, each in enumerate(paths):
        cells = _cells(project, each)
        summary = f"{BY_TPROGS}, and read from {each.name}. {_disagreement(project, cells)}"
        run._put(index, Realization(cells, {"summary": summary.strip()}))
    return run if path is None else run.save(path, overwrite=overwrite)


def is_by_tprogs(run: Run) -> bool:
    """Whether the realizations were read from TSIM's files, and not made from the run's project."""
    return run._imported


def write_tprogs_run(
    run: Run, folder: PathLike, *, binary: bool = True, overwrite: bool = False, integer_bytes: int = GRID_BYTES
) -> list[str]:
    """Write each finished realization into a folder in TSIM's layout: sim1.bgr onward, or as text sim1.asc.

    Facies count from 1, cells that data fix are negative, and inactive cells are 0.

    Parameters
    ----------
    run
        The realizations.
    folder
        It is made if need be. A failure leaves it as it was.
    binary
        Whether to write Fortran records, or text.
    overwrite
        Whether to replace grids that are there. Those that no new one replaces are moved to a folder within.
    integer_bytes
        The width of the integers in binary files: 1, 2 or 4.

    Returns
    -------
    list of str
        What else was done, in sentences.
    """

    def write(index: int, path: Path) -> None:
        codes = (run[index] + np.uint8(1)).astype(np.int8)
        codes[tuple(run.project.conditioning.cells.T)] *= -1
        write_grid(path, codes, binary, integer_bytes)

    check_width(integer_bytes)
    folder, suffix = Path(folder), ".bgr" if binary else ".asc"
    files: Writers = {f"sim{index + 1}{suffix}": partial(write, index) for index in run._some()}
    with writing(folder):
        stale = [path for path in numbered_files(folder, f"sim{suffix}") if path.name not in files]
    notes = [f"Each cell is a {integer_bytes}-byte integer."] if binary else []
    if aside := write_all(folder, files, overwrite, stale):
        notes.append(f"Earlier grids would pass for this run's, so they are now in {aside}.")
    return notes


def _grids_meant(path: Path) -> list[Path]:
    """Return the grid files that a name stands for."""
    parameters = path / "tsim.par" if path.is_dir() else path
    if parameters.suffix.lower() == ".par" and parameters.is_file():
        study = read_tsim(parameters)
        found = realizations_of(parameters, study)
        if not found and not path.is_dir():
            raise InputError(f'{path}: its output "{study.output}" is not there. Run TSIM, or give the grid files.')
        if found:
            return found
    if path.is_dir():
        if found := numbered_files(path, "sim.asc") or numbered_files(path, "sim.bgr"):
            return found
        raise InputError(f"{path}: it holds no realizations, such as sim.asc1. Run TSIM, or give the grid files.")
    return [path] if path.exists() else numbered_files(path.parent, path.name) or [path]


def _disagreement(project: Project, cells: Cells) -> str:
    """Say why a realization from TSIM may differ from the data, if it does."""
    data = project.conditioning
    differing = int((cells[tuple(data.cells.T)] != data.facies).sum())
    if not differing:
        return ""
    return (
        f"It differs from the data in {differing:,} of {len(data):,} cells. Either other data made it, or its build of "
        "TSIM rounds positions another way."
    )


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
