"""Boreholes put on the grid."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Cells, Ints, ranges
from geomarkov.site.boreholes import TOUCHING, Boreholes
from geomarkov.site.grid import Grid


@dataclass(frozen=True, eq=False)
class Conditioning:
    """The cells whose facies the boreholes fix."""

    cells: Ints
    """A row of z, y, x indices for each cell."""
    facies: Cells
    conflicts: int = 0
    """Cells in which two holes disagree."""
    mixed: int = 0
    """Cells that hold more than one facies, from one hole or several."""
    thin_beds: int = 0
    """Beds in the grid that are thinner than a cell."""
    beds_outside: int = 0

    def __len__(self) -> int:
        return len(self.facies)

    def __str__(self) -> str:
        outside = f" Beds outside the grid, and not used: {self.beds_outside:,}." if self.beds_outside else ""
        return (
            f"The boreholes fix {len(self):,} cells. Cells with conflicting holes: {self.conflicts:,}. Cells cut "
            f"by a contact: {self.mixed:,}. Beds thinner than a cell: {self.thin_beds:,}.{outside}"
        )


def put_on_grid(boreholes: Boreholes | None, grid: Grid) -> Conditioning:
    """Give each cell that a hole passes through the facies logged at the level of its centre.

    Sampling the centre keeps the share of thin beds, which a majority vote would lose. Where holes disagree,
    the one nearest the centre wins. Where nothing was logged at that level, the thickest bed in the cell does.
    """
    if boreholes is None:
        return Conditioning(np.zeros((0, 3), np.int64), np.zeros(0, np.uint8))
    beds, (nx, ny, nz) = boreholes.beds, grid.shape
    x, y, base, top = (
        np.round((values - grid.origin[axis]) / grid.cell[axis], 7)
        for axis, values in (
            (0, boreholes.x[beds.hole]), (1, boreholes.y[beds.hole]), (2, beds.base), (2, beds.top)
        )
    )  # fmt: skip
    first, end = np.clip(np.floor(base), 0, nz).astype(int), np.clip(np.ceil(top), 0, nz).astype(int)
    inside = (x >= 0) & (x <= nx) & (y >= 0) & (y <= ny) & (end > first)
    column, row = np.clip(x, 0, nx - 1).astype(int), np.clip(y, 0, ny - 1).astype(int)

    layer, bed = ranges(first, np.where(inside, end - first, 0))
    cell, facies = (layer * ny + row[bed]) * nx + column[bed], beds.facies[bed]
    central = (base[bed] <= layer + 0.5) & (layer + 0.5 < top[bed])
    held = np.minimum(top[bed], layer + 1) - np.maximum(base[bed], layer)
    distance = np.hypot((x - column - 0.5) * grid.cell[0], (y - row - 0.5) * grid.cell[1])[bed]

    ranked = np.lexsort((np.where(central, distance, -held), ~central, cell))
    fixed, best = np.unique(cell[ranked], return_index=True)
    winner = facies[ranked[best]]
    outvoted = facies != winner[np.searchsorted(fixed, cell)]
    return Conditioning(
        np.column_stack(np.unravel_index(fixed, grid.array_shape)),
        winner.astype(np.uint8),
        conflicts=len(np.unique(cell[outvoted & central])),
        mixed=len(np.unique(cell[outvoted])),
        thin_beds=int((inside & (beds.thickness < grid.cell[2] - TOUCHING)).sum()),
        beds_outside=int((~inside).sum()),
    )
