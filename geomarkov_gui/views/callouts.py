"""Where the names of boreholes go in a 3-D view, so that they cover neither each other nor the geology."""

from collections.abc import Callable

import numpy as np

from geomarkov.arrays import Floats, Mask

LINE_HEIGHT = 14
"""Pixels."""

_ROOMY = 700
"""A view narrower than this many pixels keeps its names further apart."""
_NAMED_SHARE = 0.02
"""The most of the view that names may cover."""
_STEPS = 60
"""How many heights are tried for each name, up to the length of the grid's diagonal."""


def lifted_clear(tips: Floats, widths: Floats, extent: Floats, on_screen: Callable[[Floats], Floats]) -> Floats:
    """Raise each name straight up from its tip until it is above the outline of the grid's top on the screen.

    `widths` are half those of the names, in pixels. A name that would leave the view first, as when the camera is close
    or looks straight down, stays at its tip.
    """
    corners = on_screen(np.array([[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]) * extent)
    rises = np.linspace(0, 0.6 * np.linalg.norm(extent), _STEPS)
    tried = tips[:, None] + rises[:, None] * np.array([0, 0, 1])
    seen = on_screen(tried.reshape(-1, 3)).reshape(len(tips), _STEPS, 2)
    x, y = seen[..., 0], seen[..., 1]
    skyline = np.minimum(_skyline(corners, x - widths[:, None]), _skyline(corners, x + widths[:, None]))
    is_clear = (y < skyline - 2) & (y > LINE_HEIGHT)
    return tried[np.arange(len(tips)), is_clear.argmax(axis=1)]


def _skyline(corners: Floats, x: Floats) -> Floats:
    """Return the highest pixel of a polygon in each column of the screen, whose y runs downward."""
    highest = np.full(x.shape, np.inf)
    for edge in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        left, right = sorted(edge, key=lambda corner: corner[0])
        highest = np.minimum(highest, np.interp(x, (left[0], right[0]), (left[1], right[1]), np.inf, np.inf))
    return highest


def with_room(seen: Floats, widths: Floats, depths: Floats, view: tuple[int, int]) -> Mask:
    """Return which names to show: none that would overlap that of a nearer hole, and not so many that they crowd."""
    gaps = np.abs(seen[:, None] - seen) * min(view[0] / _ROOMY, 1) ** 1.5
    inside = ((seen >= 0) & (seen <= view)).all(axis=1)
    for room in 1.25 ** np.arange(12):
        clash = (gaps[..., 0] < room * (widths + widths[:, None])) & (gaps[..., 1] < room * LINE_HEIGHT)
        shown = np.zeros(len(seen), bool)
        for index in np.argsort(depths):
            shown[index] = not (clash[index] & shown).any()
        if (widths @ (shown & inside)) * 2 * LINE_HEIGHT <= _NAMED_SHARE * view[0] * view[1]:
            break
    return shown
