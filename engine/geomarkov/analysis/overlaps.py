"""How much of each cell of a run lies in each cell of a flow model."""

from typing import NamedTuple

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.limits import require_memory
from geomarkov.methods.lanes import kernel
from geomarkov.site.flow_grid import FlowGrid
from geomarkov.site.grid import Grid

_TOUCHING = 1e-7
"""An overlap of less than this share of a cell is rounding: two cells that only touch, on national coordinates."""
_NEARLY_LEVEL = 1e-6
"""A side that rises by less than this share of a cell counts as level, since its slope cannot be divided by."""


class Overlaps(NamedTuple):
    """The overlaps of two grids, all measured in the run's cells.

    The volume shared by two cells is their overlap in plan times their overlap in height, so the two are kept apart.
    """

    boxes: Ints
    """For each stack of the flow model, the run's columns round it: first x, first y, and how many along each."""
    starts: Ints
    """Where each stack's box begins in `areas`."""
    areas: Floats
    """The share of each column of a box, x fastest, that lies in the stack."""
    bottom: Floats
    top: Floats
    """How far above the run's floor each flow cell [layer, stack] begins and ends, within the run."""


def find_overlaps(grid: Grid, flow: FlowGrid) -> Overlaps:
    """Work out, exactly, how a run's grid and a flow model's overlap."""
    places = (np.column_stack(grid.to_grid(*flow.corners.T)) - grid.origin[:2]) / grid.cell[:2]
    low = np.floor(np.minimum.reduceat(places, flow.starts[:-1]) + _TOUCHING).clip(0, grid.shape[:2])
    high = np.ceil(np.maximum.reduceat(places, flow.starts[:-1]) - _TOUCHING).clip(0, grid.shape[:2])
    counts = np.maximum(high - low, 0) * flow.in_use[:, None]
    boxes = np.column_stack([low, counts]).astype(np.int64)
    starts = np.r_[0, np.cumsum(boxes[:, 2] * boxes[:, 3])]
    require_memory(24.0 * starts[-1], "laying the flow model over the run", "Simulate on larger cells.")
    areas = np.abs(_signed_areas(places, flow.starts, boxes, starts))
    areas[areas < _TOUCHING] = 0

    def height(elevations: Floats) -> Floats:
        cells = np.where(flow.active, (elevations - grid.origin[2]) / grid.cell[2], 0).clip(0, grid.shape[2])
        return np.where(np.abs(cells - np.round(cells)) < _TOUCHING, np.round(cells), cells)

    return Overlaps(boxes, starts, areas, height(flow.bottom), height(flow.top))


@kernel
def _signed_areas(corners: Floats, first_corner: Ints, boxes: Ints, starts: Ints) -> Floats:
    """Return the area of each polygon within each unit square of its box, with the sign of the polygon's winding.

    By Green's theorem, it is the sum over the sides of the square's area below that side, signed by its direction.
    This needs no clipping, and holds for polygons that are not convex.
    """
    areas = np.zeros(starts[-1])
    for stack in range(len(boxes)):
        left, front, columns, rows = boxes[stack]
        ring = corners[first_corner[stack] : first_corner[stack + 1]]
        for side in range(len(ring)):
            x0, y0 = ring[side - 1]
            x1, y1 = ring[side]
            if x0 == x1:
                continue
            for i in range(columns):
                begin = min(max(x0, left + i), left + i + 1)
                end = min(max(x1, left + i), left + i + 1)
                if begin == end:
                    continue
                y_begin = y0 + (y1 - y0) * ((begin - x0) / (x1 - x0)) - front
                y_end = y0 + (y1 - y0) * ((end - x0) / (x1 - x0)) - front
                for j in range(rows):
                    areas[starts[stack] + j * columns + i] += (end - begin) * _mean_height(y_begin - j, y_end - j)
    return areas


@kernel
def _mean_height(first: float, last: float) -> float:
    """Return the mean height of a straight line between two heights, once it is held within 0 and 1."""
    low, high = min(first, last), max(first, last)
    if high - low < _NEARLY_LEVEL or high <= 0 or low >= 1:
        return min(max((low + high) / 2, 0.0), 1.0)
    enters, leaves = max(low, 0.0), min(high, 1.0)
    return ((leaves - enters) * (leaves + enters) / 2 + (high - leaves)) / (high - low)
