"""The cells of a flow model, as they lie on the project's map."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, divide


@dataclass(frozen=True, eq=False)
class FlowGrid:
    """Layers of upright prisms that share one plan, in MODFLOW's order: layers from the top, rows from the north.

    A stack is one polygon of the plan, with its cell in every layer.

    Attributes
    ----------
    shape
        Layers, rows and columns, or layers and cells.
    corners
        Rows of east and north: the corners of the first stack's polygon, then those of the second, and so on.
    starts
        Where each stack's corners begin, and last how many corners there are.
    top, bottom
        The elevations [layer, stack] of each cell.
    active
        Which cells [layer, stack] take part in the flow and have some thickness.
    """

    shape: tuple[int, ...]
    corners: Floats
    starts: Ints
    top: Floats
    bottom: Floats
    active: Mask

    @cached_property
    def _next_corner(self) -> Ints:
        following = np.arange(1, len(self.corners) + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @cached_property
    def stack_of_corner(self) -> Ints:
        """The stack to which each corner belongs."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @cached_property
    def _areas_and_centres(self) -> tuple[Floats, Floats]:
        # The shoelace formula, measured from each polygon's first corner so that national grids lose no precision.
        first = self.corners[self.starts[:-1]]
        here = self.corners - first[self.stack_of_corner]
        there = here[self._next_corner]
        cross = here[:, 0] * there[:, 1] - there[:, 0] * here[:, 1]
        twice_area = np.add.reduceat(cross, self.starts[:-1])
        moments = np.add.reduceat((here + there) * cross[:, None], self.starts[:-1])
        return np.abs(twice_area) / 2, first + divide(moments, 3 * twice_area[:, None], 0)

    @property
    def areas(self) -> Floats:
        """The area of each stack."""
        return self._areas_and_centres[0]

    @property
    def centres(self) -> Floats:
        """Rows of east and north: the centroid of each stack."""
        return self._areas_and_centres[1]

    @property
    def volumes(self) -> Floats:
        """The volume of each cell [layer, stack], or zero where it is not active."""
        return np.where(self.active, (self.top - self.bottom) * self.areas, 0)

    @property
    def in_use(self) -> Mask:
        """Which stacks have an active cell."""
        return np.asarray(self.active.any(axis=0))

    @property
    def corners_in_use(self) -> Floats:
        """The corners of the stacks that have an active cell."""
        return self.corners[self.in_use[self.stack_of_corner]]

    def limits(self) -> tuple[Floats, Floats]:
        """Return the top of the highest active cell, and the bottom of the lowest, for each stack that is in use."""
        highest = np.where(self.active, self.top, -np.inf).max(axis=0)
        lowest = np.where(self.active, self.bottom, np.inf).min(axis=0)
        return highest[self.in_use], lowest[self.in_use]

    @cached_property
    def edges(self) -> tuple[Floats, Ints]:
        """The sides [side, end, east or north] of the stacks that are in use, and the stack of each."""
        used = self.in_use[self.stack_of_corner]
        sides = np.stack([self.corners[used], self.corners[self._next_corner[used]]], axis=1)
        return sides, self.stack_of_corner[used]

    def section(self, start: tuple[float, float], end: tuple[float, float]) -> Floats:
        """Return the active cells that a straight line cuts.

        Each row has the distances along the line at which it enters and leaves a cell, and the cell's bottom and top.
        """
        length = float(np.hypot(*np.subtract(end, start)))
        if not length:
            return np.zeros((0, 4))
        east, north = np.subtract(end, start) / length
        sides, stacks = self.edges
        along = (sides - start) @ [east, north]
        across = (sides - start) @ [-north, east]
        cut = (across[:, 0] > 0) != (across[:, 1] > 0)
        part = across[cut, 0] / (across[cut, 0] - across[cut, 1])
        distances = along[cut, 0] + part * (along[cut, 1] - along[cut, 0])
        # A line crosses a polygon's sides an even number of times, so in order they pair up as in and out.
        order = np.lexsort((distances, stacks[cut]))
        spans = distances[order].reshape(-1, 2).clip(0, length)
        crossed = stacks[cut][order][::2]
        layer, span = np.nonzero(self.active[:, crossed] & (spans[:, 1] > spans[:, 0]))
        return np.column_stack([spans[span], self.bottom[layer, crossed[span]], self.top[layer, crossed[span]]])

    def distinct_sides(self) -> Floats:
        """Return the sides [side, end, east or north] of the stacks in use, with a shared side only once."""
        sides, _ = self.edges
        middles = sides.sum(axis=1) @ [1, 1j]
        return sides[np.unique(middles, return_index=True)[1]]
