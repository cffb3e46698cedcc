"""What the mean of free realizations is measured against.

Free realizations vary about a forecast: the local proportions, plus the bodies that are kriged around the holes. Each
figure here has an expected value, an allowance that no count of realizations narrows, and the spread of a single
realization that chance alone would give.
"""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.analysis.comparison import mean_of
from geomarkov.analysis.reference import LEAST, Reference, correlated_share
from geomarkov.analysis.standard import RARE_SHARE, Standard
from geomarkov.analysis.survey import Figures
from geomarkov.arrays import AXES, Cells, Floats, Ints, Mask, divide, row_shares, spread
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.method import Case
from geomarkov.methods.monitor import Monitor

ALLOWED = {"lengths": 0.2, "transiograms": 0.06, "entropy": 0.2, "cyclicity": 0.08, "beside": 0.1, "trend": 0.06}
"""The miss that is allowed in a mean of any number of realizations. That of lengths is a share of the length."""
_LEVEL_ALLOWANCE = 0.07
_HELD_STEPS, _FAR_ALLOWANCE = 5, 0.15
"""Free realizations are quenched over five cells. Further on, pairs only follow the forecast and the draw."""
_LEAST_SPREAD = 0.08
"""Each realization draws its own counts of contacts, so even on a large grid its lengths vary by about this share."""
_CLASSES = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98])
"""The bounds between classes of forecast probability."""
_SAMPLE, _FEWEST_IN_A_CLASS = 100_000, 50
_FEW_PAIRED = 0.25
_DOUBT_DRAWS, _SOFT_DRAWS = 24, 4


@dataclass(frozen=True, eq=False)
class ForecastClasses:
    """A sample of `cells` (three rows), and the class [cell, facies] of each one's forecast."""

    cells: Ints
    classes: Ints

    def mean(self, values: np.ndarray) -> Floats:
        """Return the mean [class, facies] of values [cell, facies], or NaN for a class with few cells."""
        sums = [np.bincount(at, each, len(_CLASSES) + 1) for at, each in zip(self.classes.T, values.T, strict=True)]
        return np.where(self.counts >= _FEWEST_IN_A_CLASS, divide(np.transpose(sums), self.counts), np.nan)

    @property
    def counts(self) -> Ints:
        return np.transpose([np.bincount(at, minlength=len(_CLASSES) + 1) for at in self.classes.T])

    def shares_in(self, cells: Cells) -> Floats:
        """Return how often [class, facies] a realization has the facies where its forecast is of that class."""
        return self.mean(cells[tuple(self.cells)][:, None] == np.arange(self.classes.shape[1]))


def with_forecast(standard: Standard) -> Standard:
    """Return the standard of a free run with the probabilities of its cells, given the holes."""
    from geomarkov.methods.indicator.forecast import Forecast
    from geomarkov.methods.softening import SoftDraw

    guide, data = replace(standard.guide, trend=None), [standard.data]  # the local proportions have taken in the trend
    assert guide.local
    if standard.data.soft:
        soft = SoftDraw(Case(standard.model, standard.grid, standard.data, guide=standard.guide))
        data = [soft.draw(np.random.default_rng(seed)) for seed in range(_SOFT_DRAWS)]
    lattice = Lattice(standard.grid, (1, 1, 1), len(standard.model.facies), guide)
    forecasts = [Forecast(guide.local, each, lattice, Monitor()) for each in data]

    def forecast(z: Ints, y: Ints, x: Ints) -> np.ndarray:
        return np.mean([each.at(z, y, x) for each in forecasts], axis=0)

    # Where the holes show little that the model lacks, pairs of cells are meant to be the model's own.
    guide = guide if guide.local.as_modelled else replace(guide, forecast=forecast)
    return replace(standard, guide=guide, forecast=forecast)


def freed(held: Reference, standard: Standard, beside: dict[str, tuple[Ints, Cells]]) -> Reference:
    """Return the reference for the mean of free realizations, from that for held ones.

    `beside` has, by axis, the cells next to the holes and the facies of the hole that each is next to.
    """
    expected, bands, spreads = dict(held.expected), dict(held.bands), Figures()
    for key, (value, allowance, chance) in (_shares(standard) | _pairs(held, standard)).items():
        if key in expected:
            expected[key], bands[key], spreads[key] = value, allowance, chance
    for axis, (where, facies) in beside.items():
        key = "beside", axis
        expected[key], bands[key], spreads[key] = _beside(standard, axis, where, facies, expected[key])
    classes, (expected["trend", ""], bands["trend", ""], spreads["trend", ""]) = _classes(standard)
    excused = {("lengths", axis): _too_long(standard, axis) for axis in held.survey.steps}
    excused |= {("transiograms", axis): _unpaired(standard, axis, steps) for axis, steps in held.survey.steps.items()}
    return replace(held, expected=expected, bands=bands, spreads=spreads, excused=excused, local=classes.shares_in)


_Figure = tuple[Floats, Floats, Floats]
"""An expected value, its allowance, and the spread of one realization."""


def _beside(standard: Standard, axis: str, where: Ints, facies: Cells, by_chain: Floats) -> _Figure:
    """Return how often the cells next to the holes have their facies. With a drift it is less than the chain says."""
    assert standard.forecast
    due = standard.forecast(*where.T)[np.arange(len(facies)), facies].mean(dtype=float)
    allowance = ALLOWED["beside"]
    if axis == "z":  # the forecast is kriged within layers, so past the end of a hole the chain has its say too
        due, allowance = (due + by_chain) / 2, 1.5 * allowance + abs(due - by_chain) / 2
    # The cells beside one hole go together, so the count that matters is that of the holes.
    columns = len(np.unique(standard.data.cells[:, 1:], axis=0))
    chance = np.sqrt(due * (1 - due) / (min(columns, len(facies)) if axis == "z" else len(facies)))
    return np.array(due), np.array(allowance), np.hypot(chance, _LEAST_SPREAD / (1 if axis == "z" else 4))


def _shares(standard: Standard) -> dict[tuple[str, str], _Figure]:
    """Return the proportions of the whole and of each layer."""
    assert standard.forecast
    shape, size = standard.grid.array_shape, len(standard.model.facies)
    active = np.broadcast_to(True, shape) if standard.guide.active is None else standard.guide.active
    due, variance = np.full((2, shape[0], size), np.nan)
    cells = active.sum(axis=(1, 2))
    for z in np.flatnonzero(cells):
        y, x = np.nonzero(active[z])
        chances = standard.forecast(np.full_like(y, z), y, x).astype(float)
        due[z], variance[z] = chances.mean(axis=0), (chances * (1 - chances)).mean(axis=0)
    weights = row_shares(cells)
    shares = weights @ np.nan_to_num(due)

    model, room = standard.model, standard.room
    doubt, doubt_by_level = _doubts(standard)
    whole = weights @ np.nan_to_num(variance) * correlated_share(model, room, "xyz")
    fuller = room.shape[0] * room.shape[1] / cells.clip(1)[:, None]
    by_level = variance * np.minimum(correlated_share(model, room, "xy") * fuller, 1)
    return {
        ("proportions", ""): (shares, LEAST["proportions"] + 0.05 * shares * (1 - shares), np.sqrt(whole + doubt)),
        ("levels", ""): (due, _LEVEL_ALLOWANCE + _steps_to_neighbours(due), np.sqrt(by_level + doubt_by_level)),
    }


def _steps_to_neighbours(due: Floats) -> Floats:
    """Return how much each layer's shares differ from those next to it.

    The forecast can change sharply at a logged contact. Beds have a thickness, and so round that off by a layer.
    """
    steps = np.nan_to_num(np.abs(np.diff(due, axis=0, prepend=np.nan, append=np.nan)))
    return np.maximum(steps[:-1], steps[1:])


def _doubts(standard: Standard) -> tuple[Floats, Floats]:
    """Return the variances that the doubt about the local proportions gives the whole, and each layer."""
    local, random = standard.guide.local, np.random.default_rng(0)
    assert local
    nodes = local.doubt.cells(standard.grid)
    mean = local.at(*np.ix_(*nodes))
    levels = np.array([(mean * local.doubt.factors(mean, random)).mean(axis=(1, 2)) for _ in range(_DOUBT_DRAWS)])
    layers = np.arange(standard.grid.shape[2])
    by_layer = np.transpose([np.interp(layers, nodes[0], each) for each in levels.var(axis=0).T])
    return levels.mean(axis=1).var(axis=0), by_layer


def _classes(standard: Standard) -> tuple[ForecastClasses, _Figure]:
    """Return the classes of the forecast, and how often each facies is due in each."""
    assert standard.forecast
    grid, active = standard.grid, standard.guide.active
    free = np.ones(grid.array_shape, bool) if active is None else active.copy()
    free[tuple(standard.data.cells.T)] = False
    places = np.flatnonzero(free)
    cells = np.array(np.unravel_index(places[spread(len(places), _SAMPLE)], grid.array_shape))
    chances = standard.forecast(*cells).astype(float)
    classes = ForecastClasses(cells, np.searchsorted(_CLASSES, chances).astype(np.uint8))
    due = classes.mean(chances)

    shares = standard.proportions
    doubt = divide(mean_of(_doubts(standard)[1]), shares * (1 - shares), 0)
    of_the_grid = classes.counts.clip(1) / max(len(chances), 1)
    by_chance = correlated_share(standard.model, standard.room, "xyz") / of_the_grid
    variance = due * (1 - due) * np.minimum(by_chance + doubt, 1)
    return classes, (due, np.array(ALLOWED["trend"]), np.sqrt(variance))


def _pairs(held: Reference, standard: Standard) -> dict[tuple[str, str], _Figure]:
    """Return the figures that follow from pairs of cells."""
    found, survey = {}, held.survey
    of_each = np.hypot(np.minimum(standard.bodies.clip(1e-9) ** -0.5, 0.5), _LEAST_SPREAD)
    of_all = 0.03 + 0.5 / np.sqrt(standard.bodies.sum())
    for axis, steps in survey.steps.items():
        chances = held.expected["transiograms", axis]
        allowance = np.where(np.array(steps) > _HELD_STEPS, _FAR_ALLOWANCE, ALLOWED["transiograms"])[:, None, None]
        found["transiograms", axis] = chances, allowance, np.sqrt(chances * (1 - chances)) * of_each[:, None]

        # The model's own lengths are due, but for the commonest facies, which fills what the others leave.
        implied, step = held.expected["lengths", axis], survey.distances[axis][0]
        lengths = divide(step, 1 - np.diag(standard.model.chains[axis].transition(step)))
        lengths = np.where(np.arange(len(lengths)) == standard.proportions.argmax(), implied, lengths)
        # Where the holes' proportions do not leave room for those lengths, a run is not blamed for following the holes.
        leeway = np.minimum(np.abs(implied - lengths), lengths)
        found["lengths", axis] = lengths, ALLOWED["lengths"] * lengths + leeway, lengths * of_each
        for kind in ("entropy", "cyclicity"):
            if (kind, axis) in held.expected:
                found[kind, axis] = held.expected[kind, axis], np.array(ALLOWED[kind]), np.array(of_all)
    return found


def _unpaired(standard: Standard, axis: str, steps: list[int]) -> Mask:
    """Return [lag, from, 1] where a facies starts too few pairs to measure, as one at the top has little above it."""
    leaving = np.array([standard.expected(axis, n).leaving[0] for n in steps])
    return (leaving < np.maximum(RARE_SHARE, _FEW_PAIRED * standard.proportions))[..., None]


def _too_long(standard: Standard, axis: str) -> Mask:
    """Return the facies whose bodies are over half as long as the grid. Its edges then set their lengths."""
    return standard.model.chains[axis].lengths > standard.room.extent[AXES.index(axis)] / 2
