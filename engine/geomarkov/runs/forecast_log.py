"""What a hole that is not yet drilled would meet."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.arrays import Cells, Floats
from geomarkov.errors import InputError
from geomarkov.project.project import Project
from geomarkov.project.store import Run
from geomarkov.runs.columns import OnEach, active_cells, columns_at, each_realization, reach_of

_EXAMPLES = 6
"""This many realizations show how far logs differ, and still fit beside the probabilities."""


@dataclass(frozen=True, eq=False)
class ForecastLog:
    """The forecast for one column of cells. Get one from `forecast_log`.

    Attributes
    ----------
    ground
        The elevation of the ground, or of the grid's top if the site has none.
    elevations
        The centres of the column's active cells, from the bottom up.
    probabilities
        [elevation, facies]: the share of the realizations that have each facies there.
    examples
        [realization, elevation]: the facies codes of the first few realizations.
    indices
        Which realizations those are, from 0.
    """

    project: Project
    east: float
    north: float
    ground: float
    elevations: Floats
    probabilities: Floats
    examples: Cells
    indices: tuple[int, ...]
    count: int

    @property
    def heading(self) -> str:
        return f"Forecast log at {self.east:.10g} east, {self.north:.10g} north"

    @property
    def depths(self) -> Floats:
        return self.ground - self.elevations

    def as_dict(self) -> dict[str, Any]:
        """Return the forecast as JSON can hold it."""
        names = self.project.names
        return {
            "x": self.east,
            "y": self.north,
            "ground": self.ground,
            "elevations": self.elevations.tolist(),
            "depths": self.depths.tolist(),
            "probabilities": dict(zip(names, self.probabilities.T.tolist(), strict=True)),
            "most_likely": [names[code] for code in self.probabilities.argmax(axis=1)],
            "realizations": self.count,
        }


def forecast_log(run: Run, east: float, north: float, *, on_each: OnEach = None) -> ForecastLog:
    """Say what a vertical hole would meet, from a run's finished realizations.

    Parameters
    ----------
    run
        The realizations. They are read one at a time.
    east, north
        The place, in the coordinates of the boreholes.
    on_each
        Called with the index of each realization once it is read.

    Returns
    -------
    ForecastLog

    Examples
    --------
    >>> log = gm.forecast_log(run, 400, 300)
    >>> log.depths, log.probabilities
    """
    project, grid = run.project, run.project.grid
    place = f"{east:.10g}, {north:.10g}"
    row, column, inside = columns_at(grid, east, north)
    if not inside:
        raise InputError(f"the place {place} is off the grid: {reach_of(grid)}. Choose a place within it.")
    layers = np.flatnonzero(active_cells(project)[:, row, column])
    if not len(layers):
        raise InputError(f"the place {place} is outside the site's boundary, or has no cells. Choose a place within.")
    hits = np.zeros((len(layers), len(project.names)))
    examples: list[Cells] = []
    for cells in each_realization(run, on_each):
        log = cells[layers, row, column]
        hits += log[:, None] == np.arange(len(project.names))
        if len(examples) < _EXAMPLES:
            examples.append(log)
    ground = float(project.site.limits(grid)[0][row, column])
    indices = tuple(run.finished[:_EXAMPLES])
    elevations = grid.centres("z")[layers]
    return ForecastLog(
        project, float(east), float(north), ground, elevations, hits / len(run), np.array(examples), indices, len(run)
    )
