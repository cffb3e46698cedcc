"""Vertical sections through a run."""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.project.figures import SectionFigure
from geomarkov.project.project import Project
from geomarkov.project.run_names import run_name
from geomarkov.project.store import Run
from geomarkov.runs.columns import (
    OnEach,
    active_cells,
    columns_at,
    each_realization,
    hole_index,
    in_cells,
    reach_of,
    refuse_unlike,
)
from geomarkov.site.facies import index_of
from geomarkov.site.grid import Grid
from geomarkov.site.traverse import Traverse, bearing_of, holes_across

_USUAL_CORRIDOR = 1 / 40
"""Of the line's length. Holes from much further away disagree with the section so often that they mislead."""
_ON_THE_LINE = 0.01
"""A hole within this share of a cell's width of the line is on it, and is not said to be projected."""


@dataclass(frozen=True, eq=False)
class SectionHole:
    """A hole that is drawn on a section.

    Attributes
    ----------
    distance
        How far along the section its collar is drawn.
    offset, bearing
        How far from the line the collar really lies, and in which direction. The offset is 0 on the line.
    beds
        A row for each interval, from the bottom up: its base, its top, and the distance at which each is drawn.
    codes
        The facies of each interval, or -1 where it was not logged.
    """

    name: str
    distance: float
    offset: float
    bearing: float
    beds: Floats
    codes: Ints


@dataclass(frozen=True, eq=False)
class CrossSection:
    """The cells that a line passes through. Get one from `cut_section`.

    Attributes
    ----------
    edges
        The distances along the line at which it passes from one column of cells to the next, and its two ends.
    shares
        [facies, z, column]: the share of the realizations that have each facies. For one realization it is 0 or 1.
    active
        [z, column]: which cells lie within the site.
    holes
        The holes on or near the line, the nearest first.
    minus
        For a difference, the name of the run whose probability was subtracted from `shares`; otherwise None.
    """

    project: Project
    figure: SectionFigure
    traverse: Traverse
    edges: Floats
    shares: Floats
    active: Mask
    holes: tuple[SectionHole, ...]
    corridor: float
    count: int
    minus: str | None = None

    @property
    def heading(self) -> str:
        heading = self.figure.heading
        return heading if self.minus is None or self.figure.title else f"{heading}, less that in {self.minus}"

    @property
    def levels(self) -> Floats:
        """The elevations of the faces between layers of cells, from the grid's base to its top."""
        grid = self.project.grid
        return grid.origin[2] + grid.cell[2] * np.arange(grid.shape[2] + 1.0)

    @property
    def share_off_site(self) -> float:
        """The share of the line's length that has no cells under it."""
        return float(np.diff(self.edges)[~self.active.any(axis=0)].sum() / self.traverse.length)


def cut_section(run: Run, figure: SectionFigure, *, minus: Run | None = None, on_each: OnEach = None) -> CrossSection:
    """Cut a vertical section through a run's finished realizations.

    Parameters
    ----------
    run
        The realizations. They are read one at a time.
    figure
        Where the section runs, and what it shows.
    minus
        For a section of probability: another run on the same grid, whose probability is subtracted.
    on_each
        Called with the index of each realization once it is read.

    Returns
    -------
    CrossSection

    Examples
    --------
    >>> section = gm.cut_section(run, gm.SectionFigure(through=("BH1", "BH7", "BH12")))
    >>> gm.save_figure(section, "section.pdf")
    """
    project, grid = run.project, run.project.grid
    traverse = traverse_of(project, figure)
    edges = _crossings(grid, traverse)
    rows, columns, inside = columns_at(grid, *traverse.at((edges[:-1] + edges[1:]) / 2))
    active = active_cells(project)[:, rows, columns] & inside
    if not active.any():
        raise InputError(f"the section's line misses the site: {reach_of(grid)}. Give a line that crosses it.")
    if figure.show == "probability":
        index_of(figure.facies, project.names)
    if minus is not None:
        if figure.show != "probability":
            raise InputError("only a section of probability can show a difference between runs. Name a facies.")
        refuse_unlike(run, minus, figure.facies)

    shares = _shares(run, figure, rows, columns, on_each) * active
    corridor = _USUAL_CORRIDOR * traverse.length if figure.corridor is None else figure.corridor
    holes = _holes_near(project, traverse, corridor, figure.through)
    section = CrossSection(project, figure, traverse, edges, shares, active, holes, corridor, len(run))
    if minus is None:
        return section
    theirs = _shares(minus, figure, rows, columns, on_each)
    for code, name in enumerate(project.names):
        if name in minus.project.names:
            shares[code] -= theirs[minus.project.names.index(name)]
    in_both = active & active_cells(minus.project)[:, rows, columns]
    return replace(section, shares=shares * in_both, active=in_both, minus=run_name(minus))


def traverse_of(project: Project, figure: SectionFigure) -> Traverse:
    """Return the line on the map that a section follows."""
    if figure.line:
        return Traverse(np.array(figure.line))
    indices = [hole_index(project, name) for name in figure.through]
    assert project.boreholes
    return Traverse(np.column_stack([project.boreholes.x[indices], project.boreholes.y[indices]]))


def suggested_section(project: Project, crosswise: bool = False) -> SectionFigure:
    """Return a section along the site, or across it: through holes if there are enough, or else down the middle."""
    label, holes, grid = "B" if crosswise else "A", project.boreholes, project.grid
    if holes:
        rows, columns, inside = columns_at(grid, holes.x, holes.y)
        inside &= active_cells(project)[:, rows, columns].any(axis=0)
        on_site = holes.only({name for name, kept in zip(holes.names, inside, strict=True) if kept} - holes.off)
        if on_site and len(on_site) > 3 and len(through := holes_across(on_site, crosswise)) > 2:
            return SectionFigure(through=through, label=label)
    corners = grid.outline()
    if (grid.extent[0] >= grid.extent[1]) == crosswise:
        ends = (corners[0] + corners[1]) / 2, (corners[2] + corners[3]) / 2
    else:
        ends = (corners[0] + corners[3]) / 2, (corners[1] + corners[2]) / 2
    return SectionFigure(line=tuple((east, north) for east, north in ends), label=label)


def _shares(run: Run, figure: SectionFigure, rows: Ints, columns: Ints, on_each: OnEach) -> Floats:
    codes = np.arange(len(run.project.names))[:, None, None]
    if figure.show == "realization":
        if figure.realization not in (finished := run._some()):
            raise InputError(
                f"the run has no realization {figure.realization}, counting from 0. Choose one from {finished[0]} to "
                f"{finished[-1]}."
            )
        return (run[figure.realization][:, rows, columns] == codes).astype(float)
    hits = np.zeros((len(codes), run.project.grid.shape[2], len(rows)))
    for cells in each_realization(run, on_each):
        hits += cells[:, rows, columns] == codes
    return hits / len(run)


def _crossings(grid: Grid, traverse: Traverse) -> Floats:
    """Return the distances at which a line begins, bends, crosses the side of a cell, and ends."""
    found = [traverse.stations]
    for positions, count in zip(in_cells(grid, *traverse.corners.T), grid.shape[:2], strict=True):
        for leg in np.flatnonzero(np.diff(positions)):
            way = (np.arange(count + 1) - positions[leg]) / (positions[leg + 1] - positions[leg])
            start, end = traverse.stations[leg : leg + 2]
            found.append(start + way[(way > 0) & (way < 1)] * (end - start))
    edges = np.sort(np.concatenate(found))
    # Through the corner of a cell two crossings coincide, but for rounding.
    return edges[np.r_[True, np.diff(edges) > 1e-7 * min(traverse.length, *grid.cell[:2])]]


def _holes_near(
    project: Project, traverse: Traverse, corridor: float, through: tuple[str, ...]
) -> tuple[SectionHole, ...]:
    if not (holes := project.boreholes):
        return ()
    distances, offsets = traverse.nearest(holes.x, holes.y)
    offsets[offsets < _ON_THE_LINE * min(project.grid.cell[:2])] = 0
    found = []
    for index in np.flatnonzero(offsets <= corridor):
        name = holes.names[index]
        own = slice(*np.searchsorted(holes.hole, [index, index + 1]))
        if own.start == own.stop or (name in holes.off and name not in through):
            continue
        ends = holes.base[own], holes.top[own]
        drawn_at = [traverse.nearest(*holes.places(holes.hole[own], end))[0] for end in ends]
        bearing = bearing_of(np.subtract((holes.x[index], holes.y[index]), traverse.at(distances[index])))
        beds = np.column_stack([*ends, *drawn_at])
        found.append(SectionHole(name, distances[index], offsets[index], bearing, beds, holes.codes[own]))
    return tuple(sorted(found, key=lambda hole: (hole.name not in through, hole.offset)))
