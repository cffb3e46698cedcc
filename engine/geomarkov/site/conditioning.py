"""Boreholes put on the grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, Mask, ranges
from geomarkov.site.boreholes import TOUCHING, Beds, Boreholes
from geomarkov.site.grid import Grid
from geomarkov.site.sketches import Sketch
from geomarkov.site.soft import SoftData, chances_of
from geomarkov.site.surface import SurfaceMap
from geomarkov.wording import counted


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
    interpreted: int = 0
    """Cells that sketches or a surface map fix, and no borehole."""
    soft: SoftData | None = None
    """The cells of soft data, which are not among `cells`."""
    inactive: int = 0
    """Logged cells that are inactive, and so not used."""

    def __len__(self) -> int:
        return len(self.facies)

    def __str__(self) -> str:
        remarks = (
            (self.conflicts, "Holes disagree in {cells}, where the one nearest the centre is used."),
            (self.mixed, "A contact passes through {cells}."),
            (self.thin_beds, "The logs have {beds} thinner than a cell."),
            (self.beds_outside, "The grid leaves out {beds}."),
            (self.interpreted, "Sketches or a surface map fix another {cells}."),
            (len(self.soft or ()), "Soft data lie in {cells}."),
            (self.inactive, "The ground, the base or the boundary leaves out {cells} of the logs."),
        )
        said = [(len(self) - self.interpreted, "The boreholes fix {cells}."), *(each for each in remarks if each[0])]
        return " ".join(words.format(cells=counted(n, "cell"), beds=counted(n, "bed")) for n, words in said)

    def within(self, active: Mask | None) -> "Conditioning":
        """Return the data in active cells."""
        if active is None:
            return self
        kept, soft = active[tuple(self.cells.T)], self.soft
        if soft:
            usable = active[tuple(soft.cells.T)]
            soft = SoftData(soft.cells[usable], soft.chances[usable])
        lost = int((~kept).sum()) + len(self.soft or ()) - len(soft or ())
        return replace(self, cells=self.cells[kept], facies=self.facies[kept], soft=soft, inactive=lost)


def put_on_grid(boreholes: Boreholes | None, grid: Grid) -> Conditioning:
    """Give each cell that a hole passes through the facies logged at the level of its centre.

    Sampling the centre keeps the share of thin beds, which a majority vote would lose. Where holes disagree,
    the one nearest the centre wins. Where nothing was logged at that level, the thickest bed in the cell does.
    A hole that leans fixes one cell in each layer. Certain intervals win over soft ones, which fix nothing.
    """
    if boreholes is None:
        return Conditioning(np.zeros((0, 3), np.int64), np.zeros(0, np.uint8))
    (beds, chances), (nx, ny, nz) = beds_and_chances(boreholes), grid.shape
    unsure = np.zeros(len(beds.hole), bool) if chances is None else chances.max(axis=1, initial=0) < 1

    def in_cells(values: Floats, axis: int) -> Floats:
        return np.round((values - grid.origin[axis]) / grid.cell[axis], 7)

    base, top = in_cells(beds.base, 2), in_cells(beds.top, 2)
    first, end = np.clip(np.floor(base), 0, nz).astype(int), np.clip(np.ceil(top), 0, nz).astype(int)
    layer, bed = ranges(first, np.maximum(end - first, 0))
    x, y = map(in_cells, grid.to_grid(*boreholes.places(beds.hole[bed], grid.centres("z")[layer])), (0, 1))
    inside = (x >= 0) & (x <= nx) & (y >= 0) & (y <= ny)
    layer, bed, x, y = layer[inside], bed[inside], x[inside], y[inside]
    column, row = np.minimum(x, nx - 1).astype(int), np.minimum(y, ny - 1).astype(int)

    cell, facies = (layer * ny + row) * nx + column, beds.facies[bed]
    central = (base[bed] <= layer + 0.5) & (layer + 0.5 < top[bed])
    held = np.minimum(top[bed], layer + 1) - np.maximum(base[bed], layer)
    distance = np.hypot((x - column - 0.5) * grid.cell[0], (y - row - 0.5) * grid.cell[1])

    ranked = np.lexsort((np.where(central, distance, -held), unsure[bed], ~central, cell))
    fixed, best = np.unique(cell[ranked], return_index=True)
    winner = facies[ranked[best]]
    outvoted, used = facies != winner[np.searchsorted(fixed, cell)], np.bincount(bed, minlength=len(base)) > 0
    cells, source, soft = np.column_stack(np.unravel_index(fixed, grid.array_shape)), bed[ranked[best]], None
    if chances is not None:
        telling = unsure[source] & chances[source].any(axis=1)
        soft = SoftData(cells[telling], chances[source[telling]])
    return Conditioning(
        cells[~unsure[source]],
        winner[~unsure[source]].astype(np.uint8),
        conflicts=len(np.unique(cell[outvoted & central])),
        mixed=len(np.unique(cell[outvoted])),
        thin_beds=int((used & (beds.thickness < grid.cell[2] - TOUCHING)).sum()),
        beds_outside=int((~used).sum()),
        soft=soft,
    )


def beds_and_chances(holes: Boreholes) -> tuple[Beds, Floats | None]:
    """Return the beds and, if any are soft, the probabilities [bed, facies]. Beds then end where the belief changes."""
    if not holes.soft:
        return holes.beds, None
    rows, beliefs = np.flatnonzero(holes.logged), holes.interval_beliefs
    chances = np.eye(len(holes.facies))[holes.codes[rows]]
    for i, row in enumerate(rows.tolist()):
        if beliefs[row] is not None:
            chances[i] = chances_of(beliefs[row], holes.codes[row], holes.facies)
    hole, base, top = holes.hole[rows], holes.base[rows], holes.top[rows]
    first = np.ones(len(rows), bool)
    first[1:] = (np.diff(hole) != 0) | (base[1:] - top[:-1] > TOUCHING) | np.diff(chances, axis=0).any(axis=1)
    facies = np.where(chances.max(axis=1, initial=0) < 1, holes.codes[rows], chances.argmax(axis=1))
    return Beds(hole[first], base[first], top[np.roll(first, -1)], facies[first], ~first[first]), chances[first]


def with_interpretation(
    data: Conditioning,
    sketches: Sequence[Sketch],
    surface: SurfaceMap | None,
    facies: Sequence[str],
    grid: Grid,
    active: Mask | None = None,
) -> Conditioning:
    """Add the cells of a surface map and of sketches. Boreholes win, then the map, then the later sketch.

    The map fixes the highest active cell of each column.
    """
    if not sketches and not surface:
        return data
    parts = [(data.cells, data.facies)]
    if surface:
        cells, point = surface.cells(grid)
        if active is not None:
            cells[:, 0] -= active[::-1, cells[:, 1], cells[:, 2]].argmax(axis=0)
        parts.append((cells, np.array([facies.index(name) for name in surface.facies], np.uint8)[point]))
    for each in sketches[::-1]:
        parts.append((cells := each.cells(grid), np.full(len(cells), facies.index(each.facies), np.uint8)))
    cells, codes = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    first = np.unique(np.ravel_multi_index(tuple(cells.T), grid.array_shape), return_index=True)[1]
    first = first if active is None else first[active[tuple(cells[first].T)]]
    return replace(data, cells=cells[first], facies=codes[first], interpreted=len(first) - len(data))
