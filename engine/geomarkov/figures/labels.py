"""Placing names so that none is printed over another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import isotonic_regression

from geomarkov.arrays import Floats
from geomarkov.figures.sheet import MM_A_POINT, Sheet, shortened, text_width

_DOT = 0.7
"""The clear space round a hole's dot, in millimetres."""
_MOST_TRIED = 1000
_MOST_COVERED = 0.05
"""Names may cover about this share of a map. In a crowd they keep further apart, so that the map still shows."""


def spread_out(wanted: Floats, pitch: float, low: float, high: float) -> Floats:
    """Return the positions nearest to those wanted, which rise, that are `pitch` apart and from `low` to `high`."""
    steps = pitch * np.arange(len(wanted))
    packed = isotonic_regression(wanted - steps).x
    return np.clip(packed, low, max(high - steps[-1], low)) + steps


def name_points(sheet: Sheet, axes: Axes, names: Sequence[str], points: Floats, size: float) -> int:
    """Write each name beside its point if there is room, the first first, and return how many were written."""
    to_sheet = axes.transData + sheet.overlay.transData.inverted()
    dots = to_sheet.transform(points)
    frame = (axes.transAxes + sheet.overlay.transData.inverted()).transform([(0, 0), (1, 1)])
    taken = np.hstack([dots - _DOT / 2, dots + _DOT / 2])
    height, written = size * MM_A_POINT, 0
    covered = len(names) * height * text_width(names[0], size) / np.prod(frame[1] - frame[0]) if names else 0
    clearance = 0.15 if covered < _MOST_COVERED else 3.0
    backing = {"boxstyle": "square,pad=0.08", "fc": "white", "ec": "none", "alpha": 0.7}
    for name, dot in zip(names[:_MOST_TRIED], dots, strict=False):
        name = shortened(name, 30, size)
        width = text_width(name, size) + 0.4
        right, left, above, below = _DOT, -_DOT - width, _DOT / 2, -_DOT / 2 - height
        sides = [(right, above), (left, above), (right, below), (left, below), (-width / 2, _DOT)]
        for corner in dot + np.array([*sides, (-width / 2, -_DOT - height)]):
            far = corner + np.array([width, height])
            overlaps = ((corner < taken[:, 2:]) & (far > taken[:, :2])).all(axis=1).any()
            if not overlaps and (corner > frame[0]).all() and (far < frame[1]).all():
                sheet.text(corner[0] + 0.2, corner[1] + height / 2.2, name, size=size, bbox=backing)
                taken = np.vstack([taken, np.r_[corner - clearance, far + clearance]])
                written += 1
                break
    return written
