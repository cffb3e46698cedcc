"""A project from the parameter files of T-PROGS, and the files that they name."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from geomarkov.arrays import AXES
from geomarkov.chains.operations import add_axis
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, decode, read_text
from geomarkov.formats.tprogs_grid import read_grid
from geomarkov.formats.tprogs_parameters import (
    NO_FILE,
    Mcmod,
    Tsim,
    named_beside,
    parameter_kind,
    read_mcmod,
    read_tsim,
    realizations_of,
)
from geomarkov.formats.tprogs_tables import as_tsim_places, holes_of_points, read_points
from geomarkov.project.project import Project, Simulation
from geomarkov.project.tprogs.dips import dip_from_tsim
from geomarkov.project.tprogs.model import model_of
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.cubes import Cube
from geomarkov.site.directions import Directions
from geomarkov.site.grid import Grid
from geomarkov.site.site import Site

_USUAL_SHAPE = (100, 100, 50)


def recognises(paths: Sequence[Path]) -> bool:
    """Whether any of some files holds the parameters of MCMOD or of TSIM."""
    return any(path.suffix.lower() == ".par" or _kind(path) for path in paths)


def read_tprogs(paths: Sequence[PathLike]) -> tuple[Project, list[str]]:
    """Make a project from the parameters of MCMOD and of TSIM. Return it, and what was assumed or has no counterpart.

    TSIM's may be left out. Any other file that is given is the data, in place of the one that TSIM's name.
    """
    files, notes = _sorted_out([Path(path) for path in paths]), list[str]()
    given = read_mcmod(files["mcmod"])
    run, size = read_tsim(files["tsim"]) if "tsim" in files else None, len(given.proportions)
    if run and len(run.proportions) != size:
        raise InputError(
            f"{files['tsim']}: it has {len(run.proportions)} categories, and {files['mcmod'].name} has {size}. "
            "Give the files of one study."
        )
    data = files.get("data") or (named_beside(files["tsim"], run.data) if run else None)
    names, points = read_points(data, size) if data else ([], np.zeros((0, 3 + size)))
    if len(set(names)) < size:
        names = [f"facies {j + 1}" for j in range(size)]
    model = model_of(given, names, files["mcmod"], notes)
    try:
        grid = _grid(run) if run else _assumed_grid(given, points, notes)
        site = Site(directions=_directions(run, files["tsim"], grid, notes)) if run else Site()
    except InputError as error:
        raise error.at(files.get("tsim", files["mcmod"])) from None
    needed = {*grid.axes, *("xy" * site.directions.turns(grid))}
    notes += [f"The model has no matrix for {axis}, so one is assumed." for axis in sorted(needed - {*given.axes})]
    holes = _holes_as_in_tsim(points, names, grid, notes) if run else holes_of_points(points, names, grid)
    if holes and data:
        soft = int((points[:, 3:].max(axis=1) < 1).sum())
        notes.insert(0, f"Read {len(points):,} points of {data.name} as {len(holes):,} holes; {soft:,} are soft.")
    elif run and not data:
        notes.insert(0, f'The data file "{run.data}" is not there, so as in TSIM the realizations are unconditional.')
    notes += _left_out(given, run)
    simulation = Simulation(count=run.count, seed=run.seed) if run else Simulation()
    project = Project(reduce(add_axis, sorted(needed), model), grid, holes, simulation=simulation, site=site)
    words = " ".join(["Imported from T-PROGS.", *notes])
    if run and (grids := realizations_of(files["tsim"], run)):
        notes.append(
            f"The study has realizations from TSIM: {len(grids):,}, beginning with {grids[0].name}. To review them, "
            f"read {files['tsim'].name} as T-PROGS realizations."
        )
    return replace(project, title=files["mcmod"].absolute().parent.name, description=words), notes


read = read_tprogs
"""Its name as an importer."""


def _holes_as_in_tsim(points: np.ndarray, names: Sequence[str], grid: Grid, notes: list[str]) -> Boreholes | None:
    """Return holes that fix the very cells that TSIM fixes, and to the same facies."""
    kept = as_tsim_places(points, grid)
    if unused := len(points) - len(kept):
        notes.append(
            f"As in TSIM, a cell takes the first hard point that falls in it, which leaves {unused:,} of the points "
            "unused. For logs with every sample, import the data file by itself."
        )
    return holes_of_points(kept, names, grid, grid.cell[2])


def _kind(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            text = decode(file.read(4000), str(path))[0]
    except (OSError, InputError):
        return None
    first = text.strip().partition("\n")[0].replace(",", " ").split()
    alone = len(first) < 2 or not first[1][0].isdigit()  # a table's first row has more numbers
    return parameter_kind(text) if alone else None


def _sorted_out(paths: Sequence[Path]) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for path in paths:
        read_text(path)
        if not (kind := _kind(path)) and path.suffix.lower() == ".par":
            raise InputError(
                f"{path}: it does not begin with the number of categories and their proportions, as the parameters "
                "of MCMOD and TSIM do. Give those; GAMEAS's are not needed."
            )
        if (other := files.setdefault(kind or "data", path)) != path:
            raise InputError(f"{path} and {other.name} are both {kind or 'data'} files. Give one of each.")
    if "mcmod" not in files:
        if not (beside := named_beside(files.get("tsim", paths[0]), "mcmod.par")):
            raise InputError(f"{paths[0]}: the model is in the parameters of MCMOD. Give that file too.")
        files["mcmod"] = beside
    return files


def _grid(run: Tsim) -> Grid:
    """Return the grid, which T-PROGS turns about its centre."""
    level = Grid(run.shape, run.cell, tuple(np.round(run.corner, 9)))  # type: ignore[arg-type]
    return level.turned_to((run.azimuths[0] + 180) % 360 - 180)


def _assumed_grid(given: Mcmod, points: np.ndarray, notes: list[str]) -> Grid:
    cell: np.ndarray = np.array(given.spacing)
    shape, origin = np.array(_USUAL_SHAPE), np.zeros(3).tolist()
    if len(points):
        origin = (points[:, :3].min(axis=0) - cell / 2).tolist()
        shape = np.floor(np.ptp(points[:, :3], axis=0) / np.maximum(cell, 1e-9) + 1.5)
    notes.append("Without the parameters of TSIM the grid is assumed, with the lag spacings as its cells.")
    return Grid(
        tuple(np.where([axis in given.axes for axis in AXES], shape, 1)), tuple(cell), (origin[0], origin[1], origin[2])
    )


def _directions(run: Tsim, path: Path, grid: Grid, notes: list[str]) -> Directions:
    """Return the directions. T-PROGS counts a dip upward, and in its file in tenths of a degree."""
    azimuth = (run.azimuths[1] + 180) % 360 - 180
    dip = float(dip_from_tsim(run.dips[1], run.dips[0]))
    angles: list[float | Cube | None] = [None if azimuth == grid.rotation else azimuth, dip]
    for i, (what, name) in enumerate((("azimuth", run.azimuth_file), ("dip", run.dip_file))):
        if file := named_beside(path, name):
            try:
                values = read_grid(file)
                degrees = dip_from_tsim(values / 10, run.dips[0]) if what == "dip" else values
                angles[i] = Cube(degrees.astype(np.float32), grid)
            except InputError as error:
                raise error if str(file) in str(error) else error.at(file) from None
        elif name.lower() not in ("", NO_FILE):
            notes.append(f'There is no {what} file "{name}", so as in TSIM one {what} holds everywhere.')
    if abs(dip + run.dips[1]) >= 0.05:  # TSIM itself keeps tenths of a degree
        notes.append(
            f"TSIM shears by the sine of its dip, so its {abs(run.dips[1]):g}° is a true dip of {abs(dip):.1f}°."
        )
    if run.dips[0]:
        notes.append(
            f"The grid's own dip of {run.dips[0]:g}° has no counterpart: the grid is level, and the strata dip."
        )
    return Directions(angles[0], angles[1] or 0.0)


def _left_out(given: Mcmod, run: Tsim | None) -> list[str]:
    def listed(values: Sequence[float]) -> str:
        return ", ".join(f"{value:g}" for value in values)

    notes, unused = [], [f"the determinant limits ({listed(given.limits)})", "the lags of the 1-D models"]
    if run:
        if not np.allclose(run.proportions, given.proportions, atol=1e-3):
            notes.append(
                f"TSIM's proportions ({listed(run.proportions.tolist())}) differ from MCMOD's, which are used."
            )
        if not np.allclose(run.cell, given.spacing):
            notes.append(
                f"The lag spacings ({listed(given.spacing)}) differ from the cells ({listed(run.cell)}), so TSIM "
                "stretched the model by their ratio. Here its lengths hold as they are written."
            )
        unused += [
            f"the least and the most neighbours ({listed(run.neighbours)})",
            f"the form of cokriging and the ratio of singular values ({listed(run.cokriging)})",
            f"the quench's sweeps, tolerance, weighting and determinant limit ({listed(run.quench)})",
        ]
    unused.append("the names and the form of output and debugging files")
    return [*notes, f"These have no counterpart, as the simulation here chooses its own: {'; '.join(unused)}."]
