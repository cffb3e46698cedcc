"""What realizations are measured against, and how far they may miss, as a model's chains give it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from geomarkov.analysis.connectivity import spread_steps
from geomarkov.analysis.patterns import Patterns
from geomarkov.analysis.standard import Standard
from geomarkov.analysis.survey import Figures, Key, Survey, contact_shares
from geomarkov.arrays import AXES, Cells, Floats, Ints, Mask, divide
from geomarkov.chains.model import Model
from geomarkov.methods.tolerance import body_counts, length_bands, mean_correlation, probability_bands, proportion_bands
from geomarkov.site.grid import Grid

LEAST = {
    "proportions": 0.01, "levels": 0.05, "lengths": 0.1, "distributions": 0.15, "transiograms": 0.04,
    "forbidden": 0.03, "entropy": 0.1, "cyclicity": 0.06, "speckle": 0.002, "connection": 0.2,
}  # fmt: skip
"""The narrowest band of each kind of figure. That of lengths is a share of the length."""
_RUN_LENGTHS = 14


@dataclass(frozen=True, eq=False)
class Reference:
    """The `expected` value and the band of each figure that the `survey` measures."""

    name: str
    survey: Survey
    expected: Figures
    bands: Figures
    patterns: dict[str, Patterns] = field(default_factory=dict)
    coarse: Cells | None = None
    """The realization that is down-scaled, on the fine grid."""
    spreads: Figures | None = None
    """If it is the mean that is judged: how far chance moves one realization. The bands are then only allowances."""
    excused: dict[Key, Mask] = field(default_factory=dict)
    """The facies for which a figure cannot be measured on this grid."""
    local: Callable[[Cells], Floats] | None = None
    """Measures the local proportions of a free realization."""


def of_model(standard: Standard, lags: Sequence[int], count: int, as_given: bool) -> Reference:
    """Return the reference for `count` realizations of a model.

    With `as_given`, a one-step matrix holds as it was typed, and not as the nearest valid rates give it.
    """
    model, grid, room, shares = standard.model, standard.grid, standard.room, standard.proportions
    uneven, size = bool(standard.guide.trend or standard.guide.local), len(shares)

    def transition(axis: str, steps: int) -> Floats:
        plain = as_given and not uneven and not standard.turned
        return model.chains[axis].over(standard.distance(axis, steps)) if plain else standard.transition(axis, steps)

    steps, runs = lags_within({axis: room.shape[AXES.index(axis)] for axis in grid.axes}, lags)
    chances = {axis: np.array([transition(axis, n) for n in each]) for axis, each in steps.items()}
    survey = Survey(
        size, standard.pairs, {axis: np.array([standard.distance(axis, n) for n in steps[axis]]) for axis in steps},
        steps, {axis: each for axis, each in runs.items() if not uneven and (axis == "z" or not standard.turned)},
        {axis: (model.chains[axis].embedded < 1e-9) & ~np.eye(size, dtype=bool) for axis in steps},
        {axis: contact_shares(shares[:, None] * each[0]) for axis, each in chances.items()}, turned=standard.turned,
    )  # fmt: skip
    bodies = body_counts(model, room)
    wanted: dict[Key, tuple[Floats, Floats]] = {("proportions", ""): (shares, proportion_bands(model, room))}
    if len(grid.axes) > 1 and "z" in grid.axes:
        due, cells = due_by_layer(standard, shares)
        fuller = room.shape[0] * room.shape[1] / cells.clip(1)[:, None]
        error = np.sqrt(due * (1 - due) * correlated_share(model, room, "xy") * fuller)
        wanted["levels", ""] = due, share_band(due, error, count * len(due))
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
    bands = {key: floored(key, expected[key], band) for key, (_, band) in wanted.items()}
    return Reference("model", survey, expected, bands)


def lags_within(cells: dict[str, int], lags: Sequence[int]) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Return the lags and the run lengths that reach at most halfway along each axis."""
    steps = {axis: sorted({1, *(lag for lag in lags if lag <= n // 2)}) for axis, n in cells.items()}
    return steps, {axis: spread_steps(n // 2, _RUN_LENGTHS) for axis, n in cells.items()}


def due_by_layer(standard: Standard, shares: Floats) -> tuple[Floats, Ints]:
    """Return the proportions that are due in each layer, and how many active cells it has."""
    guide, shape = standard.guide, standard.grid.array_shape
    active = np.broadcast_to(True, shape) if guide.active is None else guide.active
    counts, due = active.sum(axis=(1, 2)), np.tile(shares, (shape[0], 1))
    for z in np.flatnonzero(counts) if (trend := guide.trend) else ():
        assert trend
        zones = np.broadcast_to(trend.zones, shape)[z][active[z]]
        due[z] = np.bincount(zones, minlength=len(trend.table)) @ trend.table / counts[z]
    return due, counts


def floored(key: Key, expected: Floats, band: Floats) -> Floats:
    least = LEAST[key[0]]
    return np.asarray(np.fmax(band, least * (np.nan_to_num(expected, nan=1, posinf=1) if key[0] == "lengths" else 1)))


def worst_of(trials: int) -> float:
    """Return how many standard errors the worst of so many trials stays within, 99 times in 100 or more."""
    return math.sqrt(2 * math.log(100 * trials))


def share_band(shares: Floats, error: Floats, trials: int) -> Floats:
    """Return the miss allowed in the worst of many proportions. The arcsine scale allows for a rare facies' skew."""
    rarer = np.clip(np.minimum(shares, 1 - shares), 1e-9, None)
    angle = np.arcsin(np.sqrt(rarer)) + worst_of(trials) * error / (2 * np.sqrt(rarer * (1 - rarer)))
    return np.sin(np.minimum(angle, np.pi / 2)) ** 2 - rarer


def correlated_share(model: Model, grid: Grid, axes: str) -> Floats:
    """Return the variance of each facies' share of a block that spans these axes, over that of a single cell."""
    kept = np.ones(len(model.facies))
    for axis in (axis for axis in axes if axis in grid.axes):
        kept *= mean_correlation(model, grid, axis)
    return kept
