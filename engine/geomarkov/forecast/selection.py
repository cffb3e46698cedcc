"""Choosing a curve, a drift and the lengths of bodies by how well each hole is predicted from the others."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.forecast.curve import CurveFit, constant_proportions, fit_levels
from geomarkov.forecast.kriging import Scales, Trial
from geomarkov.forecast.samples import Samples
from geomarkov.site.trends import MEASURES, Drift

FEWEST_HOLES = 5
"""With fewer, a forecast that does better on holes left out may well have been lucky."""
_LEAST_GAIN, _CLEAR_GAIN = 0.005, 0.04
"""Shares of the Brier score. A smaller gain is not worth having, and a larger one needs no test of significance."""
_SHARES = (0.0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8)
_THICKNESSES = (0.3, 1.0, 3.0)
"""In vertical correlation lengths."""
_LEAST_DRIFT_GAIN = 0.02
"""A drift has four figures to fit, and gains nearly this much on ground that has none."""
_GAINS = (1.0, 1.1, 1.2)
_NOISES = (0.0, 0.3, 0.6)
_FIRST_LENGTHS, _LONGEST_DRIFT = (0.125, 0.5, 2.0), 2.0
"""In spans of the holes. A longer drift cannot be told from a constant."""
_SCALES_APART, _BEYOND_THE_MODEL = 4.0, 1.5
"""A drift is at least so many times as long as the bodies alone, and as the model's correlation length. One that is not
would only be bodies by another name."""
_LEAST_EXPLAINED, STRONG_CURVE = 0.01, 0.15
"""Shares of the variance. Bodies that are as wide as the site can explain up to the second by chance."""


@dataclass(frozen=True)
class Choice:
    """One way to forecast. The `scales` have the share of variance that the `curve` explains."""

    curve: CurveFit
    scales: Scales


def two_figures(value: float) -> float:
    return float(f"{value:.2g}")


class Selection:
    """Tries choices on the holes, and remembers their scores."""

    def __init__(self, samples: Samples, thickness: float) -> None:
        """`thickness` is the vertical correlation length of the model."""
        self.samples, self.thickness = samples, thickness
        self.constant = constant_proportions(samples)
        self._trial = Trial(samples, thickness)
        self._misses: dict[Choice, Floats] = {}

    def misses(self, choice: Choice) -> Floats:
        """Return the sum of Brier scores in each hole."""
        if choice not in self._misses:
            self._misses[choice] = self.samples.misses(self._trial.forecast(choice.curve, choice.scales))
        return self._misses[choice]

    def cost(self, choice: Choice) -> float:
        scales = choice.scales
        least = max(_SCALES_APART * scales.body_length, _BEYOND_THE_MODEL * scales.body_length / scales.body_share)
        spacing = self.samples.span / np.sqrt(self.samples.count)  # what is shorter is seen by one hole at a time
        if scales.drift and scales.drift.length < max(least, spacing):
            return np.inf
        return float(self.misses(choice).sum())

    def best(self, choices: Iterable[Choice]) -> Choice:
        return min(choices, key=self.cost)

    def gain(self, choice: Choice, simpler: Choice) -> float:
        """Return the share by which a choice lowers the Brier score of a simpler one."""
        return 1 - self.misses(choice).sum() / max(self.misses(simpler).sum(), 1e-12)

    def is_better(self, choice: Choice, simpler: Choice, errors: float = 1.0) -> bool:
        return self.cost(choice) < np.inf and predicts_better(self.misses(choice), self.misses(simpler), errors)

    def with_curve(self, choice: Choice, curve: CurveFit) -> Choice:
        return Choice(curve, replace(choice.scales, explained=self._trial.explained(curve) if curve.measure else 0))

    def with_drift(self, choice: Choice, drift: Drift | None) -> Choice:
        return replace(choice, scales=replace(choice.scales, drift=drift))

    def best_curve(self) -> CurveFit:
        """Return the curve by elevation, or the one by depth if that predicts better, or else constant proportions."""
        measures = MEASURES if np.ptp(self.samples.collars) > self.samples.step else MEASURES[:1]
        fits = [fit_levels(self.samples, measure, self.thickness) for measure in measures]
        misses = [self.samples.misses(fit.left_out) for fit in fits]
        best = fits[-1] if predicts_better(misses[-1], misses[0], errors=2) else fits[0]
        return best if self._trial.explained(best) > _LEAST_EXPLAINED else self.constant

    def best_drift(self, choice: Choice) -> Choice:
        """Return the choice with the drift that predicts best, found by trying one of its figures at a time."""
        span = self.samples.span
        starts = [Drift(0.5, two_figures(each * span), two_figures(self.thickness)) for each in _FIRST_LENGTHS]
        choice = self.best(self.with_drift(choice, drift) for drift in starts)
        choice = self._varied(choice, "thickness", [two_figures(each * self.thickness) for each in _THICKNESSES])
        for _ in range(2):
            assert choice.scales.drift
            length, share = choice.scales.drift.length, _SHARES.index(choice.scales.drift.share)
            choice = self._varied(choice, "share", _SHARES[max(share - 2, 0) : share + 3])
            choice = self._varied(choice, "noise", _NOISES)
            lengths = [two_figures(min(factor * length, _LONGEST_DRIFT * span)) for factor in (0.5, 2)]
            choice = self._varied(choice, "length", lengths)
        return choice

    def best_gain(self, choice: Choice) -> Choice:
        """Return the choice with the gain that predicts best."""
        return self.best(replace(choice, scales=replace(choice.scales, gain=gain)) for gain in _GAINS)

    def curve_is_better(self, curved: Choice, constant: Choice) -> bool:
        """Whether to keep a curve. A long drift can stand in for a strong one among the holes, but not beyond them."""
        strong = curved.scales.explained > STRONG_CURVE and self.gain(curved, constant) > -_LEAST_DRIFT_GAIN
        return strong or predicts_better(self.misses(curved), self.misses(constant))

    def drift_is_better(self, drifting: Choice, plain: Choice) -> bool:
        return self.gain(drifting, plain) > _LEAST_DRIFT_GAIN and self.is_better(drifting, plain)

    def _varied(self, choice: Choice, figure: str, values: Iterable[float]) -> Choice:
        drift = choice.scales.drift
        assert drift
        return self.best([choice, *(self.with_drift(choice, replace(drift, **{figure: each})) for each in values)])


def predicts_better(misses: Floats, simpler: Floats, errors: float = 1.0) -> bool:
    """Whether the Brier scores of the holes are lower than under a simpler forecast, and not by luck.

    The gain must exceed so many standard `errors`, unless it is large: a few deep holes can hold most of the logs.
    """
    gains = simpler - misses
    chance = min(np.sqrt(len(gains)) * gains.std(), _CLEAR_GAIN * simpler.sum())
    return bool(gains.sum() > max(errors * chance, _LEAST_GAIN * simpler.sum()))
