"""All that makes a real site more than a box of one model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from geomarkov.arrays import Floats, Mask
from geomarkov.errors import InputError
from geomarkov.site.directions import Directions
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Surface, rows_of, within
from geomarkov.site.trends import Drift, ProportionCube, ProportionCurve

LAYERS = ("level", "top", "base", "both")
PROPORTIONS_FROM = ("auto", "holes", "model")


@dataclass(frozen=True, eq=False)
class Unit:
    """A stratigraphic unit, from the one above it down to its `base`. The lowest reaches the base of the site.

    `model` names one of the project's models. `layers` is as for the site, whose own it takes if None. `trend` and
    `directions` say whether those of the site hold in this unit.
    """

    name: str
    model: str
    base: Surface | None = None
    layers: str | None = None
    trend: bool = True
    directions: bool = True

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a unit has no name. Give it one.")
        if self.layers is not None:
            _check_layers(self.layers)


@dataclass(frozen=True, eq=False)
class Volume:
    """The elevations [y, x] of a unit's top and base, and the cells [z, y, x] whose centres lie between them."""

    top: Floats
    base: Floats
    cells: Mask


@dataclass(frozen=True, eq=False)
class Site:
    """Cells above the `ground`, below the `base` or outside the `boundary` (rows of east and north) are inactive.

    `layers` lie "level", or follow the "top", the "base" or "both". `units` are listed from the top down; where their
    bases cross, the upper unit cuts into the lower.

    A site without a `curve`, or without a `drift` or a `trend`, has one inferred from the holes in each run, if that
    predicts better. `infer_curve` and `infer_drift` switch this off. `proportions_from` says whether the "holes" or the
    "model" set the overall proportions; "auto" takes the model's unless they are just those of the logs.
    """

    ground: Surface | None = None
    base: Surface | None = None
    boundary: Floats | None = None
    layers: str = "level"
    directions: Directions = field(default_factory=Directions)
    curve: ProportionCurve | None = None
    trend: ProportionCube | None = None
    units: tuple[Unit, ...] = ()
    drift: Drift | None = None
    infer_curve: bool = True
    infer_drift: bool = True
    proportions_from: str = "auto"

    def __post_init__(self) -> None:
        if self.proportions_from not in PROPORTIONS_FROM:
            choices = ", ".join(PROPORTIONS_FROM)
            raise InputError(f'the proportions cannot come from "{self.proportions_from}". Choose from: {choices}.')
        _check_layers(self.layers)
        object.__setattr__(self, "units", tuple(self.units))
        if self.boundary is not None:
            corners = rows_of(self.boundary, 2, "the boundary needs three corners or more, each an x and a y", 3)
            object.__setattr__(self, "boundary", corners)
        for i, unit in enumerate(self.units):
            if any(unit.name == other.name for other in self.units[:i]):
                raise InputError(f'two units are called "{unit.name}". Give each its own name.')
            if unit.base is None and i < len(self.units) - 1:
                raise InputError(f'unit "{unit.name}" has another below it, and no base. Give it one.')
            if unit.base is not None and i == len(self.units) - 1:
                raise InputError(f'unit "{unit.name}" is the lowest, and has a base. Make that the base of the site.')

    @property
    def bounded(self) -> bool:
        """Whether cells may be inactive."""
        return not (self.ground is None and self.base is None and self.boundary is None)

    def renamed(self, names: Mapping[str, str | None]) -> "Site":
        """Return the site with facies renamed."""
        curve, trend = self.curve and self.curve.renamed(names), self.trend and self.trend.renamed(names)
        return replace(self, curve=curve, trend=trend)

    def limits(self, grid: Grid) -> tuple[Floats, Floats]:
        """Return the elevations [y, x] of the ground and of the base. The grid's faces stand in for missing ones."""
        floor = np.full(grid.array_shape[1:], grid.origin[2])
        return self.ground.on(grid) if self.ground else floor + grid.extent[2], self.base.on(
            grid
        ) if self.base else floor

    def active(self, grid: Grid) -> Mask:
        """Return which cells [z, y, x] are simulated."""
        return self._volume(grid, *self.limits(grid)).cells

    def volumes(self, grid: Grid) -> list[Volume]:
        """Return the volume of each unit or, without units, that of the site."""
        (top, floor), found = self.limits(grid), []
        for unit in self.units[:-1]:
            assert unit.base
            base = np.minimum(np.maximum(unit.base.on(grid), floor), top)
            found.append(self._volume(grid, top, base))
            top = base
        return [*found, self._volume(grid, top, floor)]

    def _volume(self, grid: Grid, top: Floats, base: Floats) -> Volume:
        z = grid.centres("z")[:, None, None]
        cells = (base <= z) & (z < top)
        if self.boundary is not None:
            cells &= within(self.boundary, *grid.columns())
        return Volume(top, base, cells)


def _check_layers(layers: str) -> None:
    if layers not in LAYERS:
        raise InputError(f'layers cannot be "{layers}". Choose from: {", ".join(LAYERS)}.')
