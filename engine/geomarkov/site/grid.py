"""The regular grid that realizations fill."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import AXES, Floats
from geomarkov.errors import InputError
from geomarkov.limits import MAX_CELLS
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.cell_size import suggest_cell

_MARGIN = 0.025
"""A suggested grid reaches beyond the holes by this share of their width."""


@dataclass(frozen=True)
class Grid:
    """Cell counts, cell sizes and the lower corner of the first cell, each written x, y, z.

    `rotation` turns the grid about its origin, in degrees clockwise: it is the bearing of the grid's y axis. Grid
    coordinates are those that a place would have if the grid were turned back.
    """

    shape: tuple[int, int, int]
    cell: tuple[float, float, float]
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    rotation: float = 0.0

    def __post_init__(self) -> None:
        for name in ("shape", "cell", "origin"):
            object.__setattr__(self, name, _triple(name, getattr(self, name)))
        if isinstance(self.rotation, bool) or not isinstance(self.rotation, Real) or not abs(self.rotation) <= 360:
            raise InputError(f"the grid's rotation is {self.rotation!r}. Give degrees from -360 to 360.")
        object.__setattr__(self, "rotation", float(self.rotation))
        if any(count < 1 or count != int(count) for count in self.shape):
            raise InputError("the grid's shape must be whole numbers of cells, each 1 or more. Correct it.")
        object.__setattr__(self, "shape", tuple(int(count) for count in self.shape))
        if min(self.cell) <= 0:
            raise InputError("the grid's cell sizes must be above zero. Correct them.")
        if self.size > MAX_CELLS:
            raise InputError(
                f"the grid has {self.size:,} cells, and the limit is {MAX_CELLS:,} (500 million). "
                "Use larger cells or a smaller volume."
            )

    @classmethod
    def around(
        cls,
        boreholes: Boreholes,
        lengths: Sequence[float] | None = None,
        max_cells: int = 1_000_000,
        *,
        rotation: float = 0.0,
        floor: float | None = None,
    ) -> "Grid":
        """Suggest a grid that covers the holes, with round cell sizes and at most `max_cells` cells.

        `lengths` are typical lengths of bodies along x, y and z; cells are made in proportion to them.
        One hole gives a column, and holes in a line along x or y give a section. The grid reaches down to the deepest
        hole, or else to the elevation `floor`.
        """
        if max_cells < 1000:
            raise InputError(f"a grid of {max_cells} cells is too small to suggest. Allow 1,000 or more.")
        ends = np.hstack([[*boreholes.places(boreholes.hole, z), z] for z in (boreholes.base, boreholes.top)])
        if floor is not None and floor < ends[2].max():
            ends[2] = np.maximum(ends[2], floor)
        frame = cls((1, 1, 1), (1, 1, 1), rotation=rotation)
        ends[:2] = frame.to_grid(*ends[:2])
        low, span = ends.min(axis=1), np.ptp(ends, axis=1)
        flat, width = span == 0, span[:2].max()
        margin = np.where(flat, 0, np.maximum(_MARGIN * width, (width / 4 - span) / 2)) * [1, 1, 0]
        low, span = low - margin, span + 2 * margin
        if lengths is None:
            beds = boreholes.beds.thickness
            lengths = (width / 8 or 1.0, width / 8 or 1.0, beds.mean() if len(beds) else span[2])
        spacing = boreholes.sample_spacing

        def layout(cell: Floats) -> tuple[Floats, Floats]:
            origin = np.floor(low / cell + 1e-9) * cell
            if spacing:
                origin[2] = low[2] - (low[2] - boreholes.base.min()) % spacing
            origin = np.where(flat, low - cell / 2, origin)
            return np.maximum(np.ceil((low + span - origin) / cell - 1e-9), 1), origin

        places = np.column_stack(frame.to_grid(boreholes.x, boreholes.y))
        cell = suggest_cell(boreholes, places, lengths, span, lambda cell: layout(cell)[0].prod() <= max_cells)
        shape, origin = layout(cell)
        origin[:2] = frame.to_world(*origin[:2])
        return cls(tuple(shape), tuple(cell), tuple(np.round(origin, 9)), rotation)

    @property
    def size(self) -> int:
        """The number of cells."""
        return math.prod(self.shape)

    @property
    def array_shape(self) -> tuple[int, int, int]:
        """The shape of a realization's array: z, y, x."""
        return self.shape[::-1]

    @property
    def extent(self) -> Floats:
        """The grid's length along x, y and z."""
        return np.multiply(self.shape, self.cell)

    @property
    def axes(self) -> tuple[str, ...]:
        """The axes that have more than one cell, and so need a model."""
        return tuple(axis for axis, count in zip(AXES, self.shape, strict=True) if count > 1)

    def with_edge(self, axis: str, high: bool, level: float) -> "Grid":
        """Return the grid with the low or the high end of an axis moved near a grid coordinate, by whole cells."""
        i, shape, origin = AXES.index(axis), list(self.shape), list(self.origin)
        cells = round((level - origin[i]) / self.cell[i])
        if high:
            shape[i] = max(cells, 1)
        else:
            cells = min(cells, shape[i] - 1)
            shape[i], origin[i] = shape[i] - cells, round(origin[i] + cells * self.cell[i], 9)
        x, y = np.round(self.to_world(origin[0], origin[1]), 9).tolist() if self.rotation else origin[:2]
        return replace(self, shape=(shape[0], shape[1], shape[2]), origin=(x, y, origin[2]))

    def turned_to(self, rotation: float) -> "Grid":
        """Return the grid with another rotation, turned about its centre."""
        turned, middle = replace(self, rotation=rotation), (self.origin + self.extent / 2)[:2]
        x, y = np.round(np.add(self.origin[:2], self.to_world(*middle)) - turned.to_world(*middle), 9).tolist()
        return replace(turned, origin=(x, y, self.origin[2]))

    def to_world(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Return grid coordinates as east and north."""
        return self._turned(x, y, self.rotation)

    def to_grid(self, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
        """Return east and north as grid coordinates."""
        return self._turned(east, north, -self.rotation)

    def _turned(self, x: ArrayLike, y: ArrayLike, degrees: float) -> tuple[Floats, Floats]:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        if not degrees:
            return x.copy(), y.copy()
        (x0, y0, _), cos, sin = self.origin, math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return x0 + (x - x0) * cos + (y - y0) * sin, y0 - (x - x0) * sin + (y - y0) * cos

    def columns(self) -> tuple[Floats, Floats]:
        """Return the east and north [y, x] of the centre of each column of cells."""
        return self.to_world(self.centres("x"), self.centres("y")[:, None])

    def outline(self) -> Floats:
        """Return rows of east and north: the four corners, anticlockwise from the origin."""
        corners = self.origin[:2] + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.extent[:2]
        return np.column_stack(self.to_world(*corners.T))

    def step_toward(self, direction: Sequence[float]) -> tuple[int, int, int]:
        """Return the short step in whole cells (x, y, z) that points most nearly along a direction."""
        reach = (range(-4, 5) if count > 1 else (0,) for count in self.shape)
        steps = np.array([step for step in product(*reach) if math.gcd(*step) == 1] or [(0, 0, 1)])
        vectors = steps * self.cell
        x, y, z = steps[np.argmax(vectors @ np.asarray(direction, float) / np.linalg.norm(vectors, axis=1))].tolist()
        return x, y, z

    def centres(self, axis: str) -> Floats:
        """Return the grid coordinates of the cell centres along "x", "y" or "z"."""
        i = AXES.index(axis)
        return self.origin[i] + self.cell[i] * (np.arange(self.shape[i], dtype=float) + 0.5)


def _triple(name: str, values: object) -> tuple[float, ...]:
    items = list(values) if isinstance(values, list | tuple | np.ndarray) else []
    if len(items) != 3 or not all(
        isinstance(item, Real) and not isinstance(item, bool) and math.isfinite(item) for item in items
    ):
        raise InputError(f"the grid's {name} is {values!r}. Give three numbers, for x, y and z.")
    return tuple(float(item) for item in items)
