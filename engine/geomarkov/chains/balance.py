"""Proportional fitting of contacts to the totals that lengths and proportions demand."""

from collections.abc import Collection

import numpy as np

from geomarkov.arrays import Floats, Mask, divide
from geomarkov.chains.rates import off_diagonal

Cell = tuple[int, int]


def cell_mask(cells: Collection[Cell], size: int) -> Mask:
    """Return a square mask that is true at these (row, column) cells."""
    mask = np.zeros((size, size), bool)
    for cell in cells:
        mask[cell] = True
    return mask


def fit_margins(
    flux: Floats, margins: Floats, fixed: Collection[Cell] = (), symmetric: Collection[Cell] = ()
) -> Floats | None:
    """Scale contacts until each facies is entered and left `margins` times; return None if none can be.

    A margin of NaN is left free. `fixed` cells keep their values, and each `symmetric` cell equals its mirror.
    """
    held, paired = cell_mask(fixed, len(flux)), cell_mask(symmetric, len(flux))
    paired |= paired.T
    flux = off_diagonal(np.where(paired & held.T & ~held, flux.T, flux))
    held |= paired & held.T
    kept, free = np.where(held, flux, 0), np.where(held, 0, flux)
    bound = np.isfinite(margins)
    rows, columns = margins - kept.sum(axis=1), margins - kept.sum(axis=0)
    if (np.minimum(rows, columns) < -1e-9 * margins)[bound].any():
        return None
    rows, columns, miss = np.maximum(rows, 0), np.maximum(columns, 0), np.inf
    for _ in range(60):
        for _ in range(20):
            free *= np.where(bound, rows / np.maximum(free.sum(axis=1), 1e-100), 1)[:, None]
            free *= np.where(bound, columns / np.maximum(free.sum(axis=0), 1e-100), 1)
            if symmetric:
                free = np.where(paired, (free + free.T) / 2, free)
        misses = np.maximum(np.abs(free.sum(axis=1) - rows), np.abs(free.sum(axis=0) - columns))
        before, miss = miss, divide(misses, margins, 0)[bound].max()
        if miss < 1e-11 or miss > 0.99 * before:
            break
    return kept + free if miss < 1e-7 else None


def scaled_to(joint: Floats, shares: Floats) -> Floats:
    """Return joint probabilities [..., from, to], scaled so that their rows and their columns add up to shares."""
    for _ in range(500):
        joint = joint * divide(shares, joint.sum(axis=-2, keepdims=True), 0)
        joint *= divide(shares[:, None], joint.sum(axis=-1, keepdims=True), 0)
        if np.abs(joint.sum(axis=-2) - shares).max(initial=0) < 1e-9:
            break
    return joint


def nudged_to(joint: Floats, shares: Floats) -> Floats:
    """Return `scaled_to` of joint probabilities [lag, from, to] whose sums are near the shares already.

    Scaling rows and columns in turn takes hundreds of rounds at short lags, so Newton's method goes first.
    """
    size = len(shares)
    slopes, diagonal = np.zeros((len(joint), 2 * size, 2 * size)), np.arange(2 * size)
    for _ in range(5):
        sums = np.hstack([joint.sum(axis=2), joint.sum(axis=1)])
        if np.abs(sums - np.tile(shares, 2)).max(initial=0) < 1e-13:
            break
        slopes[:, :size, size:], slopes[:, size:, :size] = joint, joint.swapaxes(1, 2)
        slopes[:, diagonal, diagonal] = sums + 1e-9
        steps = np.linalg.solve(slopes, (np.tile(shares, 2) - sums)[..., None]).clip(-1, 1)
        joint = joint * np.exp(steps[:, :size] + steps[:, size:].swapaxes(1, 2))
    return scaled_to(joint, shares)
