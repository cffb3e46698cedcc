"""What an export of a grid holds, whatever its format."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomarkov.arrays import INACTIVE
from geomarkov.site.grid import Grid

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Fields:
    """Named [z, y, x] arrays, which can be gone through once, so that only one need be in memory.

    They hold facies codes, with 255 where inactive; the last `floats` hold float32, with NaN there.
    """

    grid: Grid
    facies: Sequence[str]
    unit: str
    names: Sequence[str]
    arrays: Iterable[np.ndarray]
    floats: int = 0
    realizations: Sequence[int] = ()
    """The index of each array in its run, unless they are summaries."""
    crs: str | None = None

    def __iter__(self) -> Iterator[tuple[str, np.ndarray]]:
        return zip(self.names, self.arrays, strict=True)

    def side_by_side(self, folder: Path) -> Iterator[tuple[int, list[np.ndarray]]]:
        """Yield the position of a run of cells, and its values in every array. They wait in a file in `folder`."""
        with tempfile.TemporaryFile(dir=folder) as spool:
            places, size = [], self.grid.size
            for _, values in self:
                places.append((spool.tell(), values.dtype))
                spool.write(values.tobytes())
            step = max(_CELLS_AT_ONCE // len(places), 1000)
            for first in range(0, size, step):
                columns = []
                for start, kind in places:
                    spool.seek(start + first * kind.itemsize)
                    columns.append(np.frombuffer(spool.read(min(step, size - first) * kind.itemsize), kind))
                yield first, columns


def is_active(values: np.ndarray) -> np.ndarray:
    return values != INACTIVE if values.dtype == np.uint8 else ~np.isnan(values)


def as_words(values: np.ndarray, codes: Sequence[object], nothing: str) -> list[str]:
    """Return each value as text: a facies as its entry in `codes`, and an inactive cell as `nothing`."""
    if values.dtype == np.uint8:
        words, which = [*map(str, codes), *[nothing] * (256 - len(codes))], values.ravel()
    else:
        distinct, which = np.unique(values.ravel(), return_inverse=True)
        words = [nothing if np.isnan(value) else f"{value:.6g}" for value in distinct.tolist()]
    return np.array(words, object)[which].tolist()
