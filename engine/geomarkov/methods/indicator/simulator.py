"""Fill and quench one level after another, from coarse to fine."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats, Ints
from geomarkov.chains.model import Model
from geomarkov.methods.indicator.cokriging import Fill
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.method import Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor, Progress
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.quench import quench
from geomarkov.methods.tolerance import drawn_proportions
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_FEWEST_NODES = 4


@dataclass(frozen=True)
class _Level:
    lattice: Lattice
    anchors: tuple[Ints, Cells]
    fill: Fill
    objective: Objective
    near_data: Ints


class IndicatorSimulator:
    """Settles large bodies while they are a few nodes wide, which a quench of the fine grid alone never does."""

    def __init__(
        self,
        model: Model,
        grid: Grid,
        data: Conditioning,
        settings: IndicatorSettings,
        monitor: Monitor,
        strides: list[tuple[int, int, int]] | None = None,
    ) -> None:
        self._settings, self._levels = settings, list[_Level]()
        self._drawn_proportions = partial(drawn_proportions, model, grid)
        scale, coarser = cells_to_a_body(model, grid), None
        for stride in strides or level_strides(model, grid):
            lattice = Lattice(grid, stride, len(model.facies))
            anchors = lattice.anchors(data, scale)
            fill = Fill(model, lattice, coarser, anchors[0], scale, settings.neighbours, monitor)
            objective = Objective(model, lattice, settings.data_weight)
            near_data = lattice.near(anchors[0], settings.data_reach * scale)
            self._levels.append(_Level(lattice, anchors, fill, objective, near_data))
            coarser = lattice

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        settings, total = self._settings, sum(level.lattice.size for level in self._levels)
        coarse, finished = None, 0
        shares = self._drawn_proportions(random_stream(seed, index))
        for number, level in enumerate(self._levels):
            lattice, random = level.lattice, random_stream(seed, index, number)
            field = level.fill.inherit(coarse)
            field[level.anchors[0]] = level.anchors[1]
            level.fill.draw(field, random, monitor)
            stage, snapshot = f"level {number + 1} of {len(self._levels)}", partial(lattice.on_grid, field)
            aim = level.objective.with_proportions(shares)
            passes = quench(field, aim, settings.sweeps, settings.tolerance, random, monitor, level.near_data)
            for sweep, objective in enumerate(passes):
                fraction = (finished + lattice.size * (sweep + 1) / (settings.sweeps + 2)) / total
                monitor.report(Progress(index, fraction, stage, objective, snapshot))
            coarse, finished = lattice.facies_at_nodes(field), finished + lattice.size
        assert coarse is not None
        return Realization(coarse)


def cells_to_a_body(model: Model, grid: Grid) -> Floats:
    """Return the mean number of cells between contacts along z, y and x."""
    return np.array(
        [
            model.chains[axis].typical_length / cell if axis in grid.axes else 1.0
            for axis, cell in zip(AXES, grid.cell, strict=True)
        ]
    )[::-1]


def level_strides(model: Model, grid: Grid) -> list[tuple[int, int, int]]:
    """Return the strides (z, y, x) of each level, starting where a typical body is one or two nodes wide."""
    widest = np.minimum(cells_to_a_body(model, grid), np.array(grid.array_shape) / _FEWEST_NODES)
    halvings = np.floor(np.log2(np.maximum(widest, 1))).astype(int)
    levels = (2 ** np.maximum(halvings - level, 0) for level in range(halvings.max() + 1))
    return [(int(z), int(y), int(x)) for z, y, x in levels]
