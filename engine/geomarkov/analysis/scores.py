"""How well forecasts of facies match what was logged."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints, divide

_BINS = 8


@dataclass(frozen=True, eq=False)
class Validation:
    """For each cell of a hole that was left out: the `observed` facies and three forecasts of it.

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

    def _brier(self, chances: Floats) -> float:
        return float(((chances - np.eye(len(self.facies))[self.observed]) ** 2).sum(axis=1).mean())

    @property
    def brier(self) -> float:
        """The score of the method. The noise of having only `count` realizations is taken off."""
        noise = (self.forecast * (1 - self.forecast)).sum(axis=1).mean() / (self.count - 1)
        return self._brier(self.forecast) - float(noise)

    @property
    def baseline_brier(self) -> float:
        return self._brier(self.proportions)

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
    def nearest_accuracy(self) -> float:
        return float((self.nearest == self.observed).mean())

    @property
    def reliability(self) -> Floats:
        """Rows of a forecast chance, how often such forecasts came true, and how many there were."""
        chances, true = self.forecast.ravel(), np.eye(len(self.facies))[self.observed].ravel()
        bins = np.minimum(chances * _BINS, _BINS - 1).astype(int)
        counts = np.bincount(bins, minlength=_BINS)
        means = [divide(np.bincount(bins, each, _BINS), counts) for each in (chances, true)]
        return np.column_stack([*means, counts])[counts > 0]

    def as_dict(self) -> dict[str, Any]:
        scores = (f"{kind}{score}" for score in ("brier", "accuracy") for kind in ("", "baseline_", "nearest_"))
        return {name: getattr(self, name) for name in scores} | {
            "facies": list(self.facies),
            "cells": len(self.observed),
            "confusion": self.confusion.tolist(),
            "reliability": self.reliability.tolist(),
            "notes": list(self.notes),
        }
