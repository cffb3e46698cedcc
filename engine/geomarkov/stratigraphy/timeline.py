"""A site with time in place of elevation, where Walther's law holds along the layers (Parks et al., example 3)."""

from functools import cached_property

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats
from geomarkov.chains.chain import Chain
from geomarkov.chains.model import Model
from geomarkov.errors import InputError
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_SPARE_TIME = 1.3
_NEAREST_HOLES = 8


class Timeline:
    """The `model`, the `grid` and the `conditioning` in time, and the way between thickness and time.

    `rates` are the thicknesses that a unit of time leaves. A facies with a rate of 0 is a hiatus, and its vertical
    mean length is read as a duration. A step of time is what the fastest facies needs to fill one cell.
    """

    def __init__(self, model: Model, grid: Grid, data: Conditioning, rates: Floats) -> None:
        if model.z is None or "z" not in grid.axes:
            raise InputError("time needs a vertical matrix, and a grid of several layers. Add them, or switch it off.")
        vertical = Chain(model.z.rates * np.where(rates > 0, rates, 1)[:, None], model.facies)
        level = vertical.symmetrised()
        lateral = [each and level.stretched(each.typical_length / level.typical_length) for each in (model.x, model.y)]
        self.model = Model(lateral[0], lateral[1], vertical, model.background)
        self._space, self._data, self._mean_rate = grid, data, float(vertical.proportions @ rates)
        self._rates = np.r_[rates, np.zeros(256 - len(rates))]
        self._durations = np.where(self._rates > 0, grid.cell[2] / np.maximum(self._rates, 1e-300), 0)
        for code in data.facies[rates[data.facies] == 0][:1]:
            raise InputError(
                f'"{model.facies[code]}" is a hiatus, and yet has thickness in a borehole. Give it a rate.'
            )
        step = grid.cell[2] / rates.max()
        longest = max(grid.extent[2] / self._mean_rate * _SPARE_TIME, self._hole_times[1][-1].max(initial=0))
        shape = (*grid.shape[:2], int(np.ceil(longest / step)))
        self.grid = Grid(shape, (*grid.cell[:2], step), (*grid.origin[:2], 0), grid.rotation)

    @cached_property
    def _hole_times(self) -> tuple[np.ndarray, Floats, Cells]:
        """The y, x of each column with data; the time at the base and top of its cells; and their facies.

        What is not logged is taken to have built up at the mean rate.
        """
        places, column = np.unique(self._data.cells[:, 1:], axis=0, return_inverse=True)
        cells = np.full((self._space.shape[2], len(places)), INACTIVE, np.uint8)
        cells[self._data.cells[:, 0], column.ravel()] = self._data.facies
        return (
            places,
            _stacked(np.where(cells == INACTIVE, self._space.cell[2] / self._mean_rate, self._durations[cells])),
            cells,
        )

    @cached_property
    def conditioning(self) -> Conditioning:
        places, times, cells = self._hole_times
        timed = _sampled(cells, times, self.grid.cell[2], self.grid.shape[2])
        layer, column = np.nonzero(timed != INACTIVE)
        return Conditioning(np.column_stack([layer, places[column]]), timed[layer, column])

    def to_time(self, cells: Cells) -> Cells:
        """Return a [z, y, x] grid as [time, y, x], as long as its slowest column needs. 255 fills the others."""
        times = _stacked(self._durations[cells])
        return _sampled(cells, times, self.grid.cell[2], int(np.ceil(times.max() / self.grid.cell[2] - 1e-9)))

    def to_thickness(self, timed: Cells) -> Cells:
        """Pile a [time, y, x] grid up from the floor. Where its time runs out, cells stay unfilled, as 255."""
        cells = _sampled(timed, self.heights(timed), self._space.cell[2], self._space.shape[2])
        cells[tuple(self._data.cells.T)] = self._data.facies
        return cells

    def heights(self, timed: Cells) -> Floats:
        """Return the height above the floor of each line of time [time + 1, y, x], bent to meet the boreholes."""
        heights, (places, times, cells) = _stacked(self._rates[timed] * self.grid.cell[2]), self._hole_times
        if not len(places):
            return heights
        from scipy.spatial import KDTree

        clock, levels = np.arange(len(heights)) * self.grid.cell[2], np.arange(len(times)) * self._space.cell[2]
        shifts = np.zeros((len(heights), len(places)))
        for i, (row, column) in enumerate(places):
            known = np.union1d([0], np.flatnonzero(cells[:, i] != INACTIVE)[:, None] + np.arange(2)).astype(int)
            misses = levels[known] - np.interp(times[known, i], clock, heights[:, row, column])
            shifts[:, i] = np.interp(clock, times[known, i], misses)
        chains = self.model.chains
        scale = [
            self.grid.cell[i] / chains[axis].typical_length if axis in chains else 1 for i, axis in ((1, "y"), (0, "x"))
        ]
        everywhere = np.indices(heights.shape[1:]).reshape(2, -1).T
        distances, near = KDTree(places * scale).query(
            everywhere * scale, np.arange(min(len(places), _NEAREST_HOLES)) + 1
        )
        weights = 1 / (distances**2 + 1e-12)
        for hole, weight in zip(near.T, (weights / (weights.sum(axis=1, keepdims=True) + 0.25)).T, strict=True):
            heights += (shifts[:, hole] * weight).reshape(heights.shape)
        return np.maximum.accumulate(heights, axis=0)


def _stacked(sizes: Floats) -> Floats:
    return np.concatenate([np.zeros((1, *sizes.shape[1:])), np.cumsum(sizes, axis=0)])


def _sampled(cells: Cells, edges: Floats, step: float, count: int) -> Cells:
    """Return `count` even layers of columns whose cells lie between uneven edges, each taken at its centre."""
    columns = cells[0].size
    reached = np.ceil(np.round(edges[1:].reshape(len(cells), columns) / step - 0.5, 9)).clip(0, count).astype(int)
    runs = np.diff(np.vstack([np.zeros(columns, int), reached, np.full(columns, count)]), axis=0)
    values = np.vstack([cells.reshape(len(cells), columns), np.full((1, columns), INACTIVE, np.uint8)])
    return np.ascontiguousarray(np.repeat(values.T, runs.T.ravel()).reshape(columns, count).T).reshape(
        count, *cells.shape[1:]
    )
