"""Sweeps over one level, until it is as close to the model as its size warrants."""

from collections.abc import Iterator

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.quench import kernels
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.steering import Steering

_FINE_STRIDE = 2
_SEGMENTS_A_CALL = 20_000
_REFRESHES = 1000
"""The gradient is made anew whenever one node in this many has changed."""


def quench(
    field: Cells,
    objective: Objective,
    sweeps: int,
    tolerance: float,
    random: np.random.Generator,
    monitor: Monitor,
    near_data: Ints | None = None,
) -> Iterator[float]:
    """Quench the field in place. Yield the objective at the start and after each sweep.

    Bodies stay in place at the flat positions `near_data`. Left free, contacts wander so far that the field forgets
    what the data said of their surroundings, and predicts new holes little better than the proportions do.
    """
    lattice = objective.lattice
    segments, touching = objective.segments, lattice.steps * (lattice.shape > 1)
    counts, held = count_pairs(field, objective, monitor), np.zeros_like(field)
    steering = Steering(lattice, field)
    if near_data is not None:
        fine = max(lattice.strides) <= _FINE_STRIDE
        held[_inside_bodies(field, lattice, near_data, touching) if fine else near_data] = 1
    targets, refresh = objective.targets(counts), max(1, (lattice.size - len(lattice.inactive)) // _REFRESHES)
    yield objective.value(counts, targets)
    for _ in range(sweeps):
        if max(objective.misfit(counts, targets), steering.misfit) <= tolerance:
            return
        # In a fixed order, the part of the grid that came first would take all of the correction.
        changes = sum(
            kernels.sweep(
                field,
                held,
                part,
                touching,
                objective.offsets,
                counts,
                targets.counts,
                targets.weights,
                refresh,
                steering.arrays,
            )
            for part in _batches(segments[random.permutation(len(segments))], lattice, monitor)
        )
        if len(objective.offsets) > 1:  # across sectors a node is not its partner's partner, so the counts drift
            counts = count_pairs(field, objective, monitor)
        yield objective.value(counts, targets)
        if not changes:
            return


def count_pairs(field: Cells, objective: Objective, monitor: Monitor) -> Floats:
    """Return the counts [family, lag, from, to] of a field."""
    size, lags = objective.lattice.facies, objective.offsets.shape[1]

    def count(offsets: Ints) -> Ints:
        by_code = np.zeros((2 * size + 1, lags, 2 * size + 1), np.int64)
        for part in _batches(objective.segments, objective.lattice, monitor):
            kernels.count(field, part, offsets, by_code)
        return by_code

    by_code = count(objective.offsets).astype(float)
    if len(objective.offsets) > 1:  # a sweep looks both ways, and across sectors it meets other pairs behind
        behind = count(-objective.offsets)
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


def _batches(segments: Ints, lattice: Lattice, monitor: Monitor) -> Iterator[Ints]:
    batch = _SEGMENTS_A_CALL // lattice.facies
    for start in range(0, len(segments), batch):
        monitor.checkpoint()
        yield segments[start : start + batch]


def _inside_bodies(field: Cells, lattice: Lattice, nodes: Ints, touching: Ints) -> Ints:
    """Return those of the nodes that are on no contact: on fine levels, contacts must be free to lose their speckle."""
    own, inside = field[nodes], np.ones(len(nodes), bool)
    for step in (*touching, *-touching):
        beside = field[nodes + step]
        inside &= (beside == own) | (beside == own + lattice.facies) | (beside == lattice.nothing)
    return nodes[inside]
