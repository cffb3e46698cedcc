"""Plain indicator kriging: the yardstick for a run's predictions.

Each layer is kriged on its own, about a smoothed vertical proportion curve, with one exponential covariance for all
facies. It shares no code with the forecast that it is compared with, so a fault there cannot hide.
"""

from itertools import product

import numpy as np

from geomarkov.arrays import Floats, Ints, row_shares, spread
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_CURVE_SMOOTHING = 1.5
"""In layers: the standard deviation of the Gaussian that smooths the curve."""
_PRIOR_HOLES = 3
"""The overall proportions count as so many holes in each layer, so that one deep hole does not set the curve."""
_RANGES = np.geomspace(0.01, 2, 8)
"""As shares of the distance across the holes."""
_NUGGETS = (0.03, 0.15, 0.35, 0.6)
_NEIGHBOURS, _TRIAL_NEIGHBOURS = 32, 16
"""Nearer holes screen the others. A limit keeps the time in proportion to the number of holes."""
_TRIAL_CELLS = 1000
"""So many logged cells are left out in turn to choose the range and the nugget."""
_CELLS_AT_ONCE = 2000


def plain_kriging(data: Conditioning, grid: Grid, size: int, cells: Ints) -> Floats:
    """Return the probability of each facies in some cells, by simple indicator kriging within each layer.

    Parameters
    ----------
    data
        The logged cells. The range and the nugget are those that best predict each hole from the others.
    grid
        The grid that the cells are on.
    size
        The number of facies.
    cells
        A row of z, y, x indices for each cell to predict.

    Returns
    -------
    array [cell, facies]
    """
    if not len(data):
        return np.full((len(cells), size), 1 / size)
    logs = _Logs(data, grid, size)
    length, nugget = logs.best_covariance()
    blocks = np.array_split(cells, max(len(cells) // _CELLS_AT_ONCE, 1))
    residuals = np.vstack([_Neighbours(logs, block, _NEIGHBOURS).kriged(length, nugget) for block in blocks])
    return row_shares(np.clip(logs.curve[cells[:, 0]] + residuals, 1e-9, 1))


class _Logs:
    """The logged cells as residuals about their curve, in a tree that finds neighbours within a layer."""

    def __init__(self, data: Conditioning, grid: Grid, size: int) -> None:
        from scipy.ndimage import gaussian_filter1d
        from scipy.spatial import KDTree

        indicators = np.eye(size)[data.facies]
        counts = np.zeros((grid.shape[2], size))
        np.add.at(counts, data.cells[:, 0], indicators)
        smoothed = gaussian_filter1d(counts, _CURVE_SMOOTHING, axis=0)
        self.curve = row_shares(smoothed + _PRIOR_HOLES * indicators.mean(axis=0))
        self.cells = data.cells
        self.residuals = indicators - self.curve[data.cells[:, 0]]
        self.layer_gap = 2 * float(np.hypot(*grid.extent[:2]))  # farther than any two cells of one layer
        self.scale = np.array([self.layer_gap, grid.cell[1], grid.cell[0]])
        self.tree = KDTree(data.cells * self.scale)

    def best_covariance(self) -> tuple[float, float]:
        """Return the range and the nugget that best predict logged cells from the other holes."""
        tried = spread(len(self.cells), _TRIAL_CELLS)
        others = _Neighbours(self, self.cells[tried], _TRIAL_NEIGHBOURS, skip=1)
        across = float(np.hypot(*((np.ptp(self.cells[:, 1:], axis=0) + 1) * self.scale[1:])))

        def error(covariance: tuple[float, float]) -> float:
            return float(((others.kriged(*covariance) - self.residuals[tried]) ** 2).sum())

        return min(product(_RANGES * across, _NUGGETS), key=error)


class _Neighbours:
    """The logged cells that are nearest to some cells in their own layers, after the `skip` very nearest."""

    def __init__(self, logs: _Logs, cells: Ints, count: int, skip: int = 0) -> None:
        ranks = np.arange(count) + skip + 1
        distances, found = logs.tree.query(cells * logs.scale, ranks, distance_upper_bound=0.9 * logs.layer_gap)
        used = max(int(np.isfinite(distances).sum(axis=1).max(initial=0)), 1)
        self._toward = distances[:, :used]
        present = np.isfinite(self._toward)
        found = np.where(present, found[:, :used], 0)
        places = logs.cells[found, 1:] * logs.scale[1:]
        apart = np.linalg.norm(places[:, :, None] - places[:, None], axis=-1)
        # A missing neighbour is infinitely far from all others, and so gets no weight.
        self._among = np.where(present[:, :, None] & present[:, None], apart, np.inf)
        self._residuals = logs.residuals[found]

    def kriged(self, length: float, nugget: float) -> Floats:
        among = (1 - nugget) * np.exp(-self._among / length)
        diagonal = np.arange(among.shape[1])
        among[:, diagonal, diagonal] = 1
        toward = (1 - nugget) * np.exp(-self._toward / length)
        weights = np.linalg.solve(among, toward[..., None])
        return (weights * self._residuals).sum(axis=1)
