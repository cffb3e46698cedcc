"""Boreholes read at common levels, which is how the forecast compares one hole with another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, row_shares, spread
from geomarkov.site.boreholes import NOT_LOGGED, Boreholes, collars_of, ends_of
from geomarkov.site.cubes import Values

MOST_LEVELS = 600
"""Smoothing along the holes costs the square of this. More levels than this add nothing to a smooth forecast."""
MOST_HOLES = 1500
"""Holes beyond this number are thinned evenly. They are still honoured, and still shape the bodies around them."""
_LEVELS_TO_A_BED = 6
_MOST_TRIED = 3000
"""So many samples fix a Brier score to about 1 %, and the difference between two forecasts far more closely."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The facies `codes` [level, hole] that were logged, from the lowest level up, with -1 where none was.

    A level is a stratum: it need not lie at one elevation. Levels are `step` apart.
    """

    facies: tuple[str, ...]
    places: Floats
    """A row of x and y for each hole."""
    collars: Floats
    """The elevation of the top of each hole."""
    elevations: Floats
    """[level, hole]."""
    codes: Ints
    step: float

    @classmethod
    def at(cls, holes: Boreholes, chosen: Ints, elevations: Floats, step: float) -> "Samples":
        """Read the `chosen` holes at elevations [level, chosen hole], of which NaN are not read."""
        beds = holes.beds
        # Complex numbers sort by hole and then by elevation, so that one search serves all the holes.
        asked = chosen + 1j * np.nan_to_num(elevations)
        bed = np.searchsorted(beds.hole + 1j * beds.base, asked, side="right") - 1
        found = (bed >= 0) & (beds.hole[bed] == chosen) & (elevations < beds.top[bed])
        codes = np.where(found, beds.facies[bed], NOT_LOGGED)
        kept = found.any(axis=0)
        places, collars = middles(holes, chosen)[kept], collars_of(holes)[chosen[kept]]
        return cls(holes.facies, places, collars, elevations[:, kept], codes[:, kept], step)

    @classmethod
    def of(cls, holes: Boreholes, follow_ground: bool = False) -> "Samples":
        """Read holes at equal elevations or, if the layers follow the ground, at equal depths."""
        beds, chosen = holes.beds, logged_holes(holes)
        datum = collars_of(holes) * follow_ground
        low = (beds.base - datum[beds.hole]).min()
        high = (beds.top - datum[beds.hole]).max()
        step = max(holes.sample_spacing or np.median(beds.thickness) / _LEVELS_TO_A_BED, (high - low) / MOST_LEVELS)
        levels = np.arange(low + step / 2, high, step)
        return cls.at(holes, chosen, levels[:, None] + datum[chosen], step)

    @property
    def count(self) -> int:
        """The number of holes."""
        return len(self.places)

    @cached_property
    def logged(self) -> Mask:
        return self.codes != NOT_LOGGED

    @cached_property
    def indicators(self) -> Values:
        """[level, hole, facies]: 1 for the facies that was logged, and otherwise 0."""
        return (self.codes[..., None] == np.arange(len(self.facies))).astype(np.float32)

    @cached_property
    def proportions(self) -> Floats:
        return row_shares(np.bincount(self.codes[self.logged], minlength=len(self.facies)))

    @cached_property
    def span(self) -> float:
        """The diagonal of the box around the holes."""
        return float(np.hypot(*np.ptp(self.places, axis=0)))

    @cached_property
    def tried(self) -> tuple[Ints, Ints]:
        """The level and the hole of the samples on which forecasts are tried, spread evenly along the logs."""
        hole, level = np.nonzero(self.logged.T)
        chosen = spread(len(hole), _MOST_TRIED)
        return level[chosen], hole[chosen]

    def misses(self, forecast: Floats) -> Floats:
        """Return each hole's sum of Brier scores, given the probabilities [sample, facies] of the `tried` samples."""
        level, hole = self.tried
        squares = ((forecast - self.indicators[level, hole]) ** 2).sum(axis=1)
        return np.bincount(hole, squares, self.count).astype(float)


def logged_holes(holes: Boreholes) -> Ints:
    """Return the positions of the holes that have beds, thinned to `MOST_HOLES`."""
    logged = np.unique(holes.beds.hole)
    return logged[spread(len(logged), MOST_HOLES)]


def middles(holes: Boreholes, chosen: Ints) -> Floats:
    """Return rows of east and north: where each chosen hole is, halfway down."""
    ends = ends_of(holes)[chosen]
    return np.column_stack(holes.places(chosen, (ends + collars_of(holes)[chosen]) / 2))


def smoothed(values: np.ndarray, width: float) -> Values:
    """Return values [level, ...] averaged along the levels by a Gaussian whose standard deviation is `width` levels.

    Beyond the ends the values are taken as 0.
    """
    from scipy.ndimage import gaussian_filter1d

    values = values.astype(np.float32, copy=False)
    if width < 0.25:  # the next level would weigh under a thousandth
        return values
    if len(values) > MOST_LEVELS:
        return gaussian_filter1d(values, width, axis=0, mode="constant")
    levels = np.arange(len(values))
    weights = np.exp(-0.5 * ((levels[:, None] - levels) / width) ** 2)
    weights[weights < 1e-6] = 0  # numbers near the least that a float can hold are very slow to multiply
    weights /= max(width * np.sqrt(2 * np.pi), weights.sum(axis=1).max())
    return (weights.astype(np.float32) @ values.reshape(len(values), -1)).reshape(values.shape)
