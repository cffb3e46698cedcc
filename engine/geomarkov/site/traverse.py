"""The line of a section on the map, which may bend, and the holes that lie along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes

_COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


def compass_point(bearing: float) -> str:
    """Return the nearest of the sixteen points of the compass to a bearing in degrees."""
    return _COMPASS[round(bearing / 22.5) % 16]


def bearing_of(step: ArrayLike) -> float:
    """Return the bearing of a step east and north, in degrees clockwise from north."""
    east, north = np.asarray(step, float)
    return float(np.degrees(np.arctan2(east, north)) % 360)


@dataclass(frozen=True, eq=False)
class Traverse:
    """Straight legs between `corners`, which are rows of east and north."""

    corners: Floats

    def __post_init__(self) -> None:
        corners = np.asarray(self.corners, float)
        moved = np.r_[True, np.diff(corners, axis=0).any(axis=1)]
        if moved.sum() < 2:
            raise InputError("the section has no length, since its points are all in one place. Move one.")
        object.__setattr__(self, "corners", corners[moved])

    @cached_property
    def stations(self) -> Floats:
        """The distance of each corner along the line."""
        return np.r_[0, np.hypot(*np.diff(self.corners, axis=0).T).cumsum()]

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @property
    def bearings(self) -> list[float]:
        """The bearing of each leg."""
        return [bearing_of(step) for step in np.diff(self.corners, axis=0)]

    def at(self, distances: ArrayLike) -> tuple[Floats, Floats]:
        """Return the east and north of points at these distances along the line."""
        along = np.asarray(distances, float)
        return np.interp(along, self.stations, self.corners[:, 0]), np.interp(along, self.stations, self.corners[:, 1])

    def nearest(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """Return how far along the line its nearest point to each place lies, and how far the place is from that."""
        places = np.column_stack([east, north])
        distances, offsets = np.zeros(len(places)), np.full(len(places), np.inf)
        for start, end, station in zip(self.corners, self.corners[1:], self.stations, strict=False):
            length = np.hypot(*(end - start))
            way = (end - start) / length
            along = np.clip((places - start) @ way, 0, length)
            away = np.hypot(*(places - start - along[:, None] * way).T)
            nearer = away < offsets
            distances[nearer] = station + along[nearer]
            offsets[nearer] = away[nearer]
        return distances, offsets


def holes_across(holes: Boreholes, crosswise: bool = False, most: int = 7) -> tuple[str, ...]:
    """Choose holes for a section along the site's long axis, or across it: one near the axis in each stretch."""
    places = np.column_stack([holes.x, holes.y])
    places = places - places.mean(axis=0)
    way = np.linalg.eigh(places.T @ places)[1][:, 0 if crosswise else 1]
    if way[0] < 0:  # sections are read from west to east
        way = -way
    along, away = places @ way, np.abs(places @ [-way[1], way[0]])
    # A hole further from the axis than a stretch is long would make the section zigzag.
    near = np.flatnonzero(away <= max(np.ptp(along) / most, np.sort(away)[:3].max()))
    targets = np.linspace(along[near].min(), along[near].max(), most)
    chosen = {int(near[np.hypot(along[near] - target, 2 * away[near]).argmin()]) for target in targets}
    return tuple(holes.names[index] for index in sorted(chosen, key=lambda index: along[index]))
