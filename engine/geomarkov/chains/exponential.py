"""The matrix exponential. SciPy is slow to import, so that waits until the window has shown itself."""

import numpy as np

from geomarkov.arrays import Floats

_MANY, _MOST_NORM, _TERMS = 8, 1000.0, 12


def expm(matrices: Floats) -> Floats:
    """Return the exponential of a matrix, or of each in a stack.

    SciPy takes a stack one matrix at a time. A long one is therefore halved until it is small, summed as a series, and
    squared back, all at once.
    """
    size = matrices.shape[-1]
    if matrices.size < _MANY * size * size or not (norm := np.abs(matrices).sum(axis=-1).max()) < _MOST_NORM:
        from scipy.linalg import expm

        return expm(matrices)
    halvings = int(np.ceil(np.log2(max(4 * norm, 1))))
    small, total = matrices / 2**halvings, np.eye(size)
    for term in range(_TERMS, 0, -1):
        total = np.eye(size) + small @ total / term
    for _ in range(halvings):
        total = total @ total
    return total
