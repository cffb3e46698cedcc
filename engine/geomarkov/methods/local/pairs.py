"""The joint probabilities of pairs of cells, where proportions m(x) vary and the bodies keep the model's contacts.

    joint(h) = mean of m(x) m(x + h)' + C exp(C⁺ F(h)),   where   C = diag(mean of m) − mean of m m'.

C is the covariance that the local proportions leave to the bodies, and F(h) holds the model's contacts over the lag h.
At short lags the joint probabilities grow as F does, so mean lengths, forbidden contacts and the order of the facies
are the model's. At long lags only the local proportions remain. Where m is constant this is Carle's diag(p) exp(R h).
"""

import numpy as np

from geomarkov.arrays import AXES, Floats, divide, row_shares
from geomarkov.chains.exponential import expm
from geomarkov.chains.model import Model
from geomarkov.chains.rates import off_diagonal, to_flux

_SPEEDS = np.geomspace(0.25, 2, 13)
"""Factors on the lag, among which one is sought that gives a step of one cell the model's number of contacts. Bodies
that had to be still quicker would be speckle."""


class LocalPairs:
    """The formula for a sample of cells with the proportions `here` [cell, facies]."""

    def __init__(self, model: Model, here: Floats, above: Floats, cell: tuple[float, float, float]) -> None:
        """`above` is the mean of m(x) m(x + h)' for a step of one cell upward. `cell` is written x, y, z."""
        self._model = model
        here = row_shares(here)
        self.shares = here.mean(axis=0)
        together = here.T @ here / len(here)
        self._covariance = np.diag(self.shares) - together
        # The indicators add up to 1, so C is singular along (1, 1, ...). Contacts have no part along that.
        self._inverse = np.linalg.inv(self._covariance + 1 + np.diag(1e-4 * self.shares))
        self._factors = _keeping_lengths(model, self.shares)
        self._speeds = np.ones(3)
        for axis in model.chains:
            step = np.eye(3)[AXES.index(axis)] * cell
            self._speeds[AXES.index(axis)] = self._speed(step, above if axis == "z" else together)

    @property
    def body_share(self) -> float:
        """The share of the indicators' variance that is left to the bodies."""
        return float(np.trace(self._covariance) / max(1 - self.shares @ self.shares, 1e-12))

    def joint(self, lags: Floats, weights: Floats, products: Floats) -> Floats:
        """Return the joint probabilities [lag, from, to].

        `lags` [sector, lag, 3] are the model's vectors in sectors of these `weights`. `products` [lag, from, to] are
        the means of m(x) m(x + h)'.
        """
        bodies = self._bodies(self._contacts(lags * self._speeds))
        # A trace of every pair is kept, so that the table can be scaled to any proportions.
        return np.maximum(products + np.tensordot(weights, bodies, 1), 1e-6 * products + 1e-15)

    def _contacts(self, lags: Floats) -> Floats:
        """Return F for lag vectors."""
        rates = self._model.rates_over(lags)
        flux = to_flux(rates, self._model.proportions) * np.outer(self._factors, self._factors)
        ends = (flux.sum(axis=-1) + flux.sum(axis=-2)) / 2
        return flux - ends[..., None] * np.eye(len(self.shares))

    def _bodies(self, contacts: Floats) -> Floats:
        return self._covariance @ expm(self._inverse @ contacts)

    def _speed(self, step: Floats, products: Floats) -> float:
        contacts = self._contacts(step)
        due = off_diagonal(self.shares[:, None] * expm(contacts / self.shares[:, None])).sum()
        found = off_diagonal(products + self._bodies(_SPEEDS[:, None, None] * contacts)).sum(axis=(1, 2))
        return float(np.exp(np.interp(due, found, np.log(_SPEEDS))))


def _keeping_lengths(model: Model, shares: Floats) -> Floats:
    """Return factors a such that contacts a[j] a[k] times the model's keep the mean lengths under other proportions.

    Not all lengths can be kept, so the commonest facies gives way, as a background does.
    """
    flux = sum(chain.frequencies + chain.frequencies.T for chain in model.chains.values())
    due = np.sum(flux, axis=1) * shares / model.proportions
    factors, free = np.ones(len(shares)), np.arange(len(shares)) != shares.argmax()
    for _ in range(60):
        factors[free] *= np.sqrt(divide(due, factors * (flux @ factors), 1))[free]
    return factors
