"""The loops that draw cells from the mesh, row after row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.methods.lanes import WIDTH, add, inlined, kernel, load, store, zeros
from geomarkov.methods.mesh.features import Columns, find_active, most_active
from geomarkov.methods.mesh.kriging import Data, Kriging, drawn, lag_of, offer, room, steer, strength
from geomarkov.methods.mesh.neighbourhood import Terms
from geomarkov.methods.random import mixed

_KEPT_A_COLUMN = 2


class Mesh(NamedTuple):
    """`weights` is [feature, facies] in whole vectors, and `constants` [level, facies]."""

    weights: NDArray[np.float32]
    constants: Floats
    vertical: int
    background: int


class Wells(NamedTuple):
    """`places` are the fixed cells of `known`, in the path's order. `factors` [cell, facies] are seismic, or none.

    As published, the wells ahead are chosen by lot and leave room for so many fewer cells behind.
    """

    known: Cells
    places: Ints
    most_ahead: int
    most_behind: int
    as_published: bool
    factors: Floats


class Feedback(NamedTuple):
    """`excess` is how far the recent cells lie above the targets, and lowers the log-odds by `gains` times as much.

    It forgets `fading` of itself at each cell.
    """

    targets: Floats
    excess: Floats
    gains: Floats
    fading: float


@inlined
def uniform(key: np.uint64, position: int) -> float:
    return (mixed(key + np.uint64(position)) >> np.uint64(11)) * 2.0**-53


@inlined
def find_logits(
    field: Cells,
    node: int,
    terms: Terms,
    mesh: Mesh,
    level: int,
    found: Columns,
    sums: NDArray[np.float32],
    out: Floats,
) -> None:
    count, width = find_active(field, node, terms, len(out), mesh.background, found), len(sums)
    for lane in range(0, width, WIDTH):
        one, other = zeros(), zeros()  # two sums, so that neither waits for the other's additions
        for i in range(0, count - 1, 2):
            one = add(one, load(mesh.weights, np.int64(found[np.uint64(i)]) * width + lane))
            other = add(other, load(mesh.weights, np.int64(found[np.uint64(i + 1)]) * width + lane))
        if count % 2:
            one = add(one, load(mesh.weights, np.int64(found[count - 1]) * width + lane))
        store(sums, lane, add(one, other))
    for k in range(len(out)):
        out[k] = sums[k] + mesh.constants[level, k]


@inlined
def to_chances(values: Floats) -> None:
    """Turn log-odds into chances, the largest of which is 1."""
    top = values[0]
    for value in values:
        top = max(top, value)
    for k in range(len(values)):
        values[k] = 1.0 if values[k] == top else np.exp(max(values[k] - top, -200))


@kernel
def _wells_near(wells: Wells, kriging: Kriging, a: int, b: int, nearest: Ints, ranks: Floats) -> bool:
    """Find, for each column, the wells at or after a row that bear on it most. Return whether there are any."""
    nearest[:], ranks[:], places, any_found = -1, -1, wells.places, False
    for well in range(np.searchsorted(places[:, 0], a), len(places)):
        i, j, column = places[well, 0] - a, places[well, 1] - b, places[well, 2]
        if i > kriging.reach[0]:
            break
        if abs(j) <= kriging.reach[1] and (i > 0 or j >= 0):
            rank, weakest = strength(kriging, lag_of(kriging, i, j, 0)), np.argmin(ranks[column])
            if rank > ranks[column, weakest]:
                nearest[column, weakest], ranks[column, weakest], any_found = well, rank, True
    return any_found


@kernel
def _wells_ahead(
    wells: Wells, kriging: Kriging, data: Data, nearest: Ints, a: int, b: int, c: int, way: int, key: np.uint64
) -> int:
    count = 0
    for column in range(max(c - kriging.reach[2], 0), min(c + kriging.reach[2] + 1, len(nearest))):
        for slot in range(_KEPT_A_COLUMN):
            well = nearest[column, slot]
            if well >= 0:
                i, j = wells.places[well, 0], wells.places[well, 1]
                if i != a or j != b or (column - c) * way > 0:
                    lag = lag_of(kriging, i - a, j - b, column - c)
                    rank = uniform(key, well) if wells.as_published else strength(kriging, lag)
                    count = offer(data, count, wells.most_ahead, lag, wells.known[i, j, column], rank)
    return count


@kernel
def draw_rows(
    field: Cells,
    rows: Ints,
    columns: tuple[int, int],
    way: int,
    terms: Terms,
    behind: Ints,
    mesh: Mesh,
    feedback: Feedback,
    wells: Wells,
    kriging: Kriging,
    key: np.uint64,
) -> None:
    """Draw rows, each given as its layer, its row and the flat position of its column 0, `way` being 1 or -1.

    Layers, rows and columns are counted from the grid's corner, so those of the padding lie outside it.
    """
    facies, shape = len(feedback.targets), wells.known.shape
    found, sums = np.empty(most_active(terms), np.uint16), np.empty(mesh.weights.shape[1], np.float32)
    chances, data = np.empty(facies), room(facies)
    nearest, ranks = np.empty((shape[2], _KEPT_A_COLUMN), np.int64), np.empty((shape[2], _KEPT_A_COLUMN))
    for row in range(len(rows)):
        a, b = rows[row, 0], rows[row, 1]
        steered = len(wells.places) > 0 and _wells_near(wells, kriging, a, b, nearest, ranks)
        for step in range(columns[1] - columns[0]):
            c = columns[0] + step if way > 0 else columns[1] - 1 - step
            node, inside = rows[row, 2] + c, 0 <= a < shape[0] and 0 <= b < shape[1] and 0 <= c < shape[2]
            code = wells.known[a, b, c] if inside else INACTIVE
            if code == INACTIVE:
                level = min(max((a, b, c)[mesh.vertical], 0), len(mesh.constants) - 1)
                find_logits(field, node, terms, mesh, level, found, sums, chances)
                for k in range(facies):
                    chances[k] -= feedback.gains[k] * feedback.excess[k]
                to_chances(chances)
                if steered:
                    ahead = _wells_ahead(wells, kriging, data, nearest, a, b, c, way, mixed(key - np.uint64(node)))
                    if ahead:
                        steer(
                            chances,
                            kriging,
                            data,
                            ahead,
                            field,
                            node,
                            behind[: max(len(behind) - ahead * wells.as_published, 0)],
                        )
                if len(wells.factors):  # the padding takes the seismic of the nearest cell
                    i, j = min(max(a, 0), shape[0] - 1), min(max(b, 0), shape[1] - 1)
                    for k in range(facies):
                        chances[k] *= wells.factors[(i * shape[1] + j) * shape[2] + min(max(c, 0), shape[2] - 1), k]
                code = drawn(chances, uniform(key, node))
            field[node] = code
            for k in range(facies):
                feedback.excess[k] += feedback.fading * ((k == code) - feedback.targets[k] - feedback.excess[k])
