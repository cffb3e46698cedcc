"""The `validate` and `flow` commands."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, print_json, progress_bar, tell_waiting
from geomarkov.cli.options import Json, OtherMethod, RunFolder, Scheduler, Threads
from geomarkov.cli.reviewing import with_hydraulics


def validate(
    path: Annotated[Path, typer.Argument(metavar="PROJECT", help="A project with boreholes.")],
    method: OtherMethod = None,
    folds: Annotated[int | None, typer.Option(help="By default one for each hole, and at most 12.")] = None,
    count: Annotated[int, typer.Option("--count", "-n", help="Realizations for each fold.")] = 12,
    refit: Annotated[bool, typer.Option(help="Fit a model anew in each fold, or test the project's own.")] = True,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Leave holes out, predict them from the rest, and score the forecasts."""
    from geomarkov.cli.printing import print_table

    project = gm.load_project(path)
    if method and method != project.simulation.method:
        project = replace(project, simulation=replace(project.simulation, method=method, settings={}))
    with progress_bar("Validating", 1) as advance:
        try:
            found = gm.validate(
                project,
                folds=folds,
                count=count,
                refit=refit,
                threads=threads,
                on_each=advance,
                scheduler=scheduler,
                monitor=gm.Monitor(tell_waiting),
            )
        except gm.InputError as error:
            raise error.at(path) from None
    for note in found.notes:
        notice(note)
    if as_json:
        print_json(found.as_dict())
        return
    scores = [
        (project.simulation.method, found.brier, found.accuracy),
        ("the proportions", found.baseline_brier, found.baseline_accuracy),
        ("the nearest hole", found.nearest_brier, found.nearest_accuracy),
    ]
    print_table(["Forecast by", "Brier score", "Accuracy"], scores)
    print_table(
        ["Logged \\ likeliest", *found.facies],
        ((name, *row) for name, row in zip(found.facies, found.confusion, strict=True)),
    )


def flow(
    path: RunFolder,
    conductivity: Annotated[
        list[str] | None, typer.Option(metavar="FACIES=VALUE", help="In place of the run's.")
    ] = None,
    porosity: Annotated[list[str] | None, typer.Option(metavar="FACIES=VALUE", help="By default 0.3.")] = None,
    axis: Annotated[list[str] | None, typer.Option(help="x, y or z. By default, each axis of the grid.")] = None,
    realization: Annotated[int, typer.Option("--realization", "-r", help="Which one, from 0.")] = 0,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Find a realization's effective conductivity and travel times, under a gradient of 1."""
    from geomarkov.cli.printing import print_table
    from geomarkov.project.hydraulics import USUAL_POROSITY

    run = gm.open_run(path)
    project, results = with_hydraulics(run.project, conductivity, porosity), {}
    if realization not in run.finished:
        raise gm.InputError(f"{path}: realization {realization} is not among its {len(run)} finished. Choose another.")
    properties, axes = gm.hydraulics(project), axis or project.grid.axes
    if lacking := [each.name for each in project.facies if "porosity" not in each.properties]:
        notice(f"A porosity of {USUAL_POROSITY:g} is assumed for {', '.join(lacking)}.")
    monitor = gm.Monitor(tell_waiting)
    with progress_bar("Solving", len(axes)) as advance:
        medium = (run[realization], project.grid, *properties)
        for each, found in gm.solve_flows(*medium, axes, scheduler=scheduler, monitor=monitor):
            results[each] = found.as_dict()
            advance(1)
    results = {each: results[each] for each in axes}
    if as_json:
        print_json(results)
    elif results:
        headers = ["Along", "Conductivity", "Harmonic mean", "Arithmetic mean", "5% arrive", "50%", "95%"]
        rows = (
            (
                name,
                found["conductivity"],
                found["harmonic"],
                found["arithmetic"],
                *(time or float("nan") for time in found["arrival"].values()),
            )
            for name, found in results.items()
        )
        print_table(headers, rows)
