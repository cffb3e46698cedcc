"""Chains whose next facies depends on the present one and on the one a fixed lag behind (Parks et al.)."""

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, row_shares
from geomarkov.errors import ModelError

_MOST_HISTORIES = 5_000_000


def first_order_marginal(tables: ArrayLike, lag: int) -> tuple[Floats, Floats]:
    """Return the proportions and one-step probabilities seen in a long run of a second-order chain.

    `tables[i][j][k]` is the chance of k next, given j now and i `lag` steps back. The answer is exact: it
    follows the chance of every history of `lag` + 1 steps until none changes.
    """
    chances = np.asarray(tables, float)
    size = len(chances)
    if chances.shape != (size,) * 3 or not (chances >= 0).all() or np.abs(chances.sum(axis=2) - 1).max() > 0.02:
        raise ModelError("a second-order chain needs a square table for each facies, with rows that sum to 1.")
    if lag < 1 or (lag + 1) * np.log(size) > np.log(_MOST_HISTORIES):
        raise ModelError(f"a lag of {lag} is below 1, or makes over {_MOST_HISTORIES:,} histories. Shorten it.")
    chances, histories = (row_shares(chances), np.full((size, size ** (lag - 1), size), float(size) ** -(lag + 1)))
    for _ in range(20_000):
        moved = np.einsum("imj,ijk->mjk", histories, chances).reshape(histories.shape)
        if np.abs(moved - histories).sum() < 1e-11:
            break
        histories = (histories + 9 * moved) / 10  # holding a little back settles periodic chains too
    pairs = np.einsum("imj,ijk->jk", histories, chances)
    return pairs.sum(axis=1), row_shares(pairs)
