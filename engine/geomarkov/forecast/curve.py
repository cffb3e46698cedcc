"""The proportion curve that best predicts each hole from the others.

The curve is built from broad to fine. At each of five widths the holes' smoothed logs are added to the curve so far,
which counts as so many holes:

    curve = (sum of the smoothed logs + holes * broader curve) / (number of logs + holes)

So the curve is detailed at levels that many holes reach, and falls back to a broad one, and then to the overall
proportions, where few do.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, row_shares
from geomarkov.forecast.samples import MOST_LEVELS, Samples, smoothed
from geomarkov.site.trends import ProportionCurve

_WIDTHS = (16.0, 4.0, 1.0, 0.25, 0.06)
"""In vertical correlation lengths of the bodies: a formation, a group of beds, one bed, a thin bed, and one contact."""
_PRIOR_HOLES = (1, 2, 4, 8, 16, 32)
_ROUGHNESS = 0.02
"""A row is left out of the stored curve if a straight line misses it by less. Few rows are easier to drag."""


@dataclass(frozen=True, eq=False)
class CurveFit:
    """Proportions `table` [row, facies] at rising `levels`. The `measure` is None for constant proportions."""

    measure: str | None
    levels: Floats
    table: Floats
    doubt: Floats
    """For each row, the variance of its error, as a share of the variance of the indicators."""
    rows: Ints
    """The row of each sample [level, hole]."""
    left_out: Floats
    """[sample, facies]: the curve at each tried sample, as the other holes give it."""

    def as_curve(self, facies: tuple[str, ...]) -> ProportionCurve:
        """Return the curve with no more rows than its shape needs."""
        assert self.measure
        kept = _corners(self.table)
        decimals = 2 - int(np.floor(np.log10(np.diff(self.levels).min(initial=1))))
        levels = np.round(self.levels[kept], decimals)
        return ProportionCurve(facies, levels, np.round(self.table[kept], 4), self.measure, fitted=True)


def constant_proportions(samples: Samples) -> CurveFit:
    """Return the overall proportions, as a curve of one row."""
    own = samples.indicators.sum(axis=0, dtype=float)
    others = row_shares(own.sum(axis=0) - own, 1 / len(samples.facies))
    rows = np.zeros(samples.codes.shape, np.int64)
    return CurveFit(None, np.zeros(1), samples.proportions[None], np.zeros(1), rows, others[samples.tried[1]])


def fit_levels(samples: Samples, measure: str, thickness: float, *, insist: bool = False) -> CurveFit:
    """Fit a curve by "elevation" or by "depth", to bodies whose vertical correlation length is `thickness`.

    A width that does not help to predict the holes is skipped, unless one must `insist` on having a curve.
    """
    levels, rows = _rows(samples, measure)
    logs = _logs_by_row(samples, rows, len(levels))
    level, hole = samples.tried
    row = rows[level, hole]

    table = np.tile(samples.proportions, (len(levels), 1))
    left_out = constant_proportions(samples).left_out
    doubt = np.zeros(len(levels))
    for width in _WIDTHS:
        own = smoothed(logs, width * thickness / np.diff(levels).min(initial=samples.step))
        total = own.sum(axis=1, dtype=float)
        others = np.maximum(total[row] - own[row, hole], 0)
        # A log that is smoothed over several beds is as good as several logs.
        priors = np.array(_PRIOR_HOLES) / max(width, 1)
        tried = {holes: row_shares(others + holes * left_out) for holes in priors}
        misses = {holes: samples.misses(forecast).sum() for holes, forecast in tried.items()}
        holes = min(misses, key=misses.__getitem__)
        if misses[holes] < samples.misses(left_out).sum() or (insist and not doubt.any()):
            table = row_shares(total + holes * table)
            left_out = tried[holes]
            # Dirichlet's variance, of which smoothing over more than one bed leaves a part.
            doubt = 1 / (total.sum(axis=1) + holes + 1) / (1 + width)
    return CurveFit(measure, levels, table, doubt, rows, left_out)


def _rows(samples: Samples, measure: str) -> tuple[Floats, Ints]:
    """Return evenly spaced values of the measure, and the nearest of them to each sample [level, hole]."""
    where = samples.elevations if measure == "elevation" else samples.collars - samples.elevations
    low, high = where[samples.logged].min(), where[samples.logged].max()
    step = max(samples.step, (high - low) / (MOST_LEVELS - 1))
    count = round((high - low) / step) + 1
    rows = np.round((np.nan_to_num(where) - low) / step).clip(0, count - 1)
    return low + step * np.arange(count), rows.astype(np.int64)


def _logs_by_row(samples: Samples, rows: Ints, count: int) -> Floats:
    """Return the share [row, hole, facies] of each facies in what a hole logged in a row."""
    level, hole = np.nonzero(samples.logged)
    shape = (count, samples.count, len(samples.facies))
    cell = np.ravel_multi_index((rows[level, hole], hole, samples.codes[level, hole]), shape)
    return row_shares(np.bincount(cell, minlength=int(np.prod(shape))).reshape(shape), 0)


def _corners(table: Floats) -> list[int]:
    """Return the rows between which straight lines follow the table (Douglas and Peucker's method)."""
    kept = sorted({0, len(table) - 1})
    every = np.arange(len(table))
    while True:
        lines = np.column_stack([np.interp(every, kept, column[kept]) for column in table.T])
        # Square roots, so that a rare facies keeps to its levels too.
        off = np.abs(np.sqrt(lines) - np.sqrt(table)).max(axis=1)
        if off.max() < _ROUGHNESS:
            return kept
        kept = sorted([*kept, int(off.argmax())])
