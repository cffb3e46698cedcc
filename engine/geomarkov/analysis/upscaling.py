"""Averaging the facies of a realization, and their conductivities, over the cells of a flow model."""

import numpy as np
from numpy.typing import NDArray

from geomarkov.analysis.overlaps import Overlaps
from geomarkov.arrays import INACTIVE, Cells, Floats, divide
from geomarkov.methods.lanes import kernel

Factors = NDArray[np.float32]
"""A multiplier for each cell [z, y, x] of a realization. An empty array stands for 1 everywhere."""
NO_FACTORS: Factors = np.ones((0, 0, 0), np.float32)

_NEARLY_GEOMETRIC = 1e-6
"""A power mean with an exponent nearer to zero than this is taken at this exponent, where it is the geometric mean."""
_HALVINGS = 14
"""How often the range of exponents is halved, which finds one to about 0.0001."""


def facies_volumes(overlaps: Overlaps, cells: Cells, count: int, factors: Factors = NO_FACTORS) -> Floats:
    """Return how many of a realization's cells [facies, layer, stack] lie in each flow cell, each times its factor."""
    return _volumes(*overlaps, _as_kernels_take(cells), factors, count)


def directional_bounds(
    overlaps: Overlaps, cells: Cells, horizontal: Floats, vertical: Floats, factors: Factors = NO_FACTORS
) -> tuple[Floats, Floats]:
    """Return the bounds of Cardwell and Parsons on the conductivity of each flow cell.

    The lower bound takes harmonic means along the flow and then their arithmetic mean, as if no water crossed between
    lines of cells. The upper takes arithmetic means across the flow and then their harmonic mean, as if it crossed
    freely.

    Parameters
    ----------
    overlaps
        How the two grids overlap.
    cells
        The realization, [z, y, x].
    horizontal, vertical
        The conductivities of each facies.
    factors
        A multiplier of both conductivities for each cell.

    Returns
    -------
    lower, upper
        The bounds [axis, layer, stack] along the run's x, y and z. They are NaN where the run does not reach.
    """
    lower, upper = _bounds(*overlaps, _as_kernels_take(cells), factors, horizontal, vertical)
    # Where the ground or the base cuts through a flow cell, its lines are of unequal length and the bounds can cross.
    # The one that is kept is the one that is exact for level beds.
    upper[:2] = np.maximum(upper[:2], lower[:2])
    lower[2] = np.minimum(lower[2], upper[2])
    return lower, upper


def power_mean(shares: Floats, values: Floats, exponent: float | Floats) -> Floats:
    """Return (Σ share × value^p)^(1/p), for shares [facies, ...] and a value for each facies.

    The exponent p is 1 for the arithmetic mean, 0 for the geometric and −1 for the harmonic. It may differ by cell.
    """
    power = np.where(np.abs(exponent) < _NEARLY_GEOMETRIC, _NEARLY_GEOMETRIC, exponent)
    logs = np.log(values).reshape(-1, *[1] * (shares.ndim - 1))
    terms = (shares * np.exp(power * logs)).sum(axis=0)
    return np.exp(np.log(divide(terms, shares.sum(axis=0))) / power)


def matching_exponents(shares: Floats, values: Floats, means: Floats, usual: float) -> Floats:
    """Return for each cell the exponent, from −1 to 1, whose power mean of shares [facies, cell] is nearest its mean.

    A cell whose facies all have one value says nothing of its exponent, and gets the `usual` one.
    """
    telling = power_mean(shares, values, 1.0) > power_mean(shares, values, -1.0) * (1 + 1e-5)
    shares, means = shares[:, telling], means[telling]
    found = np.zeros(len(means))
    for halving in range(1, _HALVINGS + 1):  # a power mean rises with its exponent
        found += np.where(power_mean(shares, values, found) < means, 1, -1) / 2**halving
    exponents = np.full(len(telling), usual)
    exponents[telling] = found
    return exponents


def _as_kernels_take(cells: Cells) -> Cells:
    """Return the cells in the one layout that the kernels are compiled for."""
    return np.require(cells, np.uint8, ["C", "W"])


@kernel
def _volumes(
    boxes: np.ndarray,
    starts: np.ndarray,
    areas: Floats,
    bottom: Floats,
    top: Floats,
    cells: Cells,
    factors: Factors,
    count: int,
) -> Floats:
    volumes = np.zeros((count, len(top), len(boxes)))
    for layer in range(len(top)):
        for stack in range(len(boxes)):
            left, front, columns, rows = boxes[stack]
            low, high = bottom[layer, stack], top[layer, stack]
            for z in range(int(low), int(np.ceil(high))):
                height = min(high, z + 1) - max(low, z)
                for j in range(rows):
                    for i in range(columns):
                        facies = cells[z, front + j, left + i]
                        if facies == INACTIVE:
                            continue
                        volume = height * areas[starts[stack] + j * columns + i]
                        if factors.size:
                            volume *= factors[z, front + j, left + i]
                        volumes[facies, layer, stack] += volume
    return volumes


@kernel
def _bounds(
    boxes: np.ndarray,
    starts: np.ndarray,
    areas: Floats,
    bottom: Floats,
    top: Floats,
    cells: Cells,
    factors: Factors,
    horizontal: Floats,
    vertical: Floats,
) -> tuple[Floats, Floats]:
    lower = np.full((3, len(top), len(boxes)), np.nan)
    upper = lower.copy()
    # For each axis, a line of cells along it holds its volume and the sum of volume over conductivity. A slice across
    # it holds its volume and the sum of volume times conductivity.
    widest = max(boxes[:, 2].max(), boxes[:, 3].max(), 1)
    tallest = int((top - bottom).max()) + 2
    lines = np.zeros((3, max(widest * tallest, (boxes[:, 2] * boxes[:, 3]).max()), 2))
    slices = np.zeros((3, max(widest, tallest), 2))
    for layer in range(len(top)):
        for stack in range(len(boxes)):
            left, front, columns, rows = boxes[stack]
            low, high = bottom[layer, stack], top[layer, stack]
            levels = int(np.ceil(high)) - int(low)
            for level in range(levels):
                z = int(low) + level
                height = min(high, z + 1) - max(low, z)
                for j in range(rows):
                    for i in range(columns):
                        facies = cells[z, front + j, left + i]
                        volume = height * areas[starts[stack] + j * columns + i]
                        if facies == INACTIVE or volume == 0:
                            continue
                        factor = factors[z, front + j, left + i] if factors.size else 1.0
                        _add(lines, slices, 0, level * rows + j, i, volume, horizontal[facies] * factor)
                        _add(lines, slices, 1, level * columns + i, j, volume, horizontal[facies] * factor)
                        _add(lines, slices, 2, j * columns + i, level, volume, vertical[facies] * factor)
            line_counts = (levels * rows, levels * columns, rows * columns)
            slice_counts = (columns, rows, levels)
            for axis in range(3):
                lower[axis, layer, stack] = _mean_of_inverses(lines, axis, line_counts[axis])
                upper[axis, layer, stack] = 1 / _mean_of_inverses(slices, axis, slice_counts[axis])
    return lower, upper


@kernel
def _add(lines: Floats, slices: Floats, axis: int, line: int, across: int, volume: float, conductivity: float) -> None:
    lines[axis, line, 0] += volume
    lines[axis, line, 1] += volume / conductivity
    slices[axis, across, 0] += volume
    slices[axis, across, 1] += volume * conductivity


@kernel
def _mean_of_inverses(groups: Floats, axis: int, count: int) -> float:
    """Return the mean, by volume, of one over each group's own mean, and empty the groups for the next flow cell."""
    total = 0.0
    weighted = 0.0
    for group in range(count):
        volume = groups[axis, group, 0]
        if volume > 0:
            total += volume
            weighted += volume * volume / groups[axis, group, 1]
            groups[axis, group, 0] = 0
            groups[axis, group, 1] = 0
    return weighted / total if total else np.nan
