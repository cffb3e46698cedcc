"""The paper's objective (eqs. 2 and 3): the squared miss in each count of transitions, over its target.

A field is flat, and begins with one cell of nothing, which stands for all that is off the grid. Facies j is j where
it may change and K + j where data fix it; 2K is nothing, as inactive cells are too.
"""

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats, Ints, divide, row_shares
from geomarkov.chains.balance import scaled_to
from geomarkov.chains.model import Model, leading_axis
from geomarkov.chains.rates import stationary
from geomarkov.errors import BalanceError
from geomarkov.site.grid import Grid

_LEAST_TARGET = 0.5
"""The least that a miss is divided by, since a target may be zero."""
_FAR = -(2**40)


def step_probabilities(model: Model, grid: Grid, second_order: bool) -> tuple[Floats, dict[str, Floats]]:
    """Return the proportions, and the probabilities over one cell along each axis, which agree with them."""
    steps = {axis: model.chains[axis].over(grid.cell[AXES.index(axis)]) for axis in grid.axes}
    shares = stationary(steps[leading_axis(grid.axes)] - np.eye(len(model.facies))) if steps else model.proportions
    if second_order and (second := model.second_order):
        if np.abs(second.proportions - shares).max() > 0.02:
            raise BalanceError(
                "the second-order tables and the matrices have different proportions, so they cannot both be met. "
                "Set the tables again, which makes the matrices follow them, or switch second_order off."
            )
        shares, steps = second.proportions, steps | {axis: second.first_order for axis in second.axes if axis in steps}
    return shares, {axis: row_shares(scaled_to(shares[:, None] * step, shares), 0) for axis, step in steps.items()}


class Objective:
    def __init__(
        self, model: Model, grid: Grid, fixed: Cells, *, lags: int, wrap: bool, second_order: bool, data_weight: float
    ) -> None:
        """`fixed` is a field in which every free cell is 0."""
        self.grid, self.size, self._wrap = grid, len(model.facies), wrap
        self.shares, steps = step_probabilities(model, grid, second_order)
        cells = dict(zip(AXES, grid.shape, strict=True))
        self.lags = [(axis, n) for n in range(1, lags + 1) for axis in grid.axes if n == 1 or 2 * n < cells[axis]]
        second = model.second_order if second_order else None
        self.triples = [(a, second.lag) for a in second.axes if cells[a] > second.lag + 2] if second else []

        # For each count: the axis, and the flat steps to the other cells of a pair or a triple, by coordinate.
        self.pair_axes = np.array([AXES.index(axis) for axis, _ in self.lags], np.int64)
        self.pair_steps = self._steps([(axis, (n, -n)) for axis, n in self.lags], 2)
        self.triple_axes = np.array([AXES.index(axis) for axis, _ in self.triples], np.int64)
        self.triple_steps = self._steps([(axis, (n, n + 1, -n, 1, -n - 1, -1)) for axis, n in self.triples], 6)

        size, (pairs, triples) = self.size, self.count(fixed)
        joint = np.array([self.shares[:, None] * np.linalg.matrix_power(steps[axis], n) for axis, n in self.lags])
        joint = joint.reshape(-1, size, size)
        free, held = slice(0, size), slice(size, 2 * size)
        self.whole = joint * pairs[:, :-1, :-1].sum(axis=(1, 2), keepdims=True)
        """The target of each count [lag, from, to], with pairs of free and fixed cells together."""
        targets, weights = np.zeros((2, *pairs.shape))
        targets[:, held, free] = pairs[:, held, :1] * row_shares(joint, 0)
        targets[:, free, held] = pairs[:, :1, held] * divide(joint, joint.sum(axis=1, keepdims=True), 0)
        rest = (self.whole - targets[:, held, free] - targets[:, free, held] - pairs[:, held, held]).clip(0)
        targets[:, free, free] = rest * divide(pairs[:, :1, :1], rest.sum(axis=(1, 2), keepdims=True), 0)
        weights[:, free, free] = 1 / np.maximum(self.whole, _LEAST_TARGET)
        for block in ((held, free), (free, held)):
            weights[:, *block] = data_weight / np.maximum(targets[:, *block], 1) * (targets[:, *block].sum() > 0)
        aims, emphasis = np.zeros((2, *triples.shape))
        if second:
            aims[:, free, free, free] = second.triples * triples[:, free, free, free].sum(axis=(1, 2, 3), keepdims=True)
            emphasis[:, free, free, free] = 1 / np.maximum(aims[:, free, free, free], _LEAST_TARGET)
        self.targets, self.weights = np.r_[targets.ravel(), aims.ravel()], np.r_[weights.ravel(), emphasis.ravel()]
        self.closed = wrap and not fixed[1:].any()
        """Whether every cell begins and ends one pair at each lag, and all pairs count alike."""
        self.plain = lags == 1 and not self.triples and not (fixed // size == 1).any()
        """Whether the objective is χ² itself."""

    def _steps(self, counts: list[tuple[str, tuple[int, ...]]], width: int) -> Ints:
        steps = np.zeros((len(counts), max(self.grid.shape), width), np.int64)
        for table, (axis, shifts) in zip(steps, counts, strict=True):
            length, stride = self.grid.shape[AXES.index(axis)], np.prod(self.grid.shape[: AXES.index(axis)], dtype=int)
            here = np.arange(length)[:, None]
            there = here + shifts
            table[:length] = np.where(self._wrap | (there == there % length), (there % length - here) * stride, _FAR)
        return steps

    def count(self, field: Cells) -> tuple[Floats, Floats]:
        """Count pairs [lag, from, to] by their codes, and triples [axis, earlier, present, next] by their facies."""
        size, cells = self.size, field[1:].reshape(self.grid.array_shape)

        def tally(codes: Cells, kinds: int, axis: str, shifts: tuple[int, ...]) -> Ints:
            lines, joined = np.moveaxis(codes, 2 - AXES.index(axis), 0), np.zeros(1, np.int32)
            for shift in shifts:
                joined = joined * np.int32(kinds) + np.roll(lines, -shift, 0)[: None if self._wrap else -shifts[-1]]
            return np.bincount(np.ravel(joined), minlength=kinds ** len(shifts))

        facies = np.r_[np.tile(np.arange(size), 2), size].astype(np.uint8)[cells] if self.triples else cells
        pairs = np.array([tally(cells, 2 * size + 1, axis, (0, n)) for axis, n in self.lags], float)
        triples = np.array([tally(facies, size + 1, axis, (0, n, n + 1)) for axis, n in self.triples], float)
        return pairs.reshape(-1, 2 * size + 1, 2 * size + 1), triples.reshape(-1, size + 1, size + 1, size + 1)

    def misses(self, field: Cells) -> Floats:
        """Return every count less its target, flat."""
        return np.concatenate([counts.ravel() for counts in self.count(field)]) - self.targets

    def value(self, misses: Floats) -> float:
        return float(self.weights @ misses**2)

    def actual(self, misses: Floats) -> Floats:
        """Return the counts over one cell [axis, from, to]."""
        axes, size = len(self.grid.axes), self.size
        counts = (misses + self.targets)[: axes * (2 * size + 1) ** 2].reshape(axes, 2 * size + 1, 2 * size + 1)
        return np.round(counts[:, :-1, :-1].reshape(axes, 2, size, 2, size).sum(axis=(1, 3)))

    def chi_square(self, misses: Floats) -> float:
        """Return χ² of the counts over one cell, added up over the directions."""
        targets = self.whole[: len(self.grid.axes)]
        return float(((self.actual(misses) - targets) ** 2 / np.maximum(targets, _LEAST_TARGET)).sum())

    def floor(self, cells: Ints) -> float:
        """Return a value that whole counts cannot go below, with so many cells of each facies.

        On a closed grid the counts of each lag must also add up to those cells, by row and by column.
        """
        if not self.closed:
            return self.value(np.round(self.targets) - self.targets)
        triples = slice(len(self.lags) * (2 * self.size + 1) ** 2, None)
        rounded = self.weights[triples] @ (np.round(self.targets[triples]) - self.targets[triples]) ** 2
        return float(rounded + sum(_least_miss(targets, cells) for targets in self.whole))


def _least_miss(targets: Floats, margins: Ints) -> float:
    """Solve for the nearest whole table with these margins. As a flow with convex costs, its optimum is whole."""
    from scipy import sparse
    from scipy.optimize import linprog

    size, reach = len(targets), 4
    weights, lowest = 1 / np.maximum(targets, _LEAST_TARGET), np.maximum(np.round(targets) - reach, 0)
    misses = (lowest - targets)[..., None] + np.arange(2 * reach + 1)
    costs = (weights[..., None] * np.diff(misses**2)).ravel()
    sums = sparse.vstack([sparse.kron(np.eye(size), np.ones((1, size))), sparse.kron(np.ones((1, size)), np.eye(size))])
    wanted = np.r_[margins - lowest.sum(axis=1), margins - lowest.sum(axis=0)]
    found = linprog(costs / weights.min(), A_eq=sparse.kron(sums, np.ones((1, 2 * reach))), b_eq=wanted, bounds=(0, 1))
    if not found.success:
        return float((weights * (np.round(targets) - targets) ** 2).sum())
    return float((weights * misses[..., 0] ** 2).sum() + costs @ np.round(found.x))
