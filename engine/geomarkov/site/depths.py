"""How deep a suggested grid goes."""

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes

DEPTHS = {"logs": "Nearly all of the logs", "holes": "As deep as most holes", "whole": "The whole depth"}
_FEW_HOLES = 0.1
"""Below the level that only this share of the holes passes, the data are thin."""
_SPARE_LOG = 0.05
"""The share of the logged length that the usual grid may leave out. The few deep holes of a site often hold much of its
length, and are all that is known of the deep ground."""
_WORTH_CUTTING = 1 / 3
"""Logs are left out only if that saves this share of the layers."""


def grid_floor(holes: Boreholes, depth: str) -> float:
    """Return the elevation down to which a grid reaches, for one of `DEPTHS`.

    "holes" stops where nine holes in ten have ended. "logs" goes on from there until it holds 95 % of the logged
    length, and to the deepest hole if that is not much farther.
    """
    if depth not in DEPTHS:
        raise InputError(f'a grid cannot be as deep as "{depth}". Choose from: {", ".join(DEPTHS)}.')
    ends, beds = np.sort(_ends(holes)), holes.beds
    if depth == "whole" or len(ends) < 2:
        return float(holes.base.min())
    floor = float(ends[int(_FEW_HOLES * len(ends))])
    if depth == "holes":
        return floor
    levels = np.linspace(ends[0], floor, 200)
    deep = beds.base < floor
    below = np.array([np.clip(level - beds.base[deep], 0, beds.thickness[deep]).sum() for level in levels])
    floor = float(levels[below <= _SPARE_LOG * beds.thickness.sum()][-1])
    return floor if floor - ends[0] > _WORTH_CUTTING * (beds.top.max() - ends[0]) else float(holes.base.min())


def left_below(holes: Boreholes, floor: float) -> str:
    """Return a sentence on the logs that lie below an elevation, or nothing if none do."""
    beds = holes.beds
    length = np.clip(floor - beds.base, 0, beds.thickness).sum()
    if length < 1e-6:
        return ""
    deeper = int((_ends(holes) < floor).sum())
    return (
        f"The grid stops at {floor:,g} {holes.unit}. Below that, {deeper:,} of the {len(holes):,} holes go on as far "
        f"as {beds.base.min():,g} {holes.unit}, and {length:,.4g} {holes.unit} of log "
        f"({length / beds.thickness.sum():.0%}) is left out."
    )


def _ends(holes: Boreholes) -> Floats:
    beds = holes.beds
    return beds.base[np.unique(beds.hole, return_index=True)[1]]
