"""The cells before a cell on the path, and the features that are made of them.

Offsets are (layer, row, column) in the order of the path, so every one of them is below (0, 0, 0).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import Ints

Offset = tuple[int, int, int]
Strip = tuple[Offset, Offset, int]
"""The first cell, the step to the next, and how many more cells there are."""
Terms = tuple[Ints, Ints, Ints]
"""A neighbourhood as kernels take it: flat offsets of points, rows of strips, and rows of a size and a patch."""


@dataclass(frozen=True)
class Neighbourhood:
    """The features, in the order of their coefficients.

    A point has one for each facies. A strip has one for each facies and length, which is 1 if that many of its cells
    are all that facies. A patch has one for each joint pattern of its cells.
    """

    points: tuple[Offset, ...]
    strips: tuple[Strip, ...] = ()
    patches: tuple[tuple[Offset, ...], ...] = ()

    def size(self, facies: int) -> int:
        """Return the number of features."""
        runs = sum(more for _, _, more in self.strips)
        return facies * (len(self.points) + runs) + sum(facies ** len(patch) for patch in self.patches)

    @cached_property
    def cells(self) -> Ints:
        """Every offset that any feature reads."""
        along = [np.add(first, np.multiply(step, n)) for first, step, more in self.strips for n in range(more + 1)]
        cells = [*self.points, *along, *(cell for patch in self.patches for cell in patch)]
        return np.unique(np.array(cells, np.int64).reshape(-1, 3), axis=0)

    @property
    def reach(self) -> Ints:
        """How many cells it extends along each axis."""
        return np.abs(self.cells).max(axis=0, initial=0)

    def terms(self, steps: Ints) -> Terms:
        """Return it for a flat field in which a layer, a row and a column are these steps apart."""
        patches = np.zeros((len(self.patches), 1 + max(map(len, self.patches), default=0)), np.int64)
        for row, patch in zip(patches, self.patches, strict=True):
            row[: len(patch) + 1] = len(patch), *np.array(patch) @ steps
        strips = [(first @ steps, step @ steps, more) for first, step, more in self.strips]
        points = np.array(self.points, np.int64).reshape(-1, 3) @ steps
        return points, np.array(strips, np.int64).reshape(-1, 3), patches
