"""The `merge` command."""

from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice
from geomarkov.cli.options import Force, ProjectFile


def merge(
    path: ProjectFile,
    facies: Annotated[list[str] | None, typer.Argument(metavar="[FACIES]...", help="The facies to merge.")] = None,
    into: Annotated[str | None, typer.Option(metavar="FACIES", help="The facies that takes them in.")] = None,
    rare: Annotated[bool, typer.Option("--rare", help="Merge each facies that is too rare to model.")] = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write here, and leave the project.")] = None,
    force: Force = False,
) -> None:
    """Make some of a project's facies part of others. The boreholes keep their raw labels."""
    from geomarkov.formats.files import refuse_input
    from geomarkov.project.inputs import files_named_by
    from geomarkov.project.rare_facies import rare_facies

    if bool(facies) == rare or (facies and not into):
        raise gm.InputError("it is not clear what to merge. Give either --rare, or some facies and --into FACIES.")
    if output:
        refuse_input(output, files_named_by(path))
    project = gm.load_project(path)
    if rare:
        merges = {each.name: into or each.into for each in rare_facies(project) if each.name != into}
    else:
        merges = dict.fromkeys(facies or (), str(into))
    try:
        for name, target in merges.items():
            project = gm.merge_facies(project, name, target)
    except gm.InputError as error:
        raise error.at(path) from None
    if merges or output:
        gm.save_project(project, output or path, overwrite=force or not output)
        notice(f"Wrote {output or path}.")
    for name, target in merges.items():
        print(f'"{name}" is now part of "{target}".')
    if not merges:
        print("No facies is too rare to model.")
