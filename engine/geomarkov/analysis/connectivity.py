"""How the bodies of realizations connect: their sizes, their reach, and the holes that they join."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.analysis.bodies import Bodies
from geomarkov.analysis.comparison import listed
from geomarkov.arrays import AXES, Cells, Floats, Ints, Mask, divide, ranges, row_shares
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid

_LAGS = 7


@dataclass(frozen=True, eq=False)
class Connectivity:
    """The first axis of each measurement is the realization, and the last the facies."""

    counts: Ints
    """How many bodies there are."""
    largest: Floats
    """The share of the facies that lies in its largest body."""
    sizes: Ints
    """Sizes of body in cells: 1, 2, 4 and so on."""
    in_larger: Floats
    """[realization, size, facies]: the share of the facies that lies in bodies of at least each size."""
    lags: dict[str, Floats]
    function: dict[str, Floats]
    """By axis, [realization, lag, facies]: the chance that two cells of the facies, so far apart, are in one body."""
    spans: dict[str, Mask]
    """By axis: whether one body reaches both ends of the grid."""
    holes: tuple[str, ...]
    """The holes that pass through the grid."""
    _met: tuple[Ints, ...]
    """For each realization, a row of hole, body and facies wherever a hole meets a body."""

    def joins(self, hole: str, other: str) -> Floats:
        """Return, for each facies, the share of the realizations in which one body of it meets both holes."""
        for name in (hole, other):
            if name not in self.holes:
                known = ", ".join(self.holes[:8]) + ", …" * (len(self.holes) > 8)
                remedy = f"Choose among {known}." if self.holes else "Give a run that has boreholes."
                raise InputError(f'no hole "{name}" passes through the grid. {remedy}')
        one, two, joined = self.holes.index(hole), self.holes.index(other), np.zeros(self.counts.shape, bool)
        for row, met in zip(joined, self._met, strict=True):
            row[met[(met[:, 0] == one) & np.isin(met[:, 1], met[met[:, 0] == two, 1]), 2]] = True
        return joined.mean(axis=0)

    @property
    def most_joined(self) -> Ints:
        """The most holes that one body meets."""
        most = np.zeros_like(self.counts)
        for row, met in zip(most, self._met, strict=True):
            _, first, holes = np.unique(met[:, 1], return_index=True, return_counts=True)
            np.maximum.at(row, met[first, 2], holes)
        return most

    def as_dict(self) -> dict[str, Any]:
        return {
            "bodies": self.counts.tolist(),
            "largest": listed(self.largest),
            "sizes": {"cells": self.sizes.tolist(), "share_in_larger": listed(self.in_larger)},
            "function": {
                axis: {"lags": listed(self.lags[axis]), "measured": listed(found)}
                for axis, found in self.function.items()
            },
            "spans": {axis: found.tolist() for axis, found in self.spans.items()},
            "most_holes_joined": self.most_joined.tolist(),
        }


class Connections:
    """Gathers the `Connectivity` of realizations, one at a time."""

    def __init__(self, size: int, grid: Grid, holes: Boreholes | None) -> None:
        self._size, self._grid, self._sizes = size, grid, 2 ** np.arange(grid.size.bit_length())
        self._steps = {axis: spread_steps(grid.shape[AXES.index(axis)] // 2, _LAGS) for axis in grid.axes}
        self._names, self._hole, self._cells = _hole_cells(holes, grid)
        self._found: list[dict[str, Any]] = []

    def add(self, cells: Cells, bodies: Bodies) -> None:
        size, facies, sizes = self._size, bodies.facies[1:].astype(int), bodies.sizes[1:]
        volumes, largest = np.zeros((size, len(self._sizes))), np.zeros(size)
        np.add.at(volumes, (facies, np.searchsorted(self._sizes, sizes, "right") - 1), sizes)
        np.maximum.at(largest, facies, sizes)
        met = np.unique(np.column_stack([self._hole, bodies.labels[tuple(self._cells.T)]]), axis=0)
        met = met[met[:, 1] > 0]
        found = {
            "counts": np.bincount(facies, minlength=size),
            "largest": divide(largest, volumes.sum(axis=1)),
            "in_larger": row_shares(volumes)[:, ::-1].cumsum(axis=1)[:, ::-1].T,
            "met": np.column_stack([met, bodies.facies[met[:, 1]]]),
        }
        for axis, steps in self._steps.items():
            found[f"function {axis}"] = connectivity_function(cells, bodies, size, AXES.index(axis), steps)
            found[f"spans {axis}"] = np.isin(np.arange(size), bodies.facies[bodies.spanning(AXES.index(axis))])
        self._found.append(found)

    def result(self) -> Connectivity:
        def every(name: str) -> Any:
            return np.array([found[name] for found in self._found])

        lags = {axis: np.array(steps) * self._grid.cell[AXES.index(axis)] for axis, steps in self._steps.items()}
        return Connectivity(
            every("counts"), every("largest"), self._sizes, every("in_larger"), lags,
            {axis: every(f"function {axis}") for axis in lags}, {axis: every(f"spans {axis}") for axis in lags},
            self._names, tuple(found["met"] for found in self._found),
        )  # fmt: skip


def spread_steps(most: int, count: int) -> list[int]:
    """Return up to `count` whole numbers from 1 to `most`, closer together where they are small."""
    return np.unique(np.round(np.linspace(1, max(most, 1) ** 0.5, count) ** 2)).astype(int).tolist()


def connectivity_function(cells: Cells, bodies: Bodies, size: int, axis: int, steps: Sequence[int]) -> Floats:
    """Return [step, facies] the share of pairs of like cells along an axis that lie in one body."""
    found = []
    for step in steps:
        near, far = ((slice(None),) * (2 - axis) + (part,) for part in (np.s_[:-step], np.s_[step:]))
        codes = np.where(cells[near] == cells[far], np.minimum(cells[near], size), np.uint8(size))
        codes += codes + (bodies.labels[near] == bodies.labels[far])
        pairs = np.bincount(codes.ravel(), minlength=2 * size + 2)[: 2 * size].reshape(size, 2)
        found.append(row_shares(pairs)[:, 1])
    return np.array(found)


def _hole_cells(holes: Boreholes | None, grid: Grid) -> tuple[tuple[str, ...], Ints, Ints]:
    """Return the holes in the grid, and the hole and the z, y, x of each cell that one is logged in."""
    if holes is None:
        return (), np.zeros(0, np.int64), np.zeros((0, 3), np.int64)
    beds, levels = holes.beds, grid.centres("z")
    first, end = np.searchsorted(levels, beds.base), np.searchsorted(levels, beds.top)
    layer, bed = ranges(first, end - first)
    places = np.column_stack([*grid.to_grid(*holes.places(beds.hole[bed], levels[layer])), levels[layer]])
    at = np.round((places - grid.origin) / grid.cell, 7)
    inside = ((at >= 0) & (at <= grid.shape)).all(axis=1)
    kept, hole = np.unique(beds.hole[bed][inside], return_inverse=True)
    cells = np.minimum(at[inside].astype(np.int64), np.subtract(grid.shape, 1))[:, ::-1]
    return tuple(holes.names[i] for i in kept), hole, cells
