"""One sweep of the quench over a level, whole or in two halves."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, Mask, blank
from geomarkov.methods.crew import FEWEST_NODES, both
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.quench import kernels
from geomarkov.methods.quench.halving import join
from geomarkov.methods.quench.objective import Objective, Targets
from geomarkov.methods.quench.steering import Steering

_SEGMENTS_A_CALL = 20_000
_REFRESHES, _FINEST_REFRESHES = 1000, 4000
"""The gradient is made anew whenever one node in this many has changed. In between, the counts overshoot their
targets, which on the finest level would leave a rare facies a tenth too many contacts."""
_DRIFT = 0.06
"""At lags that turn with the sector, a node is not always its partner's partner, so running counts drift. They are made
anew after each sweep of the finest level, and on a coarse one once this share of its nodes has changed."""


class Sweeper:
    """Changes a field, and keeps its `counts` and the steering's up to date.

    A large level is cut into stripes, which fall differently in each sweep. Each half has every other stripe and its
    own copy of the field, sees none of the other's changes until the sweep ends, and makes half of the correction.
    """

    def __init__(self, field: Cells, held: Cells, objective: Objective, steering: Steering, monitor: Monitor) -> None:
        self._field, self._held, self._objective, self._steering = field, held, objective, steering
        self._monitor, lattice = monitor, objective.lattice
        self.counts = count_pairs(field, objective, monitor)
        self._turning: Mask = np.ptp(objective.offsets, axis=0) > 0
        self.targets: Targets = objective.targets(self.counts)
        nodes = lattice.size - len(lattice.inactive)
        self._twin = blank(len(field)) if nodes >= FEWEST_NODES and objective.segments.can_halve else None
        if self._twin is not None:
            self._twin[:] = field
        refreshes = _FINEST_REFRESHES if max(lattice.strides) == 1 else _REFRESHES
        self._drifted, self._most_drift = 0, _DRIFT * nodes * (max(lattice.strides) > 1)
        self._refresh = max(1, nodes // refreshes // (1 if self._twin is None else 2))

    def sweep(self, random: np.random.Generator) -> int:
        """Visit every node, and return how many changed."""
        segments = self._objective.segments
        if self._twin is None:
            whole = (self.counts, self.targets.counts, self._steering.excess)
            changes = len(self._visit(self._field, segments.shuffled(random), *whole))
        else:
            changes = self._in_halves(self._twin, segments.halved(random))
        self._drifted += changes
        if self._turning.any() and self._drifted >= self._most_drift:
            self._drifted = 0
            self.counts[:, self._turning] = count_pairs(self._field, self._objective, self._monitor, self._turning)
        return changes

    def _in_halves(self, twin: Cells, halves: list[Callable[[], Ints]]) -> int:
        objective, excess = self._objective, self._steering.excess

        def half(field: Cells, segments: Callable[[], Ints]) -> tuple[Ints, Floats, Floats]:
            counts, share = self.counts.copy(), excess / 2
            return self._visit(field, segments(), counts, (counts + self.targets.counts) / 2, share), counts, share

        ours, theirs = both(partial(half, self._field, halves[0]), partial(half, twin, halves[1]))
        self.counts, excess[...] = ours[1] + theirs[1] - self.counts, ours[2] + theirs[2]
        lags = np.flatnonzero(objective.lags[:, objective.segments.axis] * ~self._turning)  # those that cross stripes
        join(self._field, twin, ours[0], theirs[0], lags, objective.offsets[0, lags], self.counts[kernels.ALL])
        return len(ours[0]) + len(theirs[0])

    def _visit(self, field: Cells, segments: Ints, counts: Floats, targets: Floats, excess: Floats) -> Ints:
        objective, lattice = self._objective, self._objective.lattice
        rest = (objective.offsets, counts, targets, self.targets.weights, self._refresh, self._steering.arrays(excess))
        parts = _batches(segments, lattice.facies, self._monitor)
        changed = [kernels.sweep(field, self._held, part, lattice.touching, *rest) for part in parts]
        return np.concatenate([np.zeros(0, np.int64), *changed])


def count_pairs(field: Cells, objective: Objective, monitor: Monitor, chosen: Mask | None = None) -> Floats:
    """Return the counts [family, lag, from, to] of a field, at every lag or at the chosen ones."""
    ahead = objective.offsets if chosen is None else np.ascontiguousarray(objective.offsets[:, chosen])
    size, lags, pieces = objective.lattice.facies, ahead.shape[1], objective.segments.pieces

    def count_in(segments: Ints, offsets: Ints) -> Ints:
        by_code = np.zeros((2 * size + 1, lags, 2 * size + 1), np.int64)
        for part in _batches(segments, size, monitor):
            kernels.count(field, part, offsets, by_code)
        return by_code

    def count(offsets: Ints) -> Ints:
        if objective.lattice.size < FEWEST_NODES:
            return count_in(pieces, offsets)
        return np.add(*both(*(partial(count_in, half, offsets) for half in np.array_split(pieces, 2))))

    by_code = count(ahead).astype(float)
    if len(ahead) > 1:  # a sweep looks both ways, and across sectors it meets other pairs behind
        behind = count(-ahead)
        lone = by_code[:-1, :, -1] + behind[:-1, :, -1]
        by_code = (by_code + behind.T) / 2
    else:
        lone = 2 * by_code[:-1].sum(axis=2) - by_code[:-1, :, :-1].sum(axis=2) - by_code[:-1, :, :-1].sum(axis=0).T
    blocks = by_code[:-1, :, :-1].reshape(2, size, lags, 2, size).transpose(0, 3, 2, 1, 4)
    counts = np.zeros((4, lags, size, size))
    counts[kernels.ALL] = blocks.sum(axis=(0, 1))
    counts[kernels.FROM_DATUM], counts[kernels.TO_DATUM] = blocks[1, 0], blocks[0, 1]
    counts[kernels.EDGE] = lone.reshape(2, size, lags).sum(axis=0).T[..., None] * np.eye(size)
    return counts


def _batches(segments: Ints, facies: int, monitor: Monitor) -> Iterator[Ints]:
    batch = _SEGMENTS_A_CALL // facies
    for start in range(0, len(segments), batch):
        monitor.checkpoint()
        yield segments[start : start + batch]
