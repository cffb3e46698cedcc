"""The `fit` and `mesh` commands."""

from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, pairs, progress_bar
from geomarkov.cli.options import Force, ProjectFile, Settings


def fit(
    path: ProjectFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The project file to write; it may be the same.")],
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Fit a Markov mesh to a project's training image, and keep it for later runs."""
    from geomarkov.formats.files import refuse_existing, refuse_input
    from geomarkov.project.inputs import files_named_by
    from geomarkov.project.training import by_mesh

    refuse_input(output, files_named_by(path))  # the project itself may be rewritten: nothing of it is lost
    refuse_existing(output, force)
    project = by_mesh(gm.load_project(path), **pairs(settings, "--set"))
    try:
        project = gm.fit_mesh(project, on_round=lambda m: notice(f"Round {len(m.costs)}: {m.costs[-1]:.5f} a cell."))
    except gm.InputError as error:
        raise error.at(path) from None
    gm.save_project(project, output, overwrite=force)
    notice(f"Wrote {output}.")


def mesh(
    path: Annotated[Path, typer.Argument(metavar="MODEL_FILE", help="Commands such as WORKFLOW and TI.")],
    seed: Annotated[int, typer.Option(help="The same seed gives the same realizations.")] = 1,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Run a model file of Stien et al., and write its output files."""
    from geomarkov.project.mesh_study import read_study
    from geomarkov.runs.mesh_study import run_study

    study = read_study(path)
    for note in study.notes:
        notice(note)
    with progress_bar("Simulating", 1) as advance:
        written = run_study(study, seed, pairs(settings, "--set"), force, advance)
    notice(f"Wrote {len(written):,} files, whose names begin with {study.prefix}")
