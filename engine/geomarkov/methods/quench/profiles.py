"""The proportions of every slice of a grid along each axis, drawn for one realization that is held to the model.

Counts of pairs fix the proportions near the faces of a grid, since a cell there begins a pair but ends none. Held to
the model's counts alone, every realization has exactly the model's proportions at its edges, and the facies that are
hardest to fit gather at set distances from them. So each realization draws a profile along each axis, in which no slice
is special, and aims at the counts and the slices that go with it.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import AXES, Floats, Ints
from geomarkov.chains.model import Model
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.tolerance import mean_correlation, probability_bands
from geomarkov.site.grid import Grid

_LONGEST_LAG = 20
"""The longest lag, in cells, that the report card judges."""
_LEAST_BAND, _SHARE_OF_BAND = 0.04, 0.4
"""A profile may move transition probabilities by this share of their band. The rest is left for the quench to miss."""


@dataclass(frozen=True, eq=False)
class Profiles:
    """The overall `shares`, and the `departures` [cell, facies] of the slices from them, along z, y and x."""

    shares: Floats
    departures: tuple[Floats, ...]

    @classmethod
    def drawn(cls, model: Model, grid: Grid, shares: Floats, random: np.random.Generator) -> "Profiles":
        return cls(shares, tuple(_departures(model, grid, axis, shares, random) for axis in "zyx"))

    def at_nodes(self, lattice: Lattice) -> list[Floats]:
        """Return the departures of a lattice's slices, which again have a mean of zero."""
        sampled = [each[::stride] for each, stride in zip(self.departures, lattice.strides, strict=True)]
        return [each - each.mean(axis=0) for each in sampled]

    def ends(self, lattice: Lattice, lags: Ints) -> tuple[Floats, Floats]:
        """Return the proportions [lag, facies] of the first nodes of the pairs at lags (z, y, x), and of the second."""
        leaving, entering = np.tile(self.shares, (2, len(lags), 1))
        for departures, steps in zip(self.at_nodes(lattice), lags.T, strict=True):
            count = len(departures)
            sums = np.vstack([np.zeros(len(self.shares)), np.cumsum(departures, axis=0)])
            before, after = np.maximum(-steps, 0), np.maximum(steps, 0)
            pairs = (count - np.abs(steps))[:, None]
            leaving += (sums[count - after] - sums[before]) / pairs
            entering += (sums[count - before] - sums[after]) / pairs
        return leaving, entering


def _departures(model: Model, grid: Grid, axis: str, shares: Floats, random: np.random.Generator) -> Floats:
    """Return a periodic Gaussian series [cell, facies] with a mean of zero, of which every cell is like every other."""
    count, size = grid.shape[AXES.index(axis)], len(shares)
    if count < 2:
        return np.zeros((count, size))
    variance = shares * (1 - shares)
    for other in set(grid.axes) - {axis}:
        variance = variance * mean_correlation(model, grid, other)
    # A proportion must seldom stray below 0 or above 1.
    errors = np.minimum(np.sqrt(variance), np.minimum(shares, 1 - shares) / 2.5)

    lengths = model.chains[axis].lengths * (1 - model.proportions) / grid.cell[AXES.index(axis)]
    apart = np.minimum(np.arange(count), count - np.arange(count))[:, None]
    # A slice is the mean of many cells, and so changes more smoothly than one: this is a Matérn correlation.
    spectrum = np.fft.rfft((1 + 1.5 * apart / lengths) * np.exp(-1.5 * apart / lengths), axis=0).real.clip(0)
    spectrum[0] = 0
    noise = np.fft.rfft(random.standard_normal((count, size)), axis=0)
    series = errors * np.fft.irfft(np.sqrt(spectrum) * noise, count, axis=0)

    # Leaving out a stretch anywhere, as a lag does at the ends, must leave the proportions of the rest nearly right.
    lag = min(_LONGEST_LAG, count // 2)
    sums = np.cumsum(np.vstack([series, series[:lag]]), axis=0)
    moved = np.abs(sums[lag:] - sums[:-lag]).max(axis=0) / (count - lag)
    allowed = _SHARE_OF_BAND * max(probability_bands(model, grid).min(), _LEAST_BAND)
    series *= np.minimum(allowed / np.maximum(moved, 1e-12), 1)
    weights = errors**2
    return series - series.sum(axis=1, keepdims=True) * weights / weights.sum()
