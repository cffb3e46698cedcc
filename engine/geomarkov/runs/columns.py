"""What sections, maps, volumes and logs share: reading a run once through, and finding places in its grid."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Cells, Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.project.project import Project
from geomarkov.project.store import Run
from geomarkov.site.grid import Grid

OnEach = Callable[[int], object] | None

_ON_THE_EDGE = 1e-6
"""A place this share of a cell outside the grid counts as on it: turning national coordinates rounds by less."""


def each_realization(run: Run, on_each: OnEach = None) -> Iterator[Cells]:
    """Yield the finished realizations one at a time, so that memory does not grow with their count."""
    for index in run._some():
        yield run[index]
        if on_each:
            on_each(index)


def in_cells(grid: Grid, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
    """Return how many cells places lie from the grid's origin, along its x and its y."""
    x, y = grid.to_grid(east, north)
    return (x - grid.origin[0]) / grid.cell[0], (y - grid.origin[1]) / grid.cell[1]


def columns_at(grid: Grid, east: ArrayLike, north: ArrayLike) -> tuple[Ints, Ints, Mask]:
    """Return the y and x index of the column of cells nearest to each place, and whether the place is in it."""
    x, y = in_cells(grid, east, north)
    nx, ny, _ = grid.shape
    inside = (np.abs(x - nx / 2) <= nx / 2 + _ON_THE_EDGE) & (np.abs(y - ny / 2) <= ny / 2 + _ON_THE_EDGE)
    rows = np.clip(np.floor(np.nan_to_num(y)), 0, ny - 1).astype(np.int64)
    columns = np.clip(np.floor(np.nan_to_num(x)), 0, nx - 1).astype(np.int64)
    return rows, columns, inside


def active_cells(project: Project) -> Mask:
    """Return which cells [z, y, x] lie within the site."""
    return np.broadcast_to(True, project.grid.array_shape) if project.active is None else project.active


def reach_of(grid: Grid) -> str:
    """Say where a grid lies, for a message about something that misses it."""
    west, south = grid.outline().min(axis=0)
    east, north = grid.outline().max(axis=0)
    return f"the grid reaches from {west:.10g} to {east:.10g} east, and from {south:.10g} to {north:.10g} north"


def hole_index(project: Project, name: str) -> int:
    """Return the position of a hole, or say which names there are."""
    from difflib import get_close_matches

    if not project.boreholes:
        raise InputError(f'there is no hole "{name}", since the run was made without boreholes. Use coordinates.')
    names = project.boreholes.names
    if name not in names:
        near = ", ".join(f'"{each}"' for each in get_close_matches(name, names, 3, cutoff=0))
        raise InputError(f'the run has no hole "{name}". Check the name: the most like it are {near}.')
    return names.index(name)


def refuse_unlike(run: Run, other: Run, facies: str) -> None:
    """Refuse to subtract two runs whose cells, or whose facies, do not match."""
    if other.project.grid != run.project.grid or other.project.unit != run.project.unit:
        raise InputError("the two runs have different grids, so they cannot be subtracted. Make both on one grid.")
    if facies not in other.project.names:
        raise InputError(f'the other run has no facies "{facies}". Choose a facies that both runs have.')
