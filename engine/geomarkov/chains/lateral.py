"""How much longer bodies are than they are thick, judged by how well each hole is predicted from the others.

Holes are alike partly because they share a curve and a drift of proportions. Those are fitted together with the
lengths, so that they are not put down to long bodies.
"""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.chains.chain import Chain
from geomarkov.chains.transiogram import resampled_holes
from geomarkov.forecast.curve import CurveFit, fit_levels
from geomarkov.forecast.kriging import Scales
from geomarkov.forecast.modes import modes_of
from geomarkov.forecast.samples import Samples
from geomarkov.forecast.selection import FEWEST_HOLES, Choice, Selection, predicts_better, two_figures
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.trends import Drift, ProportionCurve

ASSUMED_RATIO = 30.0
_FIRST_RATIOS = (3, 10, 30, 100, 300, 1000)
_ELONGATIONS = (2.5, 5.0, 10.0)
"""Lengths along one axis over those along the other."""
_ALTERNATIVES = np.geomspace(1 / 9, 9, 7)
"""The multiples of the best ratio among which the bootstrap chooses."""
_DIRECTION_GAIN = 0.7
"""Over the number of holes, this is the share by which a direction must lower the Brier score."""
_SHORT_BODIES, _LONGEST_BODIES = 0.01, 0.25
"""In spans of the holes. What reaches farther than the longest bodies is a curve or a drift."""
_PULL = 0.01
"""Where the holes are indifferent, the assumed ratio wins: a ratio e times off must lower the Brier score by this
share, over twice the root of the number of holes."""


@dataclass(frozen=True)
class LateralFit:
    """Lateral over vertical lengths. If `fitted` is false they are an assumption; `statement` says which."""

    x_ratio: float
    y_ratio: float
    fitted: bool
    statement: str
    interval: tuple[float, float] | None = None
    """The 90 % bootstrap interval of the ratio, taken as the same along x and y."""


def fit_lateral(
    boreholes: Boreholes,
    vertical: Chain,
    *,
    resamples: int = 200,
    seed: int = 1,
    curve: ProportionCurve | None = None,
    follow_ground: bool = False,
    shortest: float = 0.0,
) -> LateralFit:
    """Find the ratios of lateral to vertical lengths under which each hole is best predicted from the others.

    The lateral chain is the vertical one, symmetrised and stretched. x and y get different ratios only if that
    predicts better by two standard errors.

    Parameters
    ----------
    boreholes, vertical
        The holes, and the upward chain.
    resamples, seed
        Of the bootstrap of the holes, which gives the interval.
    curve
        A proportion curve that the site is known to have. By default one is allowed for if it predicts better.
    follow_ground
        Whether to compare holes at equal depths, and not at equal elevations.
    shortest
        The least correlation length that bodies may be given, such as the least that a grid can show.
    """
    samples = Samples.of(boreholes.grouped(vertical.facies), follow_ground)
    if samples.count < FEWEST_HOLES or not samples.span:
        return _assumed(f"fewer than {FEWEST_HOLES} holes are logged at different places")
    search = _LengthSearch(samples, vertical, shortest)
    choice = search.settled(curve.measure if curve else None)
    x_ratio, y_ratio = (two_figures(length / search.thickness) for length in choice.scales.lengths[:2])
    ratio = two_figures(np.sqrt(x_ratio * y_ratio))

    misses = np.array([search.misses(search.stretched(choice, factor, limited=False)) for factor in _ALTERNATIVES])
    winners = (resampled_holes(samples.count, resamples, seed) @ misses.T).argmin(axis=1)
    low, high = np.quantile(_ALTERNATIVES[winners], [0.05, 0.95], method="nearest")
    half_step = np.sqrt(_ALTERNATIVES[1] / _ALTERNATIVES[0])
    interval = two_figures(ratio * min(low, 1) / half_step), two_figures(ratio * max(high, 1) * half_step)

    beside = " Proportions that drift from place to place are allowed for." if choice.scales.drift else ""
    directions = f" The directions differ: {x_ratio:g} along x and {y_ratio:g} along y."
    if x_ratio == y_ratio:
        directions = " The holes cannot tell x from y."
    if (low > _ALTERNATIVES[0] and high < _ALTERNATIVES[-1]) or x_ratio != y_ratio:
        statement = (
            f"Fitted by leaving out each of {samples.count:,} holes: bodies are {ratio:g} times as long as they are "
            f"thick (90 % interval {interval[0]:g} to {interval[1]:g}).{directions}{beside}"
        )
        return LateralFit(x_ratio, y_ratio, True, statement, interval)
    cause = "the holes are too few or too far apart to rule out much shorter bodies"
    if low > _ALTERNATIVES[0]:
        cause = "the holes are so alike that bodies may be longer than the site"
    return _assumed(cause, ratio)


def layers_follow_ground(boreholes: Boreholes, vertical: Chain) -> bool:
    """Whether holes predict each other better at equal depths than at equal elevations."""
    thickness = correlation_length(vertical)
    level, draped = Samples.of(boreholes), Samples.of(boreholes, follow_ground=True)
    comparable = level.count == draped.count >= FEWEST_HOLES and level.span
    if not comparable or level.collars.std() < thickness / 10:  # the two would read nearly the same beds
        return False
    misses = []
    for samples in (draped, level):
        search = _LengthSearch(samples, vertical, 0)
        counts = np.bincount(samples.tried[1], minlength=samples.count)
        misses.append(search.misses(search.first(search.best_curve())) / np.maximum(counts, 1))
    logged = level.logged.sum(axis=0)
    return predicts_better(misses[0] * logged, misses[1] * logged, errors=2)


def correlation_length(chain: Chain) -> float:
    """Return the length of the exponential correlation that has as many contacts as a chain."""
    return chain.typical_length * float(1 - chain.proportions @ chain.proportions)


class _LengthSearch(Selection):
    """A selection in which the lateral lengths are free too."""

    def __init__(self, samples: Samples, vertical: Chain, shortest: float) -> None:
        super().__init__(samples, correlation_length(vertical))
        self._modes = modes_of(vertical.proportions, vertical.rates, vertical.rates)
        self._shortest = shortest

    def cost(self, choice: Choice) -> float:
        (x, y, z), drift = choice.scales.lengths, choice.scales.drift
        if drift and drift.noise and choice.scales.body_length > 2 * self._shortest:
            return np.inf  # near holes that disagree show short bodies, and only those too short to draw are noise
        off = np.log(np.array([x, y]) / z / ASSUMED_RATIO)
        return super().cost(choice) * (1 + _PULL * float(off @ off) / 4 / np.sqrt(self.samples.count))

    def with_drift(self, choice: Choice, drift: Drift | None) -> Choice:
        """Keep the bodies' own scale, which is what the holes have fixed, when the drift takes more or less."""
        changed = super().with_drift(choice, drift)
        return self.stretched(changed, choice.scales.body_share / changed.scales.body_share)

    def stretched(self, choice: Choice, factor: float, elongation: float = 1, limited: bool = True) -> Choice:
        """Return the choice with lateral lengths `factor` times as long, and x `elongation` times longer than y."""
        x, y, z = choice.scales.lengths
        x, y = x * np.sqrt(elongation), y / np.sqrt(elongation)
        if limited:
            factor = max(factor, self._shortest / (min(x, y) * choice.scales.body_share))
            factor = min(factor, _LONGEST_BODIES * self.samples.span / choice.scales.body_length)
        x, y = x * factor, y * factor
        return replace(choice, scales=replace(choice.scales, lengths=(float(f"{x:.4g}"), float(f"{y:.4g}"), z)))

    def first(self, curve: CurveFit) -> Choice:
        """Return the best of a few widely spaced ratios, without a drift."""
        cube = self.with_curve(Choice(curve, Scales((self.thickness,) * 3, self._modes)), curve)
        return self.best(self.stretched(cube, ratio) for ratio in _FIRST_RATIOS)

    def settled(self, measure: str | None) -> Choice:
        """Return the best lengths, with a curve by this `measure` if one is given."""
        curve = fit_levels(self.samples, measure, self.thickness, insist=True) if measure else self.best_curve()
        plain = self._elongated(self._refined(self.first(curve), 1.7))
        # Lengths that were fitted without a drift are too long for one, by a little or by very much.
        least = self.samples.span * _SHORT_BODIES / plain.scales.body_length
        starts = dict.fromkeys(self.stretched(plain, min(factor, 0.6)) for factor in (1, least))
        drifting = self.best(self._refined(self.best_drift(start), 2.0) for start in starts)
        drifting = self._elongated(self._refined(drifting, 1.5))
        choice = drifting if self.drift_is_better(drifting, plain) else plain
        if not measure and curve.measure:
            constant = self._refined(self.with_curve(choice, self.constant), 1.3)
            choice = choice if self.curve_is_better(choice, constant) else constant
        return self._refined(choice, 1.15)

    def _refined(self, choice: Choice, step: float) -> Choice:
        """Lengthen or shorten the bodies by a factor, for as long as that helps, and at most four times."""
        for _ in range(4):
            moved = self.best([choice, self.stretched(choice, step), self.stretched(choice, 1 / step)])
            if self.cost(moved) > 0.9999 * self.cost(choice):
                break
            choice = moved
        return choice

    def _elongated(self, choice: Choice) -> Choice:
        """Return the choice with bodies longer one way than the other, if that clearly predicts better."""
        x, y, _ = choice.scales.lengths
        if x != y or not np.ptp(self.samples.places, axis=0).all():
            return choice
        along_x, along_y = (
            self.cost(self.stretched(choice, 1, each)) for each in (_ELONGATIONS[0], 1 / _ELONGATIONS[0])
        )
        if min(along_x, along_y) >= self.cost(choice):
            return choice
        power = 1 if along_x < along_y else -1
        best = self._refined(self.best(self.stretched(choice, 1, each**power) for each in _ELONGATIONS), 1.4)
        # Among few holes a single pair that happens to lie along an axis can seem to show a direction.
        worth_it = self.gain(best, choice) > _DIRECTION_GAIN / self.samples.count
        return best if worth_it and self.is_better(best, choice, errors=2) else choice


def _assumed(cause: str, ratio: float = ASSUMED_RATIO) -> LateralFit:
    return LateralFit(
        ratio,
        ratio,
        False,
        f"An assumption: bodies are {ratio:g} times as long as they are thick. The data cannot tell, because "
        f"{cause}. Set the lateral lengths from what you know of the setting.",
    )
