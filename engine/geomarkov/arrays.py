"""Array types and small numeric helpers that every layer uses."""

import math
import mmap
import sys
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Cells = NDArray[np.uint8]
"""Facies codes. A whole grid is indexed [z, y, x], z upward."""

AXES = ("x", "y", "z")
INACTIVE = 255

_LONG = 4_000_000
_ROUND_STEPS = (1.0, 2.0, 2.5, 4.0, 5.0, 10.0)


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Return a read-only copy."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def blank(length: int) -> Cells:
    """Return zeros. A long array takes memory only where it is written, and gives all of it back when dropped.

    The C library would keep such a block for the thread that freed it, where no other thread can use it.
    """
    if length < _LONG or sys.platform == "win32":
        return np.zeros(length, np.uint8)
    return np.frombuffer(mmap.mmap(-1, length, flags=mmap.MAP_PRIVATE), np.uint8)


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """Return top / bottom, and `otherwise` where the bottom is zero."""
    above, below = np.asarray(top, float), np.asarray(bottom, float)
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise, float), where=below != 0)


def row_shares(table: NDArray[Any], otherwise: float = np.nan) -> Floats:
    """Return each entry as a share of its row."""
    return divide(table, table.sum(axis=-1, keepdims=True), otherwise)


def round_number(value: float, toward: Literal["nearest", "up"] = "nearest") -> float:
    """Return 1, 2, 2.5, 4 or 5 times a power of ten, close to a positive value."""
    power = 10.0 ** math.floor(math.log10(value))
    steps = [step for step in _ROUND_STEPS if toward == "nearest" or step * power >= value * (1 - 1e-9)]
    return float(f"{min(steps, key=lambda step: abs(math.log(step * power / value))) * power:.6g}")


def positions(mask: ArrayLike) -> list[int]:
    """Return where a vector is true."""
    return np.flatnonzero(mask).tolist()


def apportioned(shares: Floats, total: int) -> Ints:
    """Return whole numbers in proportion to the shares that add up to a total, by largest remainders."""
    exact = shares * total / shares.sum()
    whole = np.floor(exact + 1e-9).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole


def order_by(group: Ints, level: Floats) -> Ints:
    """Return the stable order by group and then level. Unlike `lexsort`, it is quick on runs that are in order."""
    return np.argsort(group + 1j * level, kind="stable")


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Return the runs start, start + 1, ... laid end to end, and the index of the run each came from."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner], owner


def spread(total: int, most: int) -> Ints:
    """Return at most so many positions among a total, one from each equal stretch, and in no regular pattern."""
    if total <= most:
        return np.arange(total)
    return ((np.arange(most) + np.arange(most) * 0.6180339887 % 1) * total / most).astype(np.int64)
