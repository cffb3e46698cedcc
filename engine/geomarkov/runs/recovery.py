"""The recovery test of Park et al.: drill a known grid, simulate from the holes, and see how much comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.arrays import INACTIVE, Cells, Floats
from geomarkov.errors import InputError
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.registry import find_method
from geomarkov.project.project import Project
from geomarkov.site.conditioning import Conditioning
from geomarkov.stratigraphy.deposition import preserved_rates
from geomarkov.stratigraphy.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Recovery:
    """For each number of `holes`, the share of the cells outside them that come back right."""

    holes: tuple[int, ...]
    single: Floats
    """In one realization, on average."""
    most_likely: Floats
    """In the most likely facies of all the realizations."""
    baseline: Floats
    """By always guessing the commonest facies."""


def recover(
    project: Project,
    truth: Cells,
    holes: Sequence[int] | None = None,
    *,
    count: int = 8,
    monitor: Monitor | None = None,
    on_each: Callable[[], object] | None = None,
) -> Recovery:
    """Test the project's model, method and seed, in time if it says so, on a [z, y, x] grid. Its holes are not used.

    Each hole is drilled as far as can be from those before. `on_each` is called after every realization.
    """
    grid, simulation, monitor, truth = project.grid, project.simulation, monitor or Monitor(), np.asarray(truth)
    if truth.shape != grid.array_shape or not np.isin(truth, [*range(len(project.names)), INACTIVE]).all():
        raise InputError(
            f"the known grid must have the shape {grid.array_shape} (z, y, x) and facies from 0 to "
            f"{len(project.names) - 1}. It has the shape {truth.shape}. Give one that suits the project."
        )
    columns, method = grid.shape[0] * grid.shape[1], find_method(simulation.method)
    holes = sorted({*(holes or [n for n in (2, 4, 8, 16, 32, 64) if 4 * n <= columns] or [1])})
    if not 0 < holes[0] <= holes[-1] < columns or count < 1:
        raise InputError(
            f"{', '.join(map(str, holes))} holes with {count} realizations cannot be tested. Drill at least 1 and "
            f"fewer than the grid's {columns:,} columns, and simulate at least once."
        )
    order, results = _spread(project, holes[-1]), []
    for number in holes:
        drilled = np.isin(np.arange(columns), order[:number]).reshape(truth.shape[1:]) & (truth != INACTIVE)
        data, hidden = (
            Conditioning(np.argwhere(drilled), truth[drilled].astype(np.uint8)),
            ~drilled & (truth != INACTIVE),
        )
        timeline = Timeline(project.model, grid, data, preserved_rates(project.facies)) if simulation.in_time else None
        model, layers, fixed = (
            (timeline.model, timeline.grid, timeline.conditioning) if timeline else (project.model, grid, data)
        )
        case = replace(project._case, model=model, grid=layers, data=fixed, start=None)
        simulator = method.prepare(case, simulation.all_settings, monitor)
        ensemble, wanted, right = Ensemble(project.names, grid), truth[hidden].astype(np.uint8), 0.0
        if not len(wanted):
            raise InputError("the holes leave no known cell to recover. Drill fewer.")
        for index in range(count):
            cells = simulator.realize(simulation.seed + 1, index, monitor).cells
            ensemble.add(cells := timeline.to_thickness(cells) if timeline else cells)
            right += (cells[hidden] == wanted).mean() / count
            if on_each:
                on_each()
        results.append(
            (right, (ensemble.most_likely()[hidden] == wanted).mean(), np.bincount(wanted).max() / len(wanted))
        )
    single, most_likely, baseline = np.array(results).T
    return Recovery(tuple(holes), single, most_likely, baseline)


def _spread(project: Project, count: int) -> list[int]:
    """Return flat columns, each the farthest from the earlier ones and, by twice its distance, from the edges."""
    x, y = (each.ravel() for each in np.meshgrid(*(np.arange(n) + 0.5 for n in project.grid.shape[:2])))
    margins = [np.minimum(each, n - each) for each, n in zip((x, y), project.grid.shape, strict=False) if n > 1]
    room, order = 2 * np.min(margins, axis=0), list[int]()
    for _ in range(count):
        order.append(int(room.argmax()))
        room = np.minimum(room, np.hypot(x - x[order[-1]], y - y[order[-1]]))
    return order
