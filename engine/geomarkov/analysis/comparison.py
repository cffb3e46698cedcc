"""A measurement set beside what it should be."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Mask, divide


@dataclass(frozen=True, eq=False)
class Comparison:
    """A quantity in the model and as `measured` (first axis: realization), with the miss that is allowed."""

    model: Floats
    measured: Floats
    band: Floats
    at_most: bool = False
    """Whether only too high a value is a miss."""

    @property
    def misses(self) -> Floats:
        """The size of each miss; zero where nothing could be measured."""
        over = self.measured - self.model
        return np.nan_to_num(np.maximum(over, 0) if self.at_most else np.abs(over), nan=0, posinf=0)

    @property
    def within(self) -> Mask:
        return self.misses <= self.band

    def as_dict(self) -> dict[str, Any]:
        return {name: listed(getattr(self, name)) for name in ("model", "measured", "band")}


def listed(values: Floats) -> Any:
    """Return plain lists, with None for what is not a number."""
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]


def mean_of(values: Floats) -> Floats:
    """Return the mean over the first axis of what could be measured."""
    known = np.isfinite(values)
    return divide(np.where(known, values, 0).sum(axis=0), known.sum(axis=0))
