"""The `upscale` and `rebuild` commands."""

from pathlib import Path
from typing import Annotated

import typer

import geomarkov as gm
from geomarkov.cli.console import notice, pairs, progress_bar
from geomarkov.cli.options import Chosen, Force, RunFolder

Origin = Annotated[
    tuple[float, float] | None, typer.Option(metavar="X Y", help="The lower left corner of the flow model's grid.")
]
ModelRotation = Annotated[
    float | None, typer.Option(help="The flow model's rotation about that corner, in degrees anticlockwise.")
]
ModelCrs = Annotated[str | None, typer.Option(metavar="CRS", help="The coordinate system of that corner.")]
ModelUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="The flow model's unit of length: m, ft or cm.")]
Values = list[str] | None
_EACH = "FACIES=VALUE"


def upscale(
    path: RunFolder,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A MODFLOW model's folder, or its name file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .nc file, or a folder for MODFLOW's arrays.")],
    conductivity: Annotated[
        Values, typer.Option(metavar=_EACH, help="Horizontal, in the project's length per the model's unit of time.")
    ] = None,
    anisotropy: Annotated[Values, typer.Option(metavar=_EACH, help="Kh over Kv within a facies; else 1.")] = None,
    spread: Annotated[Values, typer.Option(metavar=_EACH, help="The standard deviation of log10 K; else 0.")] = None,
    specific_storage: Annotated[Values, typer.Option(metavar=_EACH, help="Per unit of the project's length.")] = None,
    specific_yield: Annotated[Values, typer.Option(metavar=_EACH, help="From 0 to 1.")] = None,
    porosity: Annotated[Values, typer.Option(metavar=_EACH, help="From 0 to 1.")] = None,
    exponents: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="KH KV", help="Use power means: 1 is arithmetic, 0 geometric and -1 harmonic."),
    ] = None,
    least_cover: Annotated[float, typer.Option(help="Leave cells of which the run covers less than this share.")] = 0,
    origin: Origin = None,
    model_rotation: ModelRotation = None,
    model_crs: ModelCrs = None,
    model_unit: ModelUnit = None,
    crs: Annotated[str | None, typer.Option(help="The run's coordinate system, if it states none.")] = None,
    realization: Chosen = None,
    force: Force = False,
) -> None:
    """Put a run's realizations on the cells of an existing MODFLOW model."""
    from geomarkov.formats.crs import crs_name, same_crs

    run = gm.open_run(path)
    if len(run) and not run.complete:
        notice(f"Only {len(run)} of {run.count} realizations are finished. Simulate again to resume the run.")
    project = with_properties(
        run.project,
        conductivity=conductivity,
        anisotropy=anisotropy,
        spread=spread,
        specific_storage=specific_storage,
        specific_yield=specific_yield,
        porosity=porosity,
    )
    gm.hydraulics(project)  # a missing conductivity is refused before a large model is read
    notes: list[str] = []
    if crs:
        project, notes = gm.set_crs(project, crs)
        if run.project.crs and not same_crs(run.project.crs, str(project.crs)):
            raise gm.InputError(f"{path}: the run is in {crs_name(run.project.crs)}. Leave out --crs.")
    flow_model = gm.read_flow_model(model)
    link = project.links.flow_model
    if link and link.path.resolve() == flow_model.path.resolve():
        flow_model = flow_model.placed(link.origin, link.rotation, link.crs, link.unit)
    flow_model = flow_model.placed(origin, model_rotation, model_crs, model_unit)
    notice(f"{flow_model.path.name}: {flow_model}.")
    with progress_bar("Upscaling", len(realization or run)) as advance:
        notes += gm.upscale(
            run,
            flow_model,
            output,
            realization,
            project=project,
            exponents=exponents,
            least_cover=least_cover,
            overwrite=force,
            on_each=lambda _: advance(1),
        )
    for note in notes:
        notice(note)
    notice(f"Wrote {output}.")


def rebuild(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A folder of arrays that upscale wrote.")],
    properties: Annotated[
        Path | None, typer.Option(help="A table of the facies' properties. By default, the folder's facies.csv.")
    ] = None,
    realization: Chosen = None,
) -> None:
    """Write upscaled arrays anew for other properties of the facies, without simulating."""
    rebuilt = gm.rebuild_arrays(folder, realization, properties=properties)
    notice(f"Rebuilt the arrays of {len(rebuilt)} realization{'s' if len(rebuilt) > 1 else ''} in {folder}.")


def with_properties(project: "gm.Project", **options: Values) -> "gm.Project":
    """Return a project with the values of options such as --conductivity FACIES=VALUE."""
    for key, items in options.items():
        option = f"--{key.replace('_', '-')}"
        for name, text in pairs(items, option).items():
            try:
                value = float(text)
            except ValueError:
                raise gm.InputError(f'{option} {name}: "{text}" is not a number. Correct it.') from None
            project = gm.set_hydraulics(project, name, **{key: value})
    return project
