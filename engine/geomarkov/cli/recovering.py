"""The `recover` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import print_json, progress_bar
from geomarkov.cli.options import Json, OtherMethod


def recover(
    path: Annotated[Path, typer.Argument(metavar="PROJECT", help="The model, the grid and the method to test.")],
    known: Annotated[
        Path, typer.Argument(metavar="GRID", help="A .npy array (z, y, x), or a run's first realization.")
    ],
    holes: Annotated[list[int] | None, typer.Option(help="A number of holes to drill. May be repeated.")] = None,
    count: Annotated[int, typer.Option("--count", "-n", help="Realizations for each number of holes.")] = 8,
    method: OtherMethod = None,
    as_json: Json = False,
) -> None:
    """Drill a known grid, simulate from the holes, and report the share of cells recovered."""
    from geomarkov.cli.printing import print_table
    from geomarkov.formats.npy import read_npy

    project, truth = gm.load_project(path), gm.open_run(known)[0] if known.is_dir() else read_npy(known)
    if method and method != project.simulation.method:
        project = replace(project, simulation=replace(project.simulation, method=method, settings={}))
    with progress_bar("Simulating", len(holes) * count if holes else None) as advance:
        found = gm.recover(project, truth, holes, count=count, on_each=lambda: advance(1))
    if as_json:
        print_json(
            {"holes": found.holes}
            | {key: getattr(found, key).tolist() for key in ("single", "most_likely", "baseline")}
        )
    else:
        rows = zip(found.holes, found.single, found.most_likely, found.baseline, strict=True)
        print_table(["Holes", "One realization", "Most likely facies", "Commonest facies"], rows)
