"""The quench that finishes the balanced form."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats, row_shares
from geomarkov.chains.model import Model
from geomarkov.chains.transiogram import pair_counts
from geomarkov.methods.guide import Guide
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.indicator.simulator import cells_to_a_body, level_strides
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.quench import quench
from geomarkov.methods.tolerance import probability_bands
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_LAGS, _LEAST_BAND = (3, 8, 12, 20), 0.04
_USUAL = IndicatorSettings()

Sweeps = Iterator[tuple[str, float, dict[str, float], Callable[[], Cells]]]
"""After each sweep: the name of the stage, the objective, its target, and a way to see the grid."""


class Finish:
    def __init__(self, model: Model, grid: Grid, data: Conditioning, sweeps: int) -> None:
        self._model, self._grid, self._data, self._sweeps = model, grid, data, sweeps
        self._scale = cells_to_a_body(model, grid, Guide())
        *self._coarse, self._fine = map(self._objective, level_strides(self._scale, grid))

    def quench(self, cells: Cells, shares: Floats, random: np.random.Generator, monitor: Monitor) -> Sweeps:
        """Quench a grid in place.

        Cell by cell, a quench keeps what the chains drew, but cannot grow bodies that are far too short. If long lags
        are still missed, it starts again from every n-th cell, where bodies are a few nodes wide, and works down.
        """
        yield from self._level("quench", cells, self._fine, shares, random, monitor)
        if self._coarse and self._strays(cells):
            levels = (*self._coarse, self._fine)
            for number, objective in enumerate(levels, 1):
                yield from self._level(f"level {number} of {len(levels)}", cells, objective, shares, random, monitor)

    def _objective(self, strides: tuple[int, int, int]) -> Objective:
        return Objective(self._model, Lattice(self._grid, strides, len(self._model.facies)), _USUAL.data_weight)

    def _level(
        self,
        stage: str,
        cells: Cells,
        objective: Objective,
        shares: Floats,
        random: np.random.Generator,
        monitor: Monitor,
    ) -> Sweeps:
        lattice, field = objective.lattice, objective.lattice.empty()
        lattice.nodes(field)[...] = cells[tuple(slice(None, None, stride) for stride in lattice.strides)]
        anchors, codes = lattice.anchors(self._data, self._scale)
        field[anchors] = codes
        held = None if objective is self._fine else lattice.near(anchors, _USUAL.data_reach * self._scale)
        for value, marks in quench(
            field, objective.with_proportions(shares), self._sweeps, _USUAL.tolerance, random, monitor, held
        ):
            yield stage, value, marks, partial(lattice.on_grid, field)
        cells[...] = lattice.on_grid(field)

    def _strays(self, cells: Cells) -> bool:
        model, grid = self._model, self._grid
        bands = np.maximum(probability_bands(model, grid), _LEAST_BAND)[:, None]
        for axis in grid.axes:
            i = AXES.index(axis)
            for lag in (lag for lag in _LAGS if 2 * lag <= grid.shape[i]):
                found = row_shares(pair_counts(cells, len(bands), [lag * (axis == each) for each in "zyx"]))
                if (np.abs(found - model.chains[axis].transition(lag * grid.cell[i])) > bands).any():
                    return True
        return False
