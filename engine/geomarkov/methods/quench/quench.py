"""Sweeps over one level, until it is as close to the model as its size warrants."""

from collections.abc import Iterator

import numpy as np

from geomarkov.arrays import Cells, Ints, Mask, blank
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.steering import Steering
from geomarkov.methods.quench.sweeping import Sweeper

_FINE_STRIDE, _STRETCH = 2, 200_000
_STALLED = 0.9
"""The quench ends when two sweeps leave both the objective and the worst miss above this share of what they were."""


def quench(
    field: Cells,
    objective: Objective,
    sweeps: int,
    tolerance: float,
    random: np.random.Generator,
    monitor: Monitor,
    near_data: Ints | None = None,
    steering: Steering | None = None,
) -> Iterator[tuple[float, dict[str, float]]]:
    """Quench the field in place. Yield the objective and its marks, at the start and after each sweep.

    The one mark is the "target": the objective at which the worst miss would be within the tolerance, if all misses
    shrank together.

    Bodies stay in place at the sorted positions `near_data`. Left free, contacts wander so far that the field forgets
    what the data said of their surroundings, and predicts new holes little better than the proportions do.
    """
    lattice, held = objective.lattice, blank(len(field))
    if near_data is not None:
        held[_inside_bodies(field, lattice, near_data) if max(lattice.strides) <= _FINE_STRIDE else near_data] = 1
    steering = steering or Steering.of_trend(lattice, field, objective.nodes_to_a_body)
    sweeper, history = Sweeper(field, held, objective, steering, monitor), []
    for done in range(sweeps + 1):
        changes = sweeper.sweep(random) if done else 1
        value = objective.value(sweeper.counts, sweeper.targets)
        misfit = max(objective.misfit(sweeper.counts, sweeper.targets), steering.misfit)
        yield value, {"target": value * (tolerance / misfit) ** 2} if tolerance and misfit else {}
        history.append(np.array([value, misfit]))
        stalled = len(history) > 2 and (history[-1] > _STALLED * history[-3]).all()
        if not changes or misfit <= tolerance or (tolerance and stalled and max(lattice.strides) == 1):
            return


def _inside_bodies(field: Cells, lattice: Lattice, nodes: Ints) -> Ints:
    """Return those of the nodes that are on no contact: on fine levels, contacts must be free to lose their speckle."""
    parts = np.split(nodes, np.searchsorted(nodes, np.arange(_STRETCH, len(field), _STRETCH)))
    return np.concatenate([nodes[:0], *(part[_untouched(field, lattice, part)] for part in parts if len(part))])


def _untouched(field: Cells, lattice: Lattice, nodes: Ints) -> Mask:
    """Comparing the whole stretch from the first node to the last is quicker than picking the nodes out."""
    first, last = nodes[0], nodes[-1] + 1
    own, inside = field[first:last], np.ones(last - first, bool)
    fixed = own + np.uint8(lattice.facies)
    for step in (*lattice.touching, *-lattice.touching):
        beside = field[first + step : last + step]
        inside &= (beside == own) | (beside == fixed) | (beside == lattice.nothing)
    return inside[nodes - first]
