"""Section lines, and the interpreted bodies that are drawn on them."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.errors import InputError
from geomarkov.site.grid import Grid

Point = tuple[float, float]


@dataclass(frozen=True)
class SectionLine:
    """A vertical section from one x, y to another."""

    start: Point
    end: Point

    def __post_init__(self) -> None:
        start, end = _points([self.start, self.end], "the ends of a section")
        if start == end:
            raise InputError("the section's two ends are the same. Move one.")
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)

    @property
    def length(self) -> float:
        return float(np.hypot(*np.subtract(self.end, self.start)))

    def project(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return how far along the line some points lie, and how far to its left."""
        (east, north), dx, dy = np.subtract(self.end, self.start) / self.length, x - self.start[0], y - self.start[1]
        return dx * east + dy * north, dy * east - dx * north


@dataclass(frozen=True)
class Sketch:
    """A body of one facies that is interpreted, not logged. Its `outline` is of distances along the line, and
    elevations. Realizations honour it, and the statistics of the boreholes leave it out."""

    facies: str
    line: SectionLine
    outline: tuple[Point, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "outline", _points(self.outline, "the outline of a sketch"))
        if len(self.outline) < 3:
            raise InputError("the outline of a sketch needs three points or more. Add some.")

    def cells(self, grid: Grid) -> Ints:
        """Return the z, y, x of the cells that the line crosses, and whose centres lie within the outline."""
        start, end = np.column_stack(grid.to_grid(*np.transpose([self.line.start, self.line.end]))) - grid.origin[:2]
        way = end - start
        steps = int(min(np.abs(way / grid.cell[:2]).max(), 1e6)) * 2 + 2
        places = np.floor((start + np.linspace(0, 1, steps)[:, None] * way) / grid.cell[:2])
        column, row = (
            np.unique(places[np.minimum(places, grid.shape[:2] - places - 1).min(axis=1) >= 0], axis=0).astype(int).T
        )
        along = self.line.project(*grid.to_world(grid.centres("x")[column], grid.centres("y")[row]))[0]
        z = grid.centres("z")
        inside = np.zeros((len(z), len(along)), bool)
        for (a, low), (b, high) in zip(self.outline, (*self.outline[1:], self.outline[0]), strict=True):
            crossed = (low <= z) != (high <= z)
            inside[crossed] ^= along < (a + (z[crossed] - low) * (b - a) / ((high - low) or 1))[:, None]
        layer, place = np.nonzero(inside)
        return np.column_stack([layer, row[place], column[place]])


def _points(given: object, what: str) -> tuple[Point, ...]:
    try:
        points = np.array(given, float)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or points.shape[1] != 2 or not (np.abs(points) < 1e12).all():
        raise InputError(f"{what} must be pairs of numbers. Correct them.")
    return tuple((a, b) for a, b in points.tolist())
