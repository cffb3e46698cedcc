"""The `import` command."""

import sys
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, pairs, progress_bar
from geomarkov.cli.options import Force

_ROLES = "hole x y z surface top base depth thickness end facies azimuth angle confidence"
_FAULTS_PRINTED = 30


def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Boreholes (- for input), an image, or model files.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The project file to write.")],
    column: Annotated[list[str] | None, typer.Option(metavar="ROLE=NAME", help=f"Name a column: {_ROLES}.")] = None,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME=KIND", help="logs, collars, survey or unused.")
    ] = None,
    vertical: Annotated[str | None, typer.Option(help="What tops and bases are: depth or elevation.")] = None,
    unit: Annotated[str | None, typer.Option(help="The unit of columns that state none: m or ft.")] = None,
    angle: Annotated[str | None, typer.Option(help="dip (from the horizontal) or inclination (the vertical).")] = None,
    coordinates: Annotated[str | None, typer.Option(help="What x and y are: lengths or degrees.")] = None,
    cutoffs: Annotated[str | None, typer.Option(help='Facies from a curve, as "sand < 60 < clay".')] = None,
    groups: Annotated[Path | None, typer.Option(help="A table of labels or *keywords*, and their facies.")] = None,
    keywords: Annotated[bool | None, typer.Option(help="Group descriptions by the starter keywords.")] = None,
    not_logged: Annotated[list[str] | None, typer.Option(metavar="LABEL", help="A label that is no facies.")] = None,
    omit: Annotated[list[str] | None, typer.Option(metavar="HOLE", help="A hole to leave out.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text's encoding, such as cp1250.")] = None,
    separator: Annotated[str | None, typer.Option(help="The character between cells.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None,
    surface: Annotated[Path | None, typer.Option(help="A table of x, y and facies that fixes the top layer.")] = None,
    shape: Annotated[
        tuple[int, int, int] | None, typer.Option(metavar="NX NY NZ", help="The size of an image that gives none.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse rows that need repair.")] = False,
    report: Annotated[Path | None, typer.Option(help="Write every fault and its repair to this CSV file.")] = None,
    force: Force = False,
) -> None:
    """Make a project from boreholes, a training image, or the files of another program."""
    from geomarkov.cli.printing import print_import, print_project
    from geomarkov.formats.delimited import to_text
    from geomarkov.formats.files import decode, refuse_existing, refuse_input, replacing
    from geomarkov.project.importers import IMAGE, find_importer
    from geomarkov.project.importing import start_project

    for path in filter(None, (output, report)):
        refuse_input(path, [*files, *filter(None, (groups, surface))])
        refuse_existing(path, force)
    if report and report.resolve() == output.resolve():
        raise gm.InputError(f"{report}: the report and the project cannot be one file. Give them different names.")
    if importer := IMAGE if shape else find_importer(files):
        if importer is IMAGE:
            project = gm.import_image(files[0], shape=shape, column=pairs(column, "--column").get("facies"))
            notes: Sequence[str] = [project.description]
        else:
            project, notes = importer.read(files)
        gm.save_project(project, output, overwrite=force)
        print_project(replace(project, description="\n".join(f"- {note}" for note in notes if note)))
        notice(f"Wrote {output}.")
        return
    sources = [gm.Pasted(decode(sys.stdin.buffer.read(), "input", encoding)[0]) if str(f) == "-" else f for f in files]
    with progress_bar("Importing"):
        reading = gm.read_logs(
            sources, columns=pairs(column, "--column"), sheets=pairs(sheet, "--sheet"), vertical=vertical, unit=unit,
            angle=angle, coordinates=coordinates, cutoffs=cutoffs, groups=groups, keywords=keywords,
            not_logged=not_logged, encoding=encoding, separator=separator, decimal=decimal, strict=strict,
            omit=omit or (),
        )  # fmt: skip
        project = start_project(reading.boreholes, sources)
    if surface:
        project = gm.add_surface_map(project, surface)
    if report:
        with replacing(report, force) as draft:
            rows = [("kind", "place", "row", "problem", "repair"), *map(astuple, reading.faults)]
            draft.write_text(to_text(rows), encoding="utf-8-sig")
    gm.save_project(project, output, overwrite=force)
    for fault in reading.faults[:_FAULTS_PRINTED]:
        notice(str(fault))
    if len(reading.faults) > _FAULTS_PRINTED and not report:
        notice(f"There are {len(reading.faults) - _FAULTS_PRINTED:,} more. List them all with --report FILE.")
    print_import(project)
    sys.stdout.flush()
    for concern in reading.concerns:  # again, where they are seen even if the notes are sent to a file
        notice(f"Warning: {concern}")
    notice(f"Wrote {output}.")
