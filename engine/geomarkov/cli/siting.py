"""The `site` command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geomarkov as gm
from geomarkov.cli.console import notice
from geomarkov.cli.options import Force, ProjectFile

if TYPE_CHECKING:
    from geomarkov.site.horizons import Surface

_SURFACE = "an elevation, collars, ends (of the holes), a file of points or a raster, or none"
Text = str | None


def site(
    path: ProjectFile,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write here, and leave the project.")] = None,
    ground: Annotated[Text, typer.Option(metavar="SURFACE", help=f"The ground: {_SURFACE}.")] = None,
    base: Annotated[Text, typer.Option(metavar="SURFACE", help="The base, given as the ground is.")] = None,
    boundary: Annotated[Text, typer.Option(metavar="FILE", help="A table of x and y, GeoJSON, or none.")] = None,
    layers: Annotated[Text, typer.Option(help="What layers follow: level, top, base or both.")] = None,
    rotation: Annotated[float | None, typer.Option(help="The bearing of the grid's y axis, in degrees.")] = None,
    azimuth: Annotated[Text, typer.Option(help="The bearing of the model's y axis: degrees, a file, or none.")] = None,
    dip: Annotated[Text, typer.Option(help="How steeply the strata descend that way: degrees, or a file.")] = None,
    apex: Annotated[tuple[float, float] | None, typer.Option(metavar="X Y", help="Where a fan spreads from.")] = None,
    curve: Annotated[bool | None, typer.Option(help="Fit a vertical proportion curve, or remove it.")] = None,
    trend: Annotated[Text, typer.Option(help="Proportions across the site: fit, a file, or none.")] = None,
    decluster: Annotated[bool, typer.Option("--decluster", help="Use the holes' declustered proportions.")] = False,
    split: Annotated[list[str] | None, typer.Option(metavar="SURFACE", help="Add a unit below a surface.")] = None,
    fit_units: Annotated[bool, typer.Option("--fit-units", help="Fit each unit's model to its holes.")] = False,
    refit: Annotated[bool, typer.Option("--refit", help="Then fit the model again, allowing for the curve.")] = False,
    force: Force = False,
) -> None:
    """Change a project's surfaces, directions, trends and units, and print them."""
    from geomarkov.formats.cubes import read_proportions
    from geomarkov.formats.files import refuse_input
    from geomarkov.project import siting
    from geomarkov.project.inputs import files_named_by
    from geomarkov.project.refusing import refusals
    from geomarkov.project.summary import site_lines

    if output:
        given = filter(None, (ground, base, boundary, azimuth, dip, trend, *(split or ())))
        refuse_input(output, [*files_named_by(path), *given])
    project = before = gm.load_project(path)
    if rotation is not None:
        project = replace(project, grid=project.grid.turned_to(rotation))
    changes: dict[str, Any] = {
        key: _surface(project, each) for key, each in (("ground", ground), ("base", base)) if each
    }
    if boundary == "none":
        changes["boundary"] = None
    elif boundary:
        project, notes = gm.add_boundary(project, boundary)
        for note in notes:
            notice(note)
    changes |= ({"layers": layers} if layers else {}) | ({"curve": None} if curve is False else {})
    if trend not in (None, "fit", "none"):
        changes["trend"] = read_proportions(str(trend), project.grid, project.names)
    changes |= {"trend": None} if trend == "none" else {}
    angles: dict[str, Any] = {"apex": apex} if apex else {}
    if azimuth:
        angles = {"azimuth": _angle(project, azimuth), "arrows": (), "apex": apex}
    angles |= {"dip": _angle(project, dip) or 0.0} if dip else {}
    project = siting.set_directions(siting.set_site(project, **changes), **angles) if changes or angles else project
    for each in split or ():
        project = siting.add_unit(project, _surface(project, each))
    for unit in project.site.units if fit_units else ():
        project = siting.fit_unit(project, unit.name)
    for wanted, step in (
        (decluster, siting.decluster),
        (curve, siting.fit_curve),
        (trend == "fit", siting.fit_trend_map),
        (refit, gm.refit),
    ):
        project = step(project) if wanted else project
    lines = site_lines(project)
    if project is not before or output:
        gm.save_project(project, output or path, overwrite=force or not output)
        notice(f"Wrote {output or path}.")
    print("\n".join(lines) or "The site is the whole grid, with level layers and one model.")
    for words in (*gm.site_warnings(project), *refusals(project)):
        notice(words)


def _surface(project: "gm.Project", given: str) -> "Surface | None":
    from geomarkov.formats.surface_points import read_surface_in
    from geomarkov.project.siting import surface_from_holes
    from geomarkov.site.horizons import Horizon

    if given in ("collars", "ends"):
        return surface_from_holes(project, given == "collars")
    number = _number(given)
    if given == "none":
        return None
    if number is not None:
        return Horizon.level(number)
    surface, notes = read_surface_in(given, project.unit)
    for note in notes:
        notice(f"{given}: {note}")
    return surface


def _angle(project: "gm.Project", given: str) -> object:
    from geomarkov.formats.cubes import read_cube

    number = _number(given)
    return read_cube(given, project.grid) if number is None and given != "none" else number


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
