"""Kriging the columns of a grid, level by level, from the nearest holes that reach each level.

This is the kriging of `forecast.kriging`, compiled. The levels of a column mostly have the same neighbours, so a system
is solved only where they change.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.forecast.kriging import BLUR_DISTANCES
from geomarkov.methods.lanes import inlined, kernel
from geomarkov.site.cubes import Values

_NEAR_BLUR, _FAR_BLUR = BLUR_DISTANCES[1:]
_OUT_OF_REACH = 14.0
"""Beyond so many correlation lengths a correlation is a few millionths, and not worth its exponential."""


@dataclass(frozen=True)
class Covariance:
    """The sum of two exponentials of these `lengths`.

    Their sills are `among` between two holes, and `toward` between a hole and the cell that is kriged. A hole has the
    `variance`. Logs are blurred by their distance in units of the first length.
    """

    lengths: tuple[float, float]
    among: tuple[float, float]
    toward: tuple[float, float]
    variance: float
    smoothness: tuple[float, float] = (0.0, 0.0)
    """Of each exponential, as `forecast.kriging.correlation` takes it."""


@dataclass(frozen=True, eq=False)
class Logs:
    """Residuals at some `places` (rows of x and y). There is a row of `values` [row, blur, facies] for each level of
    each hole that is `reached` [hole, level], in that order. There may be one blur, or one for each
    `BLUR_DISTANCES`."""

    places: Floats
    reached: Mask
    values: Values

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.where(self.reached, np.cumsum(self.reached).reshape(self.reached.shape) - 1, -1).astype(np.int32)

    def kriged(self, targets: Floats, frames: Floats, covariances: list[Covariance], neighbours: int) -> Values:
        """Return the residuals [covariance, target, level, facies] at places.

        Lags (x, y) times a target's frame, a 2 × 2 matrix, are the distances that the covariances take.
        """
        found = np.zeros((len(covariances), len(targets), self.reached.shape[1], self.values.shape[2]), np.float32)
        if not len(self.values):
            return found
        candidates = self._candidates(targets, frames, 2 * neighbours)
        for each, residuals in zip(covariances, found, strict=True):
            figures = np.array([*each.lengths, *each.among, *each.toward, each.variance, *each.smoothness])
            krige(targets, frames, candidates, self.places, self._rows, self.values, figures, neighbours, residuals)
        return found

    def _candidates(self, targets: Floats, frames: Floats, count: int) -> Ints:
        """Return the holes [target, candidate] that may be a target's neighbours, nearest first.

        Holes are sought among those of like length, so that many shallow ones cannot hide a few deep ones.
        """
        from scipy.spatial import KDTree

        frame = frames[0] if (frames == frames[0]).all() else np.eye(2)
        kinds = (np.log(np.maximum(self.reached.sum(axis=1), 1)) / np.log(3)).astype(int)
        nearest = []
        for kind in np.unique(kinds):
            holes = np.flatnonzero(kinds == kind)
            ranks = np.arange(min(count, len(holes))) + 1
            nearest.append(holes[KDTree(self.places[holes] @ frame).query(targets @ frame, ranks)[1]])
        candidates = np.hstack(nearest)
        lags = (self.places[candidates] - targets[:, None]) @ frames
        order = np.argsort(lags[..., 0] ** 2 + lags[..., 1] ** 2, axis=1, kind="stable")
        return np.take_along_axis(candidates, order, axis=1)


@inlined
def _correlation(distance: float, smooth: float) -> float:
    if distance > _OUT_OF_REACH:
        return 0.0
    return np.exp(-distance) * np.sqrt(1 + smooth * np.pi / 2 * distance)


@kernel
def krige(
    targets: Floats,
    frames: Floats,
    candidates: Ints,
    places: Floats,
    rows: np.ndarray,
    values: Values,
    figures: Floats,
    most: int,
    found: Values,
) -> None:
    """Add the kriged residuals to `found`. `figures` are those of a `Covariance`, laid end to end."""
    first_length, second_length, first_among, second_among, first_toward, second_toward, variance = figures[:7]
    first_smooth, second_smooth = figures[7:]
    near = np.full(most, -1)
    x, y, weights = np.empty(most), np.empty(most), np.empty(most)
    lower = np.empty((most, most))
    blur = np.zeros(most, np.int64)
    sharp, soft = np.empty(most, np.float32), np.empty(most, np.float32)
    for target in range(len(targets)):
        frame, count = frames[target], -1
        for level in range(rows.shape[1]):
            taken, same = 0, 0
            for hole in candidates[target]:
                if rows[hole, level] >= 0:
                    same += same == taken and taken < count and near[taken] == hole
                    near[taken] = hole
                    taken += 1
                    if taken == most:
                        break
            if same != taken or taken != count:
                count = taken
                # Cholesky's factor, whose rows for the nearer holes that have not changed still stand.
                for i in range(same, count):
                    east = places[near[i], 0] - targets[target, 0]
                    north = places[near[i], 1] - targets[target, 1]
                    x[i] = east * frame[0, 0] + north * frame[1, 0]
                    y[i] = east * frame[0, 1] + north * frame[1, 1]
                    left = variance
                    for j in range(i):
                        apart = np.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2)
                        value = first_among * _correlation(apart / first_length, first_smooth)
                        value += second_among * _correlation(apart / second_length, second_smooth)
                        for k in range(j):
                            value -= lower[i, k] * lower[j, k]
                        lower[i, j] = value / lower[j, j]
                        left -= lower[i, j] ** 2
                    lower[i, i] = np.sqrt(max(left, 1e-9))
                for i in range(count):
                    apart = np.sqrt(x[i] ** 2 + y[i] ** 2)
                    value = first_toward * _correlation(apart / first_length, first_smooth)
                    value += second_toward * _correlation(apart / second_length, second_smooth)
                    for k in range(i):
                        value -= lower[i, k] * weights[k]
                    weights[i] = value / lower[i, i]
                for i in range(count - 1, -1, -1):
                    for k in range(i + 1, count):
                        weights[i] -= lower[k, i] * weights[k]
                    weights[i] /= lower[i, i]
                    apart = np.sqrt(x[i] ** 2 + y[i] ** 2) / first_length * (values.shape[1] > 1)
                    blur[i] = apart > _NEAR_BLUR
                    onward = min((apart - _NEAR_BLUR) / (_FAR_BLUR - _NEAR_BLUR), 1) if blur[i] else apart / _NEAR_BLUR
                    sharp[i] = weights[i] * (1 - onward)
                    soft[i] = weights[i] * onward
            for i in range(count):
                row = rows[near[i], level]
                softer = min(blur[i] + 1, values.shape[1] - 1)
                for k in range(values.shape[2]):
                    found[target, level, k] += sharp[i] * values[row, blur[i], k] + soft[i] * values[row, softer, k]
