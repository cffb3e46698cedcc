"""Where the cells of a run are kept: in a Zarr store, or compressed in memory."""

import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import zarr
from numcodecs import zstd
from zarr.codecs import Crc32cCodec, ZstdCodec

from geomarkov.arrays import AXES, INACTIVE, Cells
from geomarkov.formats.crs import grid_mapping
from geomarkov.project.details import GROUP
from geomarkov.project.project import Project
from geomarkov.site.grid import Grid

_CELLS_A_CHUNK = 4_000_000
_CHECKED = (ZstdCodec(), Crc32cCodec())
"""Compression, and then a checksum: Zstandard alone takes about a quarter of single flipped bits for other cells."""
_ARRAYS = ("facies", "facies_in_time", "done", "realization", "time", *AXES, "east", "north", "crs")
_METADATA = r"zarr(\.json|\.\w+\.partial)"
_OUR_FILES = re.compile(
    rf"{_METADATA}"
    rf"|({'|'.join(_ARRAYS)})/({_METADATA}|c(/\d+)*(\.\w+\.partial)?)"
    rf"|{GROUP}/({_METADATA}|(\d+\.(json|npz)|name\.txt)(\.partial)?)"
)
"""The files of a store. A name that ends in .partial is what a writer that was killed leaves of one."""
UNREADABLE = (OSError, ValueError, KeyError, TypeError, RuntimeError, AttributeError, ArithmeticError)
"""What Zarr and its codecs raise on a damaged store."""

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

    def has_every_chunk(self, name: str, index: int) -> bool: ...

    def mark(self, index: int, done: bool) -> None: ...

    def done(self) -> set[int]: ...


class InMemory:
    def __init__(self, recipe: Any) -> None:
        self.recipe, self._cells, self._done = recipe, dict[tuple[str, int], Packed](), set[int]()

    def read(self, name: str, index: int) -> Cells:
        return unpacked(self._cells[name, index])

    def write(self, name: str, index: int, cells: Cells) -> None:
        self._cells[name, index] = packed(cells)

    def has_every_chunk(self, name: str, index: int) -> bool:
        return (name, index) in self._cells

    def mark(self, index: int, done: bool) -> None:
        if done:
            self._done.add(index)
        else:
            self._done.discard(index)

    def done(self) -> set[int]:
        return set(self._done)


class OnDisk:
    def __init__(self, group: zarr.Group, project: Project) -> None:
        self.recipe: Any = group.attrs["geomarkov"]
        with zarr.config.set({"array.write_empty_chunks": True}):  # looking for them takes four times a chunk's memory
            self._arrays: dict[str, Any] = {name: group[name] for name in (*_grids(project), "done")}
        self._folder = Path(getattr(group.store, "root", ""), group.path)
        count = project.simulation.count
        shapes = {name: (count, *grid.array_shape) for name, grid in _grids(project).items()}
        for name, shape in (shapes | {"done": (count,)}).items():
            if self._arrays[name].shape != shape:
                raise ValueError(f"{name} has the shape {self._arrays[name].shape}, and should have {shape}")
        try:
            self._flags = np.array(self._arrays["done"][:])
        except UNREADABLE:  # the chunks themselves tell what was finished, and each is checked when it is read
            stored = [all(self.has_every_chunk(name, index) for name in shapes) for index in range(count)]
            self._flags = np.array(stored, np.uint8)

    def read(self, name: str, index: int) -> Cells:
        return self._arrays[name][index]

    def write(self, name: str, index: int, cells: Cells) -> None:
        self._arrays[name][index] = cells

    def has_every_chunk(self, name: str, index: int) -> bool:
        """Tell whether a realization's files are there. Zarr reads one that is not as inactive cells."""
        array = self._arrays[name]
        chunks = range(-(-array.shape[1] // array.chunks[1]))
        return all((self._folder / f"{name}/c/{index}/{chunk}/0/0").is_file() for chunk in chunks)

    def mark(self, index: int, done: bool) -> None:
        self._flags[index] = done
        self._arrays["done"][:] = self._flags  # whole, so that a damaged chunk is replaced without being read

    def done(self) -> set[int]:
        return {int(index) for index in np.flatnonzero(self._flags)}


def is_store_file(name: Path) -> bool:
    """Tell whether a path within a store, relative to it, is one that a run writes."""
    return bool(_OUR_FILES.fullmatch(name.as_posix()))


def _grids(project: Project) -> dict[str, Grid]:
    """Return the grid of each array of facies in the store."""
    return {"facies": project.grid} | ({"facies_in_time": project.timeline.grid} if project.simulation.in_time else {})


def new_store(project: Project, path: Path, recipe: Any) -> zarr.Group:
    """Make an empty store, laid out so that xarray reads it."""
    grid, count = project.grid, project.simulation.count
    group = zarr.create_group(path, attributes={"geomarkov": recipe})
    create_array = partial(group.create_array, compressors=_CHECKED)
    placed: dict[str, Any] = {}
    if project.crs:
        mapping = grid_mapping(project.crs)
        create_array("crs", shape=(), dtype="int32", fill_value=0, dimension_names=(), attributes=mapping)
        placed = {"grid_mapping": "crs"}
        if not grid.rotation:  # GDAL's own attribute, with which it would place a rotated grid as if it were not
            placed["_CRS"] = {"wkt": mapping["crs_wkt"]}
    for (name, each), vertical in zip(_grids(project).items(), ("z", "time"), strict=False):
        layers, rows, columns = each.array_shape
        create_array(
            name,
            shape=(count, *each.array_shape),
            chunks=(1, min(layers, max(1, _CELLS_A_CHUNK // (rows * columns))), rows, columns),
            dtype="uint8",
            fill_value=INACTIVE,
            dimension_names=("realization", vertical, "y", "x"),
            attributes={"names": list(project.names), "colours": [each.colour for each in project.facies]} | placed,
        )
    if project.simulation.in_time:
        create_array("time", data=project.timeline.grid.centres("z"), fill_value=np.nan, dimension_names=("time",))
    group.create_group(GROUP)
    create_array("done", shape=(count,), dtype="uint8", fill_value=0, dimension_names=("realization",))
    create_array("realization", data=np.arange(count), dimension_names=("realization",))
    for axis in AXES:
        create_array(
            axis,
            data=grid.centres(axis),
            fill_value=np.nan,
            dimension_names=(axis,),
            attributes={"units": project.unit},
        )
    if grid.rotation:  # x and y are then grid coordinates
        for name, places in zip(("east", "north"), grid.columns(), strict=True):
            create_array(name, data=places, fill_value=np.nan, dimension_names=("y", "x"))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")  # xarray expects it; other readers skip it
        zarr.consolidate_metadata(group.store)
    return group
