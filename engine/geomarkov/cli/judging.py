"""The `validate` and `flow` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, print_json, progress_bar, tell_waiting
from geomarkov.cli.options import Json, OtherMethod, RunFolder, Scheduler, Threads
from geomarkov.cli.upscaling import with_properties


def validate(
    path: Annotated[Path, typer.Argument(metavar="PROJECT", help="A project with boreholes.")],
    method: OtherMethod = None,
    folds: Annotated[int | None, typer.Option(help="By default one for each hole, and at most 12.")] = None,
    count: Annotated[int, typer.Option("--count", "-n", help="Realizations for each fold.")] = 12,
    refit: Annotated[bool, typer.Option(help="Fit a model anew in each fold, in place of the project's own.")] = False,
    rank: Annotated[bool, typer.Option("--rank", help="Rank all the project's models in one table.")] = False,
    against: Annotated[
        list[str] | None, typer.Option(metavar="METHOD", help="Rank them with this method too. May be repeated.")
    ] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Leave holes out, predict them from the rest, and score the forecasts."""
    from geomarkov.cli.printing import print_ranking, print_validation
    from geomarkov.runs.ranking import Candidate, rank_models, with_method

    project = with_method(gm.load_project(path), method)
    with progress_bar("Validating", 1) as advance:
        options: dict[str, Any] = {"folds": folds, "count": count, "refit": refit, "threads": threads}
        options |= {"on_each": advance, "scheduler": scheduler, "monitor": gm.Monitor(tell_waiting)}
        try:
            if rank or against:
                ranking = rank_models(project, against or (), **options)
            else:
                ranking = [Candidate(project, gm.validate(project, **options), refit=refit)]
        except gm.InputError as error:
            raise error.at(path) from None
    best = ranking[0].validation
    assert best
    for note in best.notes:
        notice(note)
    if as_json:
        print_json(best.as_dict() | ({"ranking": [each.as_dict() for each in ranking]} if rank or against else {}))
    elif rank or against:
        print_ranking(ranking)
    else:
        print_validation(best, ranking[0].title)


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
    project, results = with_properties(run.project, conductivity=conductivity, porosity=porosity), {}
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
