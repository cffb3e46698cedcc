"""Putting a flow model on a project's map, and fitting the project's grid to it."""

import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats, round_number
from geomarkov.errors import InputError
from geomarkov.formats.crs import (
    METRES,
    UNIT_WORDS,
    boxes_meet,
    crs_in_unit,
    crs_name,
    extent_words,
    metres_in_unit,
    reproject,
    same_crs,
)
from geomarkov.formats.flow_model import FlowModel, read_flow_model
from geomarkov.formats.modflow_names import find_name_file, model_files
from geomarkov.project.edits import set_grid
from geomarkov.project.project import Project
from geomarkov.project.siting import set_site
from geomarkov.site.boundaries import joined_rings, rings_of_shape
from geomarkov.site.flow_grid import FlowGrid
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Raster
from geomarkov.site.links import FlowModelLink

_USUAL_CELLS = 1_000_000
"""A fitted grid has at most as many cells as an imported project's, unless the project's own has more."""


class ModelElsewhere(InputError):
    """A flow model that does not lie on the project's grid. Its place, its system or its unit must be given."""


def open_link(link: FlowModelLink) -> FlowModel:
    """Read a project's flow model. The last one is kept until its files change, since the window asks for it often."""
    name_file = find_name_file(link.path)
    changed = tuple(each.stat().st_mtime_ns for each in model_files(name_file) if each.is_file())
    return _read(name_file, changed).placed(link.origin, link.rotation, link.crs, link.unit)


@lru_cache(maxsize=1)
def _read(name_file: Path, _: tuple[int, ...]) -> FlowModel:
    return read_flow_model(name_file)


def link_flow_model(project: Project, link: FlowModelLink) -> tuple[Project, list[str]]:
    """Make a flow model the project's, once it is seen to lie on the site. Return what was assumed, too."""
    model = open_link(link)
    _, notes = place_flow_model(model, project)
    project = replace(project, links=replace(project.links, flow_model=replace(link, path=model.path)))
    if model.crs and not project.crs:
        project = replace(project, crs=crs_in_unit(model.crs, project.unit))
        notes.append(f"The project takes the model's coordinate system, {crs_name(model.crs)}.")
    return project, notes


def length_factor(model: FlowModel, unit: str) -> float:
    """Return the length of a model's unit in a project's. It is 1 if either is not known."""
    return METRES[model.unit] / METRES[unit] if model.unit and unit in METRES else 1.0


def place_flow_model(model: FlowModel, project: Project) -> tuple[FlowGrid, list[str]]:
    """Return a model's cells in a project's coordinates and unit, and what was assumed or converted.

    Raises
    ------
    ModelElsewhere
        If in plan they miss the project's grid. The message gives both extents.
    """
    factor = length_factor(model, project.unit)
    own = replace(model.grid, top=model.grid.top * factor, bottom=model.grid.bottom * factor)
    candidates = [replace(own, corners=corners) for corners in _possible_corners(model, project, factor)]
    outline = project.grid.outline()
    flow = next((each for each in candidates if boxes_meet(each.corners_in_use, outline)), None)
    if flow is None:
        raise missing_the_grid(model, candidates[0], project)
    notes = []
    if model.unit is None:
        notes.append(f"The model states no unit of length, so it is taken to be the project's, {project.unit}.")
    elif factor != 1:
        notes.append(
            f"The model is in {UNIT_WORDS[model.unit]} and the project in {UNIT_WORDS[project.unit]}, so its grid was "
            f"converted. {both_extents(flow, project)}"
        )
    if model.crs and project.crs and not same_crs(model.crs, project.crs):
        notes.append(f"The model's grid was reprojected from {crs_name(model.crs)} to {crs_name(project.crs)}.")
    elif bool(model.crs) != bool(project.crs):
        lacking, other = ("project", "model") if model.crs else ("model", "project")
        notes.append(
            f"The {lacking} states no coordinate system, so it is taken to be in the {other}'s, "
            f"{crs_name(model.crs or project.crs or '')}. {both_extents(flow, project)}"
        )
    return flow, notes


def _possible_corners(model: FlowModel, project: Project, factor: float) -> list[Floats]:
    """Return where the model's corners lie on the project's map, the likeliest place first."""
    angle = math.radians(model.rotation)
    turned = model.grid.corners @ np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    origin = np.array(model.origin or (0, 0))
    if not model.crs:
        # With mixed units and no system, nothing says whether the corner is in the model's unit or the map's.
        return [(origin + turned) * factor, origin + turned * factor]
    # A grid with no corner has its vertices in the system's own coordinates.
    scale = METRES[model.unit] / metres_in_unit(model.crs) if model.unit and model.origin else 1.0
    return [reproject(origin + turned * scale, model.crs, project.crs or crs_in_unit(model.crs, project.unit))]


def both_extents(flow: FlowGrid, project: Project) -> str:
    """Say where a flow model's active cells are, and where the project's grid is."""
    grid = project.grid
    top, bottom = flow.limits()
    return (
        f"The model's active cells span {extent_words(flow.corners_in_use)}, at elevations {bottom.min():.6g} to "
        f"{top.max():.6g} {project.unit}. The grid of the facies spans {extent_words(grid.outline())}, at "
        f"{grid.origin[2]:.6g} to {grid.origin[2] + grid.extent[2]:.6g} {project.unit}."
    )


def missing_the_grid(model: FlowModel, flow: FlowGrid, project: Project) -> ModelElsewhere:
    """Return the error for a model that has no cell in common with the grid, with the likeliest remedy."""
    if boxes_meet(flow.corners_in_use, project.grid.outline()):
        remedy = "Check that both measure elevations from one datum, and the model's unit (--model-unit)."
    elif model.origin is None:
        remedy = "The model's files do not say where it is. Give its lower left corner (--origin X Y)."
    elif not model.crs or not project.crs:
        remedy = (
            "If they are in different coordinate systems, give the project's (--crs) and the model's (--model-crs)."
        )
    else:
        remedy = "Check the model's corner (--origin X Y) and its coordinate system (--model-crs)."
    return ModelElsewhere(f"{model.path}: the model does not overlap the site. {both_extents(flow, project)} {remedy}")


def fit_to_flow_model(project: Project, model: FlowModel) -> Project:
    """Make a project's grid, ground, base and boundary from a flow model, so that realizations fill its active cells.

    The grid takes the model's rotation. Its cells keep their size if they can, and otherwise grow until there are no
    more of them than a million, or than the project has now.

    Parameters
    ----------
    project
        The project to change.
    model
        A model from `read_flow_model`, which must lie on the site.

    Returns
    -------
    Project
    """
    import shapely
    from scipy.spatial import KDTree

    flow, _ = place_flow_model(model, project)
    grid = _grid_round(flow, -model.rotation, project.grid)

    # Two pixels to a cell of the grid, each with the elevations of the active stack that is nearest.
    pixel = min(grid.cell[:2]) / 2
    low, high = grid.outline().min(axis=0), grid.outline().max(axis=0)
    x, y = (np.arange(low[i] + pixel / 2, high[i] + pixel / 2, pixel) for i in (0, 1))
    nearest = KDTree(flow.centres[flow.in_use]).query(np.stack(np.meshgrid(x, y), axis=-1))[1]
    ground, base = (Raster(each[nearest], (low[0], low[1]), (pixel, pixel)) for each in flow.limits())

    # A cell is simulated if its centre is inside, so the outline is widened until every cell that touches it is.
    reach = math.hypot(*grid.cell[:2]) / 2
    used = flow.in_use[flow.stack_of_corner]
    stacks = np.unique(flow.stack_of_corner[used], return_inverse=True)[1]
    polygons = shapely.make_valid(shapely.polygons(shapely.linearrings(flow.corners[used], indices=stacks)))
    outline = shapely.union_all(polygons).buffer(1.25 * reach, quad_segs=2).simplify(0.1 * reach)
    boundary = np.round(joined_rings(rings_of_shape(outline)), 3)
    return set_site(set_grid(project, grid), ground=ground, base=base, boundary=boundary)


def _grid_round(flow: FlowGrid, rotation: float, present: Grid) -> Grid:
    frame = Grid((1, 1, 1), (1, 1, 1), rotation=(rotation + 180) % 360 - 180)
    places = np.column_stack(frame.to_grid(*flow.corners_in_use.T))
    top, bottom = flow.limits()
    low = np.r_[places.min(axis=0), bottom.min()]
    span = np.r_[places.max(axis=0), top.max()] - low
    # An axis with one cell may have no model, and so keeps one cell.
    divided = np.array(present.shape) > 1
    cell, growth = np.array(present.cell), 1.0
    while (shape := np.where(divided, np.ceil(span / cell - 1e-6), 1)).prod() > max(present.size, _USUAL_CELLS):
        growth *= 1.05
        cell = np.array([round_number(size * growth) for size in present.cell])
    east, north = frame.to_world(low[0], low[1])
    origin = np.round([float(east), float(north), low[2]], 6)
    return Grid(tuple(shape), tuple(np.where(divided, cell, span)), tuple(origin), frame.rotation)
