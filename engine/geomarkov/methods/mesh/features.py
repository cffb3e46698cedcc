"""The loops that find which features are 1 at a cell, and those of the regression on them."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import inlined, kernel, peek
from geomarkov.methods.mesh.neighbourhood import Terms

Columns = NDArray[np.uint16]


@inlined
def find_active(field: Cells, node: int, terms: Terms, facies: int, background: int, found: Columns) -> int:
    """List the features that are 1, in rising order, and return their number.

    A point's features add up to 1, so that of the background facies is redundant and is never listed.
    """
    points, strips, patches = terms
    count, first = 0, 0
    for point in range(len(points)):
        code = peek(field, node + points[point])
        found[np.uint64(count)] = first + code
        count += code != background
        first += facies
    for strip in range(len(strips)):
        at, step, more = node + strips[strip, 0], strips[strip, 1], strips[strip, 2]
        code, run = peek(field, at), 0
        while run < more and peek(field, at + (run + 1) * step) == code:
            found[np.uint64(count)] = first + code * more + run
            count += 1
            run += 1
        first += facies * more
    for patch in range(len(patches)):
        pattern, patterns = 0, 1
        for cell in range(patches[patch, 0]):
            pattern += patterns * peek(field, node + patches[patch, cell + 1])
            patterns *= facies
        found[np.uint64(count)] = first + pattern
        count += 1
        first += patterns
    return count


@inlined
def most_active(terms: Terms) -> int:
    return 1 + len(terms[0]) + terms[1][:, 2].sum() + len(terms[2])


@kernel
def design(field: Cells, nodes: Ints, last: Ints, terms: Terms, facies: int, background: int) -> tuple[Ints, Columns]:
    """Return the matrix Z of the nodes, in compressed rows: where each row starts, and the columns that are 1.

    Each row ends with its column of `last`.
    """
    found, starts = np.empty(most_active(terms), np.uint16), np.zeros(len(nodes) + 1, np.int64)
    for i in range(len(nodes)):
        starts[i + 1] = starts[i] + find_active(field, nodes[i], terms, facies, background, found) + 1
    columns = np.empty(starts[-1], np.uint16)
    for i in range(len(nodes)):
        find_active(field, nodes[i], terms, facies, background, columns[starts[i] :])
        columns[starts[i + 1] - 1] = last[i]
    return starts, columns


@kernel
def fingerprints(field: Cells, nodes: Ints, offsets: Ints, keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Return a hash of each node's neighbours, so that nodes with the same ones can share a row."""
    hashes = np.zeros(len(nodes), np.uint64)
    for i in range(len(nodes)):
        for j in range(len(offsets)):
            hashes[i] += keys[j] * np.uint64(peek(field, nodes[i] + offsets[j]))
    return hashes


@kernel
def times(starts: Ints, columns: Columns, vectors: Floats) -> Floats:
    """Return Z v for each row v of the vectors."""
    result = np.empty((len(vectors), len(starts) - 1))
    for k in range(len(vectors)):
        vector = vectors[k]
        for row in range(len(starts) - 1):
            total = 0.0
            for column in columns[starts[row] : starts[row + 1]]:
                total += vector[column]
            result[k, row] = total
    return result


@kernel
def transposed_times(starts: Ints, columns: Columns, vectors: Floats, size: int) -> Floats:
    """Return Zᵀ v for each row v of the vectors."""
    result = np.zeros((len(vectors), size))
    for k in range(len(vectors)):
        totals = result[k]
        for row in range(len(starts) - 1):
            value = vectors[k, row]
            for column in columns[starts[row] : starts[row + 1]]:
                totals[column] += value
    return result


@kernel
def weighted_square(starts: Ints, columns: Columns, weights: Floats, size: int) -> Floats:
    """Return the lower triangle of Zᵀ W Z."""
    square = np.zeros((size, size))
    for row in range(len(weights)):
        weight, own = weights[row], columns[starts[row] : starts[row + 1]]
        if weight > 0:
            for i in range(len(own)):
                for j in range(i + 1):
                    square[own[i], own[np.uint64(j)]] += weight
    return square


@kernel
def times_by_row(starts: Ints, columns: Columns, matrix: Floats) -> Floats:
    """Return Z M, for M as [feature, facies]. With many facies, one pass over Z that adds whole rows is faster."""
    result = np.zeros((len(starts) - 1, matrix.shape[1]))
    for row in range(len(starts) - 1):
        totals = result[row]
        for column in columns[starts[row] : starts[row + 1]]:
            values = matrix[column]
            for k in range(len(totals)):
                totals[k] += values[k]
    return result


@kernel
def transposed_times_by_row(starts: Ints, columns: Columns, matrix: Floats, size: int) -> Floats:
    """Return Zᵀ M, for M as [row, facies]."""
    result = np.zeros((size, matrix.shape[1]))
    for row in range(len(starts) - 1):
        values = matrix[row]
        for column in columns[starts[row] : starts[row + 1]]:
            totals = result[column]
            for k in range(len(values)):
                totals[k] += values[k]
    return result
