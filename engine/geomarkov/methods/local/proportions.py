"""The mean local proportions of a grid: a prior from the model, a curve or a cube, plus the kriged drift."""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats, Ints, row_shares
from geomarkov.forecast.curve import CurveFit
from geomarkov.forecast.kriging import NEIGHBOURS, STEADYING, Scales, mean_along, reached, smoothness
from geomarkov.forecast.samples import Samples
from geomarkov.forecast.selection import STRONG_CURVE
from geomarkov.methods.local.doubt import Doubt, nodes_in_plan
from geomarkov.site.cubes import Values
from geomarkov.site.grid import Grid

_DRIFT_NODES = 64
"""Along x and along y. Between them the drift is interpolated, which also smooths the cusp that kriging has at a
hole."""
_TRACE = 1e-6
"""No facies is quite impossible, so that typed proportions can raise one that no hole has met."""


@dataclass(frozen=True, eq=False)
class LocalProportions:
    """What is known of each cell before its own bodies are drawn. Cells are given as z, y and x indices."""

    grid: Grid
    scales: Scales
    stretch: Floats
    """The factors along the model's x and y under which its bodies are round."""
    doubt: Doubt
    table: Values
    """[zone, facies]: the prior."""
    zones: np.ndarray
    """[z, y, x]: the row of the table that holds in each cell."""
    drift: Values | None = None
    """[level, y, x, facies], at nodes that are evenly spaced from the first to the last cell along each axis."""
    tilt: Values | None = None
    """Factors on the facies, which give the whole grid the `shares`."""
    shares: Floats | None = None
    """The model's proportions, if they are to be kept."""

    def at(self, z: Ints, y: Ints, x: Ints) -> Values:
        """Return the proportions [..., facies] of cells, whose indices are broadcast together."""
        found = self.table.take(self.zones[z, y, x], axis=0)
        if self.drift is not None:
            found = found + self._drift_at(z, y, x)
        return self._tidied(found)

    def in_columns(self, y: Ints, x: Ints) -> Values:
        """Return the proportions [column, z, facies] of whole columns. This is `at`, many times quicker."""
        found = self.table.take(self.zones[:, y, x].T, axis=0)
        if self.drift is not None:
            plan = np.moveaxis(self.drift, 0, 2)
            drift = sum(plan[j, i] * weight[:, None, None] for j, i, weight in self._corners(y, x))
            found += np.take(drift, self._levels(np.arange(self.grid.shape[2])), axis=1)
        return self._tidied(found)

    def tilted_to(self, shares: Floats, cells: Ints) -> "LocalProportions":
        """Return the proportions with their odds changed alike everywhere, until cells (three rows) have these
        shares."""
        return replace(self, tilt=tilt_toward(self.at(*cells), shares), shares=shares)

    def changed_by(self, factors: Floats) -> "LocalProportions":
        """Return the proportions times factors that were drawn for them, which stand in for the doubt of the whole."""
        tilt = (factors if self.tilt is None else self.tilt * factors).astype(np.float32)
        shares = None if self.shares is None else row_shares(self.shares * factors)
        return replace(self, tilt=tilt, shares=shares, doubt=replace(self.doubt, overall=0.0))

    @property
    def as_modelled(self) -> bool:
        """Whether the model is the geologist's, and the holes show little that it lacks."""
        return self.shares is not None and not self.scales.drift and self.scales.explained < STRONG_CURVE

    def _tidied(self, found: Values) -> Values:
        found = np.maximum(found, np.float32(_TRACE))
        if self.tilt is not None:
            found *= self.tilt
        return found / (found @ np.ones(found.shape[-1], np.float32))[..., None]

    def _drift_at(self, z: Ints, y: Ints, x: Ints) -> Values:
        assert self.drift is not None
        level = self._levels(z)
        return np.asarray(sum(self.drift[level, j, i] * weight[..., None] for j, i, weight in self._corners(y, x)))

    def _levels(self, z: Ints) -> Ints:
        assert self.drift is not None
        return np.round(z * ((len(self.drift) - 1) / max(self.grid.shape[2] - 1, 1))).astype(np.int64)

    def _corners(self, y: Ints, x: Ints) -> list[tuple[Ints, Ints, Values]]:
        """Return the four nodes of the drift around columns, and their weights."""
        assert self.drift is not None
        sides = []
        for index, nodes, cells in zip((y, x), self.drift.shape[1:3], self.grid.array_shape[1:], strict=True):
            place = index * ((nodes - 1) / max(cells - 1, 1))
            low = place.astype(np.int64)
            onward = (place - low).astype(np.float32)
            sides.append([(low, 1 - onward), (np.minimum(low + 1, nodes - 1), onward)])
        return [(j, i, north * east) for j, north in sides[0] for i, east in sides[1]]


def tilt_toward(chances: Values, shares: Floats, most: float = np.inf) -> Values:
    """Return the factors on the facies under which chances [cell, facies] have these shares, each within
    `most`-fold."""
    plain, tilt = chances.astype(float), np.ones(len(shares))
    for _ in range(200):
        found = (1 / (plain @ tilt)) @ plain * tilt / len(plain)
        before, tilt = tilt, np.clip(tilt * shares / found, 1 / most, most)
        if np.allclose(tilt, before, rtol=1e-5):
            break
    return tilt.astype(np.float32)


def kriged_drift(grid: Grid, samples: Samples, curve: CurveFit, scales: Scales) -> Values:
    """Return the drift [level, y, x, facies] about a curve, for `LocalProportions`. Places are the grid's."""
    from scipy.ndimage import gaussian_filter

    from geomarkov.methods.local.kriging import Covariance, Logs

    drift = scales.drift
    assert drift
    residuals = (samples.indicators - curve.table.astype(np.float32)[curve.rows]) * samples.logged[..., None]
    thickness = drift.thickness / samples.step
    means = mean_along(residuals, samples.logged, thickness).swapaxes(0, 1)
    present = reached(samples.logged, scales.lengths[2] / samples.step).T
    logs = Logs(samples.places, present, np.ascontiguousarray(means[present][:, None]))

    bodies = scales.left_by_smoothing
    covariance = Covariance(
        lengths=(drift.length, scales.body_length),
        among=(drift.share, bodies * (1 - scales.noise)),
        toward=(drift.share, 0.0),
        variance=drift.share + bodies + STEADYING,
        smoothness=(0.0, smoothness(scales.lengths[2] / samples.step, len(samples.codes))),
    )
    nx, ny = (min(count, _DRIFT_NODES) for count in grid.shape[:2])
    nodes = nodes_in_plan(grid, nx, ny)
    [found] = logs.kriged(nodes, np.tile(np.diag(scales.stretch), (len(nodes), 1, 1)), [covariance], NEIGHBOURS)
    # Where one neighbour gives way to another, kriging jumps. A little smoothing removes the rays and the steps.
    found = gaussian_filter(found.reshape(ny, nx, *found.shape[1:]), (1, 1, min(thickness / 3, 3), 0))
    # Stored with the levels innermost, since whole columns are asked for most.
    return np.moveaxis(found, 2, 0)
