"""The volume of each facies, and how far it varies between realizations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.analysis.bodies import find_bodies
from geomarkov.arrays import Cells, Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.project.project import Project
from geomarkov.project.store import Run
from geomarkov.runs.columns import OnEach, active_cells, each_realization, hole_index, reach_of
from geomarkov.site.conditioning import put_on_grid
from geomarkov.site.horizons import rows_of, within

PERCENTILES = (10, 50, 90)


@dataclass(frozen=True, eq=False)
class Volumes:
    """Bulk volumes, in the cube of the project's unit. Get them from `measure_volumes`.

    Attributes
    ----------
    values
        [realization, facies].
    total
        The volume of the part of the site that was measured.
    scope
        Words that say which part that is.
    """

    project: Project
    values: Floats
    total: float
    scope: str

    @property
    def heading(self) -> str:
        return f"Volumes {self.scope}"

    @property
    def percentiles(self) -> Floats:
        """[facies, 3]: the volumes that 10, 50 and 90 % of the realizations fall below."""
        return np.percentile(self.values, PERCENTILES, axis=0).T

    def as_dict(self) -> dict[str, Any]:
        """Return the figures as JSON can hold them."""
        volumes = {}
        for code, name in enumerate(self.project.names):
            low, middle, high = self.percentiles[code].tolist()
            volumes[name] = {"p10": low, "p50": middle, "p90": high, "mean": float(self.values[:, code].mean())}
        return {
            "volumes": volumes,
            "unit": f"{self.project.unit}3",
            "total": self.total,
            "scope": self.scope,
            "realizations": len(self.values),
        }


def measure_volumes(
    run: Run,
    *,
    polygon: ArrayLike | None = None,
    between: tuple[float, float] | None = None,
    connected_to: str | None = None,
    on_each: OnEach = None,
) -> Volumes:
    """Measure the volume of each facies in each finished realization. A cell counts if its centre does.

    Parameters
    ----------
    run
        The realizations. They are read one at a time.
    polygon
        Rows of east and north: only what lies within is measured.
    between
        Two elevations, in either order: only what lies between is measured.
    connected_to
        The name of a hole: only the bodies that it passes through are measured. Cells of one facies are connected if
        they share a face. The connection may run outside the polygon and the levels.
    on_each
        Called with the index of each realization once it is read.

    Returns
    -------
    Volumes

    Examples
    --------
    >>> gm.measure_volumes(run, between=(20, 30)).percentiles
    """
    project = run.project
    chosen = _chosen_cells(project, polygon, between)
    scopes = []
    if polygon is not None:
        scopes.append("within the polygon")
    if between is not None:
        scopes.append(f"between elevations of {min(between):g} and {max(between):g} {project.unit}")
    if connected_to is not None:
        scopes.append(f"connected to {connected_to}")
    drilled = None if connected_to is None else _cells_of_hole(project, connected_to)
    counts = []
    for cells in each_realization(run, on_each):
        counted = cells[chosen if drilled is None else chosen & _bodies_through(cells, drilled)]
        counts.append([np.count_nonzero(counted == code) for code in range(len(project.names))])
    cell_volume = float(np.prod(project.grid.cell))
    total = np.count_nonzero(chosen) * cell_volume
    return Volumes(project, np.array(counts) * cell_volume, float(total), ", ".join(scopes) or "in the whole site")


def _chosen_cells(project: Project, polygon: ArrayLike | None, between: tuple[float, float] | None) -> Mask:
    grid, chosen = project.grid, active_cells(project)
    if polygon is not None:
        corners = rows_of(polygon, 2, "a polygon needs three corners or more, each an east and a north", 3)
        chosen = chosen & within(corners, *grid.columns())
        if not chosen.any():
            raise InputError(f"the polygon holds no cell of the site: {reach_of(grid)}. Check its coordinates.")
    if between is not None:
        z = grid.centres("z")[:, None, None]
        chosen = chosen & (z >= np.min(between)) & (z < np.max(between))
        if not chosen.any():
            raise InputError(
                f"no cell lies between the elevations {between[0]:g} and {between[1]:g}. The grid's run from "
                f"{grid.origin[2]:g} to {grid.origin[2] + grid.extent[2]:g}: choose levels within them."
            )
    return chosen


def _cells_of_hole(project: Project, name: str) -> Ints:
    """Return the z, y, x of the cells in which a hole was logged."""
    hole_index(project, name)
    assert project.boreholes
    cells = put_on_grid(project.boreholes.only([name]), project.grid).within(project.active).cells
    if not len(cells):
        raise InputError(f'hole "{name}" is switched off, or was logged in no cell of the site. Choose another.')
    return cells


def _bodies_through(cells: Cells, drilled: Ints) -> Mask:
    bodies = find_bodies(cells)
    is_drilled = np.zeros(len(bodies.sizes), bool)
    is_drilled[bodies.labels[tuple(drilled.T)]] = True
    return is_drilled[bodies.labels]
