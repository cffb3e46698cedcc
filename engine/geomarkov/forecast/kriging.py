"""Kriging at two scales, tried on holes that are left out.

The indicator of a facies is taken as the sum of three parts,

    indicator = curve + drift + bodies,

of which the drift and the bodies have exponential covariances in plan. The drift is kriged from the logs, smoothed
along the holes, with the bodies as noise. The bodies are then kriged from what the drift leaves. Both use the nearest
holes that reach the level. `methods.indicator.forecast` does the same for every cell of a grid.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import Floats, Mask, row_shares
from geomarkov.forecast.curve import CurveFit
from geomarkov.forecast.modes import Mode
from geomarkov.forecast.samples import Samples, smoothed
from geomarkov.site.cubes import Values
from geomarkov.site.trends import Drift

NEIGHBOURS = 20
"""With 16, crowded holes hide those beyond them. More than 20 gain under 0.01 in skill (benchmarks/forecasts.py)."""
BLUR_DISTANCES = (0.0, 1.0, 3.0)
"""Contacts rise and fall, so a log is blurred the more the farther it is. These are in lateral correlation lengths."""
_BLURS = (0.0, 0.6, 1.3)
"""The blur at each of those distances, in vertical correlation lengths: that of the best filter for bodies whose
correlation is exponential in every direction."""
_BEYOND_THE_END, _FAINTEST = 0.7, 0.15
"""A log fades out beyond its ends over so many vertical correlation lengths, and counts until it is this faint."""
STEADYING = 0.02
"""A little noise, as a share of the variance, without which two holes side by side that differ would be magnified."""
LEAST_BODY_SHARE = 0.4
"""Bodies keep at least this share of the variance, since a forecast knows less of the drift than the ground has."""


@dataclass(frozen=True)
class Scales:
    """The correlation lengths of the model along x, y and z, its modes, and the drift, if there is one.

    `explained` is the share of the indicators' variance that the curve accounts for. The `gain` multiplies what is
    kriged of the bodies: real ones can be straighter than the covariance says, and so more alike nearby.
    """

    lengths: tuple[float, float, float]
    modes: tuple[Mode, ...]
    drift: Drift | None = None
    explained: float = 0.0
    gain: float = 1.0

    @property
    def drift_share(self) -> float:
        return self.drift.share if self.drift else 0.0

    @property
    def noise(self) -> float:
        return max(self.drift.noise if self.drift else 0.0, STEADYING)

    @property
    def body_share(self) -> float:
        """The share of the variance that is left to the bodies."""
        return max((1 - self.explained) * (1 - self.drift_share), LEAST_BODY_SHARE)

    @property
    def body_length(self) -> float:
        """The lateral correlation length of the bodies alone, as the geometric mean of those along x and y.

        Mean lengths fix the slope of the covariance at lag 0, to which a slow drift adds nothing. So bodies that have
        only a share of the variance must lose their correlation that much sooner.
        """
        return float(np.sqrt(self.lengths[0] * self.lengths[1])) * self.body_share

    @property
    def stretch(self) -> Floats:
        """The factors on x and y under which bodies and drift are round."""
        ratio = np.sqrt(self.lengths[1] / self.lengths[0])
        return np.array([ratio, 1 / ratio])

    @property
    def left_by_smoothing(self) -> float:
        """The variance of the bodies in a log that is smoothed for the drift, as a share of what the curve leaves."""
        assert self.drift
        beds = self.drift.thickness / (self.lengths[2] * (1 - self.drift.share))
        # A Gaussian window of width w averages about w √π / a stretches of an exponential correlation of length a.
        return (1 - self.drift.share) / (1 + np.sqrt(np.pi) * beds)


def smoothness(thickness: float, levels: int) -> float:
    """Return how far logs of so many `levels` can be blurred, from 0 to 1. `thickness` is in levels."""
    return thickness / (thickness + 0.5) if levels > 2 else 0.0


def correlation(distances: Values, smooth: float) -> Values:
    """Return the correlation of blurred logs at distances, in correlation lengths.

    Averaged along the holes, an exponential correlation becomes Whittle's h K₁(h), which is within 0.02 of
    exp(−h) √(1 + π h / 2).
    """
    distances = np.minimum(distances, np.float32(50))
    found = np.exp(-distances) * np.sqrt(1 + np.float32(smooth * np.pi / 2) * distances)
    return found.astype(np.float32, copy=False)


def reached(logged: Mask, thickness: float) -> Mask:
    """Return where [level, hole] a log has something to say. `thickness` is the correlation length, in levels."""
    return logged | (smoothed(logged, _BEYOND_THE_END * thickness) > _FAINTEST)


def mean_along(residuals: np.ndarray, logged: Mask, width: float, least_cover: float = 1e-3) -> Values:
    """Return residuals [level, hole, facies] averaged over the part of a window that was logged."""
    cover = np.maximum(smoothed(logged, width), np.float32(least_cover))
    return (smoothed(residuals, width) / cover[..., None]).astype(np.float32, copy=False)


def blurred(residuals: np.ndarray, logged: Mask, thickness: float) -> Values:
    """Return residuals [level, hole, blur, facies] as they are seen from each of `BLUR_DISTANCES`."""
    fading = mean_along(residuals, logged, _BEYOND_THE_END * thickness, least_cover=0.5)
    seen = [mean_along(residuals, logged, blur * thickness) for blur in _BLURS]
    return np.stack([np.where(logged[..., None], each, fading) for each in seen], axis=2)


class Trial:
    """Forecasts of the tried samples of each hole, made from the other holes."""

    def __init__(self, samples: Samples, thickness: float) -> None:
        """`thickness` is the vertical correlation length of the model."""
        self.samples, self.thickness = samples, thickness
        level, hole = samples.tried
        apart = np.linalg.norm(samples.places[:, None] - samples.places, axis=2).astype(np.float32)
        # A twin of a hole, at the same place, leaves with it.
        apart[apart <= 1e-3 * samples.span / np.sqrt(samples.count)] = np.inf
        apart = np.where(reached(samples.logged, thickness / samples.step)[level], apart[hole], np.inf)
        count = min(NEIGHBOURS, samples.count)
        self._near = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count], axis=1)
        usable = np.isfinite(np.take_along_axis(apart, self._near, axis=1))

        # The levels of a hole mostly have the same neighbours, and so share one kriging system.
        pattern = np.column_stack([hole, np.where(usable, self._near, -1)])
        begins = np.r_[True, np.diff(pattern, axis=0).any(axis=1)]
        self._system = np.cumsum(begins) - 1
        self._usable = usable[begins]
        self._offsets = (samples.places[self._near[begins]] - samples.places[hole[begins], None]).astype(np.float32)
        self._distances: dict[float, tuple[Values, Values]] = {}
        self._residuals: dict[CurveFit, _Residuals] = {}

    def explained(self, curve: CurveFit) -> float:
        """Return the share of the indicators' variance that a curve accounts for."""
        shares = self.samples.proportions
        variance = max(1 - shares @ shares, 1e-9)
        return float(np.clip(1 - self.samples.misses(curve.left_out).sum() / len(curve.left_out) / variance, 0, 1))

    def forecast(self, curve: CurveFit, scales: Scales) -> Floats:
        """Return the probabilities [sample, facies] of the tried samples."""
        residuals = self._residuals.setdefault(curve, _Residuals(self, curve))
        to_target, between = self._distances_under(scales)
        length, drift = scales.body_length, scales.drift
        change = np.zeros(curve.left_out.shape)
        smooth = smoothness(self.thickness / self.samples.step, len(self.samples.codes))
        weights = []
        for mode in scales.modes:
            reach = np.float32(length * mode.length)
            toward = (1 - scales.noise) * correlation(to_target / reach, smooth)
            weights.append(_solved(_among(between / reach, smooth, scales.noise), scales.gain * toward[..., None]))
            seen = _blur_weights(to_target / reach) * weights[-1]
            change += np.einsum("snb,snbk->sk", seen[self._system], residuals.blurred) @ mode.projector
        if drift:
            slow = drift.share * np.exp(-between / np.float32(drift.length))
            bodies = np.float32(scales.left_by_smoothing) * _among(between / np.float32(length), smooth, scales.noise)
            # The bodies are kriged from what the drift leaves, so the drift at the neighbours comes off again.
            toward = drift.share * np.exp(-to_target / np.float32(drift.length))[..., None] - slow @ np.dstack(weights)
            solved = _solved(slow + bodies + STEADYING * np.eye(slow.shape[-1], dtype=np.float32), toward)
            parts = solved[self._system].swapaxes(1, 2) @ residuals.smooth(drift.thickness)
            change += sum(parts[:, i] @ mode.projector for i, mode in enumerate(scales.modes))
        return row_shares(np.maximum(curve.left_out + change, 1e-6))

    def _distances_under(self, scales: Scales) -> tuple[Values, Values]:
        """Return the distances [system, neighbour] to the sample, and between neighbours. Missing ones are endless."""
        key = round(float(scales.stretch[0]), 6)
        if key not in self._distances:
            x, y = np.moveaxis(self._offsets * scales.stretch.astype(np.float32), -1, 0)
            between = np.sqrt((x[:, None] - x[..., None]) ** 2 + (y[:, None] - y[..., None]) ** 2)
            between[~(self._usable[:, None] & self._usable[..., None])] = np.inf
            self._distances[key] = np.where(self._usable, np.hypot(x, y), np.float32(np.inf)), between
        return self._distances[key]

    def at_neighbours(self, values: np.ndarray) -> np.ndarray:
        """Return values [level, hole, ...] at the neighbours [sample, neighbour, ...] of each tried sample."""
        return values[self.samples.tried[0][:, None], self._near]


class _Residuals:
    """What a curve leaves of the logs of each tried sample's neighbours."""

    def __init__(self, trial: Trial, curve: CurveFit) -> None:
        self._trial, self._curve = trial, curve
        self._smooth: dict[float, Values] = {}

    @cached_property
    def _all(self) -> Values:
        samples = self._trial.samples
        return (samples.indicators - self._curve.table.astype(np.float32)[self._curve.rows]) * samples.logged[..., None]

    @cached_property
    def _own_part(self) -> Values:
        """What the hole that is left out added to the curve. Its neighbours' residuals get that back."""
        curve = self._curve
        return (curve.table[curve.rows[self._trial.samples.tried]] - curve.left_out).astype(np.float32)

    @cached_property
    def blurred(self) -> Values:
        trial, samples = self._trial, self._trial.samples
        seen = blurred(self._all, samples.logged, trial.thickness / samples.step)
        return trial.at_neighbours(seen) + self._own_part[:, None, None]

    def smooth(self, thickness: float) -> Values:
        if thickness not in self._smooth:
            samples = self._trial.samples
            means = mean_along(self._all, samples.logged, thickness / samples.step)
            self._smooth[thickness] = self._trial.at_neighbours(means) + self._own_part[:, None]
        return self._smooth[thickness]


def _among(distances: Values, smooth: float, noise: float) -> Values:
    """Return the correlations among neighbours, given their distances in correlation lengths."""
    correlations = (1 - noise) * correlation(distances, smooth)
    np.einsum("sii->si", correlations)[...] = 1
    return correlations


def _solved(matrices: np.ndarray, right: np.ndarray) -> Values:
    return np.linalg.solve(matrices, right).astype(np.float32)


def _blur_weights(distances: Values) -> Values:
    """Return the weight [..., blur] of each of `BLUR_DISTANCES` at distances, by linear interpolation."""
    each = [np.interp(distances, BLUR_DISTANCES, row) for row in np.eye(len(BLUR_DISTANCES))]
    return np.stack(each, axis=-1).astype(np.float32)
