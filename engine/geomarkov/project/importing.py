"""From files of boreholes to a project that runs as it stands, and changing how their labels are grouped."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from geomarkov.errors import InputError
from geomarkov.formats.logs.reading import read_boreholes
from geomarkov.formats.logs.surface import read_surface
from geomarkov.formats.sources import Source
from geomarkov.limits import MAX_FACIES
from geomarkov.project import siting
from geomarkov.project.edits import add_facies, remove_facies, reorder_facies
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.depths import grid_floor, left_below
from geomarkov.site.facies import check_names


def import_boreholes(sources: Sequence[Source], **options: Any) -> Project:
    """Read tables with the options of `ImportOptions`, and fit a starting model and a grid to their holes."""
    return start_project(read_boreholes(sources, **options), sources)


def start_project(holes: Boreholes, sources: Sequence[Source]) -> Project:
    first = str(sources if isinstance(sources, str) or not isinstance(sources, Sequence) else sources[0])
    if len(holes.facies) > MAX_FACIES:
        raise InputError(
            f"{first}: there are {len(holes.facies):,} labels, and a model's limit is {MAX_FACIES} facies. Group them "
            "with --groups."
        )
    try:
        project = Project.from_boreholes(holes, Path(first).stem)
    except InputError as error:
        raise error.at(first) from None
    assert project.boreholes
    return replace(project, boreholes=replace(project.boreholes, notes=(*holes.notes, *_assumed(project, holes))))


def _assumed(project: Project, holes: Boreholes) -> Iterator[str]:
    """Yield sentences on the ground, the layers and the depth that a new project was given."""
    if project.site.layers == "top":
        yield "The ground passes through the collars. The layers follow it, since holes then predict each other better."
    elif project.site.ground:
        yield "The ground passes through the collars, and the layers lie level."
    floor, shallow = project.grid.origin[2], grid_floor(holes, "holes")
    if left_out := left_below(holes, floor):
        yield f"{left_out} For the whole depth, use Suggest a grid in Simulate, or: geomarkov site FILE --depth whole"
    elif shallow - floor > project.grid.extent[2] / 2:
        yield (
            f"Nine holes in ten end above {shallow:,.4g} {holes.unit}. The grid goes on to {floor:,g} {holes.unit}, "
            "because the deep holes hold much of the logs. For finer cells in the upper part alone, use Suggest a grid "
            "in Simulate, or: geomarkov site FILE --depth holes"
        )


def add_surface_map(project: Project, source: Source) -> Project:
    """Fix the grid's top layer from a table of x, y and facies, or of the boreholes' raw labels."""
    names = {name: name for name in project.names} | (project.boreholes.grouping if project.boreholes else {})
    surface = read_surface(source, names)
    if not len(surface.cells(project.grid)[1]):
        raise InputError(f"{source}: no point lies on the grid. Check that its coordinates are those of the project.")
    return replace(project, surface=surface)


def refit(project: Project) -> Project:
    """Replace the model in use with a starting model fitted to the boreholes as they now are.

    So too the models of units, and a curve or a map of proportions that is as it was fitted.
    """
    site = project.site
    if site.curve and site.curve.fitted:
        project = siting.fit_curve(project, site.curve.measure)
    for name in dict.fromkeys([project.interpretation.name, *(unit.model for unit in site.units)]):
        project = siting.with_model(project, siting.fitted_model(project, name))
    return siting.fit_trend_map(project) if site.trend and site.trend.fitted else project


def regroup(project: Project, grouping: Mapping[str, str]) -> Project:
    """Give the boreholes' raw labels other facies. A label that is left out, or given "", is not logged.

    The models gain and lose facies to match, and are otherwise kept: `refit` fits the one in use anew.
    """
    if project.boreholes is None:
        raise InputError("the project has no boreholes, so there are no labels to group. Import some.")
    holes = project.boreholes.regrouped({label: name for label, name in grouping.items() if name})
    kept = [name for name in project.names if name in holes.facies]
    names, project = check_names(dict.fromkeys([*kept, *holes.facies])), replace(project, boreholes=None)
    while set(project.names) != set(names):
        gone = [name for name in project.names if name not in names]
        if gone and len(project.names) > 2:
            project = remove_facies(project, gone[0])
        else:
            project = add_facies(project, next(name for name in names if name not in project.names))
    return replace(project if project.names == names else reorder_facies(project, names), boreholes=holes)
