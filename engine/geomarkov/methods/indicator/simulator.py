"""Fill and quench one level after another, from coarse to fine."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats, Ints
from geomarkov.chains.model import Model
from geomarkov.methods.crew import ahead
from geomarkov.methods.guide import Guide
from geomarkov.methods.indicator.cokriging import Fill
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.method import Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor, Progress
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.profiles import Profiles
from geomarkov.methods.quench.quench import quench
from geomarkov.methods.quench.steering import FEW_BODIES, Steering, bodies_in_slices
from geomarkov.methods.tolerance import drawn_proportions
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_FEWEST_NODES = 4


@dataclass(frozen=True)
class _Level:
    lattice: Lattice
    anchors: tuple[Ints, Cells]
    fill: Fill
    objective: Objective
    near_data: Ints
    inactive: Ints


class IndicatorSimulator:
    """Settles large bodies while they are a few nodes wide, which a quench of the fine grid alone never does."""

    def __init__(
        self,
        model: Model,
        grid: Grid,
        data: Conditioning,
        settings: IndicatorSettings,
        monitor: Monitor,
        strides: list[tuple[int, int, int]] | None = None,
        guide: Guide | None = None,
    ) -> None:
        self._settings, guide = settings, guide or Guide()
        room = guide.room(grid)
        self._drawn_proportions = None if guide.trend else partial(drawn_proportions, model, room)
        self._scale = scale = cells_to_a_body(model, grid, guide)
        sliced = (
            guide.plain and not len(data) and bodies_in_slices(np.array(grid.array_shape), scale).min() > FEW_BODIES
        )
        self._drawn_profiles = partial(Profiles.drawn, model, grid) if sliced else None
        along_model = cells_to_a_body(model, grid, Guide(), ("x", "y") if guide.turning else ())
        lattices = [Lattice(grid, each, len(model.facies), guide) for each in strides or level_strides(scale, room)]

        def prepare(number: int) -> _Level:
            lattice, coarser = lattices[number], lattices[number - 1] if number else None
            anchors = lattice.anchors(data, scale)
            fill = Fill(model, lattice, coarser, anchors[0], along_model, settings.neighbours, monitor)
            objective = Objective(model, lattice, settings.data_weight, room)
            near_data = lattice.near(anchors[0], settings.data_reach * scale)
            inactive = lattice.inactive[~np.isin(lattice.inactive, anchors[0], kind="table")]
            return _Level(lattice, anchors, fill, objective, near_data, inactive)

        # The coarse levels are too small to share, so a spare thread prepares the fine ones meanwhile.
        self._levels = [ahead(partial(prepare, number)) for number in range(len(lattices))]
        self._lattices = lattices

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        settings, cells = self._settings, None
        random = random_stream(seed, index)
        shares = self._drawn_proportions(random) if self._drawn_proportions else None
        profiles = self._drawn_profiles(shares, random) if self._drawn_profiles and shares is not None else None

        def aim_at(level: Callable[[], _Level]) -> Objective:
            if profiles:
                return level().objective.with_profiles(profiles)
            return level().objective if shares is None else level().objective.with_proportions(shares)

        aims: list[Callable[[], Objective]] = [partial(aim_at, each) for each in self._levels]
        aims[-1] = ahead(aims[-1])
        for number, level in enumerate(prepared() for prepared in self._levels):
            random = random_stream(seed, index, number)
            field = level.fill.inherit(cells)
            field[level.anchors[0]] = level.anchors[1]
            level.fill.draw(field, random, monitor)
            with hidden(field, level.inactive, level.lattice):
                body = self._scale / level.lattice.strides
                steering = Steering.of_slices(level.lattice, field, profiles, body) if profiles else None
                passes = quench(
                    field,
                    aims[number](),
                    settings.sweeps,
                    settings.tolerance,
                    random,
                    monitor,
                    level.near_data,
                    steering,
                )
                report_sweeps(passes, field, self._lattices, number, settings.sweeps, index, monitor)
            cells = level.lattice.facies_at_nodes(field)
        assert cells is not None
        return Realization(cells)


@contextmanager
def hidden(field: Cells, inactive: Ints, lattice: Lattice) -> Iterator[None]:
    """Hide inactive nodes from the quench. They are drawn all the same, so that ragged edges need no weights."""
    drawn = field[inactive]
    field[inactive] = lattice.nothing
    yield
    field[inactive] = drawn


def report_sweeps(
    passes: Iterable[tuple[float, dict[str, float]]],
    field: Cells,
    lattices: list[Lattice],
    number: int,
    most: int,
    index: int,
    monitor: Monitor,
) -> None:
    """Run the quench of level `number`, of `most` sweeps, and report each as the progress of realization `index`."""
    lattice, sizes = lattices[number], [each.size for each in lattices]
    stage, snapshot = f"level {number + 1} of {len(lattices)}", partial(lattice.on_grid, field)
    for sweep, (objective, marks) in enumerate(passes):
        fraction = (sum(sizes[:number]) + lattice.size * (sweep + 1) / (most + 2)) / sum(sizes)
        monitor.report(Progress(index, fraction, stage, objective, snapshot, marks=marks))


def cells_to_a_body(model: Model, grid: Grid, guide: Guide, also: tuple[str, ...] = ()) -> Floats:
    """Return the mean number of cells between contacts along z, y and x. It is 1 where the grid has one cell, except
    along the axes in `also`."""
    axes = {*grid.axes, *also}
    lengths = {axis: chain.typical_length for axis, chain in model.chains.items()}
    if guide.turning:
        cos, sin, (x, y) = np.cos(guide.angles), np.sin(guide.angles), (lengths["x"], lengths["y"])
        lengths |= {"x": 1 / np.hypot(cos / x, sin / y).mean(), "y": 1 / np.hypot(sin / x, cos / y).mean()}
    return np.array(
        [lengths[axis] / cell if axis in axes else 1.0 for axis, cell in zip(AXES, grid.cell, strict=True)]
    )[::-1]


def level_strides(scale: Floats, grid: Grid) -> list[tuple[int, int, int]]:
    """Return the strides (z, y, x) of each level, starting where a body of `scale` cells is one or two nodes wide."""
    widest = np.minimum(scale, np.array(grid.array_shape) / _FEWEST_NODES)
    halvings = np.floor(np.log2(np.maximum(widest, 1))).astype(int)
    levels = (2 ** np.maximum(halvings - level, 0) for level in range(halvings.max() + 1))
    return [(int(z), int(y), int(x)) for z, y, x in levels]
