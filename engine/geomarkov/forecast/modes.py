"""Splitting the indicators into parts that can be kriged apart.

The eigenvectors of a symmetric lateral chain are combinations of the indicators that are uncorrelated at every lag,
each with an exponential correlation of its own length. Kriging each by itself is therefore Carle's cokriging, at the
cost of ordinary kriging. Combinations of like length are gathered into one mode, and share their weights.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.site.cubes import Values

_WIDEST = 3.0
"""No mode is more than so many times longer or shorter than the usual. A facies that is logged only at the bottom of
the holes gets an absurd length, and it is the curve and the drift that should place it."""


@dataclass(frozen=True, eq=False)
class Mode:
    projector: Values
    """Residuals [..., facies] times this matrix are the mode's part of them."""
    length: float
    """Its correlation length in plan, over the model's."""
    thickness: float
    """The same, upward."""
    share: float
    """Its share of the indicators' variance."""


def modes_of(proportions: Floats, lateral: Floats, vertical: Floats) -> tuple[Mode, ...]:
    """Return at most three modes, of short, usual and long bodies, given matrices of rates in any units."""
    roots = np.sqrt(proportions)
    across, upward = (_symmetric(rates, proportions) for rates in (lateral, vertical))
    vectors = np.linalg.eigh(across)[1][:, :-1]  # the last stands for the sum of the indicators
    variances = proportions @ vectors**2
    lengths, thicknesses = (-1 / np.einsum("ji,jk,ki->i", vectors, each, vectors) for each in (across, upward))
    kinds = np.round(np.log(lengths) / np.log(2.5)).clip(-1, 1)
    found = []
    for kind in np.unique(kinds):
        own = kinds == kind
        projector = (vectors[:, own] / roots[:, None]) @ (vectors[:, own] * roots[:, None]).T
        length, thickness = (
            float(np.clip(1 / np.average(1 / each[own], weights=variances[own]), 1 / _WIDEST, _WIDEST))
            for each in (lengths, thicknesses)
        )
        found.append(Mode(projector.astype(np.float32), length, thickness, variances[own].sum() / variances.sum()))
    return tuple(found)


def _symmetric(rates: Floats, proportions: Floats) -> Floats:
    """Return the symmetric matrix that has the eigenvalues of the mean of a chain and its reverse.

    It is scaled so that the chain's usual correlation length is 1.
    """
    roots = np.sqrt(proportions)
    similar = roots[:, None] * rates / roots
    return (similar + similar.T) / 2 * (1 - proportions @ proportions) / -(proportions @ np.diag(rates))
