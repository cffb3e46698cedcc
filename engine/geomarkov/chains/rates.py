"""The algebra of rate matrices. The row is "from" and the column is "to"."""

import warnings

import numpy as np

from geomarkov.arrays import Floats, divide
from geomarkov.chains.exponential import expm

_TRACE = 1e-7
"""An entry below this share of the largest contact in its row is what fitting or subtracting has left of a zero."""


def off_diagonal(matrix: Floats) -> Floats:
    """Return a copy with a zero diagonal."""
    return np.where(np.eye(matrix.shape[-1], dtype=bool), 0.0, matrix)


def without_traces(matrix: Floats) -> Floats:
    """Return the matrix, in any form, with zero for each contact that is only an error of rounding."""
    contacts = np.abs(off_diagonal(matrix))
    largest = np.nanmax(contacts, axis=1, keepdims=True)
    return np.where((contacts < _TRACE * largest) & ~np.eye(len(matrix), dtype=bool), 0.0, matrix)


def close_rows(matrix: Floats) -> Floats:
    """Return the matrix with the diagonal that makes each row add up to zero."""
    others = off_diagonal(matrix)
    return others - np.eye(matrix.shape[-1]) * others.sum(axis=-1, keepdims=True)


def stationary(rates: Floats) -> Floats:
    """Return the proportions p for which pR = 0.

    Grassmann's elimination never subtracts, so very rare facies keep their precision.
    """
    work = off_diagonal(rates)
    for last in range(len(work) - 1, 0, -1):
        work[:last, last] /= work[last, :last].sum()
        work[:last, :last] += np.outer(work[:last, last], work[last, :last])
    shares = np.ones(len(work))
    for facies in range(1, len(work)):
        shares[facies] = shares[:facies] @ work[:facies, facies]
    return shares / shares.sum()


def reverse_rates(rates: Floats, proportions: Floats) -> Floats:
    """Return the rates, per unit length, met when travelling the other way."""
    return rates.T * proportions / proportions[:, None]


def to_flux(rates: Floats, proportions: Floats) -> Floats:
    """Return the contacts of each kind met in a unit of length."""
    return off_diagonal(rates) * proportions[:, None]


def from_flux(flux: Floats, proportions: Floats) -> Floats:
    """Return the rates that give these contacts per unit length."""
    return close_rows(flux / proportions[:, None])


def close_background_column(rates: Floats, background: int) -> Floats:
    """Return rates (one matrix or a stack) whose background column makes each other row add up to zero."""
    closed = rates.copy()
    closed[..., background] = 0
    closed[..., background] = -closed.sum(axis=-1)
    closed[..., background, :] = rates[..., background, :]
    return closed


def close_background_row(rates: Floats, proportions: Floats, background: int) -> Floats:
    """Return rates (one matrix or a stack) whose background row makes pR = 0."""
    closed = rates.copy()
    closed[..., background, :] = 0
    closed[..., background, :] = -(proportions @ closed) / proportions[background]
    return closed


def even_out(flux: Floats) -> Floats:
    """Return the closest contacts in which each facies is entered as often as it is left.

    Each contact is scaled by d[to] / d[from] (Osborne's balancing), so none is made or lost. Every facies
    must be reachable from every other.
    """
    flux = off_diagonal(flux)
    for _ in range(2000):
        if np.allclose(flux.sum(axis=0), flux.sum(axis=1), rtol=1e-11, atol=0):
            break
        for facies in range(len(flux)):
            factor = np.sqrt(flux[facies].sum() / flux[:, facies].sum())
            flux[facies] /= factor
            flux[:, facies] *= factor
    return flux


def rates_from_probabilities(probabilities: Floats, step: float) -> tuple[Floats, float]:
    """Return the nearest valid rates, and the most by which they miss a one-step probability.

    The miss is zero where the matrix has a valid logarithm. Elsewhere negative rates are set to zero, and the
    proportions are kept.
    """
    from scipy.linalg import logm

    proportions = stationary(probabilities)
    staying = np.clip(np.diag(probabilities), 0.02, 1 - 1e-12)
    leaving = off_diagonal(probabilities)
    candidates = [divide(leaving, leaving.sum(axis=1, keepdims=True)) * -np.log(staying)[:, None]]
    spectrum = np.linalg.eigvals(probabilities)
    if not ((np.abs(spectrum.imag) < 1e-12) & (spectrum.real < 1e-12)).any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the miss is measured below
            logarithm = off_diagonal(np.real(logm(probabilities)))
        # The trace of the given matrix keeps every facies reachable once negative rates are gone.
        candidates.append(np.maximum(logarithm, 0) + (1e-9 * leaving if logarithm.min() < -1e-9 else 0))
    fits = [from_flux(even_out(to_flux(rates, proportions)), proportions) for rates in candidates]
    misses = [float(np.abs(expm(rates) - probabilities).max()) for rates in fits]
    return fits[int(np.argmin(misses))] / step, min(misses)
