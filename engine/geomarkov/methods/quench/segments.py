"""The pieces of rows in which the quench visits a lattice."""

import numpy as np

from geomarkov.arrays import Ints
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.quench.kernels import STEP

_LONGEST = 128


def row_segments(lattice: Lattice) -> Ints:
    """Return the flat start, the end and the sector of pieces of rows, which hold only active nodes.

    Taking every `STEP`-th node of each meets all once.
    """
    guide, begins = lattice.guide, np.zeros(lattice.shape, bool)
    kinds = guide.turning.sectors if guide.turning else np.broadcast_to(np.uint8(0), begins.shape)
    if guide.active is not None:
        kinds = np.where(guide.active, kinds, np.uint8(255))
    begins[..., 1:] = kinds[..., 1:] != kinds[..., :-1]
    begins[..., ::_LONGEST] = True
    first = np.flatnonzero(begins)
    where = np.unravel_index(first, begins.shape)
    starts = lattice.start + lattice.steps @ np.array(where)
    pieces = np.column_stack([starts, starts + np.diff(first, append=lattice.size), kinds[where]])[kinds[where] != 255]
    pieces = (pieces[:, None] + np.outer(np.arange(STEP), [1, 0, 0])).reshape(-1, 3)
    return pieces[pieces[:, 0] < pieces[:, 1]]
