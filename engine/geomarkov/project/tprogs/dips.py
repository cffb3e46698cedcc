"""Dips as TSIM counts them. It shears strata by the sine of its dip, upward; a true dip is a tangent, downward."""

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats

STEEPEST_IN_TSIM = 45.0
"""The true dip that TSIM gives at 90°, where the sine is 1."""


def dip_for_tsim(dip: ArrayLike) -> Floats:
    """Return the degrees at which TSIM's strata have a true dip. One that is too steep becomes its steepest."""
    slope = np.clip(np.tan(np.radians(dip)), -1, 1)
    return 0.0 - np.degrees(np.arcsin(slope))


def dip_from_tsim(dip: ArrayLike, grid_dip: float = 0.0) -> Floats:
    """Return the true dip, in degrees, of strata that TSIM shears within a grid that it has tilted by `grid_dip`."""
    slope = np.sin(np.radians(np.asarray(dip, float) - grid_dip))
    return 0.0 - np.round(grid_dip + np.degrees(np.arctan(slope)), 9)
