"""How uncertain the local proportions are, and a draw of them for one realization.

Three errors are drawn as Gaussian fields on a coarse lattice, each with a variance that is a share of the indicators':

- that of the overall proportions, which is the same everywhere;
- that of the curve, which is the same across a level;
- that of the drift, whose covariance is what kriging from the holes leaves.

Their sum moves the proportions through a probit transform that keeps both their mean and their bounds.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, divide, spread
from geomarkov.forecast.curve import CurveFit
from geomarkov.forecast.kriging import STEADYING, Scales, reached
from geomarkov.forecast.samples import Samples
from geomarkov.site.cubes import Values
from geomarkov.site.grid import Grid

_NODES_ACROSS, _MOST_LEVELS = 12, 120
_MOST_HOLES = 250
_PRIOR_HOLES = 3
"""How many holes the model counts for in judging how much holes differ."""
_CAUTION = 1.5
"""A factor on the variance of the overall proportions, since real ground has long bodies that a chain lacks. The known
grids of benchmarks/forecasts.py check it."""
_TYPED_HOLES = 10
"""How many holes typed proportions count for: they are knowledge too, but not certain."""


@dataclass(frozen=True, eq=False)
class Doubt:
    """Errors at nodes that are evenly spaced from the first to the last cell along each axis."""

    shape: tuple[int, int, int]
    """How many nodes there are along z, y and x."""
    overall: float
    """The variance of the error of the overall proportions."""
    by_level: Floats
    """The variance of the curve's error at each level."""
    drift: Values
    """[level, node, node]: a square root of the covariance of the drift's error. It has no levels without a drift."""
    persistence: float
    """The correlation of the last two errors from one level to the next."""

    @classmethod
    def of(cls, grid: Grid, samples: Samples | None, curve: CurveFit | None, scales: Scales, typed: bool) -> "Doubt":
        """Return the doubt that the samples, whose levels span the grid, leave. `typed` is said of the proportions."""
        nx, ny = (min(count, _NODES_ACROSS if scales.drift else 2) for count in grid.shape[:2])
        nz = min(grid.shape[2], _MOST_LEVELS)
        if samples is None:
            return cls((nz, ny, nx), 0.0, np.zeros(nz), np.zeros((0, 0, 0), np.float32), 0.0)
        levels = np.round(np.linspace(0, len(samples.codes) - 1, nz)).astype(int)
        by_level = np.median(curve.doubt[curve.rows[levels]], axis=1) if curve else np.zeros(nz)
        nodes = nodes_in_plan(grid, nx, ny)
        drift = _drift_errors(samples, scales, levels, nodes) if scales.drift else np.zeros((0, 0, 0), np.float32)
        thickness = scales.lengths[2] + (scales.drift.thickness if scales.drift else 0)
        overall = _CAUTION * _hole_variance(samples, curve, scales) / (_effective_holes(samples) + _TYPED_HOLES * typed)
        return cls((nz, ny, nx), overall, by_level, drift, float(np.exp(-grid.extent[2] / nz / thickness)))

    def cells(self, grid: Grid) -> list[Ints]:
        """Return the indices of the cells nearest the nodes, along z, y and x."""
        pairs = zip(grid.array_shape, self.shape, strict=True)
        return [np.round(np.linspace(0, cells - 1, nodes)).astype(np.int64) for cells, nodes in pairs]

    def factors(self, mean: Values, random: np.random.Generator, overall: Floats | None = None) -> Values:
        """Return drawn proportions over their `mean` [z, y, x, facies], at the nodes. Each factor has a mean of 1.

        `overall` are standard normal numbers for the error of the whole, one fewer than the facies, if not to be drawn.
        """
        levels, nodes, size = self.shape[0], self.shape[1] * self.shape[2], mean.shape[-1]
        errors = np.zeros((levels, nodes, size - 1), np.float32)
        errors += np.sqrt(self.overall) * (random.standard_normal(size - 1) if overall is None else overall)
        errors += np.sqrt(self.by_level)[:, None, None] * self._persistent((levels, 1, size - 1), random)
        variance = np.zeros((levels, nodes), np.float32) + (self.overall + self.by_level[:, None]).astype(np.float32)
        if len(self.drift):
            errors += self.drift @ self._persistent(errors.shape, random)
            variance += np.einsum("lij,lij->li", self.drift, self.drift)
        mean = mean.reshape(levels, nodes, size)
        drawn = moved(mean, errors / np.sqrt(np.maximum(variance, 1e-12))[..., None], variance)
        return divide(drawn, mean, 1).astype(np.float32).reshape(*self.shape, size)

    def _persistent(self, shape: tuple[int, ...], random: np.random.Generator) -> Values:
        """Return standard normal numbers that are correlated along the first axis."""
        numbers = random.standard_normal(shape, np.float32)
        for level in range(1, len(numbers)):
            numbers[level] *= np.sqrt(1 - self.persistence**2)
            numbers[level] += self.persistence * numbers[level - 1]
        return numbers


def evenly_normal(shifts: Floats, index: int) -> Floats:
    """Return member `index` of a sequence of standard normal vectors, given uniform `shifts` that a run shares.

    It is Richtmyer's sequence, whose first few members already cover the distribution evenly. A dozen independent draws
    often have half its spread, and would make volumes look too sure.
    """
    from scipy.special import ndtri

    primes = [n for n in range(2, 140) if all(n % divisor for divisor in range(2, n))][: len(shifts)]
    return ndtri(((shifts + index * np.sqrt(primes)) % 1).clip(1e-6, 1 - 1e-6))


def nodes_in_plan(grid: Grid, along_x: int, along_y: int) -> Floats:
    """Return rows of x and y, x changing fastest: nodes evenly spaced from the first column of a grid to the last."""
    x, y = grid.centres("x"), grid.centres("y")
    mesh = np.meshgrid(np.linspace(x[0], x[-1], along_x), np.linspace(y[0], y[-1], along_y))
    return np.stack(mesh, axis=-1).reshape(-1, 2)


def moved(mean: np.ndarray, normals: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Return proportions [..., facies] that have this mean, given standard normal numbers [..., facies - 1].

    Each facies in turn takes the share Φ((Φ⁻¹(q) + √ρ g) / √(1 − ρ)) of what is left, whose mean is exactly its mean
    share q. ρ is chosen so that the variance is about `variance` times q (1 − q).
    """
    from scipy.special import ndtr, ndtri

    drawn, left, mean_left = np.empty_like(mean), np.ones_like(mean[..., 0]), np.ones_like(mean[..., 0])
    for k in range(mean.shape[-1] - 1):
        share = np.clip(mean[..., k] / np.maximum(mean_left, 1e-6), 1e-6, 1 - 1e-6)
        threshold = ndtri(share)
        # As in a Dirichlet distribution, a share of a small remainder is the more uncertain.
        own = variance / np.maximum(variance + mean_left * (1 - variance), 1e-12)
        wanted = own * share * (1 - share) * 2 * np.pi * np.exp(threshold**2)
        # The root of ρ + (threshold ρ)² / 2 = wanted. Beyond a half, a rare facies would come only in rare floods.
        rho = np.minimum(2 * wanted / (1 + np.sqrt(1 + 2 * wanted * threshold**2)), 0.5)
        drawn[..., k] = left * ndtr((threshold + np.sqrt(rho) * normals[..., k]) / np.sqrt(1 - rho))
        left = left - drawn[..., k]
        mean_left = mean_left - mean[..., k]
    drawn[..., -1] = left
    return drawn


def _effective_holes(samples: Samples) -> float:
    """Return Kish's effective number of holes, which a few long ones lower."""
    lengths = samples.logged.sum(axis=0, dtype=float)
    return float(lengths.sum() ** 2 / (lengths @ lengths))


def _hole_variance(samples: Samples, curve: CurveFit | None, scales: Scales) -> float:
    """Return how much the proportions of whole holes differ, other than by curve and drift, as a share of the
    indicators' variance."""
    lengths = samples.logged.sum(axis=0)
    beds = np.average(lengths, weights=lengths) * samples.step / scales.lengths[2]
    by_chance = min(2 / beds, 1)
    expected = curve.table[curve.rows] if curve else samples.proportions
    means = ((samples.indicators - expected) * samples.logged[..., None]).sum(axis=0) / lengths[:, None]
    variance = max(1 - samples.proportions @ samples.proportions, 1e-9)
    seen = np.average((means**2).sum(axis=1), weights=lengths**2) / variance * (1 - scales.drift_share)
    holes = _effective_holes(samples)
    return float((holes * seen + _PRIOR_HOLES * by_chance) / (holes - 1 + _PRIOR_HOLES))


def _drift_errors(samples: Samples, scales: Scales, levels: Ints, nodes: Floats) -> Values:
    """Return the Cholesky factor of the kriging covariance among the nodes, at each of the levels."""
    from scipy.linalg import solve_triangular
    from scipy.spatial.distance import cdist

    drift = scales.drift
    assert drift
    holes = spread(samples.count, _MOST_HOLES)
    places = np.vstack([nodes, samples.places[holes]]) * scales.stretch
    covariance = drift.share * np.exp(-cdist(places, places) / drift.length)
    noise = (scales.left_by_smoothing + STEADYING) * len(holes) / samples.count
    present = reached(samples.logged[:, holes], scales.lengths[2] / samples.step)[levels]
    own = slice(len(nodes))
    factors, last = [], None
    for here in present:
        # A tenth of the holes more or fewer changes the doubt too little to solve for.
        if last is None or (here != last).sum() > 0.1 * last.sum():
            last, known = here, len(nodes) + np.flatnonzero(here)
            left = covariance[own, own] + 1e-6 * np.eye(len(nodes))
            if len(known):
                among = np.linalg.cholesky(covariance[np.ix_(known, known)] + noise * np.eye(len(known)))
                explained = solve_triangular(among, covariance[known, own], lower=True)
                left -= explained.T @ explained
            # As a share of the variance that is left at the node, and not of that about the curve.
            factor = (np.linalg.cholesky(left) / np.sqrt(1 - drift.share + np.diag(left))[:, None]).astype(np.float32)
        factors.append(factor)
    return np.array(factors)
