"""A run: realizations, with all that is needed to make them again."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from geomarkov.arrays import INACTIVE, Cells, Floats
from geomarkov.errors import DamagedRunError, InputError
from geomarkov.formats.files import PathLike, remove_ours, replacing, writing
from geomarkov.methods.method import Realization
from geomarkov.methods.registry import find_method
from geomarkov.project.changes import changes_since
from geomarkov.project.details import BY_TPROGS, Details
from geomarkov.project.file import project_text
from geomarkov.project.keeping import UNREADABLE, InMemory, Keeper, OnDisk, is_store_file, new_store
from geomarkov.project.lock import sole_writer
from geomarkov.project.project import Project
from geomarkov.project.recipe import IMPORTED, as_stored, project_of, recipe_of, revision_of
from geomarkov.site.facies import index_of


class Run:
    """The realizations of one project and seed. `run[i]` reads realization i as a [z, y, x] array.

    Get one from `simulate` or `open_run`. Its length, and iterating over it, cover the finished realizations.
    """

    def __init__(self, group: zarr.Group | InMemory, project: Project, path: Path | None) -> None:
        self._keeper: Keeper = group if isinstance(group, InMemory) else OnDisk(group, project)
        self._project, self._path, self._lock = project, path, threading.Lock()
        self._details, self._finished = Details(path), self._keeper.done()
        self._repairable = False
        """Whether reading has met damage that this version can mend."""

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
        index %= self.count
        try:
            cells = self._keeper.read(name, index)
        except UNREADABLE:
            raise self._damage(index) from None
        if not self._is_whole(name, index, cells):
            raise self._damage(index)
        return cells

    def _is_whole(self, name: str, index: int, cells: Cells) -> bool:
        """Tell whether every cell that should hold a facies does. A chunk that is missing reads as inactive cells."""
        project = self.project
        due = cells[project.active] if name == "facies" and project.active is not None else cells
        if due.max(initial=0) < len(project.names):
            return True
        if name != "facies" or not project.simulation.in_time:
            return False
        # Time may run out below the top of the grid, so here inactive cells alone prove nothing.
        if due[due != INACTIVE].max(initial=0) >= len(project.names):
            return False
        if self._keeper.has_every_chunk(name, index):
            return True
        piled = project.timeline.to_thickness(self.in_time(index))
        return np.array_equal(due, piled if project.active is None else piled[project.active])

    def _damage(self, index: int) -> DamagedRunError:
        if obstacle := self._obstacle:
            remedy = (
                f"It cannot be made again here, since {obstacle}. Copy the run again; the others can still be used."
            )
        else:
            self._repairable = True
            remedy = "Make it again with geomarkov repair, or copy the run again."
        return DamagedRunError(f"{self.path}: realization {index} is damaged or missing. {remedy}", self.path, index)

    def damaged(self) -> list[int]:
        """Read every finished realization, and return the indices of those that are damaged or missing.

        Returns
        -------
        list of int
            The realizations that `repair_run` would make again. A run stored without checksums shows only the damage
            that leaves a chunk unreadable, or a cell without a facies.
        """
        found = []
        for index in self.finished:
            try:
                self._read("facies", index)
                if self.project.simulation.in_time:
                    self._read("facies_in_time", index)
            except DamagedRunError:
                found.append(index)
        return found

    @property
    def _imported(self) -> bool:
        """Whether the realizations were read from TSIM's files. In format 1 only their remarks tell."""
        return revision_of(self._keeper.recipe) == IMPORTED or str(self.details(0).get("summary")).startswith(BY_TPROGS)

    @property
    def _obstacle(self) -> str:
        """Why this version must not make any of the run's realizations, or "" if it may."""
        recipe, method = self._keeper.recipe, find_method(self.project.simulation.method)
        if self._imported:
            return "the realizations were read from the files of T-PROGS"
        if revision_of(recipe) == method.revision:
            return ""
        return (
            f"GeoMarkov {recipe.get('version')} began the run with revision {revision_of(recipe)} of the "
            f"{method.name} method, and this version has revision {method.revision}, which draws other cells"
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
        with sole_writer(path), replacing(path, overwrite, is_store_file) as draft:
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
                self._keeper.mark(index, True)
                self._finished.add(index)

    def _unmark(self, indices: list[int]) -> None:
        """Count realizations as not finished, so that they are made again."""
        with writing(self.path or "memory"), self._lock:
            for index in indices:
                self._keeper.mark(index, False)
                self._finished.discard(index)
            self._repairable = False


def open_run(path: PathLike) -> Run:
    """Open a stored run."""
    return _open(path, "r")


def begin_run(project: Project, path: PathLike | None, overwrite: bool) -> Run:
    """Return a run to fill: a new one, or the one at `path` if it has the same recipe and lacks a sound realization.

    The caller holds `sole_writer(path)` for as long as it fills the run.
    """
    project = as_stored(project)
    recipe = recipe_of(project)
    if path is None:
        return Run(InMemory(recipe), project, None)
    refuse_foreign(path)
    if not overwrite and (is_run(path) or has_arrays_of_a_run(path)):
        earlier = _open(path, "r+")
        # Its project is written anew, since an earlier version may have left out what has a default.
        if project_text(as_stored(replace(earlier.project, figures=project.figures))) != recipe["project"]:
            cause = f"and cannot be resumed, since {_difference(earlier.project, project)}"
            raise _taken(earlier, cause)
        damaged = earlier.damaged()
        if earlier.complete and not damaged:
            raise _taken(earlier, "and is finished")
        _refuse_other_algorithm(earlier)
        earlier._unmark(damaged)
        return earlier
    with replacing(path, overwrite, is_store_file) as draft:
        if not draft.parent.is_dir():
            raise FileNotFoundError(2, "No such folder")
        new_store(project, draft, recipe)
    return Run(zarr.open_group(Path(path), mode="r+"), project, Path(path))


def imported_run(project: Project) -> Run:
    """Return an empty run in memory, for realizations that another program made."""
    project = as_stored(project)
    return Run(InMemory(recipe_of(project, IMPORTED)), project, None)


def unmark_damaged(path: PathLike) -> list[int]:
    """Count a stored run's damaged realizations as not finished, so that resuming makes them. Return their indices."""
    if damaged := open_run(path).damaged():
        with sole_writer(path):
            run = _open(path, "r+")
            _refuse_other_algorithm(run)
            run._unmark(damaged)
    return damaged


def _refuse_other_algorithm(run: Run) -> None:
    if obstacle := run._obstacle:
        raise InputError(
            f"{run.path}: no realization can be added or made again, since {obstacle}. Nothing was changed, and what "
            "the run holds can still be reviewed and exported. For a whole run, make a new one under another name."
        )


def _taken(earlier: Run, cause: str) -> InputError:
    """Return the error for a place that holds a run, which says what replacing that would cost."""
    held = "1 finished realization" if len(earlier) == 1 else f"{len(earlier):,} finished realizations"
    return InputError(
        f"{earlier.path}: it exists already, {cause}. Choose another name to keep it: --force would delete its {held}."
    )


def _difference(earlier: Project, now: Project) -> str:
    """Say in a few words why two projects are not one recipe."""
    for name in ("method", "seed", "count"):
        was, asked = getattr(earlier.simulation, name), getattr(now.simulation, name)
        if was != asked:
            return f"its {name} is {was}, not {asked}"
    changed = changes_since(earlier, now)
    return f"it was begun before a change to the {', the '.join(changed) or 'project or its settings'}"


def delete_run(path: PathLike) -> bool:
    """Remove a stored run from the disk. Files that the user put in its folder stay; return whether there are any."""
    refuse_foreign(path)
    with sole_writer(path), writing(path):
        remove_ours(Path(path), is_store_file)
    return Path(path).exists()


def is_run(path: PathLike) -> bool:
    try:
        return "geomarkov" in zarr.open_group(Path(path), mode="r").attrs
    except UNREADABLE:
        return False


def has_arrays_of_a_run(path: PathLike) -> bool:
    """Tell whether a folder is or was a run, even if its description can no longer be read."""
    return all(Path(path, name, "zarr.json").is_file() for name in ("facies", "done"))


def refuse_foreign(path: PathLike) -> None:
    """Never replace a folder that holds anything but a run."""
    with writing(path):
        if Path(path).is_dir() and any(Path(path).iterdir()) and not is_run(path) and not has_arrays_of_a_run(path):
            raise InputError(f"{path}: this folder is not a GeoMarkov run, so it is left alone. Choose another name.")


def _open(path: PathLike, mode: Any) -> Run:
    if not is_run(path) and not has_arrays_of_a_run(path):
        cause = "this is not a GeoMarkov run" if Path(path).exists() else "there is no such run"
        raise InputError(f"{path}: {cause}. Give the folder that simulate wrote.")
    try:
        group = zarr.open_group(Path(path), mode=mode)
        recipe: Any = group.attrs["geomarkov"]
        return Run(group, project_of(recipe), Path(path))
    except InputError as error:
        raise error.at(path) from None
    except UNREADABLE as error:
        raise InputError(f"{path}: the run is damaged ({error}). Copy it again, or make it anew.") from None
