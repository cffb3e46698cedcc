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
    mean: Floats | None = None
    """The mean of the realizations, if it is the mean that must lie within the band, and not each of them."""
    least: Floats | None = None
    """A value below this is a miss however wide the band, as when a facies has all but vanished."""
    excused: Mask | None = None
    """The figures that are not judged, such as the lengths of a facies that is too rare to have any."""

    @property
    def judged(self) -> Floats:
        """The values that must lie within the band: those of each realization, or a single row of their mean."""
        return self.measured if self.mean is None else self.mean[None]

    @property
    def misses(self) -> Floats:
        """The size of each realization's miss; zero where nothing could be measured."""
        return self._misses(self.measured)

    @property
    def strain(self) -> Floats:
        """Each `judged` miss as a share of its band, so that above 1 is outside. NaN where nothing is judged."""
        strain = divide(self._misses(self.judged), self.band)
        if self.least is not None:
            strain = np.where(self.judged < self.least, np.fmax(strain, 2), strain)
        unknown = ~np.isfinite(self.judged) | ~np.isfinite(self.model)
        return np.where(unknown if self.excused is None else unknown | self.excused, np.nan, strain)

    @property
    def within(self) -> Mask:
        """Whether each figure passes. If the mean is judged, every realization has the mean's verdict."""
        return np.broadcast_to(~(self.strain > 1), self.measured.shape)

    def _misses(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):  # a facies that never ends has an infinite length
            over = values - self.model
        return np.nan_to_num(np.maximum(over, 0) if self.at_most else np.abs(over), nan=0, posinf=0)

    def as_dict(self) -> dict[str, Any]:
        names = ("model", "measured", "band") if self.mean is None else ("model", "measured", "band", "mean")
        return {name: listed(getattr(self, name)) for name in names}


def listed(values: Floats) -> Any:
    """Return plain lists, with None for what is not a number."""
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]


def mean_of(values: Floats) -> Floats:
    """Return the mean over the first axis of what could be measured."""
    known = np.isfinite(values)
    return divide(np.where(known, values, 0).sum(axis=0), known.sum(axis=0))
