"""The commands that turn a run into figures and numbers for a report."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, print_json
from geomarkov.cli.options import Force, Json, RunFolder
from geomarkov.cli.reviewing import _open

Title = Annotated[str, typer.Option(help="The heading. By default it says what is shown.")]
Paper = Annotated[str, typer.Option(help="A4 to A0, Letter or Tabloid.")]
Scale = Annotated[float | None, typer.Option(help="Such as 5000, for 1:5,000. By default, the largest that fits.")]
Minus = Annotated[Path | None, typer.Option(metavar="RUN", help="Show the difference from another run.")]
Keep = Annotated[Path | None, typer.Option(metavar="PROJECT", help="Also keep the figure in this project file.")]
Picture = Annotated[Path | None, typer.Option("--output", "-o", help="Also save it as .pdf, .svg, .png or .csv.")]


def section(
    path: RunFolder,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=".pdf, .svg, .png, .dxf, .gpkg or .csv.")],
    through: Annotated[list[str] | None, typer.Option(metavar="HOLE", help="A hole on the line. Repeat it.")] = None,
    point: Annotated[list[str] | None, typer.Option(metavar="X,Y", help="Or a point on the line. Repeat it.")] = None,
    along: Annotated[Path | None, typer.Option(metavar="FILE", help="Or the line in a GIS file.")] = None,
    realization: Annotated[
        int | None, typer.Option("--realization", "-r", help="Show this realization, from 0, not the likeliest facies.")
    ] = None,
    probability: Annotated[str | None, typer.Option(metavar="FACIES", help="Show the probability of this.")] = None,
    contacts: Annotated[str, typer.Option(help="smooth or cells.")] = "smooth",
    corridor: Annotated[float | None, typer.Option(help="Project holes from up to this far away.")] = None,
    patterns: Annotated[bool, typer.Option(help="Draw lithology patterns over the colours.")] = True,
    label: Annotated[str, typer.Option(help="The letter at the two ends.")] = "A",
    title: Title = "",
    paper: Paper = "A4",
    scale: Scale = None,
    exaggeration: Annotated[float | None, typer.Option(help="The vertical exaggeration.")] = None,
    minus: Minus = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Draw a section through holes, or along any line."""
    from geomarkov.runs.cross_sections import suggested_section

    _check_output(gm.CrossSection, output, force, path, minus, keep, along)
    if realization is not None and probability:
        raise gm.InputError("--realization and --probability ask for two sections. Give one of them.")
    run = _open(path)
    if along:
        if through or point:
            raise gm.InputError("--along gives the whole line. Leave out --through and --point.")
        line = _line_in(along, run.project, label)
    elif through or point:
        line = gm.SectionFigure(tuple(through or ()), tuple(map(_point, point or ())))
    else:
        line = suggested_section(run.project)
        notice("No --through or --point was given, so the section runs along the middle of the site.")
    figure = replace(
        line,
        show="probability" if probability else "likeliest" if realization is None else "realization",
        facies=probability or "",
        realization=realization or 0,
        contacts=contacts,
        corridor=corridor,
        patterns=patterns,
        label=label,
        title=title,
        paper=paper,
        scale=scale,
        exaggeration=exaggeration,
    )
    cut = gm.cut_section(run, figure, minus=_open(minus) if minus else None)
    if cut.share_off_site > 0.005:
        notice(f"{100 * cut.share_off_site:.0f} % of the line lies outside the model, and is left blank.")
    _save(cut, output, force, keep)


def map_(
    path: RunFolder,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=".tif, .asc, .nc, .gpkg, .pdf, .svg, .png or .csv.")],
    thickness: Annotated[str | None, typer.Option(metavar="FACIES", help="Map its total thickness.")] = None,
    top: Annotated[str | None, typer.Option(metavar="FACIES", help="Map the depth to its top.")] = None,
    probability: Annotated[
        str | None, typer.Option(metavar="FACIES", help="Map its probability at an --elevation or a --depth.")
    ] = None,
    next_hole: Annotated[bool, typer.Option("--next-hole", help="Map where one more hole would teach most.")] = False,
    percentile: Annotated[float | None, typer.Option(help="From 0 to 100, in place of the mean.")] = None,
    thicker_than: Annotated[float | None, typer.Option(help="With --thickness: the chance of more than this.")] = None,
    elevation: Annotated[float | None, typer.Option(help="Where the probability is taken.")] = None,
    depth: Annotated[float | None, typer.Option(help="Or this far below the ground.")] = None,
    title: Title = "",
    paper: Paper = "A4",
    scale: Scale = None,
    minus: Minus = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Map a facies' thickness, top or probability, as a figure or as a raster."""
    _check_output(gm.FaciesMap, output, force, path, minus, keep)
    subjects = {"thickness": thickness, "top": top, "probability": probability, "next-hole": "" if next_hole else None}
    asked = [(show, facies) for show, facies in subjects.items() if facies is not None]
    if len(asked) != 1:
        raise gm.InputError("a map shows one thing. Give one of --thickness, --top, --probability and --next-hole.")
    show, facies = asked[0]
    if thicker_than is not None and show != "thickness":
        raise gm.InputError("--thicker-than goes with --thickness. Give that, or leave it out.")
    show = show if thicker_than is None else "thicker"
    figure = gm.MapFigure(show, facies, percentile, elevation, depth, thicker_than, title, paper, scale)
    made = gm.make_map(_open(path), figure, minus=_open(minus) if minus else None)
    _save(made, output, force, keep)
    for number, (east, north) in enumerate(made.best_places, 1):
        print(f"Hole {number}: {east:.10g} east, {north:.10g} north")


def volumes(
    path: RunFolder,
    within: Annotated[
        Path | None, typer.Option(metavar="POLYGON", help="Only inside the polygon in this file.")
    ] = None,
    between: Annotated[
        tuple[float, float] | None, typer.Option(metavar="Z Z", help="Only between two elevations.")
    ] = None,
    connected_to: Annotated[str | None, typer.Option(metavar="HOLE", help="Only bodies that this hole meets.")] = None,
    as_json: Json = False,
    output: Picture = None,
    force: Force = False,
) -> None:
    """Give the volume of each facies, with its 10, 50 and 90 % values."""
    if output:
        _check_output(gm.Volumes, output, force, path, within)
    run = _open(path)
    polygon = gm.read_boundary(within, run.project.crs) if within else None
    found = gm.measure_volumes(run, polygon=polygon, between=between, connected_to=connected_to)
    if output:
        _save(found, output, force)
    if as_json:
        print_json(found.as_dict())
        return
    from geomarkov.cli.printing import print_table
    from geomarkov.figures.charts import volume_words

    print(f"{found.heading}. P10 is the volume that 10 % of the realizations fall below.")
    rows = [[name, *map(volume_words, own)] for name, own in zip(run.project.names, found.percentiles, strict=True)]
    print_table(["Facies", *(f"P{percent} ({run.project.unit}³)" for percent in (10, 50, 90))], rows)


def log(
    path: RunFolder,
    x: Annotated[float, typer.Argument(metavar="X", help="East.")],
    y: Annotated[float, typer.Argument(metavar="Y", help="North.")],
    as_json: Json = False,
    output: Picture = None,
    force: Force = False,
) -> None:
    """Forecast what a hole at a place would meet."""
    if output:
        _check_output(gm.ForecastLog, output, force, path)
    found = gm.forecast_log(_open(path), x, y)
    if output:
        _save(found, output, force)
    if as_json:
        print_json(found.as_dict())
        return
    from geomarkov.cli.printing import print_table

    rows = [
        [f"{depth:.2f}", f"{elevation:.2f}", *(f"{100 * chance:.0f} %" for chance in chances)]
        for depth, elevation, chances in zip(found.depths, found.elevations, found.probabilities, strict=True)
    ]
    unit = found.project.unit
    print_table([f"Depth ({unit})", f"Elevation ({unit})", *found.project.names], rows[::-1])


def report(
    path: RunFolder,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=".pdf or .html.")],
    figures: Annotated[
        Path | None, typer.Option(metavar="PROJECT", help="Draw the figures that this project keeps now.")
    ] = None,
    force: Force = False,
) -> None:
    """Write one report: holes, model, sections, maps, volumes and the report card."""
    from geomarkov.formats.files import refuse_input

    refuse_input(output, filter(None, (path, figures)))
    kept = gm.load_project(figures).figures if figures else None
    if figures and not kept:
        raise gm.InputError(f"{figures}: it keeps no figures. Add some with section --keep or map --keep.")
    gm.save_site_report(_open(path), output, kept, overwrite=force)
    notice(f"Wrote {output}.")


def bodies(
    path: RunFolder,
    output: Annotated[Path, typer.Argument(metavar="OUT", help=".obj, or .glb for binary glTF.")],
    facies: Annotated[list[str] | None, typer.Option(help="Only this facies. May be repeated.")] = None,
    realization: Annotated[
        int | None, typer.Option("--realization", "-r", help="This realization, from 0, not the likeliest facies.")
    ] = None,
    force: Force = False,
) -> None:
    """Write the bodies of each facies as smooth surfaces, for CAD and 3-D programs."""
    run = _open(path)
    cells = gm.summarise(run, None if realization is None else [realization]).most_likely()
    gm.export_bodies(run.project, cells, output, facies or (), overwrite=force)
    notice(f"Wrote {output}.")


def compare(path: RunFolder, other: Annotated[Path, typer.Argument(metavar="OTHER", help="Another run.")]) -> None:
    """List how the inputs of two runs differ."""
    runs = gm.open_run(path), gm.open_run(other)
    print(f"{gm.run_name(runs[0])} against {gm.run_name(runs[1])}")
    print("\n".join(gm.input_differences(runs[0].project, runs[1].project)) or "Their inputs are the same.")


def name(path: RunFolder, text: Annotated[str, typer.Argument(metavar="NAME", help="Any words.")]) -> None:
    """Give a run a name, which lists and figures then show."""
    gm.name_run(gm.open_run(path), text)


def add_commands(app: typer.Typer) -> None:
    app.command()(section)
    app.command("map")(map_)
    app.command()(volumes)
    app.command(context_settings={"ignore_unknown_options": True})(log)  # so that a coordinate may be negative
    for command in (report, bodies, compare, name):
        app.command()(command)


def _line_in(path: Path, project: "gm.Project", label: str) -> "gm.SectionFigure":
    """Return the section along a file's only line, or along the one that the label names."""
    lines, notes = gm.read_lines(project, path)
    if len(lines) > 1 and label not in lines:
        raise gm.InputError(f"{path}: it has several lines: {', '.join(lines)[:200]}. Name one with --label.")
    for note in notes:
        notice(note)
    corners = lines[label] if label in lines else next(iter(lines.values()))
    return gm.SectionFigure((), tuple((east, north) for east, north in corners.tolist()))


def _point(text: str) -> tuple[float, float]:
    try:
        east, north = map(float, text.replace(",", " ").split())
    except ValueError:
        raise gm.InputError(f"--point {text}: this is not two numbers. Write it as --point EAST,NORTH.") from None
    return east, north


def _check_output(kind: type, output: Path, force: bool, *inputs: Path | None) -> None:
    from geomarkov.figures.saving import check_output
    from geomarkov.formats.files import refuse_input

    refuse_input(output, filter(None, inputs))
    check_output(kind, output, force)


def _save(result: Any, output: Path, force: bool, keep: Path | None = None) -> None:
    project = gm.load_project(keep) if keep else None
    if project and result.minus is not None:
        raise gm.InputError("a difference between two runs cannot be kept in a project. Leave out --keep.")
    gm.save_figure(result, output, overwrite=force)
    notice(f"Wrote {output}.")
    if keep and project and result.figure not in project.figures:
        gm.save_project(replace(project, figures=(*project.figures, result.figure)), keep, overwrite=True)
        notice(f"{keep} now keeps the figure, and the report of each new run will have it.")
