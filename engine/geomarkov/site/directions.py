"""The way in which bodies run, and in which the strata dip."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.site.cubes import Cube, cell_name
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import rows_of

STEEPEST = 60.0


@dataclass(frozen=True, eq=False)
class Directions:
    """Angles are in degrees, and bearings are clockwise from north.

    `azimuth` is the bearing of the model's +y axis, which is downstream; None leaves it along the grid's. `arrows`
    (east, north and bearing) and the `apex` of a fan take its place, and are interpolated. The strata descend by
    `dip` toward `dip_azimuth`, or else downstream. A `Cube` gives an angle for each cell.
    """

    azimuth: float | Cube | None = None
    dip: float | Cube = 0.0
    dip_azimuth: float | None = None
    arrows: tuple[tuple[float, float, float], ...] = ()
    apex: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, most in (("azimuth", 360.0), ("dip", STEEPEST), ("dip_azimuth", 360.0)):
            value, remedy = getattr(self, name), f"Give degrees from {-most:g} to {most:g}."
            if isinstance(value, Cube) and name != "dip_azimuth":
                if value.values.ndim != 3:
                    raise InputError(f"the {name} has several values for each cell. Give one.")
                for at in np.argwhere(np.abs(value.values) > most)[:1]:
                    found = value.values[*at]
                    raise InputError(f"the {name} at x, y, z = {cell_name(at)} (from 1) is {found:g}. {remedy}")
            elif value is not None or name == "dip":
                if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) <= most:
                    raise InputError(f"the {name} is {value!r}. {remedy}")
                object.__setattr__(self, name, float(value))
        arrows = rows_of(self.arrows, 3, "each arrow is an x, a y and a bearing").tolist() if len(self.arrows) else []
        object.__setattr__(self, "arrows", tuple(map(tuple, arrows)))
        if self.apex is not None:
            object.__setattr__(self, "apex", tuple(rows_of([self.apex], 2, "the apex is an x and a y")[0].tolist()))

    @property
    def varies(self) -> bool:
        """Whether the azimuth changes from place to place."""
        return bool(self.arrows or self.apex or isinstance(self.azimuth, Cube))

    @property
    def dips(self) -> bool:
        return bool(self.dip.values.any() if isinstance(self.dip, Cube) else self.dip)

    def turns(self, grid: Grid) -> bool:
        """Whether the model's axes leave those of a grid."""
        return self.varies or bool(np.round(self.bearings(grid) - grid.rotation, 6) % 360)

    def bearings(self, grid: Grid) -> Floats:
        """Return the azimuth [z, y, x] of each cell. An axis along which it does not change may have one entry."""
        if not self.arrows and not self.apex:
            if isinstance(self.azimuth, Cube):
                return self.azimuth.nearest(grid).astype(float)
            return np.full((1, 1, 1), grid.rotation if self.azimuth is None else self.azimuth)
        east, north = grid.columns()
        # A bearing is a complex number of length 1, so that 350° and 10° average to north.
        total, reach = np.zeros(east.shape, complex), float(np.hypot(*grid.extent[:2])) / 6
        if self.apex:
            total += np.exp(1j * np.arctan2(east - self.apex[0], north - self.apex[1]))
        for x, y, bearing in self.arrows:
            total += np.exp(1j * np.radians(bearing)) * (np.hypot(east - x, north - y) / reach + 1e-3) ** -3
        return np.degrees(np.angle(total))[None]

    def slopes(self, grid: Grid) -> tuple[Floats, Floats]:
        """Return how much the strata rise in a unit of length along the grid's x and its y, shaped as `bearings`."""
        dip = self.dip.nearest(grid) if isinstance(self.dip, Cube) else np.full((1, 1, 1), self.dip)
        toward = np.radians((self.bearings(grid) if self.dip_azimuth is None else self.dip_azimuth) - grid.rotation)
        return -np.tan(np.radians(dip)) * np.sin(toward), -np.tan(np.radians(dip)) * np.cos(toward)
