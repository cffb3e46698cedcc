"""The ways to look at a grid, and the flat panels that each cuts from it."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

import geomarkov as gm
from geomarkov.analysis.fences import fence_along
from geomarkov.arrays import INACTIVE, Cells, Floats, Ints, Mask

FENCES, LINE, SLICES, BLOCK, CUTAWAY = "Fences", "Fence along a line", "Slices", "Block", "Cut-away block"
SHELLS, MARKS, LINE_SECTION = "Iso-surfaces", "Marked cells", "Section along a line"
SECTIONS = {"Section along x": 1, "Section along y": 0, "Plan": 2}
LIGHT = (0.9, 1.0, 0.96)
"""The brightness of a face across x, y and z, where no line marks the edges. Any darker, yellow turns olive."""
MARK = "#ff00a8"
_MOST_TEXELS = 4096

Cut = tuple[int, float]
"""An axis (0 for x, 1 for y, 2 for z), and a share of the way along it."""
Line = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Look:
    """How a grid is shown. It suits any grid, so that two runs can share it."""

    mode: str
    cuts: tuple[Cut, ...]
    line: Line
    exaggeration: float
    holes: bool
    in_time: bool = False
    """Whether the layers are of time, so that their elevations mean nothing."""

    @property
    def flat(self) -> bool:
        return self.mode in (*SECTIONS, LINE_SECTION)

    def corner(self, grid: gm.Grid) -> tuple[slice, slice, slice] | None:
        """Return the cells [z, y, x] that are cut away."""
        if self.mode != CUTAWAY:
            return None
        i, j, k = (int(np.clip(round(share * grid.shape[axis]), 1, grid.shape[axis] - 1)) for axis, share in self.cuts)
        return np.s_[k:, :j, :i]


@dataclass(frozen=True, eq=False)
class Panel:
    """A rectangle of cells. Places are in grid coordinates, from the grid's corner."""

    corners: Floats
    """Round the rectangle, from its first cell along its first row."""
    cells: tuple[Ints, ...]
    """The z, y and x of the cell in each row and column."""
    shown: Mask | bool = True
    cut: tuple[int | slice, ...] | None = None
    """The same cells as a slice of the grid, if they are one. It is many times faster to take."""

    def of(self, codes: Cells) -> Cells:
        cells = codes[self.cut or self.cells]
        return cells if self.shown is True else np.where(self.shown, cells, np.uint8(INACTIVE))

    def cell_at(self, across: float, up: float) -> tuple[int, int, int] | None:
        """Return the z, y, x at shares of the way along a row and a column, unless that is not shown."""
        rows, columns = self.cells[0].shape
        at = min(int(up * rows), rows - 1), min(int(across * columns), columns - 1)
        if min(across, up) < 0 or max(across, up) > 1 or not np.broadcast_to(self.shown, (rows, columns))[at]:
            return None
        return int(self.cells[0][at]), int(self.cells[1][at]), int(self.cells[2][at])


def index_of(grid: gm.Grid, cut: Cut) -> int:
    return round(cut[1] * (grid.shape[cut[0]] - 1))


def panels_of(grid: gm.Grid, look: Look) -> list[Panel]:
    if look.mode == LINE:
        return [panel for ends in pairwise(look.line) if (panel := _between(grid, ends))]
    if look.mode == LINE_SECTION:
        return [_along(grid, look.line, whole=True)] if len(set(look.line)) > 1 else []
    if look.mode not in (BLOCK, CUTAWAY):
        return [_across(grid, cut[0], index_of(grid, cut)) for cut in look.cuts]
    sides = [
        _across(grid, axis, end * (grid.shape[axis] - 1), end * grid.shape[axis]) for axis in range(3) for end in (0, 1)
    ]
    if not (corner := look.corner(grid)):
        return sides
    k, j, i = corner[0].start, corner[1].stop, corner[2].stop
    kept = [replace(p, shown=(p.cells[0] < k) | (p.cells[1] >= j) | (p.cells[2] >= i)) for p in sides]
    return [*kept, _across(grid, 0, i, i, corner), _across(grid, 1, j, j, corner), _across(grid, 2, k - 1, k, corner)]


def handles_of(grid: gm.Grid, look: Look) -> Floats:
    """Return where each cut is gripped: on an edge of the grid that faces the first view."""
    places, corner = np.zeros((len(look.cuts), 3)), look.corner(grid)
    for place, (axis, share) in zip(places, look.cuts, strict=True):
        place[2], place[0] = grid.extent[2], grid.extent[0] * (axis == 2 and not corner)
        place[axis] = share * grid.extent[axis]
    return places


def _across(
    grid: gm.Grid, axis: int, index: int, level: float | None = None, part: tuple[slice, ...] = np.s_[:, :, :]
) -> Panel:
    """Return a slice, drawn `level` cells along its axis: by default through its middle, or on the grid's side."""
    count, ranges = grid.shape[axis], [np.arange(n)[cut] for n, cut in zip(grid.shape, part[::-1], strict=True)]
    u, v = (other for other in range(3) if other != axis)
    corners = np.zeros((4, 3))
    corners[:, axis] = level if level is not None else 0 if index == 0 else count if index == count - 1 else index + 0.5
    for other, far in ((u, [0, 1, 1, 0]), (v, [0, 0, 1, 1])):
        corners[:, other] = ranges[other][0] + len(ranges[other]) * np.array(far)
    places = {axis: np.array(index), u: _thinned(ranges[u]), v: _thinned(ranges[v])[:, None]}
    cut = tuple(index if i == axis else slice(ranges[i][0], ranges[i][-1] + 1, _stride(ranges[i])) for i in (2, 1, 0))
    return Panel(corners * grid.cell, tuple(np.broadcast_arrays(places[2], places[1], places[0])), cut=cut)


def _between(grid: gm.Grid, ends: Line) -> Panel | None:
    return _along(grid, ends, whole=False) if ends[0] != ends[1] and fence_along(grid, ends).inside.any() else None


def _along(grid: gm.Grid, line: Line, whole: bool) -> Panel:
    """Return the cells under a `whole` line, to be laid flat, or under the part of a straight one in the grid."""
    fence = fence_along(grid, line)
    kept = np.flatnonzero(fence.inside | whole)
    start, end = np.column_stack(grid.to_grid(*np.array([line[0], line[-1]]).T)) - grid.origin[:2]
    shares = np.array([kept[0], kept[-1] + 1, kept[-1] + 1, kept[0]]) / len(fence.inside)
    corners = np.column_stack([start + shares[:, None] * (end - start), np.array([0, 0, 1, 1]) * grid.extent[2]])
    cells = np.broadcast_arrays(_thinned(np.arange(grid.shape[2]))[:, None], fence.row[kept], fence.column[kept])
    return Panel(corners, tuple(cells), fence.inside[kept])


def _thinned(indices: Ints) -> Ints:
    return indices[:: _stride(indices)]


def _stride(indices: Ints) -> int:
    return -(-len(indices) // _MOST_TEXELS)
