"""How well forecasts of facies match what was logged."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geomarkov.analysis.comparison import listed
from geomarkov.arrays import Floats, Ints, divide

_BINS = 8


@dataclass(frozen=True)
class HoleScore:
    """How well one hole was predicted while it was left out: Brier scores over its `cells`."""

    name: str
    x: float
    y: float
    cells: int
    brier: float
    baseline_brier: float
    """That of the proportions."""


@dataclass(frozen=True, eq=False)
class Validation:
    """For each cell of a hole that was left out: the `observed` facies and the forecasts of it.

    A Brier score is the squared miss of a forecast, summed over the facies: 0 is perfect, and 2 the worst.
    """

    facies: tuple[str, ...]
    observed: Ints
    forecast: Floats
    """[cell, facies]: the share of `count` realizations."""
    count: int
    proportions: Floats
    """[cell, facies]: the proportions in the other holes."""
    nearest: Ints
    """The facies at the same level in the nearest other hole that has one."""
    notes: tuple[str, ...] = ()
    kriging: Floats | None = None
    """[cell, facies]: plain indicator kriging from the other holes."""
    hole: Ints | None = field(default=None, repr=False)
    """The hole of each cell, as a position among the `places`."""
    places: dict[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    """The x and y of each hole, by name."""

    def _misses(self, chances: Floats) -> Floats:
        return ((chances - np.eye(len(self.facies))[self.observed]) ** 2).sum(axis=1)

    @property
    def _spread(self) -> Floats:
        """In each cell, the chance that two different realizations disagree."""
        return (self.forecast * (1 - self.forecast)).sum(axis=1) * self.count / (self.count - 1)

    @property
    def _fair_misses(self) -> Floats:
        return self._misses(self.forecast) - self._spread / self.count

    @property
    def brier(self) -> float:
        """The score of the method. The noise of having only `count` realizations is taken off."""
        return float(self._fair_misses.mean())

    @property
    def baseline_brier(self) -> float:
        return float(self._misses(self.proportions).mean())

    @property
    def kriging_brier(self) -> float:
        return np.nan if self.kriging is None else float(self._misses(self.kriging).mean())

    def skill_of(self, brier: float) -> float:
        """Return the share of the proportions' Brier score that a forecast with this score takes away."""
        return 1 - float(divide(brier, self.baseline_brier))

    @property
    def skill(self) -> float:
        """1 is perfect, and 0 is no better than knowing only the overall proportions."""
        return self.skill_of(self.brier)

    @property
    def kriging_skill(self) -> float:
        return self.skill_of(self.kriging_brier)

    @property
    def confidence(self) -> float:
        """The real Brier score over the one that the realizations expect. 1 is honest, and 2 is far too sure."""
        return float(divide(self.brier, self._spread.mean()))

    @property
    def by_hole(self) -> list[HoleScore]:
        """The score of each hole that passes through the grid, with the worst first."""
        if self.hole is None:
            return []
        cells = np.bincount(self.hole, minlength=len(self.places))
        own, baseline = (
            divide(np.bincount(self.hole, misses, len(cells)), cells)
            for misses in (self._fair_misses, self._misses(self.proportions))
        )
        scores = [
            HoleScore(name, x, y, int(cells[i]), float(own[i]), float(baseline[i]))
            for i, (name, (x, y)) in enumerate(self.places.items())
            if cells[i]
        ]
        return sorted(scores, key=lambda each: -each.brier)

    @property
    def yardsticks(self) -> list[tuple[str, float, float]]:
        """The name, the Brier score and the accuracy of each simpler forecast."""
        found = [("plain kriging", self.kriging_brier, self.kriging_accuracy)] if self.kriging is not None else []
        found.append(("the proportions", self.baseline_brier, self.baseline_accuracy))
        found.append(("the nearest hole", self.nearest_brier, self.nearest_accuracy))
        return found

    @property
    def nearest_brier(self) -> float:
        return 2 * (1 - self.nearest_accuracy)

    @property
    def confusion(self) -> Ints:
        """How often the row's facies was logged and the column's was likeliest. The proportions break ties."""
        size, likeliest = len(self.facies), (self.forecast + 1e-6 * self.proportions).argmax(axis=1)
        return np.bincount(self.observed * size + likeliest, minlength=size * size).reshape(size, size)

    @property
    def accuracy(self) -> float:
        return float(np.trace(self.confusion) / len(self.observed))

    @property
    def baseline_accuracy(self) -> float:
        return float((self.proportions.argmax(axis=1) == self.observed).mean())

    @property
    def kriging_accuracy(self) -> float:
        return np.nan if self.kriging is None else float((self.kriging.argmax(axis=1) == self.observed).mean())

    @property
    def nearest_accuracy(self) -> float:
        return float((self.nearest == self.observed).mean())

    @property
    def reliability(self) -> Floats:
        """Rows of a forecast chance, how often such forecasts came true, and how many there were."""
        return self._reliability(self.forecast)

    @property
    def kriging_reliability(self) -> Floats:
        return np.zeros((0, 3)) if self.kriging is None else self._reliability(self.kriging)

    def _reliability(self, forecast: Floats) -> Floats:
        chances, true = forecast.ravel(), np.eye(len(self.facies))[self.observed].ravel()
        bins = np.minimum(chances * _BINS, _BINS - 1).astype(int)
        counts = np.bincount(bins, minlength=_BINS)
        means = [divide(np.bincount(bins, each, _BINS), counts) for each in (chances, true)]
        return np.column_stack([*means, counts])[counts > 0]

    def as_dict(self) -> dict[str, Any]:
        """Return the scores as plain lists and numbers, with None for one that is not defined."""
        kinds = ("", "baseline_", "nearest_", "kriging_")
        names = [f"{kind}{score}" for score in ("brier", "accuracy") for kind in kinds]
        names += ["skill", "kriging_skill", "confidence"]
        return {name: listed(np.array(getattr(self, name))) for name in names} | {
            "facies": list(self.facies),
            "cells": len(self.observed),
            "confusion": self.confusion.tolist(),
            "reliability": self.reliability.tolist(),
            "holes": [vars(each) for each in self.by_hole],
            "notes": list(self.notes),
        }
