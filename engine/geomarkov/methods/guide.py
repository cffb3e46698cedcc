"""What steers a simulation from place to place: active cells, local directions and local proportions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints, Mask, divide, row_shares, spread
from geomarkov.chains.margins import with_margins
from geomarkov.chains.model import Model
from geomarkov.methods.local.pairs import LocalPairs
from geomarkov.methods.local.proportions import LocalProportions
from geomarkov.site.cubes import Values
from geomarkov.site.grid import Grid

Zones = NDArray[np.uint16]
_SECTOR = 10.0
_LOCAL_SAMPLE = 4000
_SAMPLE, _FITTED, _ROUNDS = 20_000, 300, 15


@dataclass(frozen=True, eq=False)
class Turning:
    """The `sectors` [z, y, x] of like azimuth, and the `angles` of each, in radians clockwise from the grid's y."""

    sectors: Cells
    angles: Floats

    @classmethod
    def of(cls, degrees: Floats, shape: tuple[int, ...]) -> "Turning":
        """Gather azimuths into sectors of 10°, each of which takes the mean of its own."""
        rounded = np.round(degrees / _SECTOR)
        sector, off = (rounded % (360 / _SECTOR)).astype(int), degrees - rounded * _SECTOR
        counts = np.bincount(sector.ravel())
        angles = (np.arange(len(counts)) * _SECTOR + divide(np.bincount(sector.ravel(), off.ravel()), counts))[
            counts > 0
        ]
        return cls(np.broadcast_to((np.cumsum(counts > 0) - 1)[sector].astype(np.uint8), shape), np.radians(angles))


@dataclass(frozen=True, eq=False)
class Trend:
    """The `zones` [z, y, x] of like proportions, and the `table` [zone, facies] of those.

    Zones are too small to be held to their proportions, so they are gathered in one or two ways, by level and by
    kind: `groups` [zone, way] numbers the groups of all ways in one series.
    """

    zones: Zones
    table: Floats
    groups: Ints

    def by_group(self, values: np.ndarray) -> Floats:
        """Return values [zone, facies] added up as [group, facies]."""
        totals = np.zeros((self.groups.max() + 1, values.shape[1]))
        for way in self.groups.T:
            np.add.at(totals, way, values)
        return totals

    def tally(self, cells: Cells) -> tuple[Floats, Floats]:
        """Return the due and the actual counts [group, facies] of cells, of which those of no facies are left out."""
        zones, size = self.table.shape
        kept = cells < size
        found = np.bincount(self.zones[kept] * np.int64(size) + cells[kept], minlength=zones * size).reshape(-1, size)
        return self.by_group(found.sum(axis=1, keepdims=True) * self.table), self.by_group(found)


@dataclass(frozen=True, eq=False)
class Expected:
    """What a model and a guide expect of the pairs at some lags. The first axis of each array is the lag."""

    leaving: Floats
    """The proportions among the first cells of the pairs."""
    forward: Floats
    """The probability of the second cell's facies, given the first's."""
    unpaired: Floats
    """The proportions among the cells whose partner, ahead or behind, is missing."""


@dataclass(frozen=True, eq=False)
class Guide:
    """Each part is None where the grid is plain in that respect. Lags are ordered z, y, x."""

    active: Mask | None = None
    turning: Turning | None = None
    trend: Trend | None = None
    local: LocalProportions | None = None
    """The local proportions of realizations that are not held to the model. They include the trend."""
    strides: tuple[int, int, int] = (1, 1, 1)
    """How many cells of the local proportions there are to a cell of this guide."""
    forecast: Callable[[Ints, Ints, Ints], Values] | None = None
    """The probabilities of cells given the holes, if pairs are to be expected of those and not of the proportions."""

    @property
    def plain(self) -> bool:
        return self.active is None and self.turning is None and self.trend is None

    @property
    def angles(self) -> Floats:
        return self.turning.angles if self.turning else np.zeros(1)

    def every(self, strides: tuple[int, int, int]) -> "Guide":
        """Return the guide at every n-th cell."""
        kept = tuple(slice(None, None, step) for step in strides)
        return Guide(
            None if self.active is None else np.ascontiguousarray(self.active[kept]),
            self.turning and replace(self.turning, sectors=self.turning.sectors[kept]),
            self.trend and replace(self.trend, zones=np.ascontiguousarray(self.trend.zones[kept])),
            self.local,
            strides,
            self.forecast,
        )

    def room(self, grid: Grid) -> Grid:
        """Return a grid of about the size and the shape of the active part."""
        if self.active is None or not (cells := int(self.active.sum())):
            return grid
        runs = np.array(
            [2 * cells / np.diff(self.active, axis=i, prepend=False, append=False).sum() for i in (2, 1, 0)]
        )
        runs = np.minimum(runs * max(cells / runs.prod(), 1) ** (1 / max(len(grid.axes), 1)), grid.shape)
        return replace(grid, shape=tuple(np.round(runs)))

    def along(self, axis: str, steps: float, size: Floats) -> Ints:
        """Return the lag [sector, 3] that is so many steps along the model's x or y, among nodes of a size (z, y, x).

        The lag is equally long in all sectors: so many nodes where nodes are shortest, and at least one in all.
        """
        turned = self.angles + np.pi / 2 * (axis == "x")
        way = np.column_stack([0 * turned, np.cos(turned), np.sin(turned)]) / size
        nodes = np.linalg.norm(way, axis=1)
        return np.round(way * max(steps / nodes.max(), 1 / nodes.min())).astype(np.int64)

    def vectors(self, lags: Ints, size: Floats) -> Floats:
        """Return lags [sector, lag, 3] as the model's vectors (x, y, z)."""
        return turned_back((lags * size)[..., ::-1], self.angles[:, None])

    def proportions(self, model: Model) -> Floats:
        """Return the proportions of the whole."""
        if self.local:
            return self._local_at(self._sample[0]).mean(axis=0)
        if self.trend is None:
            return model.proportions
        zones = self.trend.zones.ravel() if self.active is None else self.trend.zones[self.active]
        cells = np.bincount(zones, minlength=len(self.trend.table))
        return row_shares(cells @ self.trend.table) if cells.any() else model.proportions

    def expected(self, model: Model, lags: Ints, size: Floats) -> Expected:
        """Return what is expected of pairs at lags [sector, lag, 3], with the sectors pooled.

        Under a trend each pair keeps the model's odds of contacts, scaled to the proportions at its two ends.
        """
        if self.local:
            return self._expected_locally(model, lags, size)
        forward, shares = model.transition(self.vectors(lags, size)), np.tile(model.proportions, (lags.shape[1], 1))
        if (len(lags) == 1 and self.trend is None) or not self._sample[0].size:
            return Expected(shares, forward[0], shares)
        pooled, leaving, unpaired, (cells, sectors) = forward.mean(axis=0), shares.copy(), shares.copy(), self._sample
        for i in range(lags.shape[1]):
            step = lags[:, i].T.take(sectors if len(lags) > 1 else [0], axis=1)
            if not (paired := self.holds(cells + step)).any():
                continue
            weights = np.bincount(sectors[paired], minlength=len(lags))
            pooled[i] = np.tensordot(weights / weights.sum(), forward[:, i], 1)
            if trend := self.trend:
                here, there = self._sampled_zones, trend.zones.take(self._flat(cells + step)[paired])
                lone = np.r_[here[~paired], here[~self.holds(cells - step)]]
                if len(lone):
                    unpaired[i] = np.bincount(lone, minlength=len(trend.table)) @ trend.table / len(lone)
                joint = _under_trend(shares[i, :, None] * pooled[i], trend.table, here[paired], there)
                leaving[i], pooled[i] = joint.sum(axis=1), row_shares(joint, 0)
        return Expected(leaving, pooled, unpaired)

    def local_pairs(self, model: Model) -> LocalPairs:
        """Return the formula for pairs of cells under the local proportions."""
        assert self.local
        cells = self._sample[0]
        here = self._local_at(cells)
        above = self._local_at(cells, rise=1)
        return LocalPairs(model, here, here.T @ above / len(here), self.local.grid.cell)

    def _expected_locally(self, model: Model, lags: Ints, size: Floats) -> Expected:
        (cells, sectors), formula = self._sample, self.local_pairs(model)
        here = self._local_at(cells)
        products = np.tile(np.outer(formula.shares, formula.shares), (lags.shape[1], 1, 1))
        for i in range(lags.shape[1]):
            partners = cells + lags[:, i].T.take(sectors if len(lags) > 1 else [0], axis=1)
            if (paired := self.holds(partners)).any():
                products[i] = here[paired].T @ self._local_at(partners[:, paired]) / paired.sum()
        weights = row_shares(np.bincount(sectors, minlength=len(lags)))
        joint = formula.joint(self.vectors(lags, size), weights, products)
        joint = with_margins(joint, products.sum(axis=2), products.sum(axis=1))
        return Expected(joint.sum(axis=2), row_shares(joint, 0), joint.sum(axis=2))

    def _local_at(self, cells: Ints, rise: int = 0) -> Floats:
        assert self.local
        z, y, x = cells * np.array(self.strides)[:, None]
        z = np.minimum(z + rise, self.local.grid.shape[2] - 1)
        return (self.forecast or self.local.at)(z, y, x).astype(float)

    def holds(self, cells: Ints) -> Mask:
        """Return which cells, given as three rows, are on the grid and active."""
        inside: Mask = (cells[0] >= 0) & (cells[0] < self._shape[0])
        for at, count in zip(cells[1:], self._shape[1:], strict=True):
            inside &= (at >= 0) & (at < count)
        return inside if self.active is None else inside & self.active.take(self._flat(cells), mode="clip")

    def _flat(self, cells: Ints) -> Ints:
        return (cells[0] * self._shape[1] + cells[1]) * self._shape[2] + cells[2]

    @property
    def _shape(self) -> tuple[int, ...]:
        if self.local:
            return tuple((np.array(self.local.grid.array_shape) - 1) // self.strides + 1)
        array = self.turning.sectors if self.turning else self.trend.zones if self.trend else self.active
        return np.shape(array)  # type: ignore[arg-type]

    @cached_property
    def _sample(self) -> tuple[Ints, Ints]:
        """Active cells, as three rows, that are spread evenly over all; and their sectors."""
        places = np.arange(np.prod(self._shape)) if self.active is None else np.flatnonzero(self.active)
        cells = np.array(
            np.unravel_index(places[spread(len(places), _LOCAL_SAMPLE if self.local else _SAMPLE)], self._shape)
        )
        return cells, self.turning.sectors[tuple(cells)].astype(int) if self.turning else np.zeros_like(cells[0])

    @cached_property
    def _sampled_zones(self) -> Zones:
        assert self.trend
        return self.trend.zones[tuple(self._sample[0])]


def turned_back(vectors: Floats, angles: Floats) -> Floats:
    """Return vectors (x, y, z) along the grid's axes as vectors along axes that are turned clockwise."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    cos, sin = np.round(np.cos(angles), 12), np.round(np.sin(angles), 12)
    return np.stack(np.broadcast_arrays(x * cos - y * sin, x * sin + y * cos, z), axis=-1)


def _under_trend(joint: Floats, table: Floats, first: Zones, second: Zones) -> Floats:
    """Return the mean, over pairs of zones, of joint probabilities that are scaled to the proportions of both."""
    chosen, table, joint = spread(len(first), _FITTED), table + 1e-9, joint + 1e-12
    here, there = table[first[chosen]], table[second[chosen]]
    columns = np.sqrt(there / joint.sum(axis=0))
    for _ in range(_ROUNDS):
        rows = here / (columns @ joint.T)
        columns = there / (rows @ joint)
    joint = joint * (rows.T @ columns)
    leaving, entering = (np.bincount(zones, minlength=len(table)) @ table / len(zones) for zones in (first, second))
    for _ in range(_ROUNDS):
        joint *= entering / joint.sum(axis=0)
        joint *= (leaving / joint.sum(axis=1))[:, None]
    return joint
