"""Several flow solves, here or on a cluster."""

from collections.abc import Iterable, Iterator, Sequence

from geomarkov.analysis.flow import Flow, solve_flow
from geomarkov.arrays import Cells
from geomarkov.methods.monitor import Monitor
from geomarkov.runs.cluster import Cluster
from geomarkov.site.grid import Grid

_Medium = tuple[Cells, Grid, Sequence[float], Sequence[float]]


def solve_flows(
    cells: Cells,
    grid: Grid,
    conductivity: Sequence[float],
    porosity: Sequence[float],
    axes: Iterable[str],
    *,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
) -> Iterator[tuple[str, Flow]]:
    """Yield each axis with the result of `solve_flow` along it, as they finish."""
    medium, monitor = (cells, grid, conductivity, porosity), monitor or Monitor()
    if scheduler:
        with Cluster(scheduler) as cluster:
            yield from cluster.map(_as_it_is, medium, _solve, axes, monitor)
    else:
        yield from ((axis, _solve(medium, axis, monitor)) for axis in axes)


def _as_it_is(medium: _Medium, _: Monitor) -> _Medium:
    return medium


def _solve(medium: _Medium, axis: str, monitor: Monitor) -> Flow:
    monitor.checkpoint()
    return solve_flow(*medium, axis)
