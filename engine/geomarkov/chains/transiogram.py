"""Transition probabilities measured from boreholes and from grids."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints, divide, ranges, round_number, row_shares
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes

if TYPE_CHECKING:
    from scipy import sparse

_MOST_SAMPLES = 400_000
_MOST_PAIRS = 20_000
MOST_GROUPS = 200


@dataclass(frozen=True, eq=False)
class Transiogram:
    """Pairs counted at each lag. `low` and `high` bound the central 90 % of bootstrap resamples of the holes."""

    lags: Floats
    counts: Floats
    """[lag, from, to]"""
    low: Floats | None = None
    high: Floats | None = None

    @property
    def probabilities(self) -> Floats:
        """[lag, from, to], with NaN where no pair starts in a facies."""
        return row_shares(self.counts)

    @property
    def variograms(self) -> Floats:
        """[lag, facies]: the indicator variogram, half the share of pairs of which just one end is the facies."""
        unlike = self.counts.sum(axis=1) + self.counts.sum(axis=2) - 2 * np.einsum("ljj->lj", self.counts)
        return divide(unlike, 2 * self.counts.sum(axis=(1, 2))[:, None])


def pair_counts(cells: Cells, size: int, shift: Sequence[int]) -> Ints:
    """Return how often each facies lies `shift` cells (z, y, x) beyond each other, leaving out inactive cells."""
    counts = np.zeros(256 * 256, np.int64)
    first, second = (
        cells[tuple(slice(max(0, -step * sign), max(0, n - max(0, step * sign))) for step, n in pairs)]
        for sign, pairs in ((1, zip(shift, cells.shape, strict=True)), (-1, zip(shift, cells.shape, strict=True)))
    )
    layers = max(1, 2_000_000 // max(1, first[:1].size))
    for z in range(0, len(first), layers):
        pairs = first[z : z + layers].astype(np.uint16) << 8 | second[z : z + layers]
        counts += np.bincount(pairs.ravel(), minlength=len(counts))
    return counts.reshape(256, 256)[:size, :size].copy()


def grid_transiogram(
    cells: Cells, cell: Sequence[float], size: int, direction: Sequence[int], steps: Sequence[int]
) -> Transiogram:
    """Measure a [z, y, x] grid of `size` facies at whole multiples of a `direction` (x, y, z, in cells)."""
    counts = [pair_counts(cells, size, [step * part for part in direction[::-1]]) for step in steps]
    lags = np.array(steps) * np.linalg.norm(np.multiply(direction, cell))
    return Transiogram(lags, np.array(counts, float).reshape(-1, size, size))


class SampledHoles:
    """The facies of each hole at the same evenly spaced elevations, laid end to end."""

    def __init__(self, boreholes: Boreholes, step: float | None = None) -> None:
        beds = boreholes.beds
        if not len(beds.hole):
            raise InputError("the boreholes have no logged interval. Give some of their labels a facies.")
        top, base = np.full(len(boreholes), -np.inf), np.full(len(boreholes), np.inf)
        np.maximum.at(top, boreholes.hole, boreholes.top)
        np.minimum.at(base, boreholes.hole, boreholes.base)
        usual = boreholes.sample_spacing or round_number(float(np.median(beds.thickness)) / 4)
        self.step = max(step or usual, round_number((top - base).sum() / _MOST_SAMPLES, "up"))
        self.size, self._floor = len(boreholes.facies), base.min()

        def level(elevation: Floats) -> Ints:
            return np.ceil(np.round((elevation - self._floor) / self.step - 0.5, 6)).astype(int)

        self.first, self.end = level(base), level(top)
        self.offset = np.cumsum(self.end - self.first) - self.end
        self.codes = np.full((self.end - self.first).sum(), INACTIVE, np.uint8)
        where, bed = ranges(level(beds.base) + self.offset[beds.hole], level(beds.top) - level(beds.base))
        self.codes[where] = beds.facies[bed]

    def counts(self, one: Ints, other: Ints, rise: Ints) -> "sparse.csr_array":
        """Return, for each pair of holes, the flat K×K counts from the one to the other, `rise` samples higher."""
        from scipy import sparse

        start = np.maximum(self.first[one], self.first[other] - rise)
        shared = np.maximum(np.minimum(self.end[one], self.end[other] - rise) - start, 0)
        parts = [sparse.csr_array((0, self.size**2))]
        for part in _blocks(shared, 2_000_000):
            level, pair = ranges(start[part], shared[part])
            here = self.codes[level + self.offset[one[part]][pair]].astype(int)
            there = self.codes[level + (rise[part] + self.offset[other[part]])[pair]]
            logged = (here != INACTIVE) & (there != INACTIVE)
            cells = (pair[logged], (here * self.size + there)[logged])
            parts.append(sparse.csr_array((np.ones(logged.sum()), cells), (len(shared[part]), self.size**2)))
        return sparse.vstack(parts, format="csr")


def _blocks(sizes: Ints, most: int) -> Iterator[slice]:
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1
    return (slice(start, end) for start, end in zip([0, *cuts], [*cuts, len(sizes)], strict=True))


def hole_pairs(boreholes: Boreholes) -> tuple[Ints, Ints, Floats]:
    """Return pairs of holes, each once, and the (x, y) from the one to the other.

    Among very many holes, a sample of them is paired with their nearest neighbours only.
    """
    places, count = np.column_stack([boreholes.x, boreholes.y]), len(boreholes)
    if count * (count - 1) // 2 <= _MOST_PAIRS:
        one, other = np.triu_indices(count, 1)
    else:
        from scipy.spatial import KDTree

        some = np.arange(0, count, -(-4 * count // _MOST_PAIRS))
        near = KDTree(places).query(places[some], k=min(count, max(5, 2 * _MOST_PAIRS // count)))[1]
        pairs = np.column_stack([np.repeat(some, near.shape[1]), near.ravel()])
        one, other = np.unique(np.sort(pairs, axis=1), axis=0).T
    apart = places[other] - places[one]
    distinct = apart.any(axis=1)
    return one[distinct], other[distinct], apart[distinct]


def resampled_holes(holes: int, resamples: int, seed: int) -> Floats:
    """Return how many times each hole is drawn [resample, hole]. Very many holes are drawn in groups."""
    groups, random = min(holes, MOST_GROUPS), np.random.default_rng(seed)
    drawn = random.multinomial(groups, np.full(groups, 1 / groups), resamples)
    return drawn[:, np.arange(holes) % groups].astype(float)


def borehole_transiogram(
    boreholes: Boreholes,
    lags: ArrayLike,
    *,
    azimuth: float = 0.0,
    dip: float = 90.0,
    lag_tolerance: float | None = None,
    angle_tolerance: float = 45.0,
    resamples: int = 0,
    seed: int = 1,
) -> Transiogram:
    """Measure transition probabilities in a direction: upward by default.

    `azimuth` is in degrees clockwise from +y, and `dip` in degrees above the horizontal. Off the vertical, a pair
    of holes counts toward a lag if its bearing is within `angle_tolerance` of the azimuth and its distance
    within `lag_tolerance` (by default, half the spacing) of the lag. The lags returned are those really met.
    """
    wanted = np.atleast_1d(np.asarray(lags, float))
    if not len(wanted) or not (wanted > 0).all() or not np.isfinite(wanted).all() or abs(dip) > 90:
        raise InputError("lags must be above zero, and the dip from -90 to 90 degrees. Correct them.")
    if abs(dip) == 90:
        holes = SampledHoles(boreholes, boreholes.sample_spacing or float(wanted.min()) / 4)
        steps, every = (np.unique(np.maximum(np.round(wanted / holes.step), 1)).astype(int), np.arange(len(boreholes)))
        groups = [(step * holes.step, every, every, np.full(len(every), step * int(np.sign(dip)))) for step in steps]
    else:
        holes = SampledHoles(boreholes)
        width = lag_tolerance or float(np.diff(np.r_[0, np.unique(wanted)]).min() / 2)
        groups = list(_lateral_groups(boreholes, holes.step, wanted, azimuth, dip, width, angle_tolerance))
    size, drawn = holes.size, resampled_holes(len(boreholes), resamples, seed)
    met, counts, bounds = [], [], []
    for distance, one, other, rise in groups:
        table = holes.counts(one, other, rise)
        if table.nnz:
            met.append(np.average(np.broadcast_to(distance, len(one)), weights=table.sum(axis=1)))
            counts.append(table.sum(axis=0))
            weights = drawn[:, one] * np.where(one == other, 1, drawn[:, other])
            bounds.append(_central(row_shares((weights @ table).reshape(-1, size, size))))
    low, high = np.reshape(bounds, (-1, 2, size, size)).swapaxes(0, 1)
    banded = resamples > 0 and len(boreholes) > 2
    return Transiogram(np.array(met), np.reshape(counts, (-1, size, size)), *((low, high) if banded else ()))


def _lateral_groups(
    boreholes: Boreholes, step: float, lags: Floats, azimuth: float, dip: float, width: float, angle: float
) -> Iterator[tuple[Floats, Ints, Ints, Ints]]:
    one, other, apart = hole_pairs(boreholes)
    one, other, apart = np.r_[one, other], np.r_[other, one], np.r_[apart, -apart]
    across, bearing, slope = np.hypot(*apart.T), np.radians(azimuth), np.radians(dip)
    along = apart @ [np.sin(bearing), np.cos(bearing)]
    aligned, distance = along >= across * np.cos(np.radians(angle)) - 1e-9, across / np.cos(slope)
    for lag in lags:
        near = aligned & (distance > lag - width) & (distance <= lag + width)
        yield distance[near], one[near], other[near], np.round(along[near] * np.tan(slope) / step).astype(int)


def _central(samples: Floats) -> Floats:
    """Return the 5th and 95th percentiles over the first axis, passing over NaN."""
    if not len(samples):
        return np.full((2, *samples.shape[1:]), np.nan)
    last = np.maximum(np.isfinite(samples).sum(axis=0) - 1, 0)
    return np.take_along_axis(np.sort(samples, axis=0), np.round([0.05 * last, 0.95 * last]).astype(int), axis=0)
