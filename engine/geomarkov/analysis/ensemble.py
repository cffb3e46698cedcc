"""What many realizations say together. The memory it takes does not depend on how many there are."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import INACTIVE, Cells, Mask
from geomarkov.errors import InputError
from geomarkov.limits import require_memory
from geomarkov.site.facies import index_of
from geomarkov.site.grid import Grid

Shares = NDArray[np.float32]


class Ensemble:
    """How often each cell has had each facies. One thread may add realizations while another asks."""

    def __init__(self, facies: Sequence[str], grid: Grid) -> None:
        require_memory(4 * (len(facies) + 3) * grid.size, "summing up the realizations", "Use larger cells.")
        self.facies, self.grid, self._count = tuple(facies), grid, 0
        self._hits, self._lock = np.zeros((len(facies), *grid.array_shape), np.uint32), threading.Lock()

    @property
    def count(self) -> int:
        return self._count

    @property
    def active(self) -> Mask:
        """The cells that any realization has given a facies."""
        with self._lock:
            return self._hits.max(axis=0) > 0

    def add(self, cells: Cells) -> None:
        """Take in a [z, y, x] realization."""
        if cells.shape != self.grid.array_shape:
            raise InputError(f"the realization has the shape {cells.shape}, not {self.grid.array_shape}. Give z, y, x.")
        with self._lock:
            for code, hits in enumerate(self._hits):
                hits += cells == code
            self._count += 1

    def probability(self, facies: str | int) -> Shares:
        """Return the share of the realizations in which each cell has a facies."""
        with self._lock:
            return self._hits[index_of(facies, self.facies)].astype(np.float32) / max(self._count, 1)

    def most_likely(self) -> Cells:
        """Return each cell's commonest facies: the first of any that tie, and 255 where there has been none."""
        best, most = np.full(self.grid.array_shape, INACTIVE, np.uint8), np.zeros_like(self._hits[0])
        with self._lock:
            for code, hits in enumerate(self._hits):
                np.putmask(best, hits > most, code)
                np.maximum(most, hits, out=most)
        return best

    def entropy(self) -> Shares:
        """Return −Σ p ln p in each cell: 0 where all agree, and at most the logarithm of the number of facies."""
        with self._lock:
            shares = np.arange(1, self._count + 1) / max(self._count, 1)
            terms, total = (
                np.r_[0, -shares * np.log(shares)].astype(np.float32),
                np.zeros(self.grid.array_shape, np.float32),
            )
            for hits in self._hits:
                total += terms[hits]
        return total
