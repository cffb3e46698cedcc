"""Vertical sections through a grid, along any line on the map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.site.grid import Grid

_SAMPLES_A_CELL, _MOST_SAMPLES = 4, 4096


@dataclass(frozen=True, eq=False)
class Fence:
    """Evenly spaced places along a line, and the column of cells under each."""

    bends: Floats
    """How far along the line each of its points lies. The last is its length."""
    distance: Floats
    east: Floats
    north: Floats
    row: Ints
    column: Ints
    inside: Mask
    """Whether each place is in the grid."""

    def of(self, cells: Cells) -> Cells:
        """Return the section [z, place] of a [z, y, x] grid, with 255 where the line is outside it."""
        return np.where(self.inside, cells[:, self.row, self.column], np.uint8(INACTIVE))


def fence_along(grid: Grid, points: ArrayLike) -> Fence:
    """Follow a line through rows of east and north, such as the collars of some boreholes."""
    try:
        line = np.array(points, float)
    except (TypeError, ValueError):
        line = np.zeros(0)
    if line.ndim != 2 or line.shape[1] != 2 or not np.isfinite(line).all() or not np.diff(line, axis=0).any():
        raise InputError("a fence needs two different points or more, each with an east and a north. Give them.")
    bends = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    crossed = np.abs(np.diff(np.column_stack(grid.to_grid(*line.T)), axis=0) / grid.cell[:2]).sum()
    count = int(np.clip(np.ceil(_SAMPLES_A_CELL * crossed), 2, _MOST_SAMPLES))
    distance = (np.arange(count) + 0.5) * bends[-1] / count
    east, north = (np.interp(distance, bends, values) for values in line.T)
    at = np.round((np.column_stack(grid.to_grid(east, north)) - grid.origin[:2]) / grid.cell[:2], 7)
    column, row = np.clip(at, 0, np.subtract(grid.shape[:2], 1)).astype(np.int64).T
    return Fence(bends, distance, east, north, row, column, ((at >= 0) & (at <= grid.shape[:2])).all(axis=1))
