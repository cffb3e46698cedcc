"""What is done with a finished run: checking it and exporting it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.analysis.evidence import logged_transiograms, marked_cells
from geomarkov.analysis.exemplar import Exemplar
from geomarkov.analysis.findings import Finding
from geomarkov.analysis.measuring import Examiner
from geomarkov.analysis.report import LAGS, Report
from geomarkov.analysis.scores import Validation
from geomarkov.arrays import Cells, Mask
from geomarkov.chains.operations import is_placeholder
from geomarkov.chains.transiogram import Transiogram
from geomarkov.errors import InputError
from geomarkov.formats.fields import Fields
from geomarkov.formats.files import PathLike
from geomarkov.project.parts import parts
from geomarkov.project.project import Project
from geomarkov.project.store import Run
from geomarkov.runs.exporting import summary_fields, write_fields
from geomarkov.runs.standards import known_cause, standards

_STEPPING = ("annealing", "coupled")
"""The methods that use a one-step matrix as it was given, even if no rates can give it."""
_PLACEHOLDER = "The model is still the placeholder of a new project, so being like it says nothing about a site."
_STEERED = "The seismic cube sets the proportions, so they are not meant to match the image's."


def check(
    run: Run,
    realizations: Sequence[int] | None = None,
    *,
    lags: Sequence[int] = LAGS,
    on_each: Callable[[int], object] | None = None,
    prediction: Validation | None = None,
) -> Report:
    """Make the report card of a run: whether it honours the holes, and whether it is like the model.

    A free run is judged by the mean of its realizations, and a held one realization by realization. A run in time is
    measured in time, and one by Markov mesh against its training image, or the realization that it down-scales.

    Parameters
    ----------
    run
        The run.
    realizations
        The indices of those to measure. By default, all that are finished.
    lags
        The lags of the transiograms, in cells.
    on_each
        Is called with each index once that realization is dealt with.
    prediction
        What `validate(run.project)` gave. With it the card also says whether unseen holes are predicted.

    Returns
    -------
    Report
        Its `answers` give the verdicts in plain words, and its `findings` the lines behind them.
    """
    if any(lag < 1 for lag in lags):
        raise InputError("lags are counted in cells. Give whole numbers from 1.")
    project, indices = run.project, chosen(run, realizations)
    exemplar, timed = _exemplar(project), project.simulation.in_time
    units, remarks = standards(run)
    examiner = Examiner(
        units, project.grid, project.simulated[2], lags, count=len(indices), holes=project.boreholes,
        exemplar=exemplar, as_given=project.simulation.method in _STEPPING,
        unjudged=dict.fromkeys(("proportions", "levels"), _STEERED) if exemplar and project.seismic else None,
        held=project.simulation.all_settings.lags if project.simulation.method == "annealing" else 0,
        setting=known_cause(project),
    )  # fmt: skip
    for index, cells in zip(indices, _read(run.__getitem__, indices, on_each), strict=True):
        examiner.add(cells, run.in_time(index) if timed else None)
    report, lengths = examiner.report(), dict.fromkeys("xy" if timed else "xyz", project.unit)
    for each in (report, *report.units.values()):
        each._measured_in.update(lengths)
    if is_placeholder(project.interpretation) and not exemplar:
        remarks = (_PLACEHOLDER, *remarks)
    return replace(report, prediction=prediction, remarks=remarks + _unjudged_facies(report))


def _unjudged_facies(report: Report) -> tuple[str, ...]:
    found = []
    for name, unit in (report.units or {"": report}).items():
        assert unit._rare is not None
        if rare := [f'"{unit.facies[j]}"' for j in np.flatnonzero(unit._rare)]:
            where = f" in {name}" if name else ""
            found.append(
                f"Some facies are too rare{where} for their lengths and contacts to be judged: {', '.join(rare)}."
            )
    return tuple(found)


def _exemplar(project: Project) -> Exemplar | None:
    """Return the grid that a run by Markov mesh imitates, if there is one."""
    start, image = project.start, project.training_image
    if project.simulation.method != "mesh":
        return None
    if start and start.mask is None:
        return Exemplar(start.image.coded(project.names), coarse=True)
    held = project.model.proportions if project.simulation.all_settings.proportions == "model" else None
    return Exemplar(image.coded(project.names), proportions=held) if image else None


def follows_the_grid(project: Project) -> bool:
    """Whether one model holds along the grid's own axes, so that plain pairs of cells or of holes compare with it."""
    site = project.site
    turned = site.directions.dips or site.directions.turns(project.grid)
    return not (turned or len(site.units) > 1)


def logged(project: Project, report: Report) -> dict[str, Transiogram]:
    """Return the transiograms of the boreholes that can stand beside those of a report, by axis."""
    if not project.boreholes or project.simulation.in_time or report.units:
        return {}
    found = logged_transiograms(report, project.boreholes, project.grid)
    return {axis: each for axis, each in found.items() if axis == "z" or follows_the_grid(project)}


def cells_behind(run: Run, index: int, report: Report, line: Finding) -> Mask:
    """Return the cells [z, y, x] of a realization that lie behind a line of its report."""
    project, cells, report = run.project, run[index], report.units.get(line.unit, report)
    part = next((each for each in parts(project) if each.name == line.unit or not line.unit), None)
    if line.kind == "honoured" or not part or not part.flattening:
        return marked_cells(report, line.kind, cells, project.grid, project.conditioning)
    flat = marked_cells(report, line.kind, part.flattening.flattened(cells), part.case.grid, part.case.data)
    part.flattening.restore(flat.view(np.uint8), marked := np.zeros_like(cells))
    return marked.view(bool)


def export(
    run: Run,
    path: PathLike,
    realizations: Sequence[int] | None = None,
    *,
    overwrite: bool = False,
    on_each: Callable[[int], object] | None = None,
    project: Project | None = None,
) -> None:
    """Write the finished realizations, or the chosen ones, in the format that the extension names.

    A MODFLOW model takes its conductivities and porosities from `project`, or else from the run's own.
    """
    own, indices = run.project, list(chosen(run, realizations))
    names = [f"facies_{i}" for i in indices] if len(indices) > 1 else ["facies"]
    fields = Fields(own.grid, own.names, own.unit, names, _read(run.__getitem__, indices, on_each), 0, indices)
    write_fields(path, fields, project or own, overwrite)


def summarise(
    run: Run, realizations: Sequence[int] | None = None, *, on_each: Callable[[int], object] | None = None
) -> Ensemble:
    """Sum up the given realizations, or all that are finished, reading one at a time."""
    ensemble = Ensemble(run.project.names, run.project.grid)
    for cells in _read(run.__getitem__, chosen(run, realizations), on_each):
        ensemble.add(cells)
    return ensemble


def export_summary(
    ensemble: Ensemble, path: PathLike, *, overwrite: bool = False, project: Project | None = None
) -> None:
    """Write `most_likely`, `entropy` and each `probability_0` onward, in the format that the extension names.

    `project` gives the unit of length and, for a MODFLOW model of the most likely facies, the conductivities.
    """
    write_fields(path, summary_fields(ensemble, project.unit if project else ""), project, overwrite)


def chosen(run: Run, realizations: Sequence[int] | None) -> Sequence[int]:
    finished = run._some()
    if realizations is None:
        return finished
    if not len(realizations) or not set(realizations) <= set(finished):
        raise InputError(
            f"the realizations {list(realizations)} are not all in the run. Choose among the {len(finished)} "
            f"finished ones, from {finished[0]} to {finished[-1]}."
        )
    return list(dict.fromkeys(realizations))


def _read(
    read: Callable[[int], Cells], indices: Sequence[int], on_each: Callable[[int], object] | None
) -> Iterator[Cells]:
    for index in indices:
        yield read(index)
        if on_each:
            on_each(index)
