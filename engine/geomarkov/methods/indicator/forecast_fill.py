"""Sequential simulation of one level, such that every node keeps its forecast P over many realizations.

A node follows one of the known nodes around it, chosen with its kriging weight as the probability. With the weight that
is left over it is drawn afresh. To follow node n, whose facies is j, it

- takes j with the probability P[j] / P[j](n), or surely if that is above 1;
- and otherwise takes one of the facies that are likelier here than at n, in proportion to the difference.

Where the forecast is constant this is sequential indicator kriging. Where it is not, adding kriged residuals to it
would give probabilities below 0 and above 1, and cutting those off would blur the forecast. One set of weights serves
all the facies: the quench then gives each its own lengths and contacts.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geomarkov.arrays import Cells, Floats, Ints, divide
from geomarkov.forecast.modes import Mode
from geomarkov.methods.indicator.cokriging import Fill
from geomarkov.methods.indicator.forecast import CHANCES
from geomarkov.methods.lanes import inlined, kernel, peek, uint
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.random import mixed
from geomarkov.site.cubes import Values

_TRACE = np.float32(1e-6)
"""Keeps a draw possible where rounding leaves no facies likelier than at the neighbour."""


@dataclass(frozen=True)
class Correlation:
    """One correlation for all facies: the mean of the model's modes. To a `Fill` it is two equally common facies."""

    lengths: Floats
    """The usual correlation lengths along the model's x, y and z."""
    modes: tuple[Mode, ...]

    @property
    def proportions(self) -> Floats:
        return np.full(2, 0.5)

    def transition(self, lag: ArrayLike) -> Floats:
        correlation = np.zeros(np.shape(lag)[:-1])
        for mode in self.modes:
            distance = np.linalg.norm(
                np.asarray(lag) / self.lengths / [mode.length, mode.length, mode.thickness], axis=-1
            )
            correlation += mode.share * np.exp(-distance)
        return 0.5 + correlation[..., None, None] * (np.eye(2) - 0.5)


class ForecastFill:
    """The path and the weights of a `Fill` of a `Correlation`, by which nodes are drawn about a forecast."""

    def __init__(
        self,
        correlation: Correlation,
        forecast: Cells,
        lattice: Lattice,
        coarser: Lattice | None,
        anchors: Ints,
        scale: Floats,
        neighbours: int,
        monitor: Monitor,
    ) -> None:
        self._lattice, self._forecast = lattice, forecast
        self._path = Fill(correlation, replace(lattice, facies=2), coarser, anchors, scale, neighbours, monitor)
        weights = self._path.weights[:, :-1, 0, 0]
        # Negative weights are small under an exponential correlation. The others shrink to keep the sum.
        positive = np.maximum(weights, 0)
        positive *= divide(weights.sum(axis=1).clip(0, 1), positive.sum(axis=1), 0).astype(np.float32)[:, None]
        self._weights = np.cumsum(positive, axis=1)

    def inherit(self, coarse: Cells | None) -> Cells:
        """Return a new field that holds only the nodes of the coarser level."""
        return self._path.inherit(coarse, self._lattice)

    def draw(self, field: Cells, factors: Values, random: np.random.Generator, monitor: Monitor) -> None:
        """Give every unknown node a facies. `factors` [z, y, x, facies] are a draw of the `Doubt`."""
        lattice, path, key = self._lattice, self._path, random.integers(2**63, dtype=np.uint64)
        to_factors = (np.array(factors.shape[:3]) - 1) * lattice.strides / np.maximum(lattice.grid.array_shape, 2)
        layout = np.array([lattice.start, *lattice.steps[:2], path.step])

        def draw_runs(runs: Ints) -> None:
            monitor.checkpoint()
            draw(field, runs, layout, self._weights, path.offsets, self._forecast, CHANCES, factors, to_factors, key)

        path.walk(draw_runs)


@kernel
def draw(
    field: Cells,
    runs: Ints,
    layout: Ints,
    weights: NDArray[np.float32],
    chosen: Ints,
    forecast: Cells,
    chances_of: NDArray[np.float32],
    factors: Values,
    to_factors: Floats,
    key: np.uint64,
) -> None:
    """Draw a facies for each node of the runs. `weights` [pattern, neighbour] are running sums.

    `layout` holds the lattice's start, its steps along z and y, and the step along a run. A node takes the factors of
    one of the coarse nodes around it, the nearer the likelier, which on average interpolates them.
    """
    first, layer, row, step = layout
    size, most = forecast.shape[1], weights.shape[1]
    flat_factors, (_, rows, columns, _) = factors.reshape(-1), factors.shape
    chances, there = np.empty(size, np.float32), np.empty(size, np.float32)
    for run in range(len(runs)):
        start, pattern = runs[run, 0], runs[run, 2]
        count = chosen[pattern, most]
        z, within = divmod(start - first, layer)
        y, x = divmod(within, row)
        level = int(z * to_factors[0] + 0.5)
        for node in range(start, start + runs[run, 1] * step, step):
            bits = mixed(key + np.uint64(node))
            more = mixed(bits)
            north = int(y * to_factors[1] + _uniform(more, 0))
            east = int((x + node - start) * to_factors[2] + _uniform(more, 1))
            own = ((level * rows + north) * columns + east) * size
            _moved(forecast, node * size, chances_of, flat_factors, own, chances)

            which, n = _uniform(bits, 0), 0
            for other in range(count):
                n += weights[uint(pattern), other] <= which
            if n < count:
                neighbour = node + chosen[uint(pattern), uint(n)]
                _moved(forecast, neighbour * size, chances_of, flat_factors, own, there)
                code = peek(field, neighbour)
                code -= size * (code >= size)
                if chances[uint(code)] > _uniform(bits, 1) * there[uint(code)]:
                    field[uint(node)] = code
                    continue
                for k in range(size):
                    chances[k] = max(chances[k] - there[k], _TRACE * chances[k])
            for k in range(1, size):
                chances[k] += chances[k - 1]
            threshold, drawn = _uniform(bits, 2) * chances[size - 1], 0
            for k in range(size - 1):
                drawn += int(chances[k] <= threshold)
            field[uint(node)] = drawn


@inlined
def _moved(forecast: Cells, at: int, chances_of: Values, factors: Values, own: int, chances: Values) -> None:
    """Write a node's forecast, as this realization's factors move it, into `chances`.

    The change is linear in the factors, whose mean is 1, so over many realizations the forecast is kept.
    """
    usual = np.float32(0)
    for k in range(len(chances)):
        chances[k] = chances_of[uint(peek(forecast, at + k))]
        usual += chances[k] * factors[uint(own + k)]
    for k in range(len(chances)):
        chances[k] *= max(np.float32(1) + factors[uint(own + k)] - usual, _TRACE)


@inlined
def _uniform(bits: np.uint64, third: int) -> np.float32:
    """Return a number from 0 to 1, made of one third of some random bits."""
    return np.float32(bits >> np.uint64(21 * third) & np.uint64(2**21 - 1)) * np.float32(2.0**-21)
