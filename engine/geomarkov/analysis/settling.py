"""Whether there are enough realizations for the probabilities to have settled."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.analysis.comparison import listed
from geomarkov.arrays import INACTIVE, Cells, Floats
from geomarkov.limits import require_memory

SETTLED = 0.05
"""The standard error in a cell's probability at which it counts as settled."""


@dataclass(frozen=True, eq=False)
class Settling:
    errors: Floats
    """[count − 2, facies]: the standard error of a cell's probability after 2, 3, ... realizations, as the root mean
    square over the active cells."""

    @property
    def needed(self) -> int:
        """How many realizations would settle every facies. The error falls as the root of the count."""
        return max(math.ceil((len(self.errors) + 1) * (float(self.errors[-1].max()) / SETTLED) ** 2 - 1e-9), 1)

    def as_dict(self) -> dict[str, Any]:
        return {"errors": listed(self.errors), "allowed": SETTLED, "needed": self.needed}


class Settler:
    """Gathers a `Settling`. It keeps the first realization, and takes room for counts only if another comes."""

    def __init__(self, size: int) -> None:
        self._size, self._count, self._errors = size, 0, list[Floats]()
        self._first: Cells | None = None
        self._hits, self._active = np.zeros((0, 0), np.uint32), 0

    def add(self, cells: Cells) -> None:
        self._count += 1
        self._active += int(np.count_nonzero(cells != INACTIVE))
        if self._first is None:
            self._first = cells
            return
        if self._count == 2:
            require_memory(4 * (self._size + 2) * cells.size, "summing up the realizations", "Use larger cells.")
            self._hits = np.array([self._first.ravel() == code for code in range(self._size)], np.uint32)
        n, spread = self._count, np.zeros(self._size)
        for code, hits in enumerate(self._hits):
            hits += cells.ravel() == code
            spread[code] = n * hits.sum(dtype=float) - np.einsum("i,i", hits, hits, dtype=float)
        self._errors.append(np.sqrt(spread / (n * (n - 1) * max(self._active, 1))))

    def result(self) -> Settling | None:
        return Settling(np.array(self._errors)) if self._errors else None
