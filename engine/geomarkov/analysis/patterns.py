"""How far the small patterns of a realization are from those of a training image."""

from itertools import combinations

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Ints
from geomarkov.errors import InputError
from geomarkov.limits import MAX_FACIES

Histogram = tuple[Ints, Ints]
"""The codes of the patterns that occur, in order, and how often each does."""
Patterns = dict[tuple[int, int], Histogram]
"""By the two array axes that span a plane."""

_BITS = (MAX_FACIES - 1).bit_length()


def pattern_divergence(cells: Cells, image: Cells, stride: int = 1) -> float:
    """Return the Jensen–Shannon divergence, in bits, between the 3 × 3 patterns of two [z, y, x] grids.

    It is 0 where the patterns are equally common in both, and 1 where none is shared. Both grids are first thinned to
    every `stride`-th cell. In 3-D it is the mean over the three families of planes. Patterns with an inactive cell
    are left out, and the result is NaN if no plane has a pattern in both.
    """
    return divergence(count_patterns(cells, stride), count_patterns(image, stride))


def count_patterns(cells: Cells, stride: int = 1) -> Patterns:
    """Return the histogram of 3 × 3 patterns in each family of planes that has any."""
    cells = np.asarray(cells)
    if cells.ndim not in (2, 3) or stride < 1 or ((cells >= MAX_FACIES) & (cells != INACTIVE) | (cells < 0)).any():
        raise InputError(
            f"patterns are counted in a grid [z, y, x] of facies from 0 to {MAX_FACIES - 1}, at a stride of 1 or more. "
            "Correct the grid or the stride."
        )
    thinned = cells.reshape(-1, *cells.shape[-2:])[::stride, ::stride, ::stride]
    found = {}
    for plane in combinations(range(3), 2):
        if min(thinned.shape[axis] for axis in plane) >= 3:
            codes, whole = thinned.astype(np.int64), thinned != INACTIVE
            for axis, shift in zip(plane, (_BITS, 3 * _BITS), strict=True):
                first, second, third = _thirds(codes, axis)
                codes, whole = first | second << shift | third << 2 * shift, np.all(_thirds(whole, axis), axis=0)
            if whole.any():
                found[plane] = np.unique(codes[whole], return_counts=True)
    return found


def divergence(first: Patterns, second: Patterns) -> float:
    """Return the mean divergence over the planes that both have, or NaN if there is none."""
    found = [_jensen_shannon(first[plane], second[plane]) for plane in first if plane in second]
    return float(np.mean(found)) if found else np.nan


def _thirds(values: np.ndarray, axis: int) -> list[np.ndarray]:
    """Return the first, the second and the third cell of each run of three along an axis."""
    return [values[(slice(None),) * axis + (slice(i, values.shape[axis] - 2 + i),)] for i in range(3)]


def _jensen_shannon(first: Histogram, second: Histogram) -> float:
    codes = np.union1d(first[0], second[0])
    shares = np.zeros((2, len(codes)))
    for row, (own, counts) in zip(shares, (first, second), strict=True):
        row[np.searchsorted(codes, own)] = counts / counts.sum()
    ratios = np.divide(shares, shares.mean(axis=0), out=np.ones_like(shares), where=shares > 0)
    return float(np.clip((shares * np.log2(ratios)).sum() / 2, 0, 1))
