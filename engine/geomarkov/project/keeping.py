"""Where the cells of a run are kept: in a Zarr store, or compressed in memory."""

import warnings
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import zarr
from numcodecs import zstd

from geomarkov.arrays import AXES, INACTIVE, Cells
from geomarkov.project.details import GROUP
from geomarkov.project.project import Project
from geomarkov.site.grid import Grid

_CELLS_A_CHUNK = 4_000_000

Packed = tuple[bytes, tuple[int, ...]]


def packed(cells: Cells) -> Packed:
    return zstd.compress(np.ascontiguousarray(cells, np.uint8), 1), cells.shape


def unpacked(each: Packed) -> Cells:
    zstd.decompress(each[0], cells := np.empty(each[1], np.uint8))
    return cells


class Keeper(Protocol):
    """Holds the arrays `facies` and `facies_in_time` of each realization."""

    recipe: Any

    def read(self, name: str, index: int) -> Cells: ...

    def write(self, name: str, index: int, cells: Cells) -> None: ...

    def mark_done(self, index: int) -> None: ...

    def done(self) -> set[int]: ...


class InMemory:
    def __init__(self, recipe: Any) -> None:
        self.recipe, self._cells, self._done = recipe, dict[tuple[str, int], Packed](), set[int]()

    def read(self, name: str, index: int) -> Cells:
        return unpacked(self._cells[name, index])

    def write(self, name: str, index: int, cells: Cells) -> None:
        self._cells[name, index] = packed(cells)

    def mark_done(self, index: int) -> None:
        self._done.add(index)

    def done(self) -> set[int]:
        return set(self._done)


class OnDisk:
    def __init__(self, group: zarr.Group, project: Project) -> None:
        self.recipe: Any = group.attrs["geomarkov"]
        with zarr.config.set({"array.write_empty_chunks": True}):  # looking for them takes four times a chunk's memory
            self._arrays: dict[str, Any] = {name: group[name] for name in (*_grids(project), "done")}

    def read(self, name: str, index: int) -> Cells:
        return self._arrays[name][index]

    def write(self, name: str, index: int, cells: Cells) -> None:
        self._arrays[name][index] = cells

    def mark_done(self, index: int) -> None:
        self._arrays["done"][index] = 1

    def done(self) -> set[int]:
        return {int(index) for index in np.flatnonzero(np.asarray(self._arrays["done"]))}


def _grids(project: Project) -> dict[str, Grid]:
    """Return the grid of each array of facies in the store."""
    return {"facies": project.grid} | ({"facies_in_time": project.timeline.grid} if project.simulation.in_time else {})


def new_store(project: Project, path: Path, recipe: Any) -> zarr.Group:
    """Make an empty store, laid out so that xarray reads it."""
    grid, count = project.grid, project.simulation.count
    group = zarr.create_group(path, attributes={"geomarkov": recipe})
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
