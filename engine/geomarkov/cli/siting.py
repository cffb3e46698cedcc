"""The `site` command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geomarkov as gm
from geomarkov.cli.console import notice
from geomarkov.cli.options import Force, ProjectFile
from geomarkov.cli.upscaling import ModelCrs, ModelRotation, ModelUnit, Origin

if TYPE_CHECKING:
    from geomarkov.site.horizons import Surface

_SURFACE = "an elevation, collars, ends (of the holes), a file of points or a raster, or none"
Text = str | None


def site(
    path: ProjectFile,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write here, and leave the project.")] = None,
    ground: Annotated[Text, typer.Option(metavar="SURFACE", help=f"The ground: {_SURFACE}.")] = None,
    base: Annotated[Text, typer.Option(metavar="SURFACE", help="The base, given as the ground is.")] = None,
    boundary: Annotated[Text, typer.Option(metavar="FILE", help="A table of x and y, a GIS file, or none.")] = None,
    crs: Annotated[
        Text, typer.Option("--crs", metavar="CRS", help="A code such as EPSG:26910, a name, or none.")
    ] = None,
    elevation_unit: Annotated[Text, typer.Option(metavar="UNIT", help="That of the surfaces' files: m or ft.")] = None,
    backdrop: Annotated[Text, typer.Option(metavar="FILE", help="A picture or shapes under the map, or none.")] = None,
    flow_model: Annotated[Text, typer.Option(metavar="MODEL", help="A MODFLOW folder or name file, or none.")] = None,
    origin: Origin = None,
    model_rotation: ModelRotation = None,
    model_crs: ModelCrs = None,
    model_unit: ModelUnit = None,
    fit_to_model: Annotated[
        bool, typer.Option("--fit-to-model", help="Make the grid, ground, base and boundary from the flow model.")
    ] = False,
    layers: Annotated[Text, typer.Option(help="What layers follow: level, top, base or both.")] = None,
    rotation: Annotated[float | None, typer.Option(help="The bearing of the grid's y axis, in degrees.")] = None,
    azimuth: Annotated[Text, typer.Option(help="The bearing of the model's y axis: degrees, a file, or none.")] = None,
    dip: Annotated[Text, typer.Option(help="How steeply the strata descend that way: degrees, or a file.")] = None,
    apex: Annotated[tuple[float, float] | None, typer.Option(metavar="X Y", help="Where a fan spreads from.")] = None,
    curve: Annotated[bool | None, typer.Option(help="Fit a proportion curve, or have none, inferred or not.")] = None,
    trend: Annotated[Text, typer.Option(help="Proportions across the site: fit, a file, or none.")] = None,
    infer: Annotated[bool, typer.Option("--infer", help="Have each run infer the curve and the drift again.")] = False,
    drift: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="SHARE LENGTH THICKNESS NOISE", help="The drift, in place of an inferred one."),
    ] = None,
    proportions: Annotated[Text, typer.Option(help="What sets the overall proportions: auto, holes or model.")] = None,
    depth: Annotated[Text, typer.Option(help="Suggest a grid this deep: logs, holes or whole.")] = None,
    decluster: Annotated[bool, typer.Option("--decluster", help="Use the holes' declustered proportions.")] = False,
    split: Annotated[list[str] | None, typer.Option(metavar="SURFACE", help="Add a unit below a surface.")] = None,
    fit_units: Annotated[bool, typer.Option("--fit-units", help="Fit each unit's model to its holes.")] = False,
    refit: Annotated[bool, typer.Option("--refit", help="Then fit the model again, allowing for the curve.")] = False,
    force: Force = False,
) -> None:
    """Change a project's coordinate system, surfaces, directions, trends and units, and print them."""
    from geomarkov.formats.files import refuse_input
    from geomarkov.project import siting
    from geomarkov.project.gis_inputs import read_trend
    from geomarkov.project.inputs import files_named_by
    from geomarkov.project.refusing import refusals
    from geomarkov.project.summary import site_lines

    if output:
        given = filter(None, (ground, base, boundary, azimuth, dip, trend, backdrop, flow_model, *(split or ())))
        refuse_input(output, [*files_named_by(path), *given])
    project = before = gm.load_project(path)
    if crs:
        project = _told(gm.set_crs(project, None if crs == "none" else crs))
    place = {"origin": origin, "rotation": model_rotation, "crs": model_crs, "unit": model_unit}
    project = _with_flow_model(project, flow_model, place, fit_to_model)
    if rotation is not None:
        project = replace(project, grid=project.grid.turned_to(rotation))
    if depth:
        project = gm.suggest_grid(project, depth)
        notice(f"The grid now has {project.grid.size:,} cells, down to {project.grid.origin[2]:,g} {project.unit}.")
    changes: dict[str, Any] = {}
    for key, each in (("ground", ground), ("base", base)):
        if each:
            project, changes[key] = _surface(project, each, elevation_unit)
    if boundary == "none":
        changes["boundary"] = None
    elif boundary:
        project = _told(gm.add_boundary(project, boundary))
    if backdrop:
        project = _told(gm.link_backdrop(project, None if backdrop == "none" else backdrop))
    changes |= {"layers": layers} if layers else {}
    changes |= _about_inference(infer, curve, trend, drift, proportions)
    if trend not in (None, "fit", "none"):
        project, changes["trend"], notes = read_trend(project, str(trend))
        project = _told((project, notes))
    angles: dict[str, Any] = {"apex": apex} if apex else {}
    if azimuth:
        angles = {"azimuth": _angle(project, azimuth), "arrows": (), "apex": apex}
    angles |= {"dip": _angle(project, dip) or 0.0} if dip else {}
    project = siting.set_directions(siting.set_site(project, **changes), **angles) if changes or angles else project
    for each in split or ():
        project = siting.add_unit(*_surface(project, each, elevation_unit))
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


def _about_inference(
    infer: bool, curve: bool | None, trend: Text, drift: tuple[float, ...] | None, proportions: Text
) -> dict[str, Any]:
    """Return the changes to the site that say what a run is to infer."""
    changes: dict[str, Any] = {}
    if infer:
        changes |= {"curve": None, "trend": None, "drift": None, "infer_curve": True, "infer_drift": True}
    if curve is False:
        changes |= {"curve": None, "infer_curve": False}
    if trend == "none":
        changes |= {"trend": None, "drift": None, "infer_drift": False}
    if drift:
        changes |= {"trend": None, "drift": gm.Drift(*drift)}
    if proportions:
        changes["proportions_from"] = proportions
    return changes


def _told(changed: tuple["gm.Project", list[str]]) -> "gm.Project":
    """Print the notes that came with a change, and return the project."""
    project, notes = changed
    for note in notes:
        notice(note)
    return project


def _with_flow_model(project: "gm.Project", path: str | None, place: dict[str, Any], fit: bool) -> "gm.Project":
    """Link a flow model, or say where the linked one is, and make the site from it if that is asked for."""
    given = {key: value for key, value in place.items() if value is not None}
    if path == "none":
        project, path = replace(project, links=replace(project.links, flow_model=None)), None
    if not (path or given or fit):
        return project
    from geomarkov.project.flow_model import open_link

    link = gm.FlowModelLink(Path(path)) if path else project.links.flow_model
    if link is None:
        raise gm.InputError("the project has no flow model to place or to fit to. Name one with --flow-model.")
    link = replace(link, **given)
    project = _told(gm.link_flow_model(project, link))
    notice(f"The flow model has {open_link(link)}.")
    return gm.fit_to_flow_model(project, open_link(link)) if fit else project


def _surface(project: "gm.Project", given: str, unit: str | None) -> tuple["gm.Project", "Surface | None"]:
    """Return a surface, and the project, which may have taken the coordinate system of the surface's file."""
    from geomarkov.project.siting import surface_from_holes
    from geomarkov.site.horizons import Horizon

    if given in ("collars", "ends"):
        return project, surface_from_holes(project, given == "collars")
    if given == "none":
        return project, None
    if (number := _number(given)) is not None:
        return project, Horizon.level(number)
    project, surface, notes = gm.read_surface(project, given, elevation_unit=unit)
    for note in notes:
        notice(f"{given}: {note}")
    return project, surface


def _angle(project: "gm.Project", given: str) -> object:
    from geomarkov.formats.cubes import read_cube

    number = _number(given)
    return read_cube(given, project.grid) if number is None and given != "none" else number


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
