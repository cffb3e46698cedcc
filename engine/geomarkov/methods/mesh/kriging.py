"""The loops of indicator kriging: the ratio that steers the mesh toward data, and kriging alone."""

from typing import NamedTuple

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.methods.lanes import inlined, kernel

_NUGGET = 1e-3
_LEAST = 0.01
"""Predictors are held between this and 1, so that the ratio neither forbids a facies nor explodes."""
MOST_DATA = 96


class Kriging(NamedTuple):
    """Correlations [facies, lag] as a flat table whose middle is lag 0, and how to step through it."""

    table: Floats
    steps: Ints
    reach: Ints
    shares: Floats
    exponent: float = 1.0


class Data(NamedTuple):
    """Room for one system: each datum's flat lag, facies and rank, and the factors of its solution."""

    lags: Ints
    codes: Ints
    ranks: Floats
    lower: Floats
    predicted: Floats


@kernel
def room(facies: int) -> Data:
    whole, lower = np.empty((2, MOST_DATA + 1), np.int64), np.empty((MOST_DATA, MOST_DATA + 2))
    return Data(whole[0], whole[1], np.empty(MOST_DATA + 1), lower, np.empty((2, facies)))


@inlined
def lag_of(kriging: Kriging, a: int, b: int, c: int) -> int:
    return a * kriging.steps[0] + b * kriging.steps[1] + c


@inlined
def strength(kriging: Kriging, lag: int) -> float:
    total = 0.0
    for k in range(len(kriging.shares)):
        total += kriging.shares[k] * abs(kriging.table[k, kriging.table.shape[1] // 2 + lag])
    return total


@inlined
def offer(data: Data, count: int, most: int, lag: int, code: int, rank: float) -> int:
    """Keep a datum if it is among the `most` of highest rank, and return how many are kept."""
    at = count
    while at > 0 and data.ranks[at - 1] < rank:
        data.lags[at], data.codes[at], data.ranks[at] = data.lags[at - 1], data.codes[at - 1], data.ranks[at - 1]
        at -= 1
    data.lags[at], data.codes[at], data.ranks[at] = lag, code, rank
    return min(count + 1, most)


@kernel
def predict(kriging: Kriging, data: Data, count: int, ahead: int) -> None:
    """Krige each facies from all the data (row 0 of `predicted`), and from all but the first `ahead` (row 1).

    The factorisation takes the data from last to first, so the smaller system is a corner of the larger.
    """
    facies, middle, lower = len(kriging.shares), kriging.table.shape[1] // 2, data.lower
    for k in range(1 if facies == 2 else facies):
        table, value = kriging.table[k], kriging.shares[k]
        data.predicted[1, k] = value
        for row in range(count):
            lag, variance = data.lags[count - 1 - row], 1 + _NUGGET
            weight, miss = table[middle + lag], (data.codes[count - 1 - row] == k) - kriging.shares[k]
            for column in range(row):
                entry = table[middle + lag - data.lags[count - 1 - column]]
                for i in range(column):
                    entry -= lower[row, i] * lower[column, i]
                entry *= lower[column, column]
                lower[row, column] = entry
                variance -= entry * entry
                weight -= entry * lower[column, MOST_DATA]
                miss -= entry * lower[column, MOST_DATA + 1]
            scale = max(variance, _NUGGET) ** -0.5
            lower[row, row], lower[row, MOST_DATA], lower[row, MOST_DATA + 1] = scale, weight * scale, miss * scale
            value += weight * miss * scale * scale
            if row == count - ahead - 1:
                data.predicted[1, k] = value
        data.predicted[0, k] = value
    if facies == 2:
        data.predicted[0, 1], data.predicted[1, 1] = 1 - data.predicted[0, 0], 1 - data.predicted[1, 0]


@kernel
def steer(chances: Floats, kriging: Kriging, data: Data, ahead: int, field: Cells, node: int, behind: Ints) -> None:
    """Multiply the chances by the paper's ratio: kriging with the data `ahead` over kriging without them.

    `behind` has a row for each earlier cell to use: its offset in the field, and its lag.
    """
    for i in range(len(behind)):
        data.lags[ahead + i], data.codes[ahead + i] = behind[i, 1], field[node + behind[i, 0]]
    predict(kriging, data, ahead + len(behind), ahead)
    for k in range(len(chances)):
        ratio = min(max(data.predicted[0, k], _LEAST), 1) / min(max(data.predicted[1, k], _LEAST), 1)
        chances[k] *= ratio**kriging.exponent


@inlined
def drawn(chances: Floats, level: float) -> int:
    """Return the facies at a level from 0 to 1 of chances that need not add up to 1."""
    left, k = level * chances.sum(), 0
    while k < len(chances) - 1 and left >= chances[k]:
        left -= chances[k]
        k += 1
    return k


@kernel
def fill(cells: Cells, path: Ints, levels: Floats, shells: Ints, most: int, kriging: Kriging, factors: Floats) -> None:
    """Draw the flat positions of a path by kriging from the nearest known cells, sought along the `shells`."""
    (layers, rows, columns), facies = cells.shape, len(kriging.shares)
    data, chances = room(facies), np.empty(facies)
    for step in range(len(path)):
        a, b, c, count = path[step] // (rows * columns), path[step] // columns % rows, path[step] % columns, 0
        for shell in range(len(shells)):
            i, j, k = a + shells[shell, 0], b + shells[shell, 1], c + shells[shell, 2]
            if 0 <= i < layers and 0 <= j < rows and 0 <= k < columns and cells[i, j, k] != INACTIVE:
                data.lags[count], data.codes[count] = lag_of(kriging, i - a, j - b, k - c), cells[i, j, k]
                count += 1
                if count == most:
                    break
        predict(kriging, data, count, 0)
        for k in range(facies):
            chances[k] = max(data.predicted[0, k], 1e-9) * (factors[path[step], k] if len(factors) else 1)
        cells[a, b, c] = drawn(chances, levels[step])
