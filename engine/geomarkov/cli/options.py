"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

import typer

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file, such as site.toml.")]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A run, such as run.zarr.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ModelName = Annotated[str | None, typer.Option("--model", help="Use another of the project's models.")]
Reconcile = Annotated[bool, typer.Option("--reconcile", help="If the model is impossible, use the nearest valid one.")]
Chosen = Annotated[
    list[int] | None, typer.Option("--realization", "-r", help="Only this realization, from 0. May be repeated.")
]
OtherMethod = Annotated[str | None, typer.Option(help="Another method, with its default settings.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting of the method.")]
Threads = Annotated[int | None, typer.Option(help="By default, one for each core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the work to a Dask cluster, such as tcp://host:8786.")
]
