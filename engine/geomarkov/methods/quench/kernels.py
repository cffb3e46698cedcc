"""The loops of the quench. Codes and margins are as `Lattice` describes them."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, add, kernel, load, peek, store, zeros

Table = NDArray[np.float32]

ALL, FROM_DATUM, TO_DATUM, EDGE = range(4)
"""The families of counts: all pairs; datum to free node; free node to datum; and, on the diagonal, nodes whose
partner lies off the grid."""
STEP = 2
"""A segment takes every other node of a row, so that one change cannot run along it as a streak."""


@kernel
def count(field: Cells, segments: Ints, offsets: Ints, by_code: Ints) -> None:
    """Add the segments' pairs to `by_code[from, lag, to]`. A segment is a start, an end and a row of `offsets`."""
    for segment in range(len(segments)):
        own = offsets[segments[segment, 2]]
        for node in range(segments[segment, 0], segments[segment, 1], STEP):
            here = peek(field, node)
            for lag in range(len(own)):
                by_code[here, lag, peek(field, node + own[lag])] += 1


@kernel
def _settle(moved: Table, counts: Floats, targets: Floats, weights: Floats, costs: Table) -> None:
    """Fold the changes since the last call into the counts, and make the table of costs anew.

    Both tables are indexed [lag, side, neighbour's code, own facies], where side 0 is the neighbour ahead.
    """
    _, lags, size, _ = counts.shape
    for lag in range(lags):
        for j in range(size):
            for k in range(size):
                from_datum, to_datum = moved[lag, 1, size + j, k], moved[lag, 0, size + k, j]
                counts[ALL, lag, j, k] += moved[lag, 0, k, j] + moved[lag, 1, j, k] + from_datum + to_datum
                counts[FROM_DATUM, lag, j, k] += from_datum
                counts[TO_DATUM, lag, j, k] += to_datum
                slope = weights[ALL, lag, j, k] * (counts[ALL, lag, j, k] - targets[ALL, lag, j, k])
                costs[lag, 0, k, j] = costs[lag, 1, j, k] = slope
                miss = counts[FROM_DATUM, lag, j, k] - targets[FROM_DATUM, lag, j, k]
                costs[lag, 1, size + j, k] = slope + weights[FROM_DATUM, lag, j, k] * miss
                miss = counts[TO_DATUM, lag, j, k] - targets[TO_DATUM, lag, j, k]
                costs[lag, 0, size + k, j] = slope + weights[TO_DATUM, lag, j, k] * miss
        for j in range(size):
            counts[EDGE, lag, j, j] += moved[lag, 0, 2 * size, j] + moved[lag, 1, 2 * size, j]
            slope = weights[EDGE, lag, j, j] * (counts[EDGE, lag, j, j] - targets[EDGE, lag, j, j])
            costs[lag, 0, 2 * size, j] = costs[lag, 1, 2 * size, j] = slope
    for start in range(0, moved.size, WIDTH):
        store(moved, start, zeros())


@kernel
def sweep(
    field: Cells,
    held: Cells,
    segments: Ints,
    touching: Ints,
    offsets: Ints,
    counts: Floats,
    targets: Floats,
    weights: Floats,
    refresh: int,
    trend: tuple[NDArray[np.uint16], Ints, Floats, Floats],
) -> int:
    """Give each node on a contact the touching facies that lowers the objective most. Return the changes.

    Data, and nodes marked in `held`, stay as they are.

    The gradient of the objective is a small table, so a node's costs for all facies are a sum of its rows: two
    for each lag. The table is made anew after every `refresh` changes, and `counts` is up to date on return.

    `trend` holds the zone of each node, or none; the groups of each zone; and by group and facies the excess of nodes,
    which is kept up to date, and its weight.
    """
    zones, groups, excess, pulls = trend
    _, lags, size, _ = counts.shape
    width = -(-size // WIDTH) * WIDTH
    side = (2 * size + 1) * width
    moved = np.zeros((lags, 2, 2 * size + 1, width), np.float32)
    costs = np.zeros((lags, 2, 2 * size + 1, width), np.float32)
    cost, shift = np.zeros(width, np.float32), np.zeros(width, np.float32)
    bits = np.zeros(2 * size + 1, np.uint32)
    for j in range(size):
        bits[j] = bits[size + j] = 1 << j
    dz, dy, dx = touching[0], touching[1], touching[2]
    changes, stale = 0, 0
    ways = groups.shape[1] if len(zones) else 0
    _settle(moved, counts, targets, weights, costs)
    for segment in range(len(segments)):
        own = offsets[segments[segment, 2]]
        for node in range(segments[segment, 0], segments[segment, 1], STEP):
            old = peek(field, node)
            offered = peek(bits, peek(field, node - dx)) | peek(bits, peek(field, node + dx))
            offered |= peek(bits, peek(field, node - dy)) | peek(bits, peek(field, node + dy))
            offered |= peek(bits, peek(field, node - dz)) | peek(bits, peek(field, node + dz))
            offered &= ~peek(bits, old)
            if offered == 0 or old >= size or peek(held, node):
                continue
            for lane in range(0, width, WIDTH):
                ahead, behind, row = zeros(), zeros(), lane
                for lag in range(lags):
                    ahead = add(ahead, load(costs, row + peek(field, node + own[lag]) * width))
                    behind = add(behind, load(costs, row + side + peek(field, node - own[lag]) * width))
                    row += 2 * side
                store(cost, lane, add(ahead, behind))
            for way in range(ways):
                group = groups[peek(zones, node), way]
                for k in range(size):
                    cost[k] += pulls[group, k] * (excess[group, k] + 0.5 - (k == old))
            new, least = old, cost[old]
            for k in range(size):
                if (offered >> k & 1) & (cost[k] < least):
                    new, least = k, cost[k]
            if new == old:
                continue
            field[node] = new
            for way in range(ways):
                group = groups[peek(zones, node), way]
                excess[group, old] -= 1
                excess[group, new] += 1
            shift[old], shift[new] = -1, 1
            for lane in range(0, width, WIDTH):
                change, row = load(shift, lane), lane
                for lag in range(lags):
                    at = row + peek(field, node + own[lag]) * width
                    store(moved, at, add(load(moved, at), change))
                    at = row + side + peek(field, node - own[lag]) * width
                    store(moved, at, add(load(moved, at), change))
                    row += 2 * side
            shift[old] = shift[new] = 0
            changes += 1
            stale += 1
            if stale == refresh:
                _settle(moved, counts, targets, weights, costs)
                stale = 0
    _settle(moved, counts, targets, weights, costs)
    return changes
