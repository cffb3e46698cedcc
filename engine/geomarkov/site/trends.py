"""Proportions that change from place to place: up the succession, and across the site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, frozen, row_shares
from geomarkov.errors import InputError
from geomarkov.site.cubes import Cube, Values, cell_name
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import rows_of

MEASURES = ("elevation", "depth")
MOST_SHARE = 0.9
"""Of the variance, for a drift or for noise: something must be left for the bodies."""
_ROUNDING = 0.03


@dataclass(frozen=True, eq=False)
class _Trend:
    facies: tuple[str, ...]
    """The name for each column; "" for one that stands for no facies."""

    def renamed(self, names: Mapping[str, str | None]) -> Self:
        """Return a copy with facies renamed. Those that become None stand for no facies."""
        return replace(self, facies=tuple(names.get(name, name) or "" for name in self.facies))

    def _over(self, given: np.ndarray, names: Sequence[str], proportions: Floats) -> np.ndarray:
        """Return proportions [..., facies] over a project's facies. One that is not named keeps its proportion."""
        members = np.array([[own == name for name in names] for own in self.facies], given.dtype)
        others = (proportions * ~members.any(axis=0)).astype(given.dtype)
        named = given @ members + 1e-9 * members.any(axis=0).astype(given.dtype)
        return named / named.sum(axis=-1, keepdims=True) * (1 - others.sum()) + others


@dataclass(frozen=True, eq=False)
class ProportionCurve(_Trend):
    """The `proportions` [level, facies] at rising `levels`, straight between them and constant beyond.

    Levels are elevations or, with the `measure` "depth", depths below the ground. A `fitted` curve is as the holes
    gave it, so cross-validation fits it again without those that it leaves out.
    """

    levels: Floats
    proportions: Floats
    measure: str = "elevation"
    fitted: bool = False

    def __post_init__(self) -> None:
        table = rows_of(self.proportions, len(self.facies), "the curve needs a proportion for each facies in each row")
        levels = rows_of([self.levels], len(table), "the curve needs a level for each row of proportions")[0]
        if self.measure not in MEASURES:
            raise InputError(f'the curve\'s measure is "{self.measure}". Choose from: {", ".join(MEASURES)}.')
        for i in np.flatnonzero((table < 0).any(axis=1) | (np.abs(table.sum(axis=1) - 1) > _ROUNDING))[:1]:
            found = ", ".join(f"{value:g}" for value in table[i])
            raise InputError(
                f"at the level {levels[i]:g} the proportions are {found}. Give numbers from 0 to 1 that add up to 1."
            )
        order = np.argsort(levels)
        for twice in levels[order][1:][np.diff(levels[order]) == 0][:1]:
            raise InputError(f"the curve has the level {twice:g} twice. Give each row its own.")
        for name, value in (("levels", frozen(levels[order])), ("proportions", frozen(table[order]))):
            object.__setattr__(self, name, value)
        object.__setattr__(self, "facies", tuple(self.facies))

    def at(self, levels: ArrayLike, names: Sequence[str], proportions: Floats) -> Floats:
        """Return the proportions [level, facies] of a project's facies, whose overall `proportions` are given."""
        table = self._over(self.proportions, names, proportions)
        return np.stack([np.interp(np.asarray(levels, float), self.levels, column) for column in table.T], axis=-1)

    def over(self, names: Sequence[str], proportions: Floats) -> "ProportionCurve":
        """Return the curve with a column for each of a project's facies, in their order."""
        return replace(self, facies=tuple(names), proportions=self.at(self.levels, names, proportions))

    def with_divide(self, row: int, facies: int, total: float) -> "ProportionCurve":
        """Return the curve with the facies up to this one adding up to `total` in a row. Others give way."""
        divides, table = np.cumsum(row_shares(self.proportions[row])), self.proportions.copy()
        total = round(min(max(total, 0), 1), 3)
        divides = np.r_[np.minimum(divides[:facies], total), total, np.maximum(divides[facies + 1 :], total)]
        table[row] = np.round(np.diff(divides, prepend=0), 9)
        return replace(self, proportions=table, fitted=False)

    def with_level(self, level: float) -> "ProportionCurve":
        """Return the same curve, with one more row."""
        row = [np.interp(level, self.levels, column) for column in self.proportions.T]
        return replace(self, levels=np.r_[self.levels, level], proportions=np.vstack([self.proportions, row]))

    def without_row(self, row: int) -> "ProportionCurve":
        if len(self.levels) < 2:
            raise InputError("a curve needs one level. Remove the whole curve instead.")
        levels, table = np.delete(self.levels, row), np.delete(self.proportions, row, axis=0)
        return replace(self, levels=levels, proportions=table, fitted=False)


@dataclass(frozen=True, eq=False)
class ProportionCube(_Trend):
    """The proportions [facies, z, y, x] in a `cube`. With one layer it is a map, which holds at all depths."""

    cube: Cube
    fitted: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "facies", tuple(self.facies))
        values = self.cube.values
        if values.shape[:-3] != (len(self.facies),):
            raise InputError(f"the trend needs {len(self.facies)} proportions in each cell, one a facies. Correct it.")
        for at in np.argwhere((values < 0).any(axis=0) | (np.abs(values.sum(axis=0) - 1) > _ROUNDING))[:1]:
            found = ", ".join(f"{value:.3g}" for value in values[:, *at])
            raise InputError(
                f"the cell at x, y, z = {cell_name(at)} (from 1) has the proportions {found}. Give numbers from 0 to 1 "
                "that add up to 1."
            )

    def on(self, grid: Grid, names: Sequence[str], proportions: Floats) -> Values:
        """Return the proportions [z, y, x, facies] of a project's facies. A map gives one layer."""
        return self._over(np.moveaxis(self.cube.blended(grid), 0, -1), names, proportions)


@dataclass(frozen=True)
class Drift:
    """How proportions drift across the site. The drift itself is kriged from the holes in each run.

    Parameters
    ----------
    share
        The part, from 0 to 0.9, of the differences between holes that is drift. The rest is put down to bodies.
    length
        The distance in plan over which the drift keeps about a third of its correlation.
    thickness
        The thickness over which the logs are smoothed to find it.
    noise
        The part, from 0 to 0.9, of the bodies' variance by which even holes side by side disagree.
    """

    share: float
    length: float
    thickness: float
    noise: float = 0.0

    def __post_init__(self) -> None:
        for name in ("share", "noise"):
            if not 0 <= getattr(self, name) <= MOST_SHARE:
                raise InputError(
                    f"the drift's {name} is {getattr(self, name):g}. Give a number from 0 to {MOST_SHARE}."
                )
        for name in ("length", "thickness"):
            if not 0 < getattr(self, name) < np.inf:
                raise InputError(f"the drift's {name} is {getattr(self, name):g}. Give a length above zero.")
