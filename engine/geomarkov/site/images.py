"""Grids that inform a simulation: a training image, a seismic cube, and a realization to start from.

Each keeps its values as they were read, with the name of the facies that each value stands for, so that facies can
be renamed, merged and reordered without rewriting a file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import INACTIVE, Cells, Floats, Mask, frozen
from geomarkov.errors import InputError

Chances = NDArray[np.float32]
_LEAST_CHANCE = 1e-6


@dataclass(frozen=True, eq=False)
class _Named:
    facies: tuple[str, ...]
    """The name for each value; "" for one that stands for no facies."""

    def renamed(self, names: Mapping[str, str | None]) -> Self:
        """Return a copy with facies renamed. Those that become None stand for no facies."""
        return replace(self, facies=tuple(names.get(name, name) or "" for name in self.facies))

    def _codes(self, names: Sequence[str]) -> Cells:
        table = np.full(256, INACTIVE, np.uint8)
        table[: len(self.facies)] = [names.index(name) if name else INACTIVE for name in self.facies]
        return table


@dataclass(frozen=True, eq=False)
class FaciesImage(_Named):
    """`cells` [z, y, x] holds positions in `facies`, or 255 for nothing. `path` is the file that it came from."""

    cells: Cells
    path: Path | None = None

    def __post_init__(self) -> None:
        cells = np.asarray(self.cells)
        if cells.ndim != 3 or not cells.size or not np.isin(cells, [*range(len(self.facies)), INACTIVE]).all():
            raise InputError(
                f"an image must be an array [z, y, x] of whole numbers from 0 to {len(self.facies) - 1}, one for each "
                "facies that is named. Correct the array or the names."
            )
        object.__setattr__(self, "facies", tuple(self.facies))
        object.__setattr__(self, "cells", frozen(cells, np.uint8))

    def coded(self, names: Sequence[str]) -> Cells:
        """Return the cells as positions in a project's facies."""
        return self._codes(names)[self.cells]


@dataclass(frozen=True, eq=False)
class Seismic(_Named):
    """The probability [facies, z, y, x] of each facies in each cell, and the `exponent` β that weighs it."""

    chances: Chances
    exponent: float = 0.5
    path: Path | None = None

    def __post_init__(self) -> None:
        chances = frozen(self.chances, np.float32)
        if chances.ndim != 4 or len(chances) != len(self.facies):
            raise InputError("a seismic cube must be an array [facies, z, y, x], with a name for each. Correct it.")
        for at in np.argwhere(~((chances >= 0).all(axis=0) & (np.abs(chances.sum(axis=0) - 1) <= 0.03)))[:1]:
            found = ", ".join(f"{value:.3g}" for value in chances[:, *at])
            raise InputError(
                f"the cell at x, y, z = {', '.join(map(str, at[::-1] + 1))} (from 1) has the probabilities {found}. "
                "Give numbers from 0 to 1 that add up to 1."
            )
        if not 0 <= self.exponent <= 1:
            raise InputError(f"the seismic exponent is {self.exponent:g}. Give a number from 0 to 1.")
        object.__setattr__(self, "facies", tuple(self.facies))
        object.__setattr__(self, "chances", chances)

    def factors(self, names: Sequence[str], proportions: Floats) -> Chances:
        """Return (p / proportion)^β [facies, z, y, x], by which each facies' probability is multiplied.

        A facies that the cube does not know has a factor of 1.
        """
        factors = np.ones((len(names), *self.chances.shape[1:]), np.float32)
        for j, name in enumerate(names):
            if own := [i for i, each in enumerate(self.facies) if each == name]:
                chances = np.maximum(self.chances[own].sum(axis=0), _LEAST_CHANCE)
                factors[j] = (chances / max(proportions[j], _LEAST_CHANCE)) ** self.exponent
        return factors


@dataclass(frozen=True, eq=False)
class Start:
    """A grid that Markov mesh starts from.

    With a `mask` [z, y, x], it is a realization of which only the cells inside the mask are updated. Without one, it
    is a coarser grid of the same volume, which is down-scaled.
    """

    image: FaciesImage
    mask: Mask | None = None

    def __post_init__(self) -> None:
        if self.mask is not None:
            object.__setattr__(self, "mask", mask := frozen(self.mask, bool))
            if mask.shape != self.image.cells.shape or not mask.any():
                raise InputError("the mask must have the realization's shape, and hold at least one cell. Correct it.")

    def renamed(self, names: Mapping[str, str | None]) -> "Start":
        return replace(self, image=self.image.renamed(names))
