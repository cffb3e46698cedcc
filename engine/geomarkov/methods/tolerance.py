"""How closely a grid of a given size can be asked to match its model."""

import numpy as np

from geomarkov.arrays import AXES, Floats
from geomarkov.chains.model import Model
from geomarkov.site.grid import Grid


def body_counts(model: Model, grid: Grid) -> Floats:
    """Return roughly how many separate bodies of each facies the grid has room for."""
    counts = model.proportions.copy()
    for axis in grid.axes:
        i = AXES.index(axis)
        counts *= np.clip(grid.extent[i] / model.chains[axis].lengths, 1, grid.shape[i])
    return counts


def probability_bands(model: Model, grid: Grid) -> Floats:
    """Return, for each facies, the miss allowed in a transition probability from it.

    A probability measured on n bodies has a standard error of up to 0.5 / √n. The band is half of that.
    """
    return np.minimum(0.25 / np.sqrt(body_counts(model, grid)), 1.0)


def proportion_bands(model: Model, grid: Grid) -> Floats:
    """Return the miss allowed in each proportion: a quarter of its standard error on that many bodies."""
    shares = model.proportions
    return np.maximum(0.25 * shares * np.sqrt((1 - shares) / body_counts(model, grid)), 0.002)


def drawn_proportions(model: Model, grid: Grid, random: np.random.Generator) -> Floats:
    """Return the proportions that one realization aims at: the model's, moved by under half of their bands.

    A quench all but hits its target, so with one target a small grid's realizations would all be too alike.
    """
    shares = model.proportions
    room = 0.45 * np.minimum(proportion_bands(model, grid), shares)
    moves = random.uniform(-room, room)
    moves -= moves.sum() * room / room.sum()
    return shares + moves / max(1, np.abs(moves / room).max())


def length_bands(model: Model, grid: Grid) -> Floats:
    """Return the relative miss allowed in each mean length: half of its standard error, and at least a tenth."""
    return np.clip(0.5 / np.sqrt(body_counts(model, grid)), 0.1, 10.0)


def drawn_contacts(model: Model, grid: Grid, random: np.random.Generator) -> Floats:
    """Return factors [from, to] on the contacts of one realization, which vary as a count of its bodies would.

    A count of n has a relative error of 1 / √n. It is kept under 0.1, since more would change the look of the bodies.
    """
    bodies = body_counts(model, grid)
    errors = np.minimum(1 / np.sqrt(np.minimum.outer(bodies, bodies)), 0.1)
    normals = np.triu(random.standard_normal(errors.shape), 1)
    factors = np.exp(errors * (normals + normals.T) - errors**2 / 2)
    np.fill_diagonal(factors, 1)
    return factors


def mean_correlation(model: Model, grid: Grid, axis: str) -> Floats:
    """Return, for each facies, the mean correlation between two cells of a row along an axis."""
    extent, count = grid.extent[AXES.index(axis)], grid.shape[AXES.index(axis)]
    ratio = extent / (model.chains[axis].lengths * (1 - model.proportions))
    return np.clip(2 * (ratio - 1 + np.exp(-ratio)) / ratio**2, 1 / count, 1)
