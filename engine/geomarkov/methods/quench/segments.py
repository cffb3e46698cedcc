"""The pieces of rows in which the quench visits a lattice."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geomarkov.arrays import Ints, Mask, blank, ranges
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.quench.halving import picked
from geomarkov.methods.quench.kernels import LONGEST, STEP

_TILE, _FEWEST_TILES = 8, 4000
_NARROWEST_STRIPE, _WIDE_STRIPE = 20, 50
"""In rows. Nodes that touch across the edge of a stripe may change unaware of each other, so edges must be few."""


class Segments:
    """The `pieces` of a lattice's rows, and orders in which to visit them.

    In a fixed order, the part of the grid that came first would take all of the correction. On a large lattice the
    pieces of a tile of rows stay together, so that the rows around them are still in the processor's cache.
    """

    def __init__(self, lattice: Lattice) -> None:
        pieces = _row_segments(lattice)
        z, y, x = lattice.indices(pieces[:, 0])
        self.axis = int(lattice.shape[1] >= lattice.shape[0])
        """Stripes follow one another along this axis: 0 for z, or 1 for y."""
        rows, across = lattice.shape[self.axis], (z, y)[self.axis]
        nodes = np.bincount(across, pieces[:, 1] - pieces[:, 0], rows)
        self.can_halve = nodes.sum() >= _NARROWEST_STRIPE * 2 * nodes.max()
        self._rounds = np.cumsum(nodes) / max(nodes.sum(), 1) * max(1, rows // (2 * _WIDE_STRIPE))
        side = min(_TILE, int((len(pieces) / _FEWEST_TILES) ** 0.5))
        order, self._tiles = np.arange(len(pieces)), None
        if side > 2:
            tile = np.ravel_multi_index((z // side, y // side, x // LONGEST * STEP + x % STEP), lattice.shape + STEP)
            order = np.argsort(tile + np.random.default_rng(0).random(len(tile)) * 0.99)
            self._tiles = np.unique(tile[order], return_index=True, return_counts=True)[1:]
        self.pieces, self._across = pieces[order], across[order].astype(np.int32)

    def shuffled(self, random: np.random.Generator) -> Ints:
        return self.pieces.take(self._order(random), axis=0)

    def halved(self, random: np.random.Generator) -> list[Callable[[], Ints]]:
        """Return ways to get the shuffled pieces of the even stripes, and of the odd."""
        order, odd = self._order(random), (self._rounds + random.random()) % 1 < 0.5
        return [partial(self._picked, order, rows) for rows in (~odd, odd)]

    def _picked(self, order: Ints, rows: Mask) -> Ints:
        pieces = np.empty(self.pieces.shape, np.int64)
        return pieces[: picked(self.pieces, order, self._across, rows, pieces)]

    def _order(self, random: np.random.Generator) -> Ints:
        if self._tiles is None:
            return random.permutation(len(self.pieces))
        turn = random.permutation(len(self._tiles[0]))
        return ranges(self._tiles[0][turn], self._tiles[1][turn])[0]


def _row_segments(lattice: Lattice) -> Ints:
    """Return the flat start, the end and the sector of pieces of rows, which hold only active nodes.

    Taking every `STEP`-th node of each meets all once.
    """
    guide, begins = lattice.guide, blank(lattice.size).view(bool).reshape(lattice.shape)
    kinds = guide.turning.sectors if guide.turning else np.broadcast_to(np.uint8(0), begins.shape)
    if guide.active is not None:
        kinds = np.where(guide.active, kinds, np.uint8(255))
    if guide.turning or guide.active is not None:
        begins[..., 1:] = kinds[..., 1:] != kinds[..., :-1]
    begins[..., ::LONGEST] = True
    first = np.flatnonzero(begins)
    where = np.unravel_index(first, begins.shape)
    starts = lattice.start + lattice.steps @ np.array(where)
    pieces = np.column_stack([starts, starts + np.diff(first, append=lattice.size), kinds[where]])[kinds[where] != 255]
    pieces = (pieces[:, None] + np.outer(np.arange(STEP), [1, 0, 0])).reshape(-1, 3)
    return pieces[pieces[:, 0] < pieces[:, 1]]
