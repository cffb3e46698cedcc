"""What realizations are measured against, and how far they may miss: a model's chains, or a training image."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from geomarkov.analysis.bodies import find_bodies
from geomarkov.analysis.comparison import mean_of
from geomarkov.analysis.connectivity import spread_steps
from geomarkov.analysis.patterns import Patterns, count_patterns, divergence
from geomarkov.analysis.survey import Figures, Key, Survey, contact_shares
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats
from geomarkov.chains.model import Model
from geomarkov.chains.transiogram import pair_counts
from geomarkov.methods.tolerance import body_counts, length_bands, probability_bands, proportion_bands
from geomarkov.site.grid import Grid

LEAST = {
    "proportions": 0.01, "levels": 0.05, "lengths": 0.1, "distributions": 0.15, "transiograms": 0.04,
    "forbidden": 0.03, "entropy": 0.1, "cyclicity": 0.06, "speckle": 0.002, "connection": 0.2,
}  # fmt: skip
"""The narrowest band of each kind of figure. That of lengths is a share of the length."""
STRIDES = {"every cell": (1, 0.01), "every fourth cell": (4, 0.05)}
"""Where patterns are compared: the stride, and the narrowest band in bits."""
_RUN_LENGTHS, _REACHES, _LEAST_PART = 14, 7, 12


@dataclass(frozen=True, eq=False)
class Reference:
    """The `expected` value and the band of each figure that the `survey` measures."""

    name: str
    survey: Survey
    expected: Figures
    bands: Figures
    patterns: dict[str, Patterns] = field(default_factory=dict)


def of_model(model: Model, grid: Grid, lags: Sequence[int], count: int, active: float, as_given: bool) -> Reference:
    """Return the reference for `count` realizations of a model, in which a share of the cells is `active`.

    With `as_given`, a one-step matrix holds as it was typed, and not as the nearest valid rates give it.
    """
    shares, chains, wider = model.proportions, model.chains, max(active, 1e-9) ** -0.5
    cell, cells = dict(zip(AXES, grid.cell, strict=True)), dict(zip(AXES, grid.shape, strict=True))
    over = {axis: chain.over if as_given else chain.transition for axis, chain in chains.items()}
    one_step = {axis: over[axis](cell[axis]) for axis in grid.axes}
    survey = Survey(
        len(shares), grid.cell, *_lags({axis: cells[axis] for axis in grid.axes}, lags),
        {axis: (chains[axis].embedded < 1e-9) & ~np.eye(len(shares), dtype=bool) for axis in grid.axes},
        {axis: contact_shares(shares[:, None] * chances) for axis, chances in one_step.items()},
    )  # fmt: skip
    bodies = body_counts(model, grid) / wider**2
    wanted: dict[Key, tuple[Floats, Floats]] = {("proportions", ""): (shares, wider * proportion_bands(model, grid))}
    if len(grid.axes) > 1 and "z" in grid.axes:
        error = wider * _layer_error(model, grid)
        wanted["levels", ""] = np.tile(shares, (cells["z"], 1)), _share_band(shares, error, count * cells["z"])
    for axis, steps in survey.steps.items():
        staying = np.diag(one_step[axis])
        runs, chances = cell[axis] / (1 - staying), np.array([over[axis](n * cell[axis]) for n in steps])
        wanted["transiograms", axis] = chances, wider * probability_bands(model, grid)[:, None]
        wanted["lengths", axis] = runs, runs * np.maximum(length_bands(model, grid), 0.5 / np.sqrt(bodies).clip(0.05))
        wanted["distributions", axis] = staying ** np.array(survey.runs[axis])[:, None], 1.5 / np.sqrt(bodies)
        for key, value in survey.of_contacts(axis, survey.contacts[axis]).items():
            wanted[key] = value, {"forbidden": 0.5, "entropy": 1.5, "cyclicity": 1.5}[key[0]] / np.sqrt(bodies.sum())
    if one_step:
        # A lone cell is a run of one along every axis: at most as common as along the axis where that is rarest.
        single = np.array([(1 - np.diag(chances)) ** 2 for chances in one_step.values()])
        usual, most = shares @ single.prod(axis=0), shares @ single.min(axis=0)
        wanted["speckle", ""] = usual, most - usual + LEAST["speckle"] + 3 * wider * np.sqrt(most / grid.size)
    expected = {key: np.asarray(value) for key, (value, _) in wanted.items()}
    bands = {key: _floored(key, expected[key], band) for key, (_, band) in wanted.items()}
    return Reference("model", survey, expected, bands)


def of_image(image: Cells, size: int, grid: Grid, lags: Sequence[int], count: int, active: float) -> Reference:
    """Return the reference for realizations of a training image, whose cells are taken to be the grid's.

    Such realizations vary as independent samples do, so the bands come from how the parts of the image differ.
    """
    cells = {axis: min(a, b) for axis, a, b in zip(AXES, grid.shape, image.shape[::-1], strict=True) if min(a, b) > 1}
    pairs = {axis: pair_counts(image, size, [int(axis == each) for each in "zyx"]) for axis in cells}
    survey = Survey(
        size, grid.cell, *_lags(cells, lags),
        {axis: (found == 0) & ~np.eye(size, dtype=bool) for axis, found in pairs.items()},
        {axis: np.nan_to_num(contact_shares(found)) for axis, found in pairs.items()},
        {axis: spread_steps(n // 4, _REACHES) for axis, n in cells.items()},
    )  # fmt: skip
    expected, parts = survey.of(image, find_bodies(image)), _parts(image)
    samples, known = [survey.of(part, find_bodies(part)) for part in parts], np.count_nonzero(image != INACTIVE)
    smaller = known / max(active * grid.size, 1)
    errors = _errors(count) * math.sqrt((1 + smaller) / max(len(parts) - 1, 1))
    shares, bands = expected["proportions", ""], {}
    del expected["levels", ""]
    for key, value in expected.items():
        spread = np.nan_to_num(np.sqrt(mean_of((np.array([each[key] for each in samples]) - value) ** 2)))
        if key[0] in ("transiograms", "distributions", "connection"):  # few parts give a rough spread at each lag
            spread = spread.max(axis=0)
        bands[key] = _floored(key, value, errors * spread)
    if "z" in cells and len(cells) > 1:
        layers = np.concatenate([each["levels", ""] for each in samples])
        error = np.nan_to_num(np.sqrt(mean_of((layers - shares) ** 2) * parts[0][0].size / grid.size * grid.shape[2]))
        expected["levels", ""] = np.tile(shares, (grid.shape[2], 1))
        bands["levels", ""] = _floored(("levels", ""), shares, _share_band(shares, error, count * grid.shape[2]))
    if len(cells) < max(len(grid.axes), sum(n > 1 for n in image.shape)):  # lone cells have other neighbours there
        del expected["speckle", ""], bands["speckle", ""]
    patterns = {}
    for name, (stride, least) in STRIDES.items():
        if found := count_patterns(image, stride):
            # Two samples differ by chance, in proportion to the sum of the reciprocals of their sizes.
            halves = np.array_split(image, 2, int(np.argmax(image.shape)))
            chance = np.nan_to_num(divergence(*(count_patterns(half, stride) for half in halves))) * (1 + smaller) / 4
            patterns[name], expected["patterns", name] = found, np.array(0.0)
            bands["patterns", name] = np.array(max(least, min(3 * chance, 0.5)))
    return Reference("training image", survey, expected, bands, patterns)


def _lags(cells: dict[str, int], lags: Sequence[int]) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Return the lags and the run lengths that reach at most halfway along each axis."""
    steps = {axis: sorted({1, *(lag for lag in lags if lag <= n // 2)}) for axis, n in cells.items()}
    return steps, {axis: spread_steps(n // 2, _RUN_LENGTHS) for axis, n in cells.items()}


def _floored(key: Key, expected: Floats, band: Floats) -> Floats:
    return np.asarray(np.fmax(band, LEAST[key[0]] * (np.nan_to_num(expected, nan=1) if key[0] == "lengths" else 1)))


def _errors(trials: int) -> float:
    """Return how many standard errors the worst of so many trials stays within, 99 times in 100 or more."""
    return math.sqrt(2 * math.log(100 * trials))


def _share_band(shares: Floats, error: Floats, trials: int) -> Floats:
    """Return the miss allowed in the worst of many proportions. The arcsine scale allows for a rare facies' skew."""
    rarer = np.clip(np.minimum(shares, 1 - shares), 1e-9, None)
    angle = np.arcsin(np.sqrt(rarer)) + _errors(trials) * error / (2 * np.sqrt(rarer * (1 - rarer)))
    return np.sin(np.minimum(angle, np.pi / 2)) ** 2 - rarer


def _layer_error(model: Model, grid: Grid) -> Floats:
    """Return the standard error of each facies' share of one layer, from its mean correlation along x and y."""
    shares = model.proportions
    variance = shares * (1 - shares)
    for axis in set(grid.axes) - {"z"}:
        extent, count = grid.extent[AXES.index(axis)], grid.shape[AXES.index(axis)]
        ratio = extent / (model.chains[axis].lengths * (1 - shares))
        variance = variance * np.clip(2 * (ratio - 1 + np.exp(-ratio)) / ratio**2, 1 / count, 1)
    return np.sqrt(variance)


def _parts(image: Cells) -> list[Cells]:
    """Cut an image into up to nine parts, along the axes that are long enough."""
    long = [n >= 2 * _LEAST_PART for n in image.shape]
    pieces = {0: 1, 1: 8, 2: 3, 3: 2}[sum(long)]
    edges = [np.linspace(0, n, min(pieces, max(n // _LEAST_PART, 1)) + 1).astype(int) for n in image.shape]
    cuts = ([slice(a, b) for a, b in pairwise(each)] for each in edges)
    return [image[box] for box in product(*cuts)]
