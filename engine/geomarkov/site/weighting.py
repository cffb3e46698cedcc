"""The proportions of boreholes, weighted so that crowded and deep ones do not dominate."""

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Beds, Boreholes


def hole_weights(holes: Boreholes) -> Floats:
    """Return the weight of a unit of each hole's length, under which crowded and deep holes do not dominate.

    A hole shares its weight with those within the mean spacing, the nearest most. No hole counts for more than the
    median length.
    """
    from scipy.ndimage import gaussian_filter

    lengths = np.bincount(_beds(holes).hole, holes.beds.thickness, len(holes))
    logged, weights = lengths > 0, np.zeros(len(holes))
    places = np.column_stack([holes.x, holes.y])[logged]
    places, crowd = places - places.min(axis=0), np.ones(len(places))
    if (span := places.max(axis=0)).any():
        spacing = max(np.sqrt(span.prod() / len(places)), span.max() / len(places))
        squares = tuple((places / (spacing / 6)).astype(int).T)
        counts = np.zeros([each.max() + 1 for each in squares])
        np.add.at(counts, squares, 1)
        crowd = gaussian_filter(counts, 2.5, mode="constant")[squares]
    weights[logged] = np.minimum(1, np.median(lengths[logged]) / lengths[logged]) / crowd
    return weights / weights.max()


def declustered_proportions(holes: Boreholes) -> Floats:
    """Return the share of each facies, with the holes weighted as `hole_weights` does."""
    beds = _beds(holes)
    return row_shares(np.bincount(beds.facies, beds.thickness * hole_weights(holes)[beds.hole], len(holes.facies)))


def _beds(holes: Boreholes) -> Beds:
    if not len(holes.beds.hole):
        raise InputError("no borehole is logged and switched on, so there are no proportions. Log some.")
    return holes.beds
