"""A project as the files from which T-PROGS runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.chains.transiogram import borehole_transiogram
from geomarkov.formats.files import PathLike, refuse_existing, replacing, writing
from geomarkov.formats.geoeas import write_geoeas
from geomarkov.formats.tprogs_grid import write_grid
from geomarkov.formats.tprogs_parameters import NO_FILE, Mcmod, Tsim, mcmod_text, tsim_text
from geomarkov.formats.tprogs_tables import write_transiograms
from geomarkov.project.project import Project
from geomarkov.project.tprogs.model import axis_of
from geomarkov.site.cubes import Cube

Writers = dict[str, Callable[[Path], object]]
WRITTEN = ("mcmod.par", "tsim.par", "data.eas", "tpz.eas", "azimuth.bgr", "dip.bgr")
"""The files that may be written."""
_LAGS = 41


def write_tprogs(project: Project, folder: PathLike, *, overwrite: bool = False) -> list[str]:
    """Write mcmod.par, tsim.par, the data and any angles into a folder. Return what T-PROGS has no counterpart for.

    The data are the centres of the cells that they fix, so that both programs honour the same cells.
    """
    model, grid, directions = project.model, project.grid, project.site.directions
    background = model.facies.index(model.background) if model.background else int(model.proportions.argmax())
    axes = {axis: axis_of(project.interpretation, axis) for axis in model.chains}
    files: Writers = {
        "data.eas": partial(
            write_geoeas, title="Data from GeoMarkov", names=("x", "y", "z", *project.names), rows=_points(project)
        )
    }
    bearings = (directions.bearings(grid) + 180) % 360 - 180
    dips = -directions.dip.nearest(grid) if isinstance(directions.dip, Cube) else np.array(0.0 - directions.dip)
    for name, values in (("azimuth.bgr", bearings), ("dip.bgr", 10 * dips)):
        if np.ptp(values):
            files[name] = partial(write_grid, values=np.broadcast_to(np.round(values), grid.array_shape), binary=True)
    if project.boreholes and project.boreholes.contacts.any():
        measured = borehole_transiogram(project.boreholes, grid.cell[2] * np.arange(1, _LAGS))
        files["tpz.eas"] = partial(
            write_transiograms,
            proportions=model.proportions,
            lags=np.r_[0, measured.lags],
            chances=np.array([np.eye(len(model.facies)), *measured.probabilities]),
        )
    azimuth_file, dip_file = (name if name in files else NO_FILE for name in ("azimuth.bgr", "dip.bgr"))
    run = Tsim(
        model.proportions, project.simulation.seed % 2**31 or 1, project.simulation.count, grid.turned_to(0).origin,
        grid.shape, grid.cell, "data.eas", (grid.rotation, float(bearings.flat[0])), (0, float(dips.flat[0])),
        azimuth_file, dip_file,
    )  # fmt: skip
    for name, text in (
        ("mcmod.par", mcmod_text(Mcmod(model.proportions, background, grid.cell, axes))),
        ("tsim.par", tsim_text(run)),
    ):
        files[name] = partial(Path.write_text, data=text, encoding="utf-8")
    write_all(Path(folder), files, overwrite)
    return _left_out(project)


def write_all(folder: Path, files: Writers, overwrite: bool) -> None:
    """Write files by name into a folder, which is made if need be. If one may not be replaced, none is written."""
    for name in files:
        refuse_existing(folder / name, overwrite)
    with writing(folder):
        folder.mkdir(exist_ok=True)
    for name, write in files.items():
        with replacing(folder / name) as draft:
            write(draft)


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
