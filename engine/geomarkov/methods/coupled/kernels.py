"""The loop of coupled Markov chains: eqs. 5 and 6 of Park et al., a layer at a time from the top."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, inlined, kernel, load, multiply, peek, store
from geomarkov.methods.random import mixed

Table = NDArray[np.float32]
_U = np.uint64
_BELOW_ONE = np.float32(2.0**-24 * (1 - 2.0**-22))
"""Scales 24 random bits so that no rounding takes them to 1."""


@inlined
def _total(chances: Table, size: int) -> float:
    """Turn chances into running sums, and return the last."""
    whole = np.float32(0)
    for k in range(size):
        whole += chances[_U(k)]
        chances[_U(k)] = whole
    return whole  # type: ignore[return-value]


@inlined
def _one_nearer(there: int, beyond: int, size: int, farthest: int) -> int:
    """Return the nearest known cell, as its distance times K plus its facies, from one step before a cell."""
    return size + there if there != INACTIVE else (beyond + size) * ((beyond > 0) & (beyond < farthest * size))


@kernel
def draw_layers(
    cells: Cells,
    layers: tuple[int, int],
    ways: Ints,
    behind: Table,
    ahead: Table,
    shares: Floats,
    excess: Floats,
    gain: float,
    key: np.uint64,
) -> int:
    """Fill the unknown cells (255) of layers from the first down to the last. Return how often no facies would do.

    `ways[z]` is 0 or 1 for each of x and y: whether the layer is crossed backward. A third entry of 1 turns x round
    in every other row. `behind[way, l]` is the factor on each facies from a neighbour l, for the ways +x, −x, +y, −y
    and down. `ahead[way, n, p]` is that from the nearest known cell p, n cells on. The row for l = K, or for n = 0, is
    all ones: no such cell.

    With a `gain`, chances begin as the proportions, lowered for facies of which there is an `excess` so far.
    """
    _, rows, columns = cells.shape
    size, width, farthest = len(shares), behind.shape[2], ahead.shape[1] - 1
    prior, chances = np.ones(width, np.float32), np.zeros(width, np.float32)
    next_x, next_y = np.zeros(columns, np.int64), np.zeros((rows, columns), np.int64)
    stuck = 0
    for z in range(layers[0], layers[1] - 1, -1):
        back_y = ways[z, 1]
        dy, first_y, layer = 1 - 2 * back_y, back_y * (rows - 1), cells[z]
        next_y[first_y + dy * (rows - 1)] = 0
        for j in range(rows - 2, -1, -1):
            y = first_y + dy * j
            here, beyond, known = next_y[y], next_y[y + dy], layer[y + dy]
            for column in range(columns):
                here[column] = _one_nearer(known[column], beyond[column], size, farthest)
        for j in range(rows):
            y, nearest, back_x = first_y + dy * j, 0, ways[z, 0] ^ (ways[z, 2] & j)
            dx, first_x = 1 - 2 * back_x, back_x * (columns - 1)
            for i in range(columns - 1, -1, -1):
                x = first_x + dx * i
                next_x[_U(x)], nearest = nearest, _one_nearer(peek(layer, y * columns + x), nearest, size, farthest)
            west = size
            for i in range(columns):
                x = first_x + dx * i
                if gain and i % 16 == 0:
                    for k in range(size):
                        prior[k] = shares[k] * np.exp(-min(max(gain * excess[k] / np.sqrt(shares[k]), -3.0), 3.0))
                        excess[k] -= shares[k] * min(16, columns - i)
                place = (z * rows + y) * columns + x
                drawn = peek(cells, place)
                if drawn == INACTIVE:
                    south = peek(cells, place - dy * columns) if j else size
                    above = peek(cells, place + rows * columns) if z + 1 < len(cells) else size
                    one, two = (back_x * (size + 1) + west) * width, ((2 + back_y) * (size + 1) + south) * width
                    three = (4 * (size + 1) + above) * width
                    four = (back_x * (farthest + 1) * size + peek(next_x, x)) * width
                    five = ((2 + back_y) * (farthest + 1) * size + peek(next_y, y * columns + x)) * width
                    for lane in range(0, width, WIDTH):
                        near = multiply(
                            multiply(load(behind, one + lane), load(behind, two + lane)), load(behind, three + lane)
                        )
                        far = multiply(load(ahead, four + lane), load(ahead, five + lane))
                        store(chances, lane, multiply(multiply(near, far), load(prior, lane)))
                    if west == size and south == size and above == size and not gain:
                        for k in range(size):
                            chances[k] *= shares[k]
                    whole = _total(chances, size)
                    if not whole > 0:  # the neighbours allow no facies together: let any one of them decide
                        stuck += 1
                        for k in range(size):
                            chances[k] = 1e-9 * shares[k] + behind[back_x, west, k] * (west < size)
                            chances[k] += behind[2 + back_y, south, k] * (south < size) + behind[4, above, k] * (
                                above < size
                            )
                        whole = _total(chances, size)
                    level = np.float32(mixed(key + np.uint64(place)) >> np.uint64(40)) * _BELOW_ONE * whole
                    drawn = 0
                    for k in range(size - 1):
                        drawn += int(chances[_U(k)] <= level)
                    layer[_U(y), _U(x)] = drawn
                excess[_U(drawn)] += 1
                west = drawn
    return stuck
