"""The `check` and `export` commands."""

from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, print_json, progress_bar
from geomarkov.cli.options import Chosen, Force, Json, RunFolder


def check(path: RunFolder, as_json: Json = False, realization: Chosen = None) -> None:
    """Measure a run against its model."""
    from geomarkov.cli.printing import print_report

    run = _open(path)
    with progress_bar("Checking", len(realization or run)) as advance:
        report = gm.check(run, realization, on_each=lambda _: advance(1))
    if as_json:
        print_json({**report.as_dict(), "details": [run.details(index) for index in realization or run.finished]})
    else:
        print_report(report, run.project.unit)


def export(
    path: Annotated[Path, typer.Argument(metavar="RUN|PROJECT", help="A run, or a project with boreholes.")],
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help=".npy, .vti or .gslib; for holes, .csv, .xlsx or .eas.")
    ],
    realization: Chosen = None,
    summary: Annotated[bool, typer.Option("--summary", help="Probabilities and entropy, as .vti or .npz.")] = False,
    step: Annotated[float | None, typer.Option(help="The spacing of the samples in a .eas file.")] = None,
    force: Force = False,
) -> None:
    """Write a run's realizations, or a project's boreholes, in another format."""
    if path.is_file() or path.suffix.lower() == ".toml":
        if summary or realization:
            raise gm.InputError(f"{path}: a project has no realizations. Give the run that simulate wrote.")
        if (holes := gm.load_project(path).boreholes) is None:
            raise gm.InputError(f"{path}: the project has no boreholes. To export realizations, give a run.")
        gm.write_boreholes(holes, output, step=step, overwrite=force)
    else:
        if step is not None:
            raise gm.InputError("--step is for a project's boreholes, and not for a run. Leave it out.")
        run = _open(path)
        with progress_bar("Exporting", len(realization or run)) as advance:
            if summary:
                gm.export_summary(gm.summarise(run, realization, on_each=lambda _: advance(1)), output, overwrite=force)
            else:
                gm.export(run, output, realization, overwrite=force, on_each=lambda _: advance(1))
    notice(f"Wrote {output}.")


def _open(path: Path) -> "gm.Run":
    run = gm.open_run(path)
    if len(run) and not run.complete:
        notice(f"Only {len(run)} of {run.count} realizations are finished. Simulate again to resume the run.")
    return run
