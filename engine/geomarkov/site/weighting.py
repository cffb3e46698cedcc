"""Proportions from boreholes: declustered, by level, and across the site."""

import numpy as np

from geomarkov.arrays import Floats, divide, row_shares
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Beds, Boreholes
from geomarkov.site.cubes import Cube
from geomarkov.site.grid import Grid
from geomarkov.site.trends import ProportionCube, ProportionCurve

_SLICES = (7, 14, 28)
_WORTH_MORE_SLICES = 0.01
_MOST_GROUPS = 400
_MAP_CELLS = 12
_FEWEST_HOLES = 5
_LEAST_GAIN = 0.03


def hole_weights(holes: Boreholes) -> Floats:
    """Return the weight of a unit of each hole's length, under which crowded and deep holes do not dominate.

    A hole shares its weight with those within the mean spacing, the nearest most. No hole counts for more than the
    median length.
    """
    from scipy.ndimage import gaussian_filter

    lengths = np.bincount(_beds(holes).hole, holes.beds.thickness, len(holes))
    logged, weights = lengths > 0, np.zeros(len(holes))
    places = np.column_stack([holes.x, holes.y])[logged]
    places, crowd = places - places.min(axis=0), np.ones(len(places))
    if (span := places.max(axis=0)).any():
        spacing = max(np.sqrt(span.prod() / len(places)), span.max() / len(places))
        squares = tuple((places / (spacing / 6)).astype(int).T)
        counts = np.zeros([each.max() + 1 for each in squares])
        np.add.at(counts, squares, 1)
        crowd = gaussian_filter(counts, 2.5, mode="constant")[squares]
    weights[logged] = np.minimum(1, np.median(lengths[logged]) / lengths[logged]) / crowd
    return weights / weights.max()


def declustered_proportions(holes: Boreholes) -> Floats:
    """Return the share of each facies, with the holes weighted as `hole_weights` does."""
    beds = _beds(holes)
    return row_shares(np.bincount(beds.facies, beds.thickness * hole_weights(holes)[beds.hole], len(holes.facies)))


def fit_curve(holes: Boreholes, measure: str = "elevation") -> ProportionCurve:
    """Fit proportions to slices of elevation, or of depth below the collars, that are thin where holes are many.

    Each slice is drawn toward the overall proportions as if by one more hole, so that a lone hole makes no rule.
    There are as many slices as help to predict holes that are left out.
    """
    fits = [_sliced(holes, measure, count) for count in _SLICES]
    misses = np.array([_left_out(table)[1].sum() for _, table in fits])
    levels, table = fits[int((misses <= misses.min() * (1 + _WORTH_MORE_SLICES) + 1e-9).argmax())]
    shares = np.round(_shrunk(table.sum(axis=0), (table.sum(axis=2) ** 2).sum(axis=0)), 4)
    return ProportionCurve(
        holes.facies, np.round(levels, 3 - int(np.log10(np.diff(levels).min(initial=1)))), shares, measure, True
    )


def curve_gain(holes: Boreholes) -> float:
    """Return the share by which a curve lowers the Brier score of holes that were left out of its fit.

    It is 0 unless the holes are enough to tell, and the gain is worth having and beyond two standard errors.
    """
    if len(np.unique(holes.beds.hole)) < _FEWEST_HOLES:
        return 0.0
    table = _sliced(holes, "elevation", _SLICES[1])[1]
    table = table[table.any(axis=(1, 2))]
    plain, curved = _left_out(table) / table.sum(axis=(1, 2))
    gains = plain - curved
    clear = gains.mean() > max(_LEAST_GAIN * plain.mean(), 2 * gains.std(ddof=1) / np.sqrt(len(gains)))
    return float(gains.mean() / plain.mean()) if clear else 0.0


def fit_map(holes: Boreholes, grid: Grid) -> ProportionCube:
    """Fit a smooth map of proportions to the holes, drawn toward their mean where they are few."""
    beds, size = _beds(holes), len(holes.facies)
    table = np.bincount(beds.hole * size + beds.facies, beds.thickness, len(holes) * size).reshape(-1, size)
    lengths = table.sum(axis=1, keepdims=True)
    table = table / np.maximum(lengths, np.median(lengths[lengths > 0]))
    x, y = np.minimum(grid.shape[:2], _MAP_CELLS)
    coarse = Grid((x, y, 1), tuple(grid.extent / (x, y, 1)), grid.origin, grid.rotation)
    width = grid.extent[:2].max() * max(1 / 8, 0.7 / np.sqrt(np.count_nonzero(lengths)))
    near = [
        np.exp(-0.5 * (np.hypot(holes.x - east, holes.y - north) / width) ** 2) @ table
        for east, north in np.reshape(coarse.columns(), (2, -1)).T
    ]
    shares = np.round(row_shares(np.array(near) + row_shares(table.sum(axis=0))), 4)
    return ProportionCube(holes.facies, Cube(shares.T.reshape(size, 1, y, x).astype(np.float32), coarse), True)


def _beds(holes: Boreholes) -> Beds:
    if not len(holes.beds.hole):
        raise InputError("no borehole is logged and switched on, so there are no proportions. Log some.")
    return holes.beds


def _left_out(table: Floats) -> Floats:
    """Return the Brier score times the thickness [2, group] of each group of holes, as the others predict it: by their
    overall proportions, and by those of each slice."""
    rest, squares = table.sum(axis=0) - table, table.sum(axis=2) ** 2
    forecasts = row_shares(rest.sum(axis=1, keepdims=True), 0), _shrunk(rest, squares.sum(axis=0) - squares)
    return np.array([(table * (1 - 2 * p + (p**2).sum(axis=-1, keepdims=True))).sum(axis=(1, 2)) for p in forecasts])


def _sliced(holes: Boreholes, measure: str, count: int) -> tuple[Floats, Floats]:
    """Return the middles of slices, and the thickness [group of holes, slice, facies] that is logged in each."""
    beds, size = _beds(holes), len(holes.facies)
    low, thickness = beds.base, beds.thickness
    if measure == "depth":
        low = holes.top[np.searchsorted(holes.hole, beds.hole, side="right") - 1] - beds.top
    # Slices are thin both where holes are many and, less so, along the few deep ones, which hold much of the length.
    ends = np.r_[low, low + thickness]
    order, rate = np.argsort(ends), np.bincount(beds.hole, thickness)[beds.hole] ** -0.25
    ends = ends[order]
    logged = np.r_[0, np.cumsum(np.cumsum(np.r_[rate, -rate][order])[:-1] * np.diff(ends))]
    claim = 0.75 * logged / logged[-1] + 0.25 * (ends - ends[0]) / np.ptp(ends)
    edges, groups = np.interp(np.linspace(0, 1, count + 1), claim, ends), min(len(holes), _MOST_GROUPS)
    bins = beds.hole % groups * size + beds.facies
    below = np.array([np.bincount(bins, np.clip(edge - low, 0, thickness), groups * size) for edge in edges], float)
    return (edges[1:] + edges[:-1]) / 2, np.diff(below, axis=0).reshape(count, groups, size).swapaxes(0, 1)


def _shrunk(thickness: Floats, squares: Floats) -> Floats:
    """Return proportions [..., slice, facies], given the sum of the squares of what each hole logged in a slice."""
    totals = thickness.sum(axis=-1)
    holes = divide(totals**2, np.where(totals > 1e-9, np.maximum(squares, 1e-18), 0), 0)[..., None]
    overall = row_shares(thickness.sum(axis=-2, keepdims=True), 0)
    return (holes * row_shares(thickness, 0) + overall) / (holes + 1)
