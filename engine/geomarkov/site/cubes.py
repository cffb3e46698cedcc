"""Values on a grid of their own, so that they outlive a change to the project's."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Floats, Ints, frozen
from geomarkov.errors import InputError
from geomarkov.site.grid import Grid

Values = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Cube:
    """`values` [..., z, y, x] at the centres of a grid's cells. `path` is the file that they came from."""

    values: Values
    grid: Grid
    path: Path | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", values := frozen(self.values, np.float32))
        if values.shape[-3:] != self.grid.array_shape:
            raise InputError(
                f"the values have the shape {values.shape}, and their grid {self.grid.array_shape} (z, y, x). "
                "Give a value for each cell."
            )
        for at in np.argwhere(~np.isfinite(values))[:1]:
            raise InputError(f"the cell at x, y, z = {cell_name(at)} (from 1) has no number. Give it one.")

    def nearest(self, grid: Grid) -> Values:
        """Return the nearest value to each cell of a grid. A cube of one layer gives one layer."""
        z, y, x = (np.round(place).astype(int) for place in self._places(grid))
        return self.values[..., y, x][..., z, :, :]

    def blended(self, grid: Grid) -> Values:
        """Like `nearest`, interpolated between the centres of the cells."""
        if grid == self.grid:
            return self.values
        z, y, x = map(_either_side, self._places(grid))
        layers = sum(self.values[..., j, i] * (north * east) for j, north in y for i, east in x)
        return np.asarray(sum(np.take(layers, k, axis=-3) * up[:, None, None] for k, up in z))

    def _places(self, grid: Grid) -> list[Floats]:
        own = self.grid
        places = (*own.to_grid(*grid.columns()), grid.centres("z")[: None if own.shape[2] > 1 else 1])
        return [((places[i] - own.origin[i]) / own.cell[i] - 0.5).clip(0, own.shape[i] - 1) for i in (2, 1, 0)]


def _either_side(place: Floats) -> list[tuple[Ints, Values]]:
    share = (place - np.floor(place)).astype(np.float32)
    return [(np.floor(place).astype(int), 1 - share), (np.ceil(place).astype(int), share)]


def cell_name(index: Ints) -> str:
    """Return an index [..., z, y, x] as x, y and z counted from 1."""
    return ", ".join(map(str, index[::-1][:3] + 1))
