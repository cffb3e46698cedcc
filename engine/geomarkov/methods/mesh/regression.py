"""Multinomial logistic regression on features that are 0 or 1, by iteratively reweighted least squares."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from geomarkov.arrays import Floats, Ints
from geomarkov.methods.mesh import features
from geomarkov.methods.monitor import Monitor

_MOST_ROUNDS, _LEAST_GAIN, _LEAST_GAIN_A_CELL = 60, 2e-3, 1e-4
_MANY_FEATURES = 1500
"""From here on, a factorisation serves two rounds."""
_ROWS_A_FEATURE = 12
"""About so many rows for each feature make the weighted squares, which only steer the steps."""
_MOST_BYTES_OF_FACTORS = 1.2e9
"""A factorisation for each facies grows as the cube of their number. It passes this at about 9 facies in 3-D and 12 in
2-D, where it also takes minutes, so beyond it the diagonals steer the steps."""
_GRADIENTS_WITH_FACTORS = 4
_GRADIENTS_WITH_DIAGONALS = 20
"""How many conjugate gradients refine a step. Diagonals steer less well, and so need more."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct neighbourhoods as the compressed rows of Z, and how often each facies followed them [facies, row]."""

    starts: Ints
    columns: features.Columns
    size: int
    counts: Floats

    @property
    def bytes_of_factors(self) -> float:
        """The memory that a factorisation for each facies takes, with the squares that are in hand meanwhile."""
        return 8.0 * (len(self.counts) + 2) * self.size**2

    @property
    def is_large(self) -> bool:
        """Whether the fit must do without factorisations."""
        return self.bytes_of_factors > _MOST_BYTES_OF_FACTORS

    def times(self, coefficients: Floats) -> Floats:
        if self.is_large:
            return features.times_by_row(self.starts, self.columns, np.ascontiguousarray(coefficients.T)).T
        return features.times(self.starts, self.columns, np.ascontiguousarray(coefficients))

    def transposed_times(self, values: Floats) -> Floats:
        if self.is_large:
            by_row = np.ascontiguousarray(values.T)
            return features.transposed_times_by_row(self.starts, self.columns, by_row, self.size).T
        return features.transposed_times(self.starts, self.columns, np.ascontiguousarray(values), self.size)

    def square(self, weights: Floats) -> Floats:
        lower = features.weighted_square(self.starts, self.columns, weights, self.size)
        return lower + np.tril(lower, -1).T


def leading_directions(sample: Sample, share: float) -> Floats:
    """Return as columns that share of Z's right singular vectors, by size, of those whose value is not 0."""
    values, vectors = linalg.eigh(sample.square(sample.counts.sum(axis=0)))
    rank = int((values > 1e-10 * values[-1]).sum())
    return vectors[:, -max(1, round(share * rank)) :]


def regress(
    sample: Sample, reference: int, ridge: float, basis: Floats | None, monitor: Monitor
) -> Iterator[tuple[Floats, float]]:
    """Yield the coefficients [facies, feature] and the cost after each round, until it all but stops falling.

    The cost is minus the log-likelihood, plus half the `ridge` times the squared coefficients. Those of the
    `reference` facies are 0, and the others lie in the span of the `basis`, if there is one.
    """
    free, totals = np.arange(len(sample.counts)) != reference, sample.counts.sum(axis=0)
    counts, random = sample.counts[free], np.random.default_rng(0)
    theta, logits = np.zeros((len(counts), sample.size)), np.zeros_like(counts)

    def judged(theta: Floats, logits: Floats) -> tuple[float, Floats]:
        top = logits.max(axis=0, initial=0)
        powers = np.exp(logits - top)
        whole = powers.sum(axis=0) + np.exp(-top)
        return totals @ (np.log(whole) + top) - (counts * logits).sum() + ridge / 2 * (theta**2).sum(), powers / whole

    cost, chances = judged(theta, logits)
    for number in range(_MOST_ROUNDS):
        slope = sample.transposed_times(counts - totals * chances) - ridge * theta
        if sample.is_large:
            solvers = _diagonal_solvers(sample, totals * chances * (1 - chances), ridge, basis)
        elif sample.size < _MANY_FEATURES or number < 2 or number % 2:
            solvers = []
            for each in chances:
                monitor.checkpoint()
                solvers.append(_least_squares(sample, totals * each * (1 - each), ridge, basis, random))
        step = _newton_step(sample, slope, totals, chances, ridge, solvers, monitor)
        change, length = sample.times(step), 1.0
        best = judged(theta + step, logits + change)
        for factor in (1.5, 0.5):  # nearly separate classes call for longer steps, and overshooting for shorter
            while 1e-4 < length < 4:
                trial = judged(theta + length * factor * step, logits + length * factor * change)
                if trial[0] >= best[0]:
                    break
                best, length = trial, length * factor
        theta, logits, gain = theta + length * step, logits + length * change, cost - best[0]
        cost, chances = best
        yield np.insert(theta, reference, 0, axis=0), float(cost)
        if gain <= min(_LEAST_GAIN * cost, _LEAST_GAIN_A_CELL * totals.sum()):
            return


def _diagonal_solvers(
    sample: Sample, weights: Floats, ridge: float, basis: Floats | None
) -> list[Callable[[Floats], Floats]]:
    """Return what divides by the diagonal of Zᵀ W Z, for each facies. Z is 0 or 1, so that diagonal is Zᵀ w."""

    def solve(diagonal: Floats, slope: Floats) -> Floats:
        if basis is None:
            return slope / diagonal
        within = basis @ (slope @ basis)
        return basis @ (within / diagonal @ basis)

    return [partial(solve, diagonal + ridge) for diagonal in sample.transposed_times(weights)]


def _least_squares(
    sample: Sample, weights: Floats, ridge: float, basis: Floats | None, random: np.random.Generator
) -> Callable[[Floats], Floats]:
    """Return what solves the paper's system Zᵀ W Z for one facies. Light rows stand in for each other by lot."""
    level = weights.max()
    for _ in range(6):  # toward the weight below which rows are drawn by lot, so that about the wanted number is left
        level = np.minimum(weights, level).sum() / (_ROWS_A_FEATURE * sample.size)
    square = sample.square(np.where(weights >= level * random.random(len(weights)), np.maximum(weights, level), 0))
    square = square if basis is None else basis.T @ square @ basis
    square[np.diag_indices_from(square)] += ridge + level
    factor = linalg.cho_factor(square, overwrite_a=True, check_finite=False)
    if basis is None:
        return lambda slope: linalg.cho_solve(factor, slope, check_finite=False)
    return lambda slope: basis @ linalg.cho_solve(factor, slope @ basis, check_finite=False)


def _newton_step(
    sample: Sample,
    slope: Floats,
    totals: Floats,
    chances: Floats,
    ridge: float,
    solvers: list[Callable[[Floats], Floats]],
    monitor: Monitor,
) -> Floats:
    """Refine the paper's step, which takes each facies alone, by a few conjugate gradients on the whole system."""

    def curved(flat: Floats) -> Floats:
        monitor.checkpoint()
        moved = chances * sample.times(flat.reshape(slope.shape))
        return sample.transposed_times(totals * (moved - chances * moved.sum(axis=0))).ravel() + ridge * flat

    def alone(flat: Floats) -> Floats:
        return np.concatenate([solve(row) for solve, row in zip(solvers, flat.reshape(slope.shape), strict=True)])

    whole, steering = (LinearOperator((slope.size,) * 2, each, dtype=float) for each in (curved, alone))
    gradients = _GRADIENTS_WITH_DIAGONALS if sample.is_large else _GRADIENTS_WITH_FACTORS
    return cg(whole, slope.ravel(), rtol=1e-12, maxiter=gradients, M=steering)[0].reshape(slope.shape)
