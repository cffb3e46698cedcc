"""What the realizations of one unit are to be measured against."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats, Ints, Mask, row_shares
from geomarkov.chains.model import Model
from geomarkov.chains.transiogram import pair_counts
from geomarkov.methods.guide import Expected, Guide
from geomarkov.methods.tolerance import body_counts
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

RARE_SHARE = 0.01
"""A facies with less of the volume has too few cells, on a usual grid, for lengths and contacts of its own."""
_TREND_BAND = 0.05


@dataclass(frozen=True, eq=False)
class Standard:
    """A unit's model and hard data on its flat `grid`. Axes are the model's, and follow the local azimuth.

    `varies` says that each realization has its own bootstrap of the model, and so is not meant to match it.
    """

    name: str
    model: Model
    grid: Grid
    data: Conditioning
    guide: Guide = field(default_factory=Guide)
    flattened: Callable[[Cells], Cells] = np.asarray
    """Returns a realization on `grid`, with 255 outside the unit. The other methods take cells in that form."""
    varies: bool = False
    rare: tuple[str, ...] = ()
    """The facies that the holes meet too seldom to model."""
    forecast: Callable[[Ints, Ints, Ints], np.ndarray] | None = None
    """In a free run, the probabilities [cell, facies] given the holes, for z, y and x indices."""

    @cached_property
    def room(self) -> Grid:
        """A grid as large as the active part, from which the bands follow."""
        return self.guide.room(self.grid)

    @cached_property
    def proportions(self) -> Floats:
        return self.guide.proportions(self.model)

    @cached_property
    def cells(self) -> int:
        """The number of active cells."""
        return self.grid.size if self.guide.active is None else max(int(self.guide.active.sum()), 1)

    @cached_property
    def bodies(self) -> Floats:
        """Roughly how many bodies of each facies the grid has room for."""
        return body_counts(self.model, self.room) * self.proportions / self.model.proportions

    def rare_among(self, shares: Floats) -> Mask:
        """Return which facies are too rare to be judged, if these are their shares of the grid."""
        return (shares < RARE_SHARE) | np.isin(self.model.facies, self.rare)

    @property
    def turned(self) -> bool:
        return self.guide.turning is not None

    def pairs(self, cells: Cells, axis: str, steps: int) -> Ints:
        """Return the counts [from, to] of pairs that lie so many steps apart along an axis."""
        size, lags, turning = len(self.model.facies), self._lags(axis, steps), self.guide.turning
        if turning is None or (lags == lags[0]).all():
            return pair_counts(cells, size, lags[0].tolist())
        counts, (_, rows, columns) = np.zeros(256 * 256, np.int64), cells.shape
        for layer, sectors in zip(cells, turning.sectors, strict=True):
            y, x = np.arange(rows)[:, None] + lags[sectors, 1], np.arange(columns) + lags[sectors, 2]
            inside = (y >= 0) & (y < rows) & (x >= 0) & (x < columns)
            counts += np.bincount(layer[inside].astype(int) << 8 | layer[y[inside], x[inside]], minlength=len(counts))
        return counts.reshape(256, 256)[:size, :size].copy()

    def transition(self, axis: str, steps: int) -> Floats:
        """Return the probabilities [from, to] that are expected of those pairs."""
        if not (self.turned or self.guide.trend or self.guide.local):
            return self.model.chains[axis].transition(self.distance(axis, steps))
        return self.expected(axis, steps).forward[0]

    def expected(self, axis: str, steps: int) -> Expected:
        """Return all that the guide expects of those pairs. It is slow, so it is kept for the next check."""
        if (axis, steps) not in self._expected:
            self._expected[axis, steps] = self.guide.expected(self.model, self._lags(axis, steps)[:, None], self._size)
        return self._expected[axis, steps]

    @cached_property
    def _expected(self) -> dict[tuple[str, int], Expected]:
        return {}

    def distance(self, axis: str, steps: int) -> float:
        """Return how far apart those pairs are, on average."""
        if not self.turned:
            return steps * self.grid.cell[AXES.index(axis)]
        return float(np.linalg.norm(self._lags(axis, steps) * self._size, axis=1).mean())

    def trend(self, cells: Cells) -> tuple[Floats, Floats, Floats] | None:
        """Return the expected and the measured proportions [zone, facies] of a trend, and the miss that is allowed.

        The band widens for a zone that has room for few bodies.
        """
        if self.guide.trend is None:
            return None
        due, found = self.guide.trend.tally(cells)
        count, kept = due.sum(axis=1, keepdims=True), due.any(axis=1)
        body = np.prod(
            [
                max(1, self.model.chains[a].typical_length / self.grid.cell[AXES.index(a)])
                for a in self.grid.axes
                if a != "z"
            ]
        )
        return (
            row_shares(due[kept]),
            row_shares(found[kept]),
            np.maximum(_TREND_BAND, 0.5 * np.sqrt(body / count[kept])),
        )

    @property
    def _size(self) -> Floats:
        return np.array(self.grid.cell[::-1])

    def _lags(self, axis: str, steps: int) -> Ints:
        if self.turned and axis != "z" and min(self.grid.shape[:2]) > 1:
            return self.guide.along(axis, steps, self._size)
        return np.tile([steps * (axis == name) for name in "zyx"], (len(self.guide.angles), 1))
