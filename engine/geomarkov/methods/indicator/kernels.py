"""The loops of sequential indicator cokriging."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, add, inlined, kernel, load, multiply, peek, store, subtract, uint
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
    near, size = np.empty(most, np.int64), most * free
    lower, right = np.zeros((size, size, WIDTH)), np.zeros((size, facies, WIDTH))
    for first in range(0, len(patterns), WIDTH):  # eight systems are solved as one
        lanes = min(WIDTH, len(patterns) - first)
        for lane in range(lanes):
            p, count = first + lane, 0
            for candidate in range(centre):
                if patterns[p] >> candidate & 1:
                    near[count], chosen[p, count] = candidate, offsets[candidate]
                    count += 1
            chosen[p, most] = count
            for node in range(count):
                for other in range(node + 1):
                    between = covariances[pairs[near[node], near[other]]]
                    for j in range(free):
                        for k in range(free):
                            lower[uint(node * free + j), uint(other * free + k), lane] = between[j, k]
                for j in range(free):
                    for k in range(facies):
                        right[node * free + j, k, lane] = covariances[pairs[near[node], centre], j, k]
            for row in range(count * free, size):  # with no variance, these are dropped
                lower[row, row, lane] = 0
        _solve_eight(lower, right)
        for lane in range(lanes):
            own = weights[first + lane]
            for k in range(facies):
                constant = shares[k]
                for node in range(most):
                    for j in range(free):
                        own[node, j, k] = right[node * free + j, k, lane]
                        constant -= right[node * free + j, k, lane] * shares[j]
                own[most, 0, k] = constant


@kernel
def _solve_eight(lower: Floats, right: Floats) -> None:
    """Solve systems [row, column, 8] in place by Cholesky's method, for the right sides [row, side, 8]."""
    size, sides = right.shape[:2]
    inverse, left = np.empty((size, WIDTH)), np.empty(WIDTH)
    for row in range(size):
        here = row * size * WIDTH
        variance = load(lower, here + row * WIDTH)
        for column in range(row):
            value, there = load(lower, here + column * WIDTH), column * size * WIDTH
            for i in range(column):
                value = subtract(value, multiply(load(lower, here + i * WIDTH), load(lower, there + i * WIDTH)))
            value = multiply(value, load(inverse, column * WIDTH))
            store(lower, here + column * WIDTH, value)
            variance = subtract(variance, multiply(value, value))
            _take_off(right, row * sides, column * sides, sides, value)
        store(left, 0, variance)
        for lane in range(WIDTH):
            whole = lower[row, row, lane]
            inverse[row, lane] = 1 / np.sqrt(left[lane]) if left[lane] > _REDUNDANT * whole > 0 else 0.0
        _scale(right, row * sides, sides, load(inverse, row * WIDTH))
    for row in range(size - 1, -1, -1):
        _scale(right, row * sides, sides, load(inverse, row * WIDTH))
        for column in range(row):
            _take_off(right, column * sides, row * sides, sides, load(lower, (row * size + column) * WIDTH))


@inlined
def _take_off(table: Floats, target: int, source: int, count: int, factor: Any) -> None:
    for k in range(count):
        at = (target + k) * WIDTH
        store(table, at, subtract(load(table, at), multiply(factor, load(table, (source + k) * WIDTH))))


@inlined
def _scale(table: Floats, target: int, count: int, factor: Any) -> None:
    for k in range(target, target + count):
        store(table, k * WIDTH, multiply(factor, load(table, k * WIDTH)))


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
