"""A run: realizations, with all that is needed to make them again."""

import shutil
import threading
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from geomarkov.arrays import INACTIVE, Cells, Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, replacing, writing
from geomarkov.methods.method import Realization
from geomarkov.project.details import Details
from geomarkov.project.file import check_format, parse_project, project_text
from geomarkov.project.keeping import InMemory, Keeper, OnDisk, new_store
from geomarkov.project.project import Project
from geomarkov.site.facies import index_of
from geomarkov.version import __version__

FORMAT = 1
_DAMAGE = (OSError, ValueError, KeyError, TypeError, RuntimeError)


class Run:
    """The realizations of one project and seed. `run[i]` reads realization i as a [z, y, x] array.

    Get one from `simulate` or `open_run`. Its length, and iterating over it, cover the finished realizations.
    """

    def __init__(self, group: zarr.Group | InMemory, project: Project, path: Path | None) -> None:
        self._keeper: Keeper = group if isinstance(group, InMemory) else OnDisk(group, project)
        self._project, self._path, self._lock = project, path, threading.Lock()
        self._details, self._finished = Details(path), self._keeper.done()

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
            cells = self._keeper.read(name, index % self.count)
        except _DAMAGE:
            cells = None
        if cells is None or self._highest(name, cells) >= len(self.project.names):
            raise InputError(
                f"{self.path}: realization {index} is damaged or missing. Copy the run again, or make it anew."
            )
        return cells

    def _highest(self, name: str, cells: Cells) -> int:
        """Return the highest code among the cells that should hold a facies."""
        if name == "facies" and self.project.simulation.in_time and cells.min() != INACTIVE:
            return int(cells[cells != INACTIVE].max())  # time may run out below the top
        return int(
            (cells[self.project.active] if name == "facies" and self.project.active is not None else cells).max()
        )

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
            copy = Run(new_store(self.project, draft, self._keeper.recipe), self.project, draft)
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
            self._keeper.write("facies", index, made.cells)
            if timed is not None:
                self._keeper.write("facies_in_time", index, timed)
            self._details.finish(index, made.details)
            with self._lock:
                self._keeper.mark_done(index)
                self._finished.add(index)


def open_run(path: PathLike) -> Run:
    """Open a stored run."""
    return _open(path, "r")


def begin_run(project: Project, path: PathLike | None, overwrite: bool) -> Run:
    """Return a run to fill: a new one, or the unfinished one at `path` if it has the same recipe."""
    project = _as_stored(project)
    recipe = {"format": FORMAT, "version": __version__, "project": project_text(project)}
    if path is None:
        return Run(InMemory(recipe), project, None)
    refuse_foreign(path)
    if Path(path).exists() and not overwrite and is_run(path):
        earlier = _open(path, "r+")
        # Its project is written anew, since an earlier version may have left out what has a default.
        if not earlier.complete and project_text(_as_stored(earlier.project)) == recipe["project"]:
            return earlier
    with replacing(path, overwrite) as draft:
        if not draft.parent.is_dir():
            raise FileNotFoundError(2, "No such folder")
        new_store(project, draft, recipe)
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
