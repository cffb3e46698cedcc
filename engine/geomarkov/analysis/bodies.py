"""The connected bodies of a grid: cells of one facies that share a face."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import INACTIVE, Cells, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.limits import require_memory

BYTES_A_CELL = 24


@dataclass(frozen=True, eq=False)
class Bodies:
    """`labels` [z, y, x] numbers the bodies from 1, the largest first. Inactive cells have 0."""

    labels: NDArray[np.int32]
    facies: Cells
    """The facies of each label; 255 for label 0."""
    sizes: Ints
    """The cells in each label; 0 for label 0."""

    def spanning(self, axis: int) -> Ints:
        """Return the labels of the bodies that reach both ends of the grid along x (0), y (1) or z (2).

        Where cells are inactive, the ends are those of the lines of cells that are at least half as long as the
        longest, so that a corner of a boundary does not count as a crossing.
        """
        lines = np.moveaxis(self.labels, 2 - axis, 0)
        ends = lines[0], lines[-1]
        if not (ends[0].all() and ends[1].all()):
            active = lines > 0
            first, last = active.argmax(axis=0), len(lines) - 1 - active[::-1].argmax(axis=0)
            reach = np.where(active.any(axis=0), last - first + 1, 0)
            long = 2 * reach >= reach.max()
            ends = np.take_along_axis(lines, first[None], 0)[0][long], np.take_along_axis(lines, last[None], 0)[0][long]
        both = np.intersect1d(*ends).astype(np.int64)
        return both[both > 0]


def find_bodies(cells: Cells) -> Bodies:
    """Label the bodies of a [z, y, x] grid. Cells that meet only at an edge or a corner are not connected."""
    from scipy import ndimage

    cells = np.asarray(cells)
    if cells.ndim != 3 or not cells.size or cells.dtype.kind not in "iu" or cells.min() < 0 or cells.max() > INACTIVE:
        raise InputError("bodies are found in a grid [z, y, x] of facies codes. Give one realization.")
    require_memory(BYTES_A_CELL * cells.size, "finding the connected bodies", "Use larger cells.")
    labels, own = np.zeros(cells.shape, np.int32), np.empty(cells.shape, np.int32)
    facies = [np.full(1, INACTIVE, np.uint8)]
    for code in np.flatnonzero(np.bincount(cells.ravel())[:INACTIVE]):
        inside = cells == code
        count = ndimage.label(inside, output=own)
        np.add(own, sum(map(len, facies)) - 1, out=labels, where=inside)
        facies.append(np.full(count, code, np.uint8))
    codes = np.concatenate(facies)
    sizes = np.bincount(labels.ravel(), minlength=len(codes))
    sizes[0] = 0
    order = np.r_[0, 1 + np.argsort(-sizes[1:], kind="stable")]
    return Bodies(np.argsort(order).astype(np.int32)[labels], codes[order], sizes[order])


def lone_cells(cells: Cells) -> Mask:
    """Return the active cells that share a face with no cell of their own facies."""
    alone = cells != INACTIVE
    for axis in range(3):
        lines, marks = np.moveaxis(cells, axis, 0), np.moveaxis(alone, axis, 0)
        unlike = lines[1:] != lines[:-1]
        marks[1:] &= unlike
        marks[:-1] &= unlike
    return alone
