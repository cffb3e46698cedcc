"""What MCMOD needs of a model: eigenvalues that differ, and no more lags than its table holds.

It checks neither. Its files are then filled with NaN or garbage, and TSIM draws white noise from them.
"""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np
from scipy.linalg import expm

from geomarkov.arrays import AXES, Floats
from geomarkov.site.grid import Grid

MOST_LAGS = 270_000
"""The size of MCMOD's table in a public build of version 2.1."""
USUAL_LIMIT = 0.05
"""The determinant at which the table usually ends: little correlation is left there."""
_NUDGES = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1)
"""The largest changes of a mean length that are tried. An eigenvalue that is repeated often needs the wider ones."""
_LEAST_GAP = 1e-4
"""Eigenvalues closer than this share of their size may come out as equal in single precision."""
_MOST_ERROR = 0.005
"""The error in a transition probability that is let pass. TSIM's own realizations miss by ten times as much."""


def length_factors(
    rates: Mapping[str, Floats], proportions: Floats, background: int, cell: tuple[float, ...]
) -> Floats | None:
    """Return the mildest factors on the facies' mean lengths with which MCMOD computes a model rightly.

    Lengthening a facies along every axis alike keeps each embedded probability, each forbidden contact and each
    symmetry, and its proportion grows by the same factor.

    Parameters
    ----------
    rates
        The matrix of each axis that has lags.
    proportions, background
        The model's, with the background counted from 0.
    cell
        The spacing of the lags along x, y and z.

    Returns
    -------
    array or None
        A factor for each facies, all 1 if no change is needed, or None if no mild change is enough.
    """
    for nudge in _NUDGES:
        factors = 1 + nudge * np.linspace(0, 1, len(proportions))
        nudged = {axis: matrix / factors[:, None] for axis, matrix in rates.items()}
        shares = proportions * factors
        steps = product(*((-1, 0, 1) if axis in rates else (0,) for axis in AXES))
        lags = [np.multiply(step, cell) for step in steps if any(step)]
        if all(_is_computable(_rates_toward(lag, nudged, shares, background), math.hypot(*lag)) for lag in lags):
            return factors
    return None


def _rates_toward(lag: Floats, rates: Mapping[str, Floats], shares: Floats, background: int) -> Floats:
    """Return the rates along a lag as MCMOD finds them: each on an ellipsoid, and the background's by balance."""
    squares = np.zeros((len(shares), len(shares)))
    for axis, matrix in rates.items():
        part = lag[AXES.index(axis)]
        one_way = matrix if part >= 0 else matrix.T * shares / shares[:, None]
        squares += (part * one_way) ** 2
    found = np.sqrt(squares) / math.hypot(*lag)
    np.fill_diagonal(found, -found.diagonal())
    found[background] = found[:, background] = 0
    found[:, background] = -found.sum(axis=1)
    found[background] = -(shares @ found) / shares[background]
    return found


def _is_computable(rates: Floats, length: float) -> bool:
    """Tell whether Sylvester's formula, in single precision as MCMOD has it, gives exp(R h) at this length."""
    values = np.linalg.eigvals(rates)
    gaps = np.abs(values - values[:, None]) + np.diag(np.full(len(values), np.inf))
    if (gaps < _LEAST_GAP * np.abs(values)).any():
        return False
    single = rates.astype(np.complex64)
    values = values.astype(np.complex64)
    identity = np.eye(len(values), dtype=np.complex64)
    total = np.zeros_like(single)
    with np.errstate(all="ignore"):
        for i, value in enumerate(values):
            others = np.delete(values, i)
            component = identity
            for other in others:
                component = component @ (other * identity - single)
            total += np.exp(value * np.float32(length)) * component / np.prod(others - value)
        return bool(np.abs(total.real - expm(rates * length)).max() < _MOST_ERROR)


def determinant_limits(rates: Mapping[str, Floats], grid: Grid) -> tuple[float, ...]:
    """Return a limit for x, y and z with which MCMOD's table has at most `MOST_LAGS` lags.

    Along an axis the table ends at the first lag where the (K - 1)th root of det T(h) is at most the limit. That
    root is exp(h trace(R) / (K - 1)). If the usual limit asks for too many lags, those that are longer than the grid
    go first, and then the weakest correlations on any axis.
    """
    decay = {
        axis: -np.trace(matrix) * grid.cell[AXES.index(axis)] / (len(matrix) - 1) for axis, matrix in rates.items()
    }
    usual = {axis: math.ceil(-math.log(USUAL_LIMIT) / decay[axis]) for axis in rates}
    lags = dict(usual)
    if _table_size(lags) > MOST_LAGS:
        lags = {axis: min(count, max(grid.shape[AXES.index(axis)] - 1, 1)) for axis, count in lags.items()}
    while _table_size(lags) > MOST_LAGS:
        weakest = max((axis for axis in lags if lags[axis] > 1), key=lambda axis: lags[axis] * decay[axis])
        lags[weakest] -= 1 + lags[weakest] // 100
    limits = dict.fromkeys(AXES, USUAL_LIMIT)
    for axis, count in lags.items():
        if count < usual[axis]:
            limits[axis] = math.exp(-decay[axis] * (count - 0.5))
    return tuple(limits.values())


def _table_size(lags: Mapping[str, int]) -> int:
    """Return the most lags that the table can have. MCMOD's rounding may add one at each end of an axis."""
    return math.prod(2 * (count + 1) + 1 for count in lags.values())
