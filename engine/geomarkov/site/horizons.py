"""Surfaces that bound the sediments, and the polygon that bounds the site."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, Mask, frozen
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes, collars_of, ends_of
from geomarkov.site.grid import Grid

_MOST_IN_ONE_SYSTEM = 600


@dataclass(frozen=True, eq=False)
class Horizon:
    """A surface through `points`: rows of east, north and elevation. One point makes it level."""

    points: Floats
    _last: dict[Grid, Floats] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        points = rows_of(self.points, 3, "a surface needs rows of x, y and elevation")
        places, which = np.unique(points[:, :2], axis=0, return_inverse=True)
        if len(places) < len(points):  # points in one place count as their mean
            points = frozen(np.c_[places, np.bincount(which.ravel(), points[:, 2]) / np.bincount(which.ravel())])
        object.__setattr__(self, "points", points)

    @classmethod
    def level(cls, elevation: float) -> "Horizon":
        return cls(np.array([[0, 0, elevation]], float))

    @classmethod
    def from_collars(cls, holes: Boreholes) -> "Horizon":
        """Make the surface through the top of each hole."""
        return cls(np.column_stack([holes.x, holes.y, collars_of(holes)]))

    @classmethod
    def from_ends(cls, holes: Boreholes) -> "Horizon":
        """Make the surface through the bottom of each hole, which suits holes that were drilled to bedrock."""
        ends = ends_of(holes)
        return cls(np.column_stack([*holes.places(np.arange(len(holes)), ends), ends]))

    def __str__(self) -> str:
        z = self.points[:, 2]
        return f"Level at {z[0]:g}" if len(z) == 1 else f"{len(z):,} points, {z.min():.4g} to {z.max():.4g}"

    def at(self, east: ArrayLike, north: ArrayLike) -> Floats:
        """Return the elevation at places. It passes through the points, and stays within their range."""
        from scipy.interpolate import LinearNDInterpolator, RBFInterpolator
        from scipy.spatial import KDTree

        middle, z = self.points[:, :2].mean(axis=0), self.points[:, 2]
        known, asked = self.points[:, :2] - middle, np.stack(np.broadcast_arrays(east, north), axis=-1) - middle
        spread = np.linalg.svd(known, compute_uv=False)
        areal, flat = len(z) > 2 and spread[-1] > 1e-3 * spread[0], asked.reshape(-1, 2)
        if not np.ptp(z):
            found = np.full(len(flat), z[0])
        elif len(z) <= _MOST_IN_ONE_SYSTEM:
            found = RBFInterpolator(known, z, kernel="linear", degree=int(areal))(flat)
        else:
            found = LinearNDInterpolator(known, z)(flat) if areal else np.full(len(flat), np.nan)
            beyond = np.isnan(found)
            found[beyond] = z[KDTree(known).query(flat[beyond])[1]]
        return found.clip(z.min(), z.max()).reshape(asked.shape[:-1])

    def on(self, grid: Grid) -> Floats:
        """Return the elevation [y, x] over each column of a grid."""
        if (found := self._last.get(grid)) is None:
            self._last.clear()
            self._last[grid] = found = frozen(self.at(*grid.columns()))
        return found


@dataclass(frozen=True, eq=False)
class Raster:
    """A surface given as `elevations` [y, x], rows from the south. `origin` is its south-west corner.

    A cell without a value takes that of the nearest that has one. `path` is the file that it came from.
    """

    elevations: Floats
    origin: tuple[float, float]
    cell: tuple[float, float]
    path: Path | None = None

    def __post_init__(self) -> None:
        from scipy.ndimage import distance_transform_edt

        values = np.asarray(self.elevations, float)
        origin, cell = rows_of([self.origin, self.cell], 2, "a raster's origin and cell are pairs of numbers").tolist()
        if values.ndim != 2 or not np.isfinite(values).any() or min(cell) <= 0:
            raise InputError("a raster needs rows of elevations, and cells larger than zero. Correct it.")
        if (missing := ~np.isfinite(values)).any():
            values = values[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
        for name, value in (("elevations", frozen(values)), ("origin", tuple(origin)), ("cell", tuple(cell))):
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        (rows, columns), z = self.elevations.shape, self.elevations
        return f"{columns:,} × {rows:,} raster, {z.min():.4g} to {z.max():.4g}"

    def at(self, east: ArrayLike, north: ArrayLike) -> Floats:
        """Return the elevation at places, interpolated between the centres of the cells."""
        from scipy.ndimage import map_coordinates

        x, y = np.broadcast_arrays(np.asarray(east, float), np.asarray(north, float))
        where = [(y.ravel() - self.origin[1]) / self.cell[1] - 0.5, (x.ravel() - self.origin[0]) / self.cell[0] - 0.5]
        return map_coordinates(self.elevations, where, order=1, mode="nearest").reshape(x.shape)

    def on(self, grid: Grid) -> Floats:
        """Return the elevation [y, x] over each column of a grid."""
        return self.at(*grid.columns())


Surface = Horizon | Raster


def within(polygon: Floats, east: Floats, north: Floats) -> Mask:
    """Return which places lie inside a polygon, given as rows of east and north."""
    # In order of north, the places that a side passes are one stretch, so a long boundary costs little.
    order = np.argsort(north, axis=None, kind="stable")
    x, y = east.ravel()[order], north.ravel()[order]
    following = np.roll(polygon, -1, axis=0)
    # Each side is taken from south to north, so that one which is there twice cancels exactly.
    rises = (polygon[:, 1] <= following[:, 1])[:, None]
    lower, upper = np.where(rises, polygon, following), np.where(rises, following, polygon)
    first, last = np.searchsorted(y, lower[:, 1]), np.searchsorted(y, upper[:, 1])
    odd = np.zeros(len(order), bool)
    for side in np.flatnonzero(last > first):
        (x0, y0), (x1, y1), passed = lower[side], upper[side], slice(first[side], last[side])
        odd[passed] ^= x[passed] < x0 + (y[passed] - y0) * (x1 - x0) / (y1 - y0)
    inside = np.empty_like(odd)
    inside[order] = odd
    return inside.reshape(east.shape)


def rows_of(given: object, width: int, need: str, fewest: int = 1) -> Floats:
    """Return rows of numbers, or refuse them in the words `need`."""
    try:
        rows = frozen(given)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        rows = np.zeros(0)
    if rows.ndim != 2 or rows.shape[1] != width or len(rows) < fewest or not (np.abs(rows) < 1e12).all():
        raise InputError(f"{need}. Correct the numbers.")
    return rows
