"""The order in which a path crosses the grid's axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints


@dataclass(frozen=True)
class Frame:
    """`order` lists the array's axes (0 for z, 1 for y, 2 for x) from the slowest to the fastest."""

    order: tuple[int, ...] = (0, 1, 2)
    upward: bool = False

    @property
    def _rise(self) -> int:
        return 1 if self.upward else -1

    @property
    def vertical(self) -> int:
        """Which of the path's axes is z."""
        return self.order.index(0)

    def enter(self, cells: np.ndarray) -> np.ndarray:
        """Return a view of a [z, y, x] array in the order of the path."""
        return cells[:: self._rise].transpose(self.order)

    def leave(self, cells: Cells) -> Cells:
        return cells.transpose(np.argsort(self.order))[:: self._rise].copy()

    def sizes(self, xyz: Sequence[int] | np.ndarray) -> Ints:
        """Return lengths that are written x, y, z in the order of the path."""
        return np.array(xyz, np.int64)[::-1][list(self.order)]

    def lags(self, offsets: Ints) -> Ints:
        """Return offsets along the path as x, y, z, with z upward."""
        return (offsets[..., np.argsort(self.order)] * np.array([self._rise, 1, 1]))[..., ::-1]


def along_bodies(image: Cells) -> Frame:
    """Return the frame that advances along the axis in which bodies are longest.

    Each row then cuts across the bodies and carries them on, where a row along them must start them anew. Layers
    are taken from the bodies' flat side, since a body's width foretells its tapering better than the reverse.
    """
    changes = [contact_rate(image, axis) if count > 1 else np.inf for axis, count in enumerate(image.shape)]
    slow = 1 if changes[1] <= changes[2] else 2
    if image.shape[0] == 1:
        return Frame((0, slow, 3 - slow))
    body = image != np.bincount(image.ravel()).argmax()
    bases, tops = (np.moveaxis(face, 3 - slow, 0) for face in (body[1:] & ~body[:-1], body[:-1] & ~body[1:]))
    upward = bool((bases[1:] & bases[:-1]).sum() > (tops[1:] & tops[:-1]).sum())
    return Frame((slow, 0, 3 - slow) if image.shape[3 - slow] > 1 else (3 - slow, slow, 0), upward)


def contact_rate(image: Cells, axis: int) -> float:
    lines = np.moveaxis(image, axis, 0)
    return float(((lines[1:] != lines[:-1]) & (lines[1:] != INACTIVE) & (lines[:-1] != INACTIVE)).mean())


def shares_of(cells: Cells, facies: int) -> Floats:
    counts = np.bincount(cells.ravel(), minlength=facies)[:facies]
    return counts / max(counts.sum(), 1)


def steps_of(shape: Sequence[int] | Ints) -> Ints:
    """Return how far apart layers, rows and columns lie in a flat array."""
    return np.array([shape[1] * shape[2], shape[2], 1], np.int64)
