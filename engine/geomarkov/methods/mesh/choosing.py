"""Which features a mesh has: the paper's, and those that the extended form adds."""

from itertools import product

import numpy as np

from geomarkov.arrays import Ints
from geomarkov.methods.mesh.frame import Frame
from geomarkov.methods.mesh.neighbourhood import Neighbourhood, Offset, Strip
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.settings import numbers_of

_HERE = (0, 0, 0)
_DIRECTIONS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 1))
"""The axes (x, y, z) that the strips of each length run along."""
_LONG_STRIP = 14
_MOST_PATTERNS = 1100
_COARSE_STRIDE, _COARSE_ROWS, _COARSE_COLUMNS = 4, 3, 10


def before(reach: Ints) -> list[Offset]:
    """Return the offsets within a reach that the path has visited, nearest first."""
    box = product(*(range(-int(cells), int(cells) + 1) for cells in reach))
    return sorted(((a, b, c) for a, b, c in box if (a, b, c) < _HERE), key=lambda offset: np.dot(offset, offset))


def paper_features(settings: MeshSettings, frame: Frame, shape: Ints) -> Neighbourhood:
    """Return two-point features in the three planes, and strips along the axes and the diagonals."""
    wide, (a, b, c, d, e, f) = shape > 1, numbers_of(settings.two_point)
    points = [each for plane in ((a, b, 0), (c, 0, d), (0, e, f)) for each in before(frame.sizes(plane) * wide)]
    strips = [
        (step, step, length - 2)
        for axes, length in zip(_DIRECTIONS, numbers_of(settings.strips), strict=True)
        for step in before(frame.sizes(axes) * wide)
        if length > 2 and np.count_nonzero(step) == sum(axes)
    ]
    return Neighbourhood(tuple(dict.fromkeys(points)), tuple(strips))


def extended_features(paper: Neighbourhood, frame: Frame, shape: Ints, facies: int) -> Neighbourhood:
    """Add what a sum of the paper's features cannot express.

    Joint patterns of the nearest cells keep contacts smooth. Strips across the last row measure how wide a body
    has grown, and a coarse level of points tells how far off the next one is.
    """
    wide, flat = shape > 1, np.arange(3) != frame.vertical
    room = np.maximum(shape // 3, 1) * wide

    def long(first: Offset, step: Offset) -> Strip:
        return first, step, int(min(_LONG_STRIP, room[np.flatnonzero(step)].min()))

    strips = {(first, step): (first, step, more) for first, step, more in paper.strips}
    touching = before(wide.astype(int))
    units = [step for step in touching if np.abs(step).sum() == 1]
    for first in touching:
        if np.abs(first).sum() <= 2 and (wide.sum() < 3 or not first[frame.vertical] or first in units):
            for step in (first, *units, *((-a, -b, -c) for a, b, c in units)):
                crosses = first not in units and np.dot(first, step) < 0
                if not crosses and tuple(np.add(first, np.multiply(step, 99))) < _HERE:
                    strips[first, step] = max(long(first, step), strips.get((first, step), (first, step, 0)))

    size = int(np.log(_MOST_PATTERNS / (1 + wide.all())) / np.log(facies))
    planes = [wide & (np.arange(3) != axis) for axis in range(3)] if wide.all() else []
    patches = [before(2 * axes)[: size - bool(planes)] for axes in (wide, *planes)]

    plane = np.flatnonzero(wide & flat if wide.all() else wide)
    coarse = np.zeros(3, np.int64)
    coarse[plane] = (_COARSE_ROWS, _COARSE_COLUMNS)[-len(plane) :]
    points = [
        (_COARSE_STRIDE * a, _COARSE_STRIDE * b, _COARSE_STRIDE * c)
        for a, b, c in before(np.minimum(coarse, room // _COARSE_STRIDE))
    ]
    return Neighbourhood(
        tuple(dict.fromkeys([*paper.points, *before(np.minimum(2, room)), *points])),
        tuple(strips.values()),
        tuple(tuple(patch) for patch in patches if patch),
    )
