"""The probability of each facies in each cell, given the holes: the local proportions, plus the kriged bodies.

This is the second step of `forecast.kriging`, done for a whole grid. A probability is kept in seven bits of a byte,
as 127 · (2 / π) · arcsin √p, which is finest near 0 and 1. The lowest bit marks the cells beside a hole, which the
quench keeps true to their forecast separately: otherwise it would round a disc about each hole.
"""

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, blank, spread
from geomarkov.forecast.kriging import blurred, reached, smoothness
from geomarkov.methods.guide import Guide
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.local.kriging import Covariance, Logs
from geomarkov.methods.local.proportions import LocalProportions, tilt_toward
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.cubes import Values

CHANCES = (np.sin(np.arange(256) // 2 / 127 * np.pi / 2) ** 2).astype(np.float32)
"""The probability that each byte stands for."""
_NEIGHBOURS = 12
"""Under an exponential covariance the nearest holes screen the others, so the bodies need fewer than the drift."""
_HALO_CELLS, _HALO_SPACING = (0.4, 3.0), 0.4
"""A hole's facies is given a correlation length of at least so many cells, or it would stand as a spike. Within those
limits it is this share of the distance between the closer holes, which say nothing of shorter lengths."""
_BESIDE_A_HOLE = np.array([0.1, 2.3, 2.3])
"""In cells, along z, y and x."""
_TILT_COLUMNS, _MOST_TILT = 1000, 1.5
"""Where the holes need a stronger tilt than this to keep the model's proportions, the holes win."""
_CELLS_AT_ONCE = 100_000


class Forecast:
    """The probabilities `coded` [flat position, facies] on the finest lattice, as indices into `CHANCES`."""

    def __init__(self, local: LocalProportions, data: Conditioning, lattice: Lattice, monitor: Monitor) -> None:
        self.grid, self._local, self._lattice = local.grid, local, lattice
        self._logs = _residual_logs(local, data)
        self._halo = _halo(local, self._logs)
        columns = np.arange(self.grid.shape[0] * self.grid.shape[1])
        self._tilt = np.ones(lattice.facies, np.float32)
        if local.shares is not None:
            self._keep(local.shares, columns[spread(len(columns), _TILT_COLUMNS)])

        self.coded: Cells = blank(lattice.length * lattice.facies).reshape(-1, lattice.facies)
        nodes = lattice.nodes(self.coded)
        for part in np.array_split(columns, min(-(-self.grid.size // _CELLS_AT_ONCE), len(columns))):
            monitor.checkpoint()
            y, x = np.divmod(part, self.grid.shape[0])
            angles = np.arcsin(np.sqrt(np.minimum(self._in_columns(y, x), np.float32(1))))
            nodes[:, y, x] = 2 * (angles * np.float32(254 / np.pi) + 0.5).astype(np.uint8).swapaxes(0, 1)
        self.coded[lattice.near(lattice.data_at_nodes(data)[0], _BESIDE_A_HOLE)] |= 1

    def at(self, z: Ints, y: Ints, x: Ints) -> Values:
        """Return the probabilities [..., facies] of cells."""
        chances = CHANCES[self._lattice.nodes(self.coded)[z, y, x]] + np.float32(1e-6)
        return chances / chances.sum(axis=-1, keepdims=True)

    def on(self, lattice: Lattice) -> Cells:
        """Return `coded` for the flat positions of a lattice."""
        if lattice.strides == self._lattice.strides:
            return self.coded
        found = np.zeros((lattice.length, lattice.facies), np.uint8)
        every = tuple(slice(None, None, step) for step in lattice.strides)
        lattice.nodes(found)[...] = self._lattice.nodes(self.coded)[every]
        return found

    def _keep(self, shares: Floats, columns: Ints) -> None:
        """Make up, between the holes, for what the bodies around them add to the model's proportions."""
        y, x = np.divmod(columns, self.grid.shape[0])
        chances, active = self._in_columns(y, x), self._lattice.guide.active
        chances = chances.reshape(-1, len(shares)) if active is None else chances[active[:, y, x].T]
        if len(chances):
            self._tilt = tilt_toward(chances[spread(len(chances), _CELLS_AT_ONCE // 5)], shares, _MOST_TILT)

    def _in_columns(self, y: Ints, x: Ints) -> Values:
        """Return the probabilities [column, z, facies]."""
        grid, scales, size = self.grid, self._local.scales, self._lattice.facies
        sills = (1 - scales.noise, scales.noise)
        lengths = [(max(scales.body_length * mode.length, self._halo), self._halo) for mode in scales.modes]
        smooth = smoothness(scales.lengths[2] / grid.cell[2], grid.shape[2])
        each = [Covariance(pair, sills, sills, 1, (smooth, float(self._halo > max(grid.cell[:2])))) for pair in lengths]
        places = np.column_stack([grid.centres("x")[x], grid.centres("y")[y]])
        kriged = self._logs.kriged(places, _frames(self._local, self._lattice.guide, y, x), each, _NEIGHBOURS)

        chances = self._local.in_columns(y, x).reshape(-1, size)
        for mode, residuals in zip(scales.modes, kriged, strict=True):
            chances += residuals.reshape(-1, size) @ (mode.projector * np.float32(scales.gain))
        chances = np.maximum(chances, np.float32(1e-9)) * self._tilt
        chances /= (chances @ np.ones(size, np.float32))[:, None]
        return chances.reshape(len(y), -1, size)


def _halo(local: LocalProportions, logs: Logs) -> float:
    """Return the least correlation length around the holes. It is never more than the model's own."""
    from scipy.spatial import KDTree

    cell, spacing = np.sqrt(local.grid.cell[0] * local.grid.cell[1]), np.inf
    if len(logs.places) > 1:
        nearest = KDTree(logs.places).query(logs.places, [2])[0][:, 0]
        spacing = np.quantile(nearest, 0.15)
    least, most = np.multiply(_HALO_CELLS, cell)
    return float(min(np.clip(_HALO_SPACING * spacing, least, most), local.scales.body_length / local.scales.body_share))


def _residual_logs(local: LocalProportions, data: Conditioning) -> Logs:
    """Return what the local proportions leave of each column that has data."""
    grid, size = local.grid, local.table.shape[1]
    z, y, x = data.cells.T
    columns, column = np.unique(y * grid.shape[0] + x, return_inverse=True)
    residuals = np.eye(size, dtype=np.float32)[data.facies] - local.at(z, y, x)
    thickness = local.scales.lengths[2] / grid.cell[2]

    present, values = [np.zeros((0, grid.shape[2]), bool)], [np.zeros((0, 3, size), np.float32)]
    batch = max(_CELLS_AT_ONCE // grid.shape[2], 1)
    for first in range(0, len(columns), batch):
        own = (column >= first) & (column < first + batch)
        logged = np.zeros((grid.shape[2], min(batch, len(columns) - first)), bool)
        logged[z[own], column[own] - first] = True
        table = np.zeros((*logged.shape, size), np.float32)
        table[z[own], column[own] - first] = residuals[own]
        present.append(reached(logged, thickness).T)
        values.append(blurred(table, logged, thickness).swapaxes(0, 1)[present[-1]])
    row, place = np.divmod(columns, grid.shape[0])
    places = np.column_stack([grid.centres("x")[place], grid.centres("y")[row]])
    return Logs(places, np.vstack(present), np.vstack(values))


def _frames(local: LocalProportions, guide: Guide, y: Ints, x: Ints) -> Floats:
    """Return for each column the matrix that turns lags to the model's axes, and makes its bodies round."""
    angles = np.zeros(len(y))
    if guide.turning:
        angles = guide.turning.angles[guide.turning.sectors[local.grid.shape[2] // 2, y, x]]
    cos, sin = np.cos(angles), np.sin(angles)
    return np.ascontiguousarray(np.moveaxis(np.array([[cos, sin], [-sin, cos]]), -1, 0) * local.stretch)
