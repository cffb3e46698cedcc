"""A run: realizations in a Zarr store, with all that is needed to make them again."""

import shutil
import threading
import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from geomarkov.arrays import AXES, INACTIVE, Cells, Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, replacing, writing
from geomarkov.methods.method import Realization
from geomarkov.project.details import GROUP, Details
from geomarkov.project.file import check_format, parse_project, project_text
from geomarkov.project.project import Project
from geomarkov.site.facies import index_of
from geomarkov.site.grid import Grid
from geomarkov.version import __version__

FORMAT = 1
_CELLS_A_CHUNK = 4_000_000
_DAMAGE = (OSError, ValueError, KeyError, TypeError, RuntimeError)


class Run:
    """The realizations of one project and seed. `run[i]` reads realization i as a [z, y, x] array.

    Get one from `simulate` or `open_run`. Its length, and iterating over it, cover the finished realizations.
    """

    def __init__(self, group: zarr.Group, project: Project, path: Path | None) -> None:
        self._group, self._project, self._path, self._lock = group, project, path, threading.Lock()
        self._arrays: dict[str, Any] = {name: group[name] for name in _grids(project)}
        self._details = Details(path)
        self._done: Any = group["done"]
        self._finished = {int(index) for index in np.flatnonzero(np.asarray(self._done))}

    def __repr__(self) -> str:
        return f"Run({len(self)} of {self.count} realizations of {self.project.grid.shape})"

    @property
    def project(self) -> Project:
        """The project as it was when the run began. Its `simulation` has the method, settings and seed."""
        return self._project

    @property
    def path(self) -> Path | None:
        """Where the run is stored, or None if it is in memory."""
        return self._path

    @property
    def count(self) -> int:
        """How many realizations were asked for."""
        return self.project.simulation.count

    @property
    def finished(self) -> list[int]:
        """The indices of the realizations that are stored."""
        with self._lock:
            return sorted(self._finished)

    @property
    def complete(self) -> bool:
        return len(self) == self.count

    def __len__(self) -> int:
        return len(self._finished)

    def __iter__(self) -> Iterator[Cells]:
        return (self[index] for index in self.finished)

    def __getitem__(self, index: int) -> Cells:
        return self._read("facies", index)

    def in_time(self, index: int) -> Cells:
        """Return a realization that was simulated in time as it was made: [time, y, x], a Wheeler diagram."""
        if not self.project.simulation.in_time:
            raise InputError("this run was not simulated in time. Simulate with in_time for a Wheeler diagram.")
        return self._read("facies_in_time", index)

    def details(self, index: int) -> dict[str, Any]:
        """Return what the method had to say of a realization, such as why it stopped. `summary` is a sentence."""
        return self._details.remarks(index % self.count)

    @property
    def interrupted(self) -> bool:
        """Whether a realization was stopped midway, and kept so that resuming goes on from there."""
        return self._details.any_parked

    def _read(self, name: str, index: int) -> Cells:
        if not -self.count <= index < self.count:
            raise IndexError(f"the run has realizations 0 to {self.count - 1}, and no {index}")
        if index % self.count not in self._finished:
            raise InputError(f"realization {index} is not finished. Simulate again to resume the run.")
        try:
            cells = self._arrays[name][index % self.count]
        except _DAMAGE:
            cells = None
        if cells is not None and name == "facies" and self.project.simulation.in_time and cells.min() != INACTIVE:
            highest = cells[cells != INACTIVE].max()  # time may run out below the top
        elif cells is not None and name == "facies" and self.project.active is not None:
            highest = cells[self.project.active].max()
        else:
            highest = INACTIVE if cells is None else cells.max()
        if highest >= len(self.project.names):
            raise InputError(
                f"{self.path}: realization {index} is damaged or missing. Copy the run again, or make it anew."
            )
        return cells

    def probability(self, facies: str | int) -> Floats:
        """Return the share of the finished realizations in which each cell [z, y, x] has this facies."""
        code, hits = index_of(facies, self.project.names), np.zeros(self.project.grid.array_shape)
        for index in self._some():
            hits += self[index] == code
        return hits / len(self)

    def save(self, path: PathLike, *, overwrite: bool = False) -> "Run":
        """Copy the finished realizations to a store on disk, and return that run."""
        refuse_foreign(path)
        with replacing(path, overwrite) as draft:
            copy = Run(_new_group(self.project, draft, self._group.attrs["geomarkov"]), self.project, draft)
            for index in self.finished:
                timed = self.in_time(index) if self.project.simulation.in_time else None
                copy._put(index, Realization(self[index], self.details(index)), timed)
        return open_run(path)

    def _some(self) -> list[int]:
        if not self._finished:
            raise InputError(f"{self.path or 'the run'}: no realization is finished. Simulate again to resume it.")
        return self.finished

    def _put(self, index: int, made: Realization, timed: Cells | None = None) -> None:
        """Store a realization, and only then mark it as done."""
        with writing(self.path or "memory"):
            self._arrays["facies"][index] = made.cells
            if timed is not None:
                self._arrays["facies_in_time"][index] = timed
            self._details.finish(index, made.details)
            with self._lock:
                self._done[index] = 1
                self._finished.add(index)


def open_run(path: PathLike) -> Run:
    """Open a stored run."""
    return _open(path, "r")


def begin_run(project: Project, path: PathLike | None, overwrite: bool) -> Run:
    """Return a run to fill: a new one, or the unfinished one at `path` if it has the same recipe."""
    project = _as_stored(project)
    recipe = {"format": FORMAT, "version": __version__, "project": project_text(project)}
    if path is None:
        return Run(_new_group(project, None, recipe), project, None)
    refuse_foreign(path)
    if Path(path).exists() and not overwrite and is_run(path):
        earlier = _open(path, "r+")
        # Its project is written anew, since an earlier version may have left out what has a default.
        if not earlier.complete and project_text(_as_stored(earlier.project)) == recipe["project"]:
            return earlier
    with replacing(path, overwrite) as draft:
        if not draft.parent.is_dir():
            raise FileNotFoundError(2, "No such folder")
        _new_group(project, draft, recipe)
    return Run(zarr.open_group(Path(path), mode="r+"), project, Path(path))


def _as_stored(project: Project) -> Project:
    """Return a project with every setting spelled out, and without the models that the run does not use."""
    simulation = replace(project.simulation, settings=asdict(project.simulation.all_settings))
    used = tuple(each for each in project.alternatives if any(unit.model == each.name for unit in project.site.units))
    return replace(project, alternatives=used, simulation=simulation)


def delete_run(path: PathLike) -> None:
    """Remove a stored run from the disk."""
    refuse_foreign(path)
    with writing(path):
        shutil.rmtree(path)


def is_run(path: PathLike) -> bool:
    try:
        return "geomarkov" in zarr.open_group(Path(path), mode="r").attrs
    except _DAMAGE:
        return False


def refuse_foreign(path: PathLike) -> None:
    """Never replace a folder that holds anything but a run."""
    if Path(path).is_dir() and any(Path(path).iterdir()) and not is_run(path):
        raise InputError(f"{path}: this folder is not a GeoMarkov run, so it is left alone. Choose another name.")


def _open(path: PathLike, mode: Any) -> Run:
    if not is_run(path):
        cause = "this is not a GeoMarkov run" if Path(path).exists() else "there is no such run"
        raise InputError(f"{path}: {cause}. Give the folder that simulate wrote.")
    try:
        group = zarr.open_group(Path(path), mode=mode)
        recipe: Any = group.attrs["geomarkov"]
        check_format(recipe["format"], FORMAT)
        return Run(group, parse_project(recipe["project"], "its project"), Path(path))
    except InputError as error:
        raise error.at(path) from None
    except _DAMAGE as error:
        raise InputError(f"{path}: the run is damaged ({error}). Copy it again, or make it anew.") from None


def _grids(project: Project) -> dict[str, Grid]:
    """Return the grid of each array of facies in the store."""
    return {"facies": project.grid} | ({"facies_in_time": project.timeline.grid} if project.simulation.in_time else {})


def _new_group(project: Project, path: Path | None, recipe: Any) -> zarr.Group:
    grid, count = project.grid, project.simulation.count
    group = zarr.create_group(path or zarr.storage.MemoryStore(), attributes={"geomarkov": recipe})
    for (name, each), vertical in zip(_grids(project).items(), ("z", "time"), strict=False):
        layers, rows, columns = each.array_shape
        group.create_array(
            name,
            shape=(count, *each.array_shape),
            chunks=(1, min(layers, max(1, _CELLS_A_CHUNK // (rows * columns))), rows, columns),
            dtype="uint8",
            fill_value=INACTIVE,
            dimension_names=("realization", vertical, "y", "x"),
            attributes={"names": list(project.names), "colours": [each.colour for each in project.facies]},
        )
    if project.simulation.in_time:
        group.create_array(
            "time", data=project.timeline.grid.centres("z"), fill_value=np.nan, dimension_names=("time",)
        )
    group.create_group(GROUP)
    group.create_array("done", shape=(count,), dtype="uint8", fill_value=0, dimension_names=("realization",))
    group.create_array("realization", data=np.arange(count), dimension_names=("realization",))
    for axis in AXES:
        group.create_array(
            axis,
            data=grid.centres(axis),
            fill_value=np.nan,
            dimension_names=(axis,),
            attributes={"units": project.unit},
        )
    if grid.rotation:  # x and y are then grid coordinates
        for name, places in zip(("east", "north"), grid.columns(), strict=True):
            group.create_array(name, data=places, fill_value=np.nan, dimension_names=("y", "x"))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")  # xarray expects it; other readers skip it
        zarr.consolidate_metadata(group.store)
    return group
