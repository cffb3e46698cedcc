"""The loops of the quench. Codes and margins are as `Lattice` describes them."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, add, bare_kernel, inlined, kernel, load, lowest_bit, peek, store, uint, zeros

Table = NDArray[np.float32]

ALL, FROM_DATUM, TO_DATUM, EDGE = range(4)
"""The families of counts: all pairs; datum to free node; free node to datum; and, on the diagonal, nodes whose
partner lies off the grid."""
STEP = 2
"""A segment takes every other node of a row, so that one change cannot run along it as a streak."""
LONGEST = 128
"""The most nodes that a segment spans."""
_CLASSES = 128


@inlined
def _class_of(forecast: Cells, index: int) -> int:
    """Return the class of a byte of a forecast: one of 64 of probability, beside a hole or not (its lowest bit)."""
    byte = peek(forecast, index)
    return uint(byte >> 2 << 1 | byte & 1)


@kernel
def tally(field: Cells, forecast: Cells) -> Ints:
    """Return [2, class, facies]: how many nodes each facies has in each class of its forecast, and how many it
    fills."""
    size = forecast.shape[1]
    counts = np.zeros((2, _CLASSES, size), np.int64)
    for node in range(len(field)):
        if field[node] < size:
            for k in range(size):
                counts[0, _class_of(forecast, node * size + k), k] += 1
            counts[1, _class_of(forecast, node * size + field[node]), field[node]] += 1
    return counts


@kernel
def tally_slices(field: Cells, layout: Ints, columns: int, found: Floats) -> None:
    """Count the nodes [slice, facies] of the slices along z, then y, then x. `layout` is `Steering.slices`."""
    first, layer, row, layers, rows = layout
    for z in range(layers):
        for y in range(rows):
            for x in range(columns):
                facies = uint(peek(field, first + z * layer + y * row + x))
                found[uint(z), facies] += 1
                found[uint(layers + y), facies] += 1
                found[uint(layers + rows + x), facies] += 1


@kernel
def count(field: Cells, segments: Ints, offsets: Ints, by_code: Ints) -> None:
    """Add the segments' pairs to `by_code[from, lag, to]`. A segment is a start, an end and a row of `offsets`."""
    (_, lags, codes), flat = by_code.shape, by_code.reshape(-1)
    for segment in range(len(segments)):
        own = offsets[segments[segment, 2]]
        for node in range(segments[segment, 0], segments[segment, 1], STEP):
            row = peek(field, node) * lags * codes
            for lag in range(lags):
                flat[uint(row + peek(field, node + peek(own, lag)))] += 1
                row += codes


@kernel
def _places(lags: int, size: int) -> NDArray[np.uint32]:
    """Return where each count [lag, from, to] stands in a table: seen from its first node, and from its second.

    A table is indexed [own facies // 8, lag, side, neighbour's code, own facies % 8]. Side 0 is the neighbour ahead.
    """
    places, codes = np.empty((lags * size * size, 2), np.uint32), 2 * size + 1
    for lag in range(lags):
        for j in range(size):
            for k in range(size):
                for side, own, other in ((0, j, k), (1, k, j)):
                    row = ((own // WIDTH * lags + lag) * 2 + side) * codes + other
                    places[(lag * size + j) * size + k, side] = row * WIDTH + own % WIDTH
    return places


@bare_kernel
def _settle(
    moved: Table, costs: Table, places: NDArray[np.uint32], books: tuple[Floats, Floats, Floats], size: int, data: bool
) -> None:
    """Fold the changes since the last call into the counts, and make the table of costs anew."""
    (counts, targets, weights), fixed = books, uint(size * WIDTH)
    for i in range(len(places)):
        ahead, behind = places[i, 0], places[i, 1]
        counts[ALL, i] += moved[ahead] + moved[behind]
        if data:
            counts[ALL, i] += moved[ahead + fixed] + moved[behind + fixed]
        slope = weights[ALL, i] * (counts[ALL, i] - targets[ALL, i])
        costs[ahead] = costs[behind] = slope
        if data:
            counts[TO_DATUM, i] += moved[ahead + fixed]
            counts[FROM_DATUM, i] += moved[behind + fixed]
            costs[ahead + fixed] = slope + weights[TO_DATUM, i] * (counts[TO_DATUM, i] - targets[TO_DATUM, i])
            costs[behind + fixed] = slope + weights[FROM_DATUM, i] * (counts[FROM_DATUM, i] - targets[FROM_DATUM, i])
    for first in range(0, len(places), size * size):
        for j in range(size):
            at, beyond = uint(first + j * (size + 1)), uint((2 * size - j) * WIDTH)
            ahead, behind = places[at, 0] + beyond, places[at, 1] + beyond
            counts[EDGE, at] += moved[ahead] + moved[behind]
            costs[ahead] = costs[behind] = weights[EDGE, at] * (counts[EDGE, at] - targets[EDGE, at])
    for start in range(0, len(moved), WIDTH):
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
    steering: tuple[NDArray[np.uint16], Ints, Ints, Cells, Floats, Floats],
) -> Ints:
    """Give each node on a contact the touching facies that lowers the objective most. Return the nodes that changed.

    Data, and nodes marked in `held`, stay as they are.

    The gradient of the objective is a small table, so a node's costs for all facies are a sum of its rows: two
    for each lag. The table is made anew after every `refresh` changes, and `counts` is up to date on return.

    `steering` is what `Steering.arrays` gives. Its excess of nodes is kept up to date.
    """
    zones, groups, slices, forecast, excess, pulls = steering
    _, lags, size, _ = counts.shape
    width, side = -(-size // WIDTH) * WIDTH, (2 * size + 1) * WIDTH
    block, places = 2 * lags * side, _places(lags, size)
    moved, costs = _aligned(block * width // WIDTH), _aligned(block * width // WIDTH)
    cost, shift = np.zeros(width, np.float32), np.zeros(width, np.float32)
    books = (counts.reshape(4, -1), targets.reshape(4, -1), weights.reshape(4, -1))
    data = counts[FROM_DATUM].any() or counts[TO_DATUM].any()
    bits = np.zeros(2 * size + 1, np.uint32)
    for j in range(size):
        bits[j] = bits[size + j] = 1 << j
    dz, dy, dx = touching[0], touching[1], touching[2]
    nodes, offers = np.empty(LONGEST, np.int64), np.empty(LONGEST, np.int64)
    changed = np.empty(len(segments) * LONGEST // STEP, np.int64)
    changes, stale, speck = 0, 0, -1
    ways = groups.shape[1] if len(zones) else 3 if len(slices) else 0
    member, first_slice = np.zeros(3, np.uint64), 0
    _settle(moved, costs, places, books, size, data)
    for segment in range(len(segments)):
        own, found = offsets[segments[segment, 2]], 0
        # No two nodes of a segment touch, so those on contacts can be picked out first, and without a branch.
        for node in range(segments[segment, 0], segments[segment, 1], STEP):
            old = peek(field, node)
            offered = peek(bits, peek(field, node - dx)) | peek(bits, peek(field, node + dx))
            offered |= peek(bits, peek(field, node - dy)) | peek(bits, peek(field, node + dy))
            offered |= peek(bits, peek(field, node - dz)) | peek(bits, peek(field, node + dz))
            offered &= ~peek(bits, old)
            nodes[uint(found)], offers[uint(found)] = node, offered
            found += (offered != 0) & (old < size) & (peek(held, node) == 0)
        if len(slices):
            z, within = divmod(segments[segment, 0] - slices[0], slices[1])
            y, x = divmod(within, slices[2])
            member[0], member[1] = z, slices[3] + y
            first_slice = slices[3] + slices[4] + x - segments[segment, 0]
        for i in range(found):
            node, offered = nodes[i], offers[i]
            old = peek(field, node)
            for lane in range(0, width - WIDTH, 2 * WIDTH):  # over eight facies, two vectors share each look-up
                low, high, row = zeros(), zeros(), lane // WIDTH * block
                for lag in range(lags):
                    front = row + peek(field, node + peek(own, lag)) * WIDTH
                    back = row + side + peek(field, node - peek(own, lag)) * WIDTH
                    low = add(low, add(load(costs, front), load(costs, back)))
                    high = add(high, add(load(costs, front + block), load(costs, back + block)))
                    row += 2 * side
                store(cost, lane, low)
                store(cost, lane + WIDTH, high)
            if width % (2 * WIDTH):
                low, row = zeros(), (width // WIDTH - 1) * block
                for lag in range(lags):
                    front = row + peek(field, node + peek(own, lag)) * WIDTH
                    back = row + side + peek(field, node - peek(own, lag)) * WIDTH
                    low = add(low, add(load(costs, front), load(costs, back)))
                    row += 2 * side
                store(cost, width - WIDTH, low)
            member[2] = first_slice + node
            for way in range(ways if len(zones) else 0):
                member[way] = groups[peek(zones, node), way]
            steered = offered | 1 << old if ways or len(forecast) else 0
            while steered:
                k = uint(lowest_bit(steered))
                steered &= steered - 1
                half = -0.5 if k == old else 0.5
                for way in range(ways):
                    cost[k] += pulls[member[way], k] * (excess[member[way], k] + half)
                if len(forecast):
                    group = _class_of(forecast, node * size + np.int64(k))
                    cost[k] += pulls[group, k] * (excess[group, k] + half)
            new, least = old, cost[uint(old)]
            while offered:
                k = lowest_bit(offered)
                new, least = (k, cost[uint(k)]) if cost[uint(k)] < least else (new, least)
                offered &= offered - 1
            if new == old:
                continue
            if peek(field, node - 1) != new and peek(field, node + 1) != new:
                speck, before = node, speck
                if node - before == STEP:  # along a flat contact, node after node would follow suit as a dotted line
                    continue
            field[uint(node)] = new
            for way in range(ways):
                excess[member[way], old] -= 1
                excess[member[way], new] += 1
            if len(forecast):
                excess[_class_of(forecast, node * size + old), old] -= 1
                excess[_class_of(forecast, node * size + new), new] += 1
            shift[old], shift[new] = -1, 1
            for lane in range(0, width, WIDTH):
                if lane // WIDTH not in (old // WIDTH, new // WIDTH):
                    continue
                change, row = load(shift, lane), lane // WIDTH * block
                for lag in range(lags):
                    front = row + peek(field, node + peek(own, lag)) * WIDTH
                    back = row + side + peek(field, node - peek(own, lag)) * WIDTH
                    store(moved, front, add(load(moved, front), change))
                    store(moved, back, add(load(moved, back), change))
                    row += 2 * side
            shift[old] = shift[new] = 0
            changed[changes] = node
            changes += 1
            stale += 1
            if stale == refresh:
                _settle(moved, costs, places, books, size, data)
                stale = 0
    _settle(moved, costs, places, books, size, data)
    return changed[:changes].copy()


@kernel
def _aligned(length: int) -> Table:
    """Return zeros whose rows do not straddle the processor's cache lines."""
    room = np.zeros(length + WIDTH, np.float32)
    start = -np.int64(room.ctypes.data // 4) % WIDTH
    return room[start : start + length]
