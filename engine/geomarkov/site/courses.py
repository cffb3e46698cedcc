"""The courses of inclined and curved holes."""

import numpy as np

from geomarkov.arrays import Floats, divide

FLATTEST = 85.0
"""The most degrees from the vertical at which a log still tells what lies on what."""
_DEGREES_A_STEP = 0.5


def minimum_curvature(depth: Floats, inclination: Floats, azimuth: Floats, reach: float) -> Floats:
    """Return rows of depth along a hole, and how far east, north and down that is from its collar.

    Between stations the hole follows a circular arc, which is given as short chords. Above the first and down to
    `reach` below the last, it runs straight. Angles are in degrees, from the vertical and clockwise from north.
    """
    depth, first = np.unique(depth, return_index=True)
    ways = _directions(inclination[first], azimuth[first])
    depth, ways = np.r_[0, depth, max(reach, depth[-1])], np.vstack([ways[:1], ways, ways[-1:]])
    rows = [np.zeros((1, 4))]
    for length, one, two in zip(np.diff(depth), ways, ways[1:], strict=False):
        if length > 0:
            bend = float(np.arccos(np.clip(one @ two, -1, 1)))
            share = np.linspace(0, 1, 2 + int(np.degrees(bend) / _DEGREES_A_STEP))[1:, None]
            if bend < 1e-6:
                moved = length * share * one
            else:
                inward = divide(two - one * np.cos(bend), np.sin(bend))
                moved = length / bend * (np.sin(bend * share) * one + (1 - np.cos(bend * share)) * inward)
            rows.append(rows[-1][-1] + np.hstack([length * share, moved]))
    return np.vstack(rows)


def straight_sections(top: Floats, inclination: Floats, azimuth: Floats, reach: float) -> Floats:
    """Like `minimum_curvature`, for a hole that is given as straight sections, each from its `top` to the next.

    The first section begins at the collar, and the last reaches at least to `reach`.
    """
    top, first = np.unique(top, return_index=True)
    ends = np.r_[top[1:], max(reach, top[-1])]
    lengths = np.diff(ends, prepend=0)
    steps = lengths[:, None] * np.column_stack([np.ones(len(top)), _directions(inclination[first], azimuth[first])])
    return np.vstack([np.zeros(4), np.cumsum(steps[lengths > 0], axis=0)])


def _directions(inclination: Floats, azimuth: Floats) -> Floats:
    """Return unit vectors as rows of east, north and down."""
    tilt, turn = np.radians(inclination), np.radians(azimuth)
    return np.column_stack([np.sin(tilt) * np.sin(turn), np.sin(tilt) * np.cos(turn), np.cos(tilt)])
