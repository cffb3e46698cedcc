"""Boreholes, held as columns so that thousands of them stay quick."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, Ints, Mask, frozen, order_by
from geomarkov.errors import InputError
from geomarkov.limits import MAX_INTERVALS
from geomarkov.site.soft import Belief

TOUCHING = 1e-6
"""Intervals closer than this touch: it absorbs the rounding of surface minus depth."""
NOT_LOGGED = -1


@dataclass(frozen=True, eq=False)
class Beds:
    """Runs of one facies, hole by hole from the bottom up."""

    hole: Ints
    base: Floats
    top: Floats
    facies: Ints
    capped: Mask
    """Whether the next bed lies directly on this one. If not, a gap or the hole's end cuts it short."""

    @property
    def thickness(self) -> Floats:
        return self.top - self.base


@dataclass(frozen=True, eq=False, repr=False)
class Boreholes:
    """Logged holes. Make them with `from_intervals` or `read_boreholes`.

    `names`, `x` and `y` have an entry for each hole. `hole`, `base`, `top` (elevations) and `label` have one
    for each interval, sorted by hole and upward. Raw `labels` are kept; `groups` gives the facies of each.
    """

    names: tuple[str, ...]
    x: Floats
    y: Floats
    hole: Ints
    base: Floats
    top: Floats
    label: Ints
    labels: tuple[str, ...]
    groups: tuple[int, ...]
    facies: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What was assumed or repaired on the way in."""
    unit: str = "m"
    courses: Mapping[str, Floats] = field(default_factory=dict)
    """For each hole that leans: rows of rising elevation, and how far east and north of its collar it is there."""
    off: frozenset[str] = frozenset()
    """The holes that are switched off. They have no `beds`, so statistics and realizations ignore them."""
    soft: Mapping[str, Mapping[float, Belief]] = field(default_factory=dict)
    """For each hole that has uncertain intervals: what is believed of each, by its base. Statistics count them as
    their logged facies."""

    @classmethod
    def from_intervals(
        cls, hole: ArrayLike, x: ArrayLike, y: ArrayLike, top: ArrayLike, base: ArrayLike, facies: ArrayLike
    ) -> "Boreholes":
        """Make boreholes from equally long columns, a row an interval. `top` and `base` are elevations.

        Facies are ordered by total thickness. An empty label means that the interval was not logged.
        """
        east, north, tops, bases = (np.asarray(column, float) for column in (x, y, top, base))
        names, first, holes = _factorise(hole)
        labels, _, label = _factorise(facies)
        if len({column.shape for column in (holes, east, north, tops, bases, label)}) > 1 or not len(holes):
            raise InputError("the borehole columns are empty or differ in length. Give each a row an interval.")
        _check_intervals(names, holes, first, east, north, tops, bases, np.lexsort((bases, holes)))
        return cls.from_codes(names, east[first], north[first], holes, tops, bases, labels, label)

    @classmethod
    def from_codes(
        cls,
        names: Sequence[str],
        x: Floats,
        y: Floats,
        hole: Ints,
        top: Floats,
        base: Floats,
        labels: Sequence[str],
        label: Ints,
    ) -> "Boreholes":
        """Make boreholes from arrays like the attributes, in any order of intervals, which must be sound."""
        if len(hole) > MAX_INTERVALS:
            raise InputError(f"there are {len(hole):,} intervals; the limit is {MAX_INTERVALS:,}. Use fewer.")
        order = order_by(hole, base)
        return cls(
            tuple(names), frozen(x), frozen(y), frozen(hole[order], np.int64), frozen(base[order]), frozen(top[order]),
            frozen(label[order], np.int64), tuple(labels), (), (),
        ).regrouped({name: name for name in labels if name})  # fmt: skip

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Boreholes({len(self)} holes, {len(self.hole)} intervals, facies={self.facies})"

    @property
    def grouping(self) -> dict[str, str]:
        """The facies of each raw label. Labels that count as not logged are absent."""
        pairs = zip(self.labels, self.groups, strict=True)
        return {label: self.facies[group] for label, group in pairs if group != NOT_LOGGED}

    def grouped(self, facies: Sequence[str], grouping: Mapping[str, str] | None = None) -> "Boreholes":
        """Return the holes with these facies, in this order.

        `grouping` maps raw labels to facies, and a label that it leaves out is not logged. Without it,
        each label stays with the facies it has.
        """
        grouping = self.grouping if grouping is None else grouping
        position = {name: i for i, name in enumerate(facies)}
        if strangers := [name for name in dict.fromkeys(grouping.values()) if name not in position]:
            raise InputError(
                f'the boreholes hold "{strangers[0]}", which is not among the facies ({", ".join(facies)}). '
                "Add it to the facies, or mark it as not logged."
            )
        groups = tuple(position[grouping[label]] if label in grouping else NOT_LOGGED for label in self.labels)
        return replace(self, facies=tuple(facies), groups=groups)

    def regrouped(self, grouping: Mapping[str, str]) -> "Boreholes":
        """Return the holes with the facies that `grouping` gives their labels, the thickest first."""
        totals: dict[str, float] = {}
        for label, length in self.label_thickness.items():
            if label in grouping:
                totals[grouping[label]] = totals.get(grouping[label], 0) + length
        names = sorted(totals, key=lambda name: (-round(totals[name], 6), name))
        return self.grouped(names, {label: grouping[label] for label in self.labels if grouping.get(label) in totals})

    def index(self, name: str) -> int:
        """Return the position of a hole."""
        if name not in self.names:
            raise InputError(f'there is no hole "{name}". Check the name.')
        return self.names.index(name)

    def log(self, name: str) -> list[tuple[float, float, str]]:
        """Return the top, the base and the raw label of a hole's intervals, from the top down."""
        start, end = np.searchsorted(self.hole, self.index(name) + np.arange(2))
        return [(float(self.top[i]), float(self.base[i]), self.labels[self.label[i]]) for i in range(start, end)][::-1]

    def beliefs(self, name: str) -> list[Belief | None]:
        """Return what is believed of each interval of `log`, or None where it is certain."""
        return [self.soft.get(name, {}).get(base) for _, base, _ in self.log(name)]

    @cached_property
    def interval_beliefs(self) -> list[Belief | None]:
        """Like `beliefs`, for all intervals in the order of `hole`."""
        own = [self.soft.get(name, {}) for name in self.names]
        return [own[hole].get(base) for hole, base in zip(self.hole.tolist(), self.base.tolist(), strict=True)]

    def only(self, names: Collection[str]) -> "Boreholes | None":
        """Return just these holes, or None if that is none."""
        kept = np.array([name in names for name in self.names])
        if not kept.any():
            return None
        rows = kept[self.hole]
        return replace(
            self, names=tuple(name for name in self.names if name in names), x=frozen(self.x[kept]),
            y=frozen(self.y[kept]), hole=frozen(np.cumsum(kept)[self.hole[rows]] - 1, np.int64),
            base=frozen(self.base[rows]), top=frozen(self.top[rows]), label=frozen(self.label[rows], np.int64),
            courses={name: each for name, each in self.courses.items() if name in names}, off=self.off & {*names},
            soft={name: each for name, each in self.soft.items() if name in names},
        )  # fmt: skip

    def places(self, hole: Ints, elevation: Floats) -> tuple[Floats, Floats]:
        """Return the x and y at which holes, given in rising order, pass elevations."""
        x, y = self.x[hole], self.y[hole]
        for i, name in enumerate(self.names if self.courses else ()):
            if (course := self.courses.get(name)) is not None:
                own = slice(*np.searchsorted(hole, [i, i + 1]))
                x[own] += np.interp(elevation[own], course[:, 0], course[:, 1])
                y[own] += np.interp(elevation[own], course[:, 0], course[:, 2])
        return x, y

    def without(self, facies: Iterable[str]) -> "Boreholes":
        """Return the holes with the intervals of these facies counted as not logged."""
        gone = set(facies)
        grouping = {label: name for label, name in self.grouping.items() if name not in gone}
        return self.grouped([name for name in self.facies if name not in gone], grouping)

    @cached_property
    def codes(self) -> Ints:
        """The facies of each interval, or -1 where it was not logged."""
        return frozen(np.array(self.groups)[self.label], np.int64)

    @property
    def logged(self) -> Mask:
        """Which intervals have a facies, in a hole that is switched on."""
        return (self.codes != NOT_LOGGED) & np.array([name not in self.off for name in self.names])[self.hole]

    @cached_property
    def beds(self) -> Beds:
        """The beds: touching intervals of one facies are joined, and unlogged ones are gaps."""
        logged = self.logged
        hole, base, top, facies = self.hole[logged], self.base[logged], self.top[logged], self.codes[logged]
        capped, goes_on = np.zeros((2, len(hole)), bool)
        capped[:-1] = (hole[1:] == hole[:-1]) & (base[1:] - top[:-1] <= TOUCHING)
        goes_on[:-1] = capped[:-1] & (facies[1:] == facies[:-1])
        first, last = ~np.roll(goes_on, 1), ~goes_on
        return Beds(hole[first], base[first], top[last], facies[first], capped[last])

    @property
    def thickness(self) -> Floats:
        """The total logged thickness of each facies."""
        return np.bincount(self.beds.facies, self.beds.thickness, len(self.facies)).astype(float)

    @property
    def unlogged(self) -> dict[str, float]:
        """The total thickness of each label that is no facies."""
        grouping = self.grouping
        return {label: length for label, length in self.label_thickness.items() if label not in grouping}

    @property
    def label_thickness(self) -> dict[str, float]:
        """The total thickness of each raw label that occurs."""
        totals = np.bincount(self.label, self.top - self.base, len(self.labels)).tolist()
        return {label: length for label, length in zip(self.labels, totals, strict=True) if length}

    @property
    def contacts(self) -> Ints:
        """How often the column's facies lies directly on the row's. Nothing is counted across a gap."""
        size, beds = len(self.facies), self.beds
        below = np.flatnonzero(beds.capped)
        pairs = beds.facies[below] * size + beds.facies[below + 1]
        return np.bincount(pairs, minlength=size * size).reshape(size, size)

    @cached_property
    def sample_spacing(self) -> float | None:
        """The common thickness, if nearly all of many intervals have it, as point samples do."""
        thickness = self.top - self.base
        usual = float(np.median(thickness))
        regular = len(thickness) >= 10 and np.isclose(thickness, usual, rtol=1e-3).mean() > 0.9
        return float(f"{usual:.6g}") if regular else None

    def thicker_than(self, facies: int) -> tuple[Floats, Floats]:
        """Return thicknesses, and the share of a facies' beds thicker than each (Kaplan and Meier's estimate).

        Beds whose base was not seen are left out, and those cut short above count as far as they go.
        """
        beds = self.beds
        chosen = np.roll(beds.capped, 1) & (beds.facies == facies)
        thickness, ended = np.round(beds.thickness[chosen], 9), beds.capped[chosen]
        levels, ending = np.unique(thickness[ended], return_counts=True)
        reaching = len(thickness) - np.searchsorted(np.sort(thickness), levels)
        return np.r_[0, levels], np.r_[1, np.cumprod(1 - ending / reaching)]

    def proportion_curve(self, levels: int = 40) -> tuple[Floats, Floats]:
        """Return the edges of equal slices of elevation, and the thickness [slice, facies] logged in each."""
        edges = np.linspace(self.base.min(), self.top.max(), levels + 1)
        beds, size = self.beds, len(self.facies)
        below = [np.bincount(beds.facies, np.clip(z - beds.base, 0, beds.thickness), size) for z in edges]
        return edges, np.diff(np.array(below, float), axis=0)


def collars_of(holes: Boreholes) -> Floats:
    """Return the elevation of the top of each hole."""
    return holes.top[np.searchsorted(holes.hole, np.arange(len(holes)), side="right") - 1]


def ends_of(holes: Boreholes) -> Floats:
    """Return the elevation of the bottom of each hole."""
    return holes.base[np.searchsorted(holes.hole, np.arange(len(holes)))]


def _factorise(column: Any) -> tuple[tuple[str, ...], Ints, Ints]:
    """Return the distinct texts in order of appearance, the first row of each, and each row's text."""
    seen: dict[Any, int] = {}
    codes = np.array([seen.setdefault(item, len(seen)) for item in np.asarray(column, object).ravel()], int)
    return tuple(str(item) for item in seen), np.unique(codes, return_index=True)[1], codes


def _check_intervals(
    names: Sequence[str], hole: Ints, first: Ints, x: Floats, y: Floats, top: Floats, base: Floats, order: Ints
) -> None:
    for row in np.flatnonzero(~(np.abs([x, y, top, base]) < 1e12).all(axis=0))[:1]:
        raise InputError(f"hole {names[hole[row]]} has a missing or absurd number. Correct it.")
    for row in np.flatnonzero(top <= base)[:1]:
        raise InputError(
            f"hole {names[hole[row]]} has a base (elevation {base[row]:g}) that is not below its top "
            f"({top[row]:g}). Correct the row, or check whether the table holds depths or elevations."
        )
    for row in np.flatnonzero(np.hypot(x - x[first][hole], y - y[first][hole]) > 1e-3)[:1]:
        raise InputError(
            f"hole {names[hole[row]]} is in two places. Give it one x and y, or give the two holes different names."
        )
    lower, upper = order[:-1], order[1:]
    for i in np.flatnonzero((hole[lower] == hole[upper]) & (top[lower] - base[upper] > TOUCHING))[:1]:
        depth = min(top[lower[i]], top[upper[i]]) - base[upper[i]]
        raise InputError(
            f"two intervals of hole {names[hole[lower[i]]]} overlap by {depth:g}. Make one end where the other begins."
        )
