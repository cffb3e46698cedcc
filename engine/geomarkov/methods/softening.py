"""Drawing the facies of soft data, once for each realization, which then honours them as it does hard data."""

from dataclasses import replace

import numpy as np

from geomarkov.arrays import AXES, Floats, Ints, row_shares
from geomarkov.methods.guide import turned_back
from geomarkov.methods.method import Case
from geomarkov.site.conditioning import Conditioning

_FARTHEST = 3.0
"""In typical lengths: beyond it a neighbour tells nothing."""


class SoftDraw:
    """Each soft cell takes a facies with its own probabilities, weighed by the nearest known cell in its layer.

    Columns are drawn one after another, the surest first. Cells of one column share their random numbers over about
    the thickness of a bed, so that they form beds, and yet each keeps its probabilities.
    """

    def __init__(self, case: Case) -> None:
        model, grid, hard, soft, trend = case.model, case.grid, case.data, case.data.soft, case.guide.trend
        assert soft
        free = ~np.isin(*(np.ravel_multi_index(tuple(each.cells.T), grid.array_shape) for each in (soft, hard)))
        cells, chances = soft.cells[free], soft.chances[free]
        usual = trend.table[trend.zones[tuple(cells.T)]] if trend else model.proportions
        chances = chances + np.maximum(1 - chances.sum(axis=1, keepdims=True), 0) * usual
        column = np.unique(cells[:, 1] * grid.shape[0] + cells[:, 2], return_inverse=True)[1]
        doubt = np.bincount(column, 1 - chances.max(axis=1)) / np.bincount(column)
        order = np.lexsort((cells[:, 0], column, doubt[column]))
        self._hard, self._cells, self._chances = hard, np.vstack([hard.cells, cells[order]]), chances[order]
        self._starts = np.flatnonzero(np.diff(column[order], prepend=-1, append=-1))
        rise = np.diff(cells[order, 0], prepend=0) * grid.cell[2]
        thickness = model.z.typical_length * (1 - model.proportions @ model.proportions) if model.z else 1.0
        self._renewal = -np.expm1(-np.abs(rise) / thickness)
        self._renewal[self._starts[:-1]] = 1
        self._neighbours, self._odds = _neighbours(case, self._cells, len(hard))

    def draw(self, random: np.random.Generator) -> Conditioning:
        """Return the hard data and the drawn cells together."""
        count, hard = len(self._chances), len(self._hard)
        renewed = np.maximum.accumulate(np.where(random.random(count) < self._renewal, np.arange(count), 0))
        # The facies whose exponential clock rings first is a draw with probabilities in proportion to the rates.
        clocks = random.exponential(size=self._chances.shape)[renewed] + 1e-300
        facies = np.r_[self._hard.facies, np.zeros(count, np.uint8)]
        for start, end in zip(self._starts, self._starts[1:], strict=False):
            odds = self._odds[np.arange(start, end), facies[self._neighbours[start:end]]]
            facies[hard + start : hard + end] = (self._chances[start:end] * odds / clocks[start:end]).argmax(axis=1)
        return replace(self._hard, cells=self._cells, facies=facies, soft=None)


def _neighbours(case: Case, cells: Ints, hard: int) -> tuple[Ints, Floats]:
    """Return, for each of the cells after the hard ones, the nearest earlier cell in its layer, and the factors
    [cell, that one's facies, own facies] by which it changes the odds."""
    from scipy.spatial import KDTree

    model, size, turning = case.model, np.array(case.grid.cell), case.guide.turning
    own, shares = np.arange(hard, len(cells)), model.proportions
    lengths = np.array([model.chains[axis].typical_length if axis in model.chains else 1.0 for axis in AXES])
    if turning:
        lengths[:2] = np.sqrt(lengths[:2].prod())
    places = cells[:, ::-1] * np.r_[size[:2] / lengths[:2], 2 * _FARTHEST]
    found = KDTree(places).query(places[hard:], np.arange(12) + 1, distance_upper_bound=_FARTHEST)[1]
    earlier = found < own[:, None]
    nearest, known = found[own - hard, earlier.argmax(axis=1)], earlier.any(axis=1)
    odds = np.ones((len(own), len(shares), len(shares)))
    if known.any():
        lags = (cells[own[known]] - cells[nearest[known]])[:, ::-1] * size
        if turning:
            lags = turned_back(lags, turning.angles[turning.sectors[tuple(cells[own[known]].T)]])
        lags, which = np.unique(lags, axis=0, return_inverse=True)
        odds[known] = (row_shares(model.transition(lags) + 1e-4) / shares)[which.ravel()]
    return np.where(known, nearest, 0), odds
