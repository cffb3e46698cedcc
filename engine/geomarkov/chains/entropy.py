"""Order and disorder in the succession of facies (Carle 1997, section 3)."""

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.chains.rates import off_diagonal


def entropy_terms(shares: Floats) -> Floats:
    """Return −f ln f for each share, and zero for a share of zero."""
    return -shares * np.log(np.where(shares > 0, shares, 1.0))


def max_entropy_flux(margins: Floats) -> Floats:
    """Return the most disordered contacts that have these row and column totals and a zero diagonal.

    This is the limit of Carle's iterative proportional fitting, which crawls when one facies takes part in
    nearly every contact. The limit is a[j]·a[k] with a[j]·(Σa − a[j]) = margins[j], so one unknown, the sum of
    `a` over all but the commonest facies, fixes the rest, and bisection finds it.
    """
    total, common = margins.sum(), int(np.argmax(margins))
    shares = margins / total
    others = np.where(np.arange(len(shares)) == common, 0, shares)

    def factors(rest: float) -> Floats:
        whole = rest + shares[common] / rest
        return 2 * others / (whole + np.sqrt(np.maximum(whole**2 - 4 * others, 0)))

    low, high = 1e-9, 2.0
    for _ in range(56):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if factors(middle).sum() > middle else (low, middle)
    weights = factors(low)
    weights[common] = shares[common] / low
    return off_diagonal(np.outer(weights, weights)) * total
