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
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints, divide
from geomarkov.chains.model import Model
from geomarkov.chains.transiogram import pair_counts
from geomarkov.methods.standard import Standard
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


def of_model(standard: Standard, lags: Sequence[int], count: int, as_given: bool) -> Reference:
    """Return the reference for `count` realizations of a model.

    With `as_given`, a one-step matrix holds as it was typed, and not as the nearest valid rates give it.
    """
    model, grid, room, shares = standard.model, standard.grid, standard.room, standard.proportions
    trend, size = standard.guide.trend, len(shares)

    def transition(axis: str, steps: int) -> Floats:
        plain = as_given and not trend and not standard.turned
        return model.chains[axis].over(standard.distance(axis, steps)) if plain else standard.transition(axis, steps)

    steps, runs = _lags({axis: room.shape[AXES.index(axis)] for axis in grid.axes}, lags)
    chances = {axis: np.array([transition(axis, n) for n in each]) for axis, each in steps.items()}
    survey = Survey(
        size, standard.pairs, {axis: np.array([standard.distance(axis, n) for n in steps[axis]]) for axis in steps},
        steps, {axis: each for axis, each in runs.items() if not trend and (axis == "z" or not standard.turned)},
        {axis: (model.chains[axis].embedded < 1e-9) & ~np.eye(size, dtype=bool) for axis in steps},
        {axis: contact_shares(shares[:, None] * each[0]) for axis, each in chances.items()}, turned=standard.turned,
    )  # fmt: skip
    bodies = body_counts(model, room)
    wanted: dict[Key, tuple[Floats, Floats]] = {("proportions", ""): (shares, proportion_bands(model, room))}
    if len(grid.axes) > 1 and "z" in grid.axes:
        due, cells = _layers(standard, shares)
        error = _layer_error(model, room, due) * np.sqrt(room.shape[0] * room.shape[1] / cells.clip(1))[:, None]
        wanted["levels", ""] = due, _share_band(due, error, count * len(due))
    for axis, found in chances.items():
        staying = np.diag(found[0])
        lengths = divide(survey.distances[axis][0], 1 - staying)
        wanted["transiograms", axis] = found, probability_bands(model, room)[:, None]
        wanted["lengths", axis] = lengths, lengths * length_bands(model, room)
        if axis in survey.runs:
            wanted["distributions", axis] = staying ** np.array(runs[axis])[:, None], 1.5 / np.sqrt(bodies)
        for key, value in survey.of_contacts(axis, survey.contacts[axis]).items():
            wanted[key] = value, {"forbidden": 0.5, "entropy": 1.5, "cyclicity": 1.5}[key[0]] / np.sqrt(bodies.sum())
    if chances:
        # A lone cell is a run of one along every axis: at most as common as along the axis where that is rarest.
        single = {axis: (1 - np.diag(found[0])) ** 2 for axis, found in chances.items()}
        if standard.turned and {"x", "y"} <= single.keys():
            single["x"] = single["y"] = np.maximum(single["x"], single["y"])
        usual, most = (shares @ combine(list(single.values()), axis=0) for combine in (np.prod, np.min))
        wanted["speckle", ""] = usual, most - usual + LEAST["speckle"] + 3 * np.sqrt(most / room.size)
    expected = {key: np.asarray(value) for key, (value, _) in wanted.items()}
    bands = {key: _floored(key, expected[key], band) for key, (_, band) in wanted.items()}
    return Reference("model", survey, expected, bands)


def of_image(image: Cells, standard: Standard, lags: Sequence[int], count: int) -> Reference:
    """Return the reference for realizations of a training image, whose cells are taken to be the grid's.

    Such realizations vary as independent samples do, so the bands come from how the parts of the image differ.
    """
    grid, room, size = standard.grid, standard.room, len(standard.model.facies)
    cells = {axis: min(a, b) for axis, a, b in zip(AXES, room.shape, image.shape[::-1], strict=True) if min(a, b) > 1}

    def pairs(cells: Cells, axis: str, steps: int) -> Ints:
        return pair_counts(cells, size, [steps * (axis == each) for each in "zyx"])

    (steps, runs), touching = _lags(cells, lags), {axis: pairs(image, axis, 1) for axis in cells}
    survey = Survey(
        size, pairs, {axis: np.array(each) * grid.cell[AXES.index(axis)] for axis, each in steps.items()}, steps, runs,
        {axis: (found == 0) & ~np.eye(size, dtype=bool) for axis, found in touching.items()},
        {axis: np.nan_to_num(contact_shares(found)) for axis, found in touching.items()},
        {axis: spread_steps(n // 4, _REACHES) for axis, n in cells.items()},
    )  # fmt: skip
    expected, parts = survey.of(image, find_bodies(image)), _parts(image)
    samples = [survey.of(part, find_bodies(part)) for part in parts]
    smaller, bands = np.count_nonzero(image != INACTIVE) / room.size, {}
    scale, shares = math.sqrt((1 + smaller) / max(len(parts) - 1, 1)), expected["proportions", ""]
    levels = expected.pop(("levels", ""))
    for key, value in expected.items():
        spread = np.nan_to_num(np.sqrt(mean_of((np.array([each[key] for each in samples]) - value) ** 2)))
        if key[0] in ("transiograms", "distributions", "connection"):  # few parts give a rough spread at each lag
            spread = spread.max(axis=0)
        bands[key] = _floored(key, value, _errors(count * np.size(value)) * scale * spread)
    if "z" in cells and len(cells) > 1:
        layers, (_, counts) = np.concatenate([each["levels", ""] for each in samples]), _layers(standard, shares)
        error = np.nan_to_num(np.sqrt(mean_of((layers - shares) ** 2) * parts[0][0].size / counts.clip(1)[:, None]))
        expected["levels", ""] = np.tile(shares, (len(counts), 1))
        # The layers may or may not follow the image's own.
        band = _share_band(shares, error, count * len(counts)) + np.nan_to_num(np.abs(levels - shares)).max(axis=0)
        bands["levels", ""] = _floored(("levels", ""), shares, band)
    if len(cells) < max(len(grid.axes), sum(n > 1 for n in image.shape)):  # lone cells have other neighbours there
        del expected["speckle", ""], bands["speckle", ""]
    patterns = {}
    for name, (stride, least) in STRIDES.items():
        if found := count_patterns(image, stride):
            # Two samples differ by chance. The two halves of the image show by how much, and smaller ones differ more.
            halves = np.array_split(image, 2, int(np.argmax(image.shape)))
            chance = np.nan_to_num(divergence(*(count_patterns(half, stride) for half in halves)))
            patterns[name], expected["patterns", name] = found, np.array(0.0)
            bands["patterns", name] = np.array(max(least, 1 - (1 - chance) ** (0.75 * (1 + smaller))))
    return Reference("training image", survey, expected, bands, patterns)


def _lags(cells: dict[str, int], lags: Sequence[int]) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Return the lags and the run lengths that reach at most halfway along each axis."""
    steps = {axis: sorted({1, *(lag for lag in lags if lag <= n // 2)}) for axis, n in cells.items()}
    return steps, {axis: spread_steps(n // 2, _RUN_LENGTHS) for axis, n in cells.items()}


def _layers(standard: Standard, shares: Floats) -> tuple[Floats, Ints]:
    """Return the proportions that are due in each layer, and how many active cells it has."""
    guide, shape = standard.guide, standard.grid.array_shape
    active = np.broadcast_to(True, shape) if guide.active is None else guide.active
    counts, due = active.sum(axis=(1, 2)), np.tile(shares, (shape[0], 1))
    for z in np.flatnonzero(counts) if (trend := guide.trend) else ():
        assert trend
        zones = np.broadcast_to(trend.zones, shape)[z][active[z]]
        due[z] = np.bincount(zones, minlength=len(trend.table)) @ trend.table / counts[z]
    return due, counts


def _floored(key: Key, expected: Floats, band: Floats) -> Floats:
    least = LEAST[key[0]]
    return np.asarray(np.fmax(band, least * (np.nan_to_num(expected, nan=1, posinf=1) if key[0] == "lengths" else 1)))


def _errors(trials: int) -> float:
    """Return how many standard errors the worst of so many trials stays within, 99 times in 100 or more."""
    return math.sqrt(2 * math.log(100 * trials))


def _share_band(shares: Floats, error: Floats, trials: int) -> Floats:
    """Return the miss allowed in the worst of many proportions. The arcsine scale allows for a rare facies' skew."""
    rarer = np.clip(np.minimum(shares, 1 - shares), 1e-9, None)
    angle = np.arcsin(np.sqrt(rarer)) + _errors(trials) * error / (2 * np.sqrt(rarer * (1 - rarer)))
    return np.sin(np.minimum(angle, np.pi / 2)) ** 2 - rarer


def _layer_error(model: Model, grid: Grid, due: Floats) -> Floats:
    """Return the standard error of each facies' share of a layer, from its mean correlation along x and y."""
    shares, variance = model.proportions, due * (1 - due)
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
