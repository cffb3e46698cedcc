"""The loops of sequential indicator cokriging."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, add, kernel, load, peek, store
from geomarkov.methods.random import mixed

_REDUNDANT = 1e-4


@kernel
def trace(
    known: Cells, rows: Ints, length: int, step: int, offsets: Ints, sectors: Cells, wanted: int, nothing: int
) -> Ints:
    """Walk rows of the path, marking nodes as known. Return runs of like nodes: start, count, pattern and sector.

    A pattern has a bit set for each of the first `wanted` candidates, of `offsets[sector]`, that are known by then.
    """
    runs = np.empty((len(rows) * length, 4), np.int64)
    count, sector = 0, 0
    for start in rows:
        previous = -1
        for node in range(start, start + length * step, step):
            if peek(known, node) != nothing:
                previous = -1
                continue
            if len(sectors) and sector != peek(sectors, node):
                sector, previous = peek(sectors, node), -1
            pattern, found = 0, 0
            for candidate in range(offsets.shape[1]):
                if peek(known, node + offsets[sector, candidate]) != nothing:
                    pattern |= 1 << candidate
                    found += 1
                    if found == wanted:
                        break
            known[node] = 0
            if pattern != previous:
                runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = node, 0, pattern, sector
                count += 1
                previous = pattern
            runs[count - 1, 1] += 1
    return runs[:count].copy()


@kernel
def solve(
    patterns: Ints,
    offsets: Ints,
    pairs: Ints,
    covariances: Floats,
    shares: Floats,
    weights: NDArray[np.float32],
    chosen: Ints,
) -> None:
    """Solve simple cokriging for each pattern.

    `weights[pattern, n, j]` receives what neighbour n adds to each facies' probability when it is facies j, and
    its last n the proportions. `chosen` receives the neighbours' offsets, and last their number. K indicators
    add up to 1, so the last facies is left out of the system. An interpolated model is not always positive
    definite: an indicator that adds nothing new, or contradicts the others, is dropped.
    """
    facies, free, centre = len(shares), len(shares) - 1, len(offsets)
    most = weights.shape[1] - 1
    near = np.empty(most, np.int64)
    lower = np.empty((most * free, most * free))
    inverse = np.empty(most * free)
    right = np.empty((most * free, facies))
    for p in range(len(patterns)):
        count = 0
        for candidate in range(centre):
            if patterns[p] >> candidate & 1:
                near[count], chosen[p, count] = candidate, offsets[candidate]
                count += 1
        chosen[p, most] = count
        size = count * free
        for row in range(size):  # Cholesky, with the forward substitution alongside
            node, j = near[row // free], row % free
            for other in range(row // free + 1):
                between = pairs[node, near[other]]
                for k in range(free):
                    lower[row, other * free + k] = covariances[between, j, k]
            variance = lower[row, row]
            for k in range(facies):
                right[row, k] = covariances[pairs[node, centre], j, k]
            for column in range(row):
                value = lower[row, column]
                for i in range(column):
                    value -= lower[row, i] * lower[column, i]
                value *= inverse[column]
                lower[row, column] = value
                lower[row, row] -= value * value
                for k in range(facies):
                    right[row, k] -= value * right[column, k]
            inverse[row] = lower[row, row] ** -0.5 if lower[row, row] > _REDUNDANT * variance else 0.0
            for k in range(facies):
                right[row, k] *= inverse[row]
        for k in range(facies):
            for j in range(facies):
                weights[p, most, j, k] = shares[k]
        for row in range(size - 1, -1, -1):
            for k in range(facies):
                right[row, k] *= inverse[row]
                weights[p, row // free, row % free, k] = right[row, k]
                weights[p, most, 0, k] -= right[row, k] * shares[row % free]
            for column in range(row):
                for k in range(facies):
                    right[column, k] -= lower[row, column] * right[row, k]


@kernel
def draw(
    field: Cells,
    runs: Ints,
    step: int,
    weights: NDArray[np.float32],
    chosen: Ints,
    zones: NDArray[np.uint16],
    factors: Floats,
    key: np.uint64,
) -> None:
    """Draw a facies for each node of the runs from its cokriged probabilities, with negative ones taken as 0.

    Where there are `zones`, the probabilities are multiplied by the `factors` of the node's zone.

    The random number is a hash of the key and the node, so it does not depend on how the path is batched.
    """
    _, slots, facies, width = weights.shape
    chances = np.empty(width, np.float32)
    for run in range(len(runs)):
        start, pattern = runs[run, 0], runs[run, 2]
        table, count = pattern * slots * facies * width, chosen[pattern, slots - 1]
        for node in range(start, start + runs[run, 1] * step, step):
            for lane in range(0, width, WIDTH):
                total = load(weights, table + (slots - 1) * facies * width + lane)
                for n in range(count):
                    code = peek(field, node + chosen[pattern, n])
                    code -= facies * (code >= facies)
                    total = add(total, load(weights, table + (n * facies + code) * width + lane))
                store(chances, lane, total)
            if len(zones):
                for k in range(facies):  # the trace keeps a draw possible where the zone forbids all that is offered
                    chances[k] = max(chances[k], 1e-6) * factors[peek(zones, node), k]
            whole = np.float32(0)
            for k in range(facies):
                whole += max(chances[k], np.float32(0))
                chances[k] = whole
            level = np.float32(mixed(key + np.uint64(node)) >> np.uint64(40)) * np.float32(2.0**-24) * whole
            drawn = 0
            for k in range(facies - 1):
                drawn += int(chances[k] <= level)
            field[node] = drawn
