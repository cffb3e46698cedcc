"""The `check`, `repair` and `export` commands."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import RunProgress, notice, print_json, progress_bar
from geomarkov.cli.options import Chosen, Force, Json, RunFolder, Scheduler, Threads
from geomarkov.cli.upscaling import with_properties

_GRIDS = ".npy, .vti, .gslib, .sgems, .nc, .csv, .grdecl or .mf6"


def check(
    path: RunFolder,
    as_json: Json = False,
    realization: Chosen = None,
    page: Annotated[
        Path | None, typer.Option("--html", help="Also save the card, with pictures, as this page.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="HOLE HOLE", help="Say how often a facies joins two holes.")
    ] = None,
    force: Force = False,
    predict: Annotated[
        bool, typer.Option("--predict", help="Also leave holes out and predict them, as validate does. This is slow.")
    ] = False,
) -> None:
    """Say whether a run honours the holes, is like its model or image, and predicts holes that it has not seen."""
    from geomarkov.cli.printing import print_report, print_table
    from geomarkov.formats.files import refuse_input
    from geomarkov.runs.page import refuse_page, save_report

    run = _open(path)
    if page:
        refuse_input(page, [path])
        refuse_page(page, force)
    with progress_bar("Checking", len(realization or run)) as advance:
        report = gm.check(run, realization, on_each=lambda _: advance(1))
    if predict:
        with progress_bar("Predicting", 1) as advance:
            try:
                report = replace(report, prediction=gm.validate(run.project, on_each=advance))
            except gm.InputError as error:
                raise error.at(path) from None
    joined = {}
    if between and report.connectivity:
        joined = dict(zip(report.facies, report.connectivity.joins(*between).tolist(), strict=True))
    if page:
        save_report(run, page, realization, report=report, overwrite=force)
        notice(f"Wrote {page}.")
    if as_json:
        details = [run.details(index) for index in dict.fromkeys(realization or run.finished)]
        print_json({**report.as_dict(), "details": details, **({"between": joined} if between else {})})
    else:
        print_report(report, run.project.unit)
        if between and joined:
            print_table(["Facies", f"Chance that it joins {' and '.join(between)}"], joined.items())


def repair(path: RunFolder, threads: Threads = None, scheduler: Scheduler = None) -> None:
    """Check a run's files, and make again the realizations that are damaged or missing."""
    with progress_bar("Repairing") as advance:
        made = gm.repair_run(path, threads=threads, monitor=gm.Monitor(RunProgress(advance)), scheduler=scheduler)
    if made:
        notice(f"{path} is whole again. These realizations were made: {', '.join(map(str, made))}.")
    else:
        notice(f"No realization of {path} is damaged or missing.")


def export(
    path: Annotated[Path, typer.Argument(metavar="RUN|PROJECT", help="A run, or a project with boreholes.")],
    output: Annotated[Path, typer.Argument(metavar="OUT", help=f"{_GRIDS}; for holes, .csv, .xlsx, .gpkg or .eas.")],
    realization: Chosen = None,
    summary: Annotated[
        bool, typer.Option("--summary", help="Probabilities and entropy; .npz in place of .npy.")
    ] = False,
    step: Annotated[float | None, typer.Option(help="The spacing of the samples in a .eas file.")] = None,
    force: Force = False,
    conductivity: Annotated[list[str] | None, typer.Option(metavar="FACIES=VALUE", help="For a .mf6 model.")] = None,
    porosity: Annotated[list[str] | None, typer.Option(metavar="FACIES=VALUE", help="For one too; else 0.3.")] = None,
) -> None:
    """Write a run's realizations, or a project's boreholes, in another format."""
    from geomarkov.formats.files import refuse_existing, refuse_input
    from geomarkov.project.inputs import project_files

    refuse_input(output, project_files(path))
    if (conductivity or porosity) and output.suffix.lower() != ".mf6":
        raise gm.InputError("--conductivity and --porosity are for a MODFLOW model. Name it .mf6, or leave them out.")
    if path.is_file() or path.suffix.lower() == ".toml":
        if summary or realization:
            raise gm.InputError(f"{path}: a project has no realizations. Give the run that simulate wrote.")
        project = gm.load_project(path)
        if output.suffix.lower() == ".gpkg":
            gm.export_site(project, output, overwrite=force)
        elif project.boreholes is None:
            raise gm.InputError(f"{path}: the project has no boreholes. To export realizations, give a run.")
        else:
            gm.write_boreholes(project.boreholes, output, step=step, overwrite=force)
    else:
        if step is not None:
            raise gm.InputError("--step is for a project's boreholes, and not for a run. Leave it out.")
        from geomarkov.runs.exporting import format_of

        run = _open(path)
        format_of(output, summary)
        refuse_existing(output, force)
        project = with_properties(run.project, conductivity=conductivity, porosity=porosity)
        with progress_bar("Exporting", len(realization or run)) as advance:
            if summary:
                ensemble = gm.summarise(run, realization, on_each=lambda _: advance(1))
                gm.export_summary(ensemble, output, overwrite=force, project=project)
            else:
                gm.export(run, output, realization, overwrite=force, on_each=lambda _: advance(1), project=project)
    notice(f"Wrote {output}.")


def _open(path: Path) -> "gm.Run":
    run = gm.open_run(path)
    if len(run) and not run.complete:
        notice(f"Only {len(run)} of {run.count} realizations are finished. Simulate again to resume the run.")
    return run
