"""Whether the surfaces and the boundary of a site make sense beside its grid and its holes."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import METRES, extent_words
from geomarkov.formats.files import PathLike
from geomarkov.formats.horizons import read_boundary_and_crs
from geomarkov.project.coordinates import find_placement
from geomarkov.project.project import Project
from geomarkov.project.siting import set_site
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Raster, Surface, within

_FOOT = METRES["ft"]
_LEAST_GAP_METRES = 3.0
"""Elevation models commonly miss surveyed collars by a metre or two, so a smaller gap says nothing."""
_LEAST_GAP_OF_A_HOLE = 0.2
"""Nor does a gap of less than this share of a typical hole's length: deep logs often begin below the ground."""
_SURE_GAP_METRES = 10.0
"""A gap of more than this is worth a word, however deep the holes are."""
_UNIT_TOLERANCE = 0.1
"""How nearly the ground must be the collars times a foot, or over one, for the unit to be blamed."""
_LOWEST = -9000.0
"""Hardly a site lies this low, in any unit, and the usual marks for no data, such as -9999 and -32768, do."""


def site_warnings(project: Project) -> list[str]:
    """Say what is implausible about a site's ground, base and boundary.

    Parameters
    ----------
    project
        The project, with its grid and any boreholes.

    Returns
    -------
    list of str
        A finding and its remedy for each surface that lies off the grid, a ground that is far from the collars, and a
        boundary that holds no cell. It is empty if all is well.
    """
    site, grid = project.site, project.grid
    found = [ground_warning(project)]
    if site.base is not None:
        found.append(_off_the_grid("base", site.base, grid) or _no_data("base", site.base, project))
    if site.boundary is not None:
        found.append(_boundary_problem(site.boundary, grid))
    return [words for words in found if words]


def ground_warning(project: Project) -> str:
    """Return the first thing that is implausible about the ground, or "". What follows from it is left unsaid."""
    ground = project.site.ground
    if ground is None:
        return ""
    return (
        _off_the_grid("ground", ground, project.grid)
        or _no_data("ground", ground, project)
        or _far_from_collars(ground, project)
        or _above_or_below_the_grid(ground, project)
    )


def add_boundary(project: Project, path: PathLike) -> tuple[Project, list[str]]:
    """Give a project the boundary in a file, checking that it holds some of the grid.

    It is reprojected to the project's coordinate system. A project that has none takes the file's or, if the file is in
    degrees, has it projected to the UTM zone that puts it on the grid.

    Parameters
    ----------
    project
        The project to bound.
    path
        A table of x and y, a shapefile, a GeoPackage or GeoJSON. It may have holes and several parts.

    Returns
    -------
    Project
        The project with the boundary.
    list of str
        What was assumed.

    Raises
    ------
    InputError
        If no column of the grid lies within the boundary.
    """
    corners, stated = read_boundary_and_crs(path)
    try:
        placement = find_placement("the boundary", corners, stated, project)
    except InputError as error:
        raise error.at(path) from None
    corners = placement.moved(corners)
    if problem := _boundary_problem(corners, project.grid):
        raise InputError(f"{path}: {problem[0].lower()}{problem[1:]}")
    return set_site(replace(project, crs=placement.crs), boundary=corners), list(placement.notes)


def _boundary_problem(corners: Floats, grid: Grid) -> str:
    if within(corners, *grid.columns()).any():
        return ""
    return f"The boundary holds no cell of the grid. {_elsewhere(corners, grid)}"


def _off_the_grid(name: str, surface: Surface, grid: Grid) -> str:
    """Say so if a raster leaves most of the grid uncovered, or if all points are far from it. Both extrapolate."""
    if isinstance(surface, Raster):
        low = np.array(surface.origin)
        high = low + np.multiply(surface.cell, surface.elevations.shape[::-1])
        columns = np.stack(grid.columns(), axis=-1)
        covered = float(((columns >= low) & (columns <= high)).all(axis=-1).mean())
        if covered >= 0.5:
            return ""
        if covered:
            return (
                f"The raster of the {name} covers only {covered:.0%} of the grid, and its edge is carried over the "
                "rest. Export a larger area, or make the grid smaller."
            )
        return f"The {name} lies off the grid. {_elsewhere(np.array([low, high]), grid)}"
    places, outline = surface.points[:, :2], grid.outline()
    gaps = np.maximum(outline.min(axis=0) - places.max(axis=0), places.min(axis=0) - outline.max(axis=0))
    if len(places) == 1 or gaps.max() <= grid.extent[:2].max():  # one point is a level surface, wherever it is
        return ""
    return f"The {name} lies off the grid. {_elsewhere(places, grid)}"


def _elsewhere(places: Floats, grid: Grid) -> str:
    """Say where some places are and where the grid is, with the remedy."""
    where = f"It spans {extent_words(places)}, and the grid {extent_words(grid.outline())}."
    if _could_be_degrees(places):
        return f"{where} If those are degrees, export it from your GIS in the coordinates of the boreholes."
    return f"{where} Give it in the coordinates of the boreholes, with x to the east."


def _could_be_degrees(places: Floats) -> bool:
    return bool((np.abs(places) <= (360, 90)).all())


def _no_data(name: str, surface: Surface, project: Project) -> str:
    lowest = float(surface.on(project.grid).min())
    if lowest > _LOWEST or project.grid.origin[2] < _LOWEST:
        return ""
    return (
        f"The {name} falls to {lowest:.6g} {project.unit}, which looks like a mark for no data. Remove those points, "
        "or give the mark as the raster's NODATA_value."
    )


def _far_from_collars(ground: Surface, project: Project) -> str:
    holes, unit = project.boreholes, project.unit
    if not holes or not len(holes.hole):
        return ""
    collars, levels = _collars_and_ground(holes, ground)
    gap = float(np.median(levels - collars))
    length = float(np.median(np.bincount(holes.hole, holes.top - holes.base)))
    metres = METRES.get(unit, 1.0)
    if abs(gap) * metres <= np.clip(_LEAST_GAP_OF_A_HOLE * length * metres, _LEAST_GAP_METRES, _SURE_GAP_METRES):
        return ""
    finding = f"The ground lies about {abs(gap):,.0f} {unit} {'above' if gap > 0 else 'below'} the collars."
    if not collars.any():
        return f"{finding} Every collar is at 0, so the logs have no elevations. Import them with their ground levels."
    for factor, theirs, ours in ((_FOOT, "feet", "m"), (1 / _FOOT, "metres", "ft")):
        if unit == ours and np.median(np.abs(levels * factor - collars)) < _UNIT_TOLERANCE * abs(gap) * factor:
            return (
                f"{finding} Its elevations seem to be in {theirs}. Convert them, or take the ground from the collars."
            )
    return f"{finding} Check its unit and its datum, or take the ground from the collars."


@lru_cache(maxsize=1)
def _collars_and_ground(holes: Boreholes, ground: Surface) -> tuple[Floats, Floats]:
    """Return each collar's elevation, and the ground's there. It is kept, since the window asks after every edit."""
    east, north, collars = Horizon.from_collars(holes).points.T
    return collars, ground.at(east, north)


def _above_or_below_the_grid(ground: Surface, project: Project) -> str:
    grid, unit = project.grid, project.unit
    levels = ground.on(grid)
    floor = grid.origin[2]
    top = floor + grid.extent[2]
    where = f"it is at {levels.min():.5g} to {levels.max():.5g} {unit}, and the grid at {floor:.5g} to {top:.5g} {unit}"
    if levels.max() <= floor + grid.cell[2] / 2:
        return f"The ground lies below every cell: {where}. Check its unit and its datum, or lower the grid."
    # A ground that agrees with the collars is right, and the grid then models a buried interval.
    if levels.min() > top + grid.cell[2] and not project.boreholes:
        return f"The ground lies above the whole grid: {where}. Check its unit and its datum, or raise the grid."
    return ""
