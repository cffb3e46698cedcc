"""A unit with its layers laid flat, which is how every method sees it."""

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints, Mask
from geomarkov.limits import require_memory
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid
from geomarkov.site.site import Volume
from geomarkov.site.soft import SoftData

_ROUNDS = 4
_BYTES_A_CELL = 16


class Flattening:
    """The way between the project's grid and a `grid` with the same columns, whose layers are strata.

    Columns slide by whole cells, so nothing is lost; only between two surfaces, or under a dip that changes with
    depth, are they stretched. `slopes` are those of `Directions`.
    """

    def __init__(self, grid: Grid, volume: Volume, layers: str, slopes: tuple[Floats, Floats] | None) -> None:
        self._inside = inside = volume.cells
        layer = _followed(grid, volume, layers)
        if slopes:
            layer = np.maximum.accumulate(layer - _lifts(grid, *slopes), axis=0)
        layer = np.broadcast_to(layer, inside.shape)
        low, count = int(layer[inside].min()), int(np.ptp(layer[inside])) + 1
        require_memory(
            _BYTES_A_CELL * count * inside[0].size, "laying the strata flat", "Lessen the dip or the relief."
        )
        self._layer = (layer - low).clip(0, count - 1).astype(np.int32)
        origin = (*grid.origin[:2], grid.origin[2] + low * grid.cell[2])
        self.grid = Grid((*grid.shape[:2], count), grid.cell, origin, grid.rotation)

        z, y, x = np.nonzero(inside)
        source = np.full(self.grid.array_shape, -1, np.int32)
        source[self._layer[inside], y, x] = z
        self._sampled = source >= 0
        self.active: Mask = (
            np.logical_or.accumulate(self._sampled) & np.logical_or.accumulate(self._sampled[::-1])[::-1]
        )
        """The flat cells that lie in the unit."""
        self._source = np.maximum(
            np.maximum.accumulate(source), inside.argmax(axis=0), dtype=np.int32, casting="unsafe"
        )

    def field(self, values: np.ndarray) -> np.ndarray:
        """Return values [z, y, x] on the flat grid. Those that do not change with depth stay as they are."""
        if len(values) == 1:
            return values
        return np.take_along_axis(np.broadcast_to(values, self._inside.shape), self._source, axis=0)

    def sources(self, y: Ints, x: Ints) -> Ints:
        """Return the layer of the project's grid that each flat cell [z, column] shows, or -1 if it shows none."""
        return np.where(self._sampled[:, y, x], self._source[:, y, x], -1)

    def flattened(self, cells: Cells) -> Cells:
        """Return a realization on the flat grid, with 255 in the cells of which it shows nothing."""
        return np.where(self._sampled, self.field(cells), np.uint8(INACTIVE))

    def restore(self, flat: np.ndarray, cells: np.ndarray) -> None:
        """Write flat cells into the unit's part of a realization."""
        np.copyto(cells, np.take_along_axis(flat, self._layer, axis=0), where=self._inside)

    def data(self, data: Conditioning) -> Conditioning:
        """Return the unit's data on the flat grid."""
        cells, rows = self._moved(data.cells)
        soft = None
        if data.soft:
            uncertain, soft_rows = self._moved(data.soft.cells)
            soft = SoftData(uncertain, data.soft.chances[soft_rows])
        return Conditioning(cells, data.facies[rows], soft=soft)

    def _moved(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return the flat cells and their rows in `cells`. Of several in one, the one that `flattened` shows stays."""
        rows = np.flatnonzero(self._inside[tuple(cells.T)])
        rows = rows[np.argsort(-cells[rows, 0], kind="stable")]
        moved = np.column_stack([self._layer[tuple(cells[rows].T)], cells[rows, 1:]])
        first = np.unique(np.ravel_multi_index(tuple(moved.T), self.grid.array_shape), return_index=True)[1]
        return moved[first], rows[first]


def _followed(grid: Grid, volume: Volume, layers: str) -> Ints:
    """Return the stratum of each cell, counted from any one."""
    layer = np.arange(grid.shape[2])[:, None, None]
    top, base = (
        np.ceil((each - grid.origin[2]) / grid.cell[2] - 0.5).astype(int) for each in (volume.top, volume.base)
    )
    if layers == "both":
        usual = round(float((top - base)[volume.cells.any(axis=0)].mean()))
        return np.floor((layer - base + 0.5) * usual / np.maximum(top - base, 1)).astype(int).clip(0, usual - 1)
    return layer - {"level": 0 * top, "top": top, "base": base}[layers]


def _lifts(grid: Grid, along_x: Floats, along_y: Floats) -> Ints:
    """Return by how many cells the dip has lifted each cell [z, y, x].

    Dips that vary need not belong to any surface, so the strata are those that fit them best, by least squares. Where
    they vary with depth, each stratum takes the dips along its last estimate, for a few rounds.
    """
    (columns, rows, layers), (dx, dy, dz) = grid.shape, grid.cell
    rises = [np.broadcast_to(each, (len(each), rows, columns)) / dz for each in (along_x * dx, along_y * dy)]
    lift = _integrated(*(each.mean(axis=0, keepdims=True) for each in rises))
    if not any(np.ptp(each, axis=0).any() for each in rises):
        return np.round(lift).astype(int)
    rises = [np.broadcast_to(each, (layers, rows, columns)).astype(np.float32) for each in rises]
    spare, plan = int(np.abs(_integrated(*rises)).max()) + 1, np.arange(rows * columns).reshape(rows, columns)
    require_memory(80 * (layers + 2 * spare) * rows * columns, "following the dips", "Lessen the dips.")
    strata = np.arange(-spare, layers + spare)[:, None, None]
    for _ in range(_ROUNDS):
        at = (strata + np.round(lift).astype(int)).clip(0, layers - 1) * plan.size + plan
        lift = _integrated(*(each.take(at) for each in rises))
    floors = np.ceil(np.maximum.accumulate(strata + lift, axis=0) - 0.5).astype(int).clip(0, layers)
    begun = np.bincount((floors * rows * columns + plan).ravel(), minlength=(layers + 1) * rows * columns)
    return np.arange(layers)[:, None, None] - (np.cumsum(begun.reshape(-1, rows, columns), axis=0)[:-1] - 1 - spare)


def _integrated(along_x: Floats, along_y: Floats) -> Floats:
    """Return the surfaces [..., y, x] of mean zero whose rises from cell to cell are closest to those given."""
    from scipy.fft import dctn, idctn

    x_rise, y_rise = (along_x[..., 1:] + along_x[..., :-1]) / 2, (along_y[..., 1:, :] + along_y[..., :-1, :]) / 2
    divergence = np.zeros(np.broadcast_shapes(along_x.shape, along_y.shape), along_x.dtype)
    divergence[..., :-1] += x_rise
    divergence[..., 1:] -= x_rise
    divergence[..., :-1, :] += y_rise
    divergence[..., 1:, :] -= y_rise
    y, x = (2 * np.cos(np.pi * np.arange(count) / count) - 2 for count in along_x.shape[-2:])
    spectrum = (y[:, None] + x).astype(along_x.dtype)
    spectrum[0, 0] = np.inf
    return idctn(dctn(divergence, axes=(-2, -1)) / spectrum, axes=(-2, -1))
