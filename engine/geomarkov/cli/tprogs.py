"""The `tprogs` commands. Its parameter files are read by `import`."""

from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice
from geomarkov.cli.options import Force, ProjectFile

app = typer.Typer(
    help="Exchange files with T-PROGS. To open a study, use import.", no_args_is_help=True, rich_markup_mode=None
)
Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the files go. It is made if need be.")]
IntegerBytes = Annotated[int, typer.Option(help="The width of binary integers in your build of TSIM: 1, 2 or 4.")]


@app.command()
def write(path: ProjectFile, folder: Folder, force: Force = False, integer_bytes: IntegerBytes = 4) -> None:
    """Write a project as mcmod.par, tsim.par and their data."""
    from geomarkov.formats.files import refuse_input
    from geomarkov.project.inputs import project_files
    from geomarkov.project.tprogs.writing import WRITTEN, write_tprogs

    inputs = project_files(path)
    for name in WRITTEN:
        refuse_input(folder / name, inputs)
    for note in write_tprogs(gm.load_project(path), folder, overwrite=force, integer_bytes=integer_bytes):
        notice(note)
    notice(f"Wrote mcmod.par, tsim.par and their data in {folder}.")


@app.command()
def read_grids(
    path: ProjectFile,
    files: Annotated[
        list[Path], typer.Argument(metavar="GRID...", help="TSIM's grids, or its tsim.par or its folder.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The run to write, such as tsim.zarr.")],
    force: Force = False,
) -> None:
    """Make a run of TSIM's realizations, for check and the other commands."""
    from geomarkov.formats.files import refuse_input
    from geomarkov.project.inputs import project_files
    from geomarkov.runs.tprogs import read_tprogs_run

    refuse_input(output, project_files(path))
    run = read_tprogs_run(gm.load_project(path), files, output, overwrite=force)
    notice(f"Realization 0: {run.details(0)['summary']}")
    notice(f"Wrote {output}, with {len(run)} realization{'s' * (len(run) > 1)}.")


@app.command()
def write_grids(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="The folder that simulate wrote.")],
    folder: Folder,
    text: Annotated[bool, typer.Option("--text", help="Write text in place of Fortran records.")] = False,
    force: Force = False,
    integer_bytes: IntegerBytes = 1,
) -> None:
    """Write a run's realizations as TSIM does."""
    from geomarkov.runs.tprogs import write_tprogs_run

    for note in write_tprogs_run(
        gm.open_run(run), folder, binary=not text, overwrite=force, integer_bytes=integer_bytes
    ):
        notice(note)
    notice(f"Wrote the realizations in {folder}.")
