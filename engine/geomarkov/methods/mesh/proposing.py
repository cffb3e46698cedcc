"""The loops of the local update: blocks proposed by the steered mesh, and accepted by Metropolis and Hastings' rule."""

from typing import NamedTuple

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, Mask
from geomarkov.methods.lanes import inlined, kernel
from geomarkov.methods.mesh.drawing import Mesh, find_logits, to_chances, uniform
from geomarkov.methods.mesh.features import most_active
from geomarkov.methods.mesh.kriging import Kriging, drawn, lag_of, offer, room, steer, strength
from geomarkov.methods.mesh.neighbourhood import Terms


class State(NamedTuple):
    """Flat arrays over the grid and a margin: the facies, which cells may change, and each cell's log-probability.

    `cell_of` is a cell's flat position in the grid itself, or -1 in the margin. `factors` are seismic, or none.
    """

    field: Cells
    free: Mask
    logs: Floats
    cell_of: Ints
    shape: Ints
    steps: Ints
    corner: int
    factors: Floats


class Way(NamedTuple):
    """A direction through a block: the sign of each axis, with the features and the earlier cells turned to suit."""

    signs: Ints
    terms: Terms
    behind: Ints


@inlined
def _weigh(chances: Floats, state: State, node: int) -> None:
    if len(state.factors):
        for k in range(len(chances)):
            chances[k] *= state.factors[state.cell_of[node], k]


@kernel
def log_chances(state: State, nodes: Ints, terms: Terms, mesh: Mesh) -> Floats:
    """Return the logarithm of each node's probability under the mesh, times its seismic factor."""
    found, sums = np.empty(most_active(terms), np.uint16), np.empty(mesh.weights.shape[1], np.float32)
    chances, logs = np.empty(mesh.constants.shape[1]), np.empty(len(nodes))
    for i in range(len(nodes)):
        level = (nodes[i] - state.corner) % state.steps[mesh.vertical] // state.steps[mesh.vertical + 1]
        find_logits(state.field, nodes[i], terms, mesh, level, found, sums, chances)
        to_chances(chances)
        whole = chances.sum()
        _weigh(chances, state, nodes[i])
        logs[i] = np.log(chances[state.field[nodes[i]]] / whole)
    return logs


@kernel
def block_cells(state: State, low: Ints, high: Ints, signs: Ints) -> tuple[Ints, Ints]:
    """Return a block's free cells along its path, and the fixed cells in it and around it: a, b, c and the node."""
    start, end = np.maximum(low - 1, 0), np.minimum(high + 1, state.shape)
    cells, free, fixed = np.empty((2, np.prod(end - start), 4), np.int64), 0, 0
    for i in range(end[0] - start[0]):
        a = start[0] + i if signs[0] > 0 else end[0] - 1 - i
        for j in range(end[1] - start[1]):
            b = start[1] + j if signs[1] > 0 else end[1] - 1 - j
            for k in range(end[2] - start[2]):
                c = start[2] + k if signs[2] > 0 else end[2] - 1 - k
                node = state.corner + a * state.steps[1] + b * state.steps[2] + c
                moves = state.free[node] and low[0] <= a < high[0] and low[1] <= b < high[1] and low[2] <= c < high[2]
                row = cells[0, free] if moves else cells[1, fixed]
                row[0], row[1], row[2], row[3] = a, b, c, node
                free, fixed = free + moves, fixed + (not moves)
    return cells[0, :free], cells[1, :fixed]


@kernel
def walk(
    state: State, free: Ints, fixed: Ints, way: Way, mesh: Mesh, kriging: Kriging, most: int, key: np.uint64, draw: bool
) -> float:
    """Return the logarithm of the chance of proposing the block as it stands or, with `draw`, as it is drawn anew."""
    found, sums = np.empty(most_active(way.terms), np.uint16), np.empty(mesh.weights.shape[1], np.float32)
    chances, data, total, passed = np.empty(len(kriging.shares)), room(len(kriging.shares)), 0.0, 0
    places = fixed[:, 0] * way.signs[0] * state.steps[1] + fixed[:, 1] * way.signs[1] * state.steps[2]
    places += fixed[:, 2] * way.signs[2]
    for i in range(len(free)):
        a, b, c, node = free[i, 0], free[i, 1], free[i, 2], free[i, 3]
        find_logits(state.field, node, way.terms, mesh, free[i, mesh.vertical], found, sums, chances)
        to_chances(chances)
        place, ahead = a * way.signs[0] * state.steps[1] + b * way.signs[1] * state.steps[2] + c * way.signs[2], 0
        while passed < len(fixed) and places[passed] < place:
            passed += 1
        for j in range(passed, len(fixed) * (most > 0)):
            da, db, dc = fixed[j, 0] - a, fixed[j, 1] - b, fixed[j, 2] - c
            if abs(da) <= kriging.reach[0] and abs(db) <= kriging.reach[1] and abs(dc) <= kriging.reach[2]:
                lag = lag_of(kriging, da, db, dc)
                ahead = offer(data, ahead, most, lag, state.field[fixed[j, 3]], strength(kriging, lag))
        if ahead:
            steer(chances, kriging, data, ahead, state.field, node, way.behind)
        _weigh(chances, state, node)
        if draw:
            state.field[node] = drawn(chances, uniform(key, node))
        total += np.log(chances[state.field[node]] / chances.sum())
    return total


@kernel
def affected(state: State, changed: Ints, offsets: Ints, marks: Mask) -> Ints:
    """Return the nodes of the grid whose probability depends on any of those that changed. `marks` is scratch."""
    nodes, count = np.empty(min(len(changed) * len(offsets), len(marks)), np.int64), 0
    for node in changed:
        for offset in offsets:
            if state.cell_of[node - offset] >= 0 and not marks[node - offset]:
                marks[node - offset], nodes[count] = True, node - offset
                count += 1
    for node in nodes[:count]:
        marks[node] = False
    return nodes[:count]
