"""Maps of one facies: its thickness, the depth to its top, and its probability."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, divide
from geomarkov.errors import InputError
from geomarkov.project.figures import MapFigure
from geomarkov.project.project import Project
from geomarkov.project.run_names import run_name
from geomarkov.project.store import Run
from geomarkov.runs.columns import OnEach, active_cells, each_realization, refuse_unlike
from geomarkov.runs.next_hole import measure_doubt
from geomarkov.site.facies import index_of
from geomarkov.site.grid import Grid

_ADVISED_HOLES = 5
_MOST_BANDS = 10
"""More bands of colour than this cannot be told apart on a colour bar."""


@dataclass(frozen=True, eq=False)
class FaciesMap:
    """A value for each column of a run's grid. Get one from `make_map`.

    Attributes
    ----------
    values
        [y, x], on the project's grid. NaN where there is no value.
    quantity
        What the values are, with their unit, such as "Thickness (m)".
    count
        How many realizations they sum up.
    minus
        For a difference, the name of the run that was subtracted; otherwise None.
    best_places
        For a map of where to drill next, the east and north of the best few holes, the best first.
    """

    project: Project
    figure: MapFigure
    values: Floats
    quantity: str
    count: int
    minus: str | None = None
    best_places: tuple[tuple[float, float], ...] = ()

    @property
    def heading(self) -> str:
        heading = self.figure.heading_in(self.project.unit)
        return heading if self.minus is None or self.figure.title else f"{heading}, less that in {self.minus}"

    @property
    def levels(self) -> Floats:
        """Round values that span the map, for its contours and its bands of colour."""
        from matplotlib.ticker import MaxNLocator

        known = self.values[np.isfinite(self.values)]
        locator = MaxNLocator(_MOST_BANDS, steps=[1, 2, 5, 10])
        if self.minus is not None:
            largest = np.abs(known).max(initial=0) or 1.0
            return np.asarray(locator.tick_values(-largest, largest))
        if self.figure.show in ("probability", "thicker"):
            return np.linspace(0, 1, _MOST_BANDS + 1)
        low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
        if np.isclose(low, high):
            high = low + self.project.grid.cell[2]
        return np.asarray(locator.tick_values(low, high))

    def contours(self, levels: Sequence[float] | None = None) -> list[tuple[float, Floats]]:
        """Return each contour line as its level and rows of east and north. By default they are the figure's."""
        return contour_lines(self.values, self.project.grid, self.levels[1:-1].tolist() if levels is None else levels)


def make_map(run: Run, figure: MapFigure, *, minus: Run | None = None, on_each: OnEach = None) -> FaciesMap:
    """Sum up a run's finished realizations as a map.

    Parameters
    ----------
    run
        The realizations. They are read one at a time.
    figure
        What to map.
    minus
        Another run on the same grid, whose map is subtracted.
    on_each
        Called with the index of each realization once it is read.

    Returns
    -------
    FaciesMap
        The depth to a top is taken over the realizations that have the facies in that column, and is NaN where fewer
        than half of them do.

    Examples
    --------
    >>> clay = gm.make_map(run, gm.MapFigure("thickness", "clay", percentile=10))
    >>> gm.save_figure(clay, "clay.pdf")
    """
    project = run.project
    if figure.show == "next-hole":
        if minus is not None:
            raise InputError("a map of where to drill next is of one run. Leave the other out.")
        return _next_hole(run, figure, on_each)
    code = index_of(figure.facies, project.names)
    if minus is not None:
        refuse_unlike(run, minus, figure.facies)
    present = (cells == code for cells in each_realization(run, on_each))
    if figure.show == "probability":
        values, quantity = _probability(project, figure, present), "Probability"
    elif figure.show == "top":
        values, quantity = _depth_to_top(project, figure, present), f"Depth below the ground ({project.unit})"
    elif figure.show == "thicker":
        values, quantity = _chance_thicker(project.grid, figure, present), "Probability"
    else:
        values, quantity = _thickness(project.grid, figure, present), f"Thickness ({project.unit})"
    values[~active_cells(project).any(axis=0)] = np.nan
    made = FaciesMap(project, figure, values, quantity, len(run))
    if minus is None:
        return made
    difference = values - make_map(minus, figure, on_each=on_each).values
    return replace(made, values=difference, quantity=f"Difference in {quantity.lower()}", minus=run_name(minus))


def contour_lines(values: Floats, grid: Grid, levels: Iterable[float]) -> list[tuple[float, Floats]]:
    """Return the contours of a map in world coordinates.

    Parameters
    ----------
    values
        [y, x], one for each column of the grid; NaN where there is none.
    grid
        The grid, which may be rotated.
    levels
        The values to trace.

    Returns
    -------
    list of (float, array)
        A level, and rows of east and north, for each line. A closed line ends where it began.
    """
    from contourpy import contour_generator

    tracer = contour_generator(*out_to_the_edges(values, grid), line_type="Separate")
    return [(float(level), np.asarray(line)) for level in levels for line in tracer.lines(level)]


def out_to_the_edges(values: Floats, grid: Grid) -> tuple[Floats, Floats, Floats]:
    """Return the east, north and value of each column's centre, with a rim that carries them to the grid's edges."""
    x = np.r_[grid.origin[0], grid.centres("x"), grid.origin[0] + grid.extent[0]]
    y = np.r_[grid.origin[1], grid.centres("y"), grid.origin[1] + grid.extent[1]]
    return *grid.to_world(x, y[:, None]), np.pad(values, 1, mode="edge")


def _next_hole(run: Run, figure: MapFigure, on_each: OnEach) -> FaciesMap:
    project, doubt = run.project, measure_doubt(run, on_each)
    values = divide(100 * doubt.worth(), doubt.columns.sum(), 0)
    values[~active_cells(project).any(axis=0)] = np.nan
    east, north = project.grid.columns()
    places = tuple((float(east[column]), float(north[column])) for column in doubt.best_columns(_ADVISED_HOLES))
    return FaciesMap(project, figure, values, "Doubt that one hole would remove (%)", len(run), best_places=places)


def _thickness(grid: Grid, figure: MapFigure, present: Iterator[Mask]) -> Floats:
    tally = _tally(grid, (each.sum(axis=0, dtype=np.int32) for each in present))
    return _statistic(tally, figure.percentile) * grid.cell[2]


def _chance_thicker(grid: Grid, figure: MapFigure, present: Iterator[Mask]) -> Floats:
    tally = _tally(grid, (each.sum(axis=0, dtype=np.int32) for each in present))
    # Rounding keeps three cells of 0.1 from counting as thicker than 0.3.
    thickness = np.round(np.arange(len(tally)) * grid.cell[2], 9)
    return divide(tally[thickness > figure.thicker_than].sum(axis=0), tally.sum(axis=0))


def _depth_to_top(project: Project, figure: MapFigure, present: Iterator[Mask]) -> Floats:
    grid = project.grid
    layers = grid.shape[2]
    cells_above = (np.where(each.any(axis=0), each[::-1].argmax(axis=0), layers) for each in present)
    tally = _tally(grid, cells_above)
    met, missed = tally[:layers], tally[layers]
    ground = project.site.limits(grid)[0]
    tops = grid.origin[2] + grid.cell[2] * np.arange(layers, 0, -1)
    depths = np.maximum(ground - tops[:, None, None], 0)
    return np.where(met.sum(axis=0) >= missed, _statistic(met, figure.percentile, depths), np.nan)


def _probability(project: Project, figure: MapFigure, present: Iterator[Mask]) -> Floats:
    grid, active = project.grid, active_cells(project)
    ground = project.site.limits(grid)[0]
    level = np.full(ground.shape, figure.elevation) if figure.depth is None else ground - figure.depth
    height = np.round((level - grid.origin[2]) / grid.cell[2], 9)
    layer = np.clip(np.floor(height), 0, grid.shape[2] - 1).astype(np.int64)[None]
    # Just under the ground lies a cell whose centre is above it. The highest active cell stands in for that one.
    highest = grid.shape[2] - 1 - active[::-1].argmax(axis=0)
    layer = np.where(level <= ground, np.minimum(layer, highest), layer)
    known = (height >= 0) & (height <= grid.shape[2]) & np.take_along_axis(active, layer, 0)[0]
    if not known.any():
        asked = f"an elevation of {figure.elevation:g}" if figure.depth is None else f"a depth of {figure.depth:g}"
        raise InputError(
            f"no cell of the site lies at {asked} {project.unit}. The grid's elevations run from {grid.origin[2]:g} "
            f"to {grid.origin[2] + grid.extent[2]:g}: choose a level within them."
        )
    hits, count = np.zeros(ground.shape), 0
    for each in present:
        hits += np.take_along_axis(each, layer, 0)[0]
        count += 1
    return np.where(known, hits / count, np.nan)


def _tally(grid: Grid, maps: Iterable[Ints]) -> Ints:
    """Return [n, y, x]: how many of the maps have the whole number n, from 0 to the number of layers, in a column."""
    nx, ny, layers = grid.shape
    tally = np.zeros((layers + 1, ny, nx), np.int64)
    rows, columns = np.indices((ny, nx))
    for each in maps:
        tally[each, rows, columns] += 1
    return tally


def _statistic(tally: Ints, percentile: float | None, values: Floats | None = None) -> Floats:
    """Return each column's mean, or its percentile as NumPy defines it. `values` [n, y, x] rise; by default, n."""
    if values is None:
        values = np.broadcast_to(np.arange(len(tally), dtype=float)[:, None, None], tally.shape)
    count = tally.sum(axis=0)
    if percentile is None:
        return divide((tally * values).sum(axis=0), count)
    rank = (count - 1) * percentile / 100
    cumulative = tally.cumsum(axis=0)
    below = np.take_along_axis(values, (cumulative > np.floor(rank)).argmax(axis=0)[None], 0)[0]
    above = np.take_along_axis(values, (cumulative > np.ceil(rank)).argmax(axis=0)[None], 0)[0]
    return below + (above - below) * (rank - np.floor(rank))
