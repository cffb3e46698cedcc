"""The `geomarkov` command."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli import figures, tprogs
from geomarkov.cli.console import notice, pairs, print_json, progress_bar
from geomarkov.cli.importing import import_files
from geomarkov.cli.judging import flow, validate
from geomarkov.cli.merge import merge
from geomarkov.cli.meshing import fit, mesh
from geomarkov.cli.options import Force, Json, ModelName, ProjectFile, Reconcile, Scheduler, Settings, Threads
from geomarkov.cli.recovering import recover
from geomarkov.cli.reviewing import check, export, repair
from geomarkov.cli.siting import site
from geomarkov.cli.upscaling import rebuild, upscale

app = typer.Typer(
    help="Markov-chain models of sediments. For the window, run geomarkov-gui.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        print(f"geomarkov {gm.__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave out to list the examples.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Without it, print the project.")] = None,
    force: Force = False,
) -> None:
    """List the bundled examples, or write one as a project."""
    from geomarkov.formats.files import replacing
    from geomarkov.project.examples import example_text

    if name is None:
        if output:
            raise gm.InputError(f"no example is named. Choose from: {', '.join(gm.list_examples())}.")
        for key, (title, _) in gm.list_examples().items():
            print(f"{key:20}{title}")
    elif output is None:
        print(example_text(name), end="")
    else:
        with replacing(output, force) as draft:
            draft.write_text(example_text(name), encoding="utf-8")
        notice(f"Wrote {output}.")


app.command("import")(import_files)


@app.command()
def describe(path: ProjectFile, as_json: Json = False, model: ModelName = None, reconcile: Reconcile = False) -> None:
    """Show a project's boreholes, grid and model."""
    from geomarkov.cli.printing import print_project

    project = _load(path, model, reconcile)
    if as_json:
        print_json(gm.describe(project))
    else:
        print_project(project)


@app.command()
def simulate(
    path: ProjectFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The run to write or resume, such as run.zarr.")],
    method: Annotated[str | None, typer.Option(help="indicator, annealing, coupled or mesh.")] = None,
    count: Annotated[int | None, typer.Option("--count", "-n", help="How many realizations.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same realizations.")] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    in_time: Annotated[
        bool | None, typer.Option("--in-time/--in-thickness", help="Simulate in time, by the facies' rates.")
    ] = None,
    bootstrap: Annotated[
        bool | None, typer.Option(help="Give each realization its own bootstrap of the model.")
    ] = None,
    model: ModelName = None,
    reconcile: Reconcile = False,
    force: Force = False,
) -> None:
    """Make realizations. Options left out are taken from the project."""
    from geomarkov.cli.console import RunProgress
    from geomarkov.formats.files import refuse_input
    from geomarkov.project.inputs import project_files

    if force or not output.is_dir():  # resuming replaces nothing
        refuse_input(output, project_files(path))
    project = _load(path, model, reconcile)
    usual = project.simulation
    simulation = gm.Simulation(
        method or usual.method,
        usual.count if count is None else count,
        usual.seed if seed is None else seed,
        {**(usual.settings if method in (None, usual.method) else {}), **pairs(settings, "--set")},
        usual.in_time if in_time is None else in_time,
        usual.bootstrap if bootstrap is None else bootstrap,
    )
    for warning in gm.site_warnings(project):
        notice(warning)
    if len(project.conditioning) or project.boreholes:
        notice(str(project.conditioning))
    try:
        project = replace(project, simulation=simulation)
        for inference in [] if gm.refusals(project) else gm.infer_proportions(project):
            notice(str(inference))
        with progress_bar("Simulating", simulation.count) as advance:
            monitor = gm.Monitor(RunProgress(advance))
            run = gm.simulate_project(
                project, path=output, overwrite=force, threads=threads, monitor=monitor, scheduler=scheduler
            )
    except KeyboardInterrupt:
        notice(f"Interrupted. What was finished is in {output}. The same command resumes it; --force would delete it.")
        raise typer.Exit(130) from None
    for index in run.finished[:10]:
        if summary := run.details(index).get("summary"):
            notice(f"Realization {index}: {summary}")
    notice(f"{output} holds {len(run)} realization{'s' * (len(run) > 1)} of seed {simulation.seed}.")


for command in (check, repair, validate, recover, flow, export, fit, mesh, site, merge, upscale, rebuild):
    app.command()(command)
figures.add_commands(app)
app.add_typer(tprogs.app, name="tprogs")


def _load(path: Path, model: str | None, reconcile: bool) -> "gm.Project":
    project = gm.load_project(path, reconcile=reconcile)
    project = project if model is None else gm.use_model(project, model)
    for note in project.interpretation.notes:
        notice(note)
    return project


@contextmanager
def _ending_as_on_ctrl_c() -> Iterator[None]:
    """Take a request to end, as from a batch queue, like Ctrl+C, so that drafts are removed and a run is parked."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny; idle BLAS threads only spin
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with _ending_as_on_ctrl_c():
            app(prog_name="geomarkov")
    except gm.InputError as error:
        notice(f"Error: {error}")
        sys.exit(2)
