"""A project as the files from which T-PROGS runs."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.transiogram import borehole_transiogram
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, drafting_in, refuse_existing, writing
from geomarkov.formats.geoeas import write_geoeas
from geomarkov.formats.tprogs_grid import check_width, write_grid
from geomarkov.formats.tprogs_parameters import NO_FILE, Mcmod, Tsim, mcmod_text, numbered_files, tsim_text
from geomarkov.formats.tprogs_tables import write_transiograms
from geomarkov.project.project import Project
from geomarkov.project.tprogs.dips import STEEPEST_IN_TSIM, dip_for_tsim
from geomarkov.project.tprogs.limits import MOST_LAGS, USUAL_LIMIT, determinant_limits, length_factors
from geomarkov.project.tprogs.model import axis_of
from geomarkov.site.cubes import Cube

Writers = dict[str, Callable[[Path], object]]
WRITTEN = ("mcmod.par", "tsim.par", "data.eas", "tpz.eas", "azimuth.bgr", "dip.bgr")
"""The files that may be written."""
ANGLE_BYTES = 4
"""The usual width of the integers in files of angles. One byte holds no bearing past 127°, and no dip past 12.7°."""
_LAGS = 41
_BELOW_THE_CENTRE = 0.25
"""How far data lie below the centre of their cell, in cells. Some builds of TSIM truncate z and others round it, and
both put a point in the lower half of a cell into that cell."""
_MOST_SEED = 2**31 - 1
"""TSIM reads its seed as a four-byte integer."""
_OF_A_STUDY = ("tpz.eas", "azimuth.bgr", "dip.bgr", "tpxyz.bgr", "det.bgr")
"""What else belongs to one set of parameters: our files that not every study has, and MCMOD's tables."""


def write_tprogs(
    project: Project, folder: PathLike, *, overwrite: bool = False, integer_bytes: int = ANGLE_BYTES
) -> list[str]:
    """Write mcmod.par, tsim.par, the data and any angles into a folder.

    There is a point in each cell that the data fix, so that both programs honour the same cells.

    Parameters
    ----------
    project
        The model, the grid and the data.
    folder
        It is made if need be. A failure leaves it as it was.
    overwrite
        Whether to replace a study that is there. That study's grids are moved to a folder within, so that they are not
        taken for the new one's.
    integer_bytes
        The width of the integers in files of angles: 1, 2 or 4, as the build of TSIM declares them.

    Returns
    -------
    list of str
        What T-PROGS has no counterpart for, and what was changed so that it can run the study.
    """
    check_width(integer_bytes)
    folder, notes = Path(folder), _left_out(project)
    model = _mcmod(project, notes)
    bearings, dips = _angles(project, notes)
    files = _data_files(project)
    for name, values in (("azimuth.bgr", bearings), ("dip.bgr", 10 * dips)):
        if np.ptp(values):
            whole = np.broadcast_to(np.round(values), project.grid.array_shape)
            files[name] = partial(write_grid, values=whole, binary=True, integer_bytes=integer_bytes)
            notes.append(f"{name} holds {integer_bytes}-byte integers. Your build of TSIM must declare that width.")
    grid = project.grid
    run = Tsim(
        proportions=model.proportions,
        seed=_seed(project, notes),
        count=project.simulation.count,
        corner=grid.turned_to(0).origin,
        shape=grid.shape,
        cell=grid.cell,
        data="data.eas",
        azimuths=(grid.rotation, float(bearings.flat[0])),
        dips=(0, float(dips.flat[0])),
        azimuth_file="azimuth.bgr" if "azimuth.bgr" in files else NO_FILE,
        dip_file="dip.bgr" if "dip.bgr" in files else NO_FILE,
    )
    for name, text in (("mcmod.par", mcmod_text(model)), ("tsim.par", tsim_text(run))):
        files[name] = partial(Path.write_text, data=text, encoding="utf-8")
    stale = _of_an_earlier_study(folder, files)
    if aside := write_all(folder, files, overwrite, stale):
        notes.append(f"The earlier study's grids and tables would pass for this one's, so they are now in {aside}.")
    return notes


def write_all(folder: Path, files: Writers, overwrite: bool, stale: Iterable[Path] = ()) -> Path | None:
    """Write files by name into a folder, which is made if need be. If one cannot be written, none is.

    `stale` files are moved to a new folder within it, which is returned.
    """
    for name in files:
        refuse_existing(folder / name, overwrite)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: a folder has the name of a file that is to be written. Move it away.")
    with drafting_in(folder) as scratch:
        for name, write in files.items():
            write(scratch / name)
        aside = _set_aside(folder, list(stale))
        for name in files:
            (scratch / name).replace(folder / name)
    return aside


def _set_aside(folder: Path, stale: list[Path]) -> Path | None:
    """Move files out of the way. They are not deleted, since TSIM may have taken hours over them."""
    if not stale:
        return None
    names = (folder / f"earlier-{number}" for number in count(1))
    aside = next(path for path in names if not path.exists())
    aside.mkdir()
    for path in stale:
        path.rename(aside / path.name)
    return aside


def _of_an_earlier_study(folder: Path, files: Writers) -> list[Path]:
    """Return what an earlier study left in a folder, and the new files will not replace."""
    with writing(folder):
        if not (folder / "tsim.par").is_file():
            return []
        tables = [folder / name for name in _OF_A_STUDY if name not in files and (folder / name).is_file()]
        return [*tables, *numbered_files(folder, "sim.asc"), *numbered_files(folder, "sim.bgr")]


def _mcmod(project: Project, notes: list[str]) -> Mcmod:
    """Return the model in a form that MCMOD can tabulate. An axis with one cell gets no lags."""
    model, grid = project.model, project.grid
    background = model.facies.index(model.background) if model.background else int(model.proportions.argmax())
    rates = {axis: model.chains[axis].rates for axis in grid.axes or model.chains}
    factors = length_factors(rates, model.proportions, background, grid.cell)
    if factors is None:
        factors = np.ones(len(model.facies))
        notes.append(
            "MCMOD works in single precision, and this model's eigenvalues are too many or too close for that, so TSIM "
            "may draw noise. Merge some facies, or give them more different lengths."
        )
    elif factors.max() > 1:
        notes.append(
            "The model has a repeated eigenvalue, or nearly so, from which MCMOD would give NaN and TSIM noise. To "
            f"part them, the mean lengths and the proportions were nudged by up to {100 * (factors.max() - 1):.2g}%."
        )
    limits = determinant_limits({axis: matrix / factors[:, None] for axis, matrix in rates.items()}, grid)
    if max(limits) > USUAL_LIMIT:
        listed = ", ".join(f"{limit:.3g}" for limit in limits)
        notes.append(f"The determinant limits are {listed}, so that the lags fit in MCMOD's table of {MOST_LAGS:,}.")
    axes = {axis: axis_of(project.interpretation, axis, factors) for axis in rates}
    return Mcmod(row_shares(model.proportions * factors), background, grid.cell, axes, limits)


def _angles(project: Project, notes: list[str]) -> tuple[Floats, Floats]:
    """Return the bearings and the dips as TSIM counts them, for each cell or for all."""
    directions, grid = project.site.directions, project.grid
    bearings = (directions.bearings(grid) + 180) % 360 - 180
    dips = np.asarray(directions.dip.nearest(grid) if isinstance(directions.dip, Cube) else directions.dip, float)
    if np.abs(dips).max() > STEEPEST_IN_TSIM:
        notes.append(f"TSIM cannot make strata dip by more than {STEEPEST_IN_TSIM:g}°, so steeper ones get that dip.")
    return bearings, np.atleast_1d(dip_for_tsim(dips))


def _seed(project: Project, notes: list[str]) -> int:
    seed = project.simulation.seed % (_MOST_SEED + 1) or 1
    if seed != project.simulation.seed:
        notes.append(f"TSIM takes seeds from 1 to {_MOST_SEED:,}, so it is given {seed}.")
    return seed


def _data_files(project: Project) -> Writers:
    """Return the writers of the data and, if the holes show contacts, of their vertical transiograms."""
    columns = ("x", "y", "z", *project.names)
    files: Writers = {
        "data.eas": partial(write_geoeas, title="Data from GeoMarkov", names=columns, rows=_points(project))
    }
    if project.boreholes and project.boreholes.contacts.any():
        measured = borehole_transiogram(project.boreholes, project.grid.cell[2] * np.arange(1, _LAGS))
        files["tpz.eas"] = partial(
            write_transiograms,
            proportions=project.model.proportions,
            lags=np.r_[0, measured.lags],
            chances=np.array([np.eye(len(project.names)), *measured.probabilities]),
        )
    return files


def _points(project: Project) -> Floats:
    data, grid = project.conditioning, project.grid
    cells, chances = data.cells, np.eye(len(project.names))[data.facies]
    if data.soft:
        rest = (1 - data.soft.chances.sum(axis=1, keepdims=True)) * project.model.proportions
        cells, chances = (
            np.vstack([cells, data.soft.cells]),
            np.vstack([chances, np.round(data.soft.chances + rest, 6)]),
        )
    x, y, z = (grid.centres(axis)[at] for axis, at in zip("xyz", cells.T[::-1], strict=True))
    z = z - _BELOW_THE_CENTRE * grid.cell[2]
    return np.column_stack([*grid.to_world(x, y), z, chances])[np.lexsort(cells.T)]


def _left_out(project: Project) -> list[str]:
    site, simulation = project.site, project.simulation
    present = {
        "the ground, the base and the boundary": site.bounded,
        "layers that follow a surface": site.layers != "level",
        "a dip azimuth (the strata dip toward their own)": site.directions.dips
        and site.directions.dip_azimuth is not None,
        "the trend": site.curve or site.trend,
        "the units (the model in use holds everywhere)": site.units,
        "the other models": project.alternatives,
        "second-order tables": project.model.second_order,
        "the training image": project.training_image,
        "the seismic cube": project.seismic,
        "the grid to start from": project.start,
        "the bootstrap": simulation.bootstrap,
        "simulating in time": simulation.in_time,
        "the method and its settings": simulation.method != "indicator" or simulation.settings,
    }
    lost = "; ".join(words for words, there in present.items() if there)
    notes = [f"T-PROGS has no counterpart for, and so is not given: {lost}."] if lost else []
    if np.abs(project.grid.origin[:2]).max() > 1e5 * min(project.grid.cell[:2]):
        notes.append(
            "T-PROGS keeps seven digits of a coordinate, so with these it may put data in a neighbouring cell."
        )
    return notes
