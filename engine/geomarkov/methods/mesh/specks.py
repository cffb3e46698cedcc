"""Removing the single cells that a mesh, or kriging, drops by chance."""

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Mask

_RARE = 1e-3


def _beside(cells: Cells) -> list[Cells]:
    """Return the cells one step away along each axis, both ways. At an edge, the cell on the other side stands in."""
    views, padded = [], np.pad(cells, [(int(count > 1),) * 2 for count in cells.shape], "reflect")
    inner = [slice(1, -1) if count > 1 else slice(None) for count in cells.shape]
    for axis in np.flatnonzero(np.array(cells.shape) > 1):
        views += [padded[(*inner[:axis], side, *inner[axis + 1 :])] for side in (slice(2, None), slice(None, -2))]
    return views


def alone(cells: Cells) -> Mask:
    """Return which cells share no face with their own facies."""
    lonely = np.full(cells.shape, cells.size > 1)
    for other in _beside(cells):
        lonely &= other != cells
    return lonely


def speckless(image: Cells, facies: int) -> Mask:
    """Return, for each facies, whether the image all but never has it as a single cell."""
    singles, whole = (np.bincount(part, minlength=256)[:facies] for part in (image[alone(image)], image.ravel()))
    return singles <= _RARE * whole


def smooth(cells: Cells, facies: int, free: Mask) -> None:
    """Give each free cell the commonest facies of the cells around it, which takes the fringe off kriged contacts."""
    from scipy.ndimage import uniform_filter

    best, most = cells.copy(), np.zeros(cells.shape, np.float32)
    for code in range(facies):
        share = uniform_filter((cells == code).astype(np.float32), 3, mode="mirror") + 1e-3 * (cells == code)
        best[share > most], most = code, np.maximum(most, share)
    cells[free] = best[free]


def remove_specks(cells: Cells, facies: Mask, free: Mask) -> None:
    """Give each free single cell of these facies the commonest facies beside it."""
    at = np.nonzero(alone(cells) & free)
    at = tuple(axis[facies[cells[at]]] for axis in at)
    if len(at[0]):
        around = np.array([other[at] for other in _beside(cells)])
        votes = (around[:, None] == around).sum(axis=1) * (around != INACTIVE)
        cells[at] = np.where(votes.any(axis=0), around[votes.argmax(axis=0), np.arange(len(at[0]))], cells[at])
