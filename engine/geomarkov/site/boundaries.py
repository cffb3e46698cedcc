"""Boundaries that have holes or several parts, held as one list of corners.

The list goes round the first ring, and from that ring's first corner out to each further ring, round it, and back by
the same path. A place is inside if a ray from it crosses the list an odd number of times, so the paths, which are
crossed twice or not at all, count for nothing.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geomarkov.arrays import Floats


def joined_rings(rings: Sequence[Floats]) -> Floats:
    """Return one list of corners for some rings, each of which ends where it began."""
    pieces = [rings[0]]
    for ring in rings[1:]:
        pieces += [ring, rings[0][:1]]
    return np.vstack(pieces)[:-1]


def boundary_rings(boundary: Floats) -> list[Floats]:
    """Return the rings of a boundary, each ending where it began, without the paths that join them."""
    rings, start = [], 0
    closed = np.vstack([boundary, boundary[:1]])
    while start < len(boundary):
        returns = np.flatnonzero((closed[start + 1 :] == closed[start]).all(axis=1))
        if not len(returns):
            return [closed]  # it was not made by `joined_rings`
        end = start + 1 + returns[0]
        rings.append(closed[start : end + 1])
        start = end + 1 if len(rings) == 1 else end + 2
    return rings


def broken_line(lines: Sequence[Floats]) -> Floats:
    """Return some lines as one, with a row of NaN between each and the next, as plots take them."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(piece for line in lines for piece in (line, gap))])[1:-1]


def rings_of_shape(shape: Any) -> list[Floats]:
    """Return the outlines and the holes of shapely's polygons, with no corner twice in a row."""
    import shapely

    parts = shapely.get_parts(shapely.remove_repeated_points(shape))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def shape_of_boundary(boundary: Floats) -> Any:
    """Return a boundary as shapely's polygons."""
    import shapely

    shape = shapely.Polygon()
    for ring in boundary_rings(boundary):
        if len(ring) > 3:
            shape = shape.symmetric_difference(shapely.make_valid(shapely.Polygon(ring)).buffer(0))
    return shape


def boundary_words(boundary: Floats) -> str:
    """Describe a boundary in a few words."""
    rings = boundary_rings(boundary)
    corners = f"{sum(len(ring) - 1 for ring in rings):,} corners"
    return corners if len(rings) == 1 else f"{corners} in {len(rings):,} rings"
