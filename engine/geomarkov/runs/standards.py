"""What the realizations of a run are to be measured against."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from geomarkov.analysis.free_reference import with_forecast
from geomarkov.analysis.standard import Standard
from geomarkov.project.parts import Part, parts
from geomarkov.project.project import Project
from geomarkov.project.rare_facies import rare_facies
from geomarkov.project.store import Run

_OVERRULED = 0.02
"""The card remarks on typed proportions that the holes have moved by more than this."""
_latest: WeakKeyDictionary[Run, tuple[list[Standard], tuple[str, ...]]] = WeakKeyDictionary()
"""Those of the last run that was checked. The window checks a run at each step through it, and inference is slow."""


def standards(run: Run) -> tuple[list[Standard], tuple[str, ...]]:
    """Return a standard for each stratigraphic unit that has cells, and sentences on what the run inferred."""
    if found := _latest.get(run):
        return found
    project = _as_made(run)
    rare = tuple(each.name for each in rare_facies(project))
    units, remarks = [], []
    for part in parts(project):
        case = part.case
        standard = Standard(
            part.name, case.model, case.grid, case.data, case.guide, varies=project.simulation.bootstrap, rare=rare
        )
        if part.flattening:
            standard = replace(standard, flattened=part.flattening.flattened)
        if part.inference:
            standard = with_forecast(standard)
            remarks.append(f"{part.inference} {_overruled(part, standard)}".strip())
        units.append(standard)
    _latest.clear()
    _latest[run] = found = units, tuple(remarks)
    return found


def _as_made(run: Run) -> Project:
    """Return a run's project, set to held realizations if T-PROGS, or a release that had no others, made them."""
    project, simulation = run.project, run.project.simulation
    if simulation.method != "indicator" or ("realizations" in simulation.settings and not run._imported):
        return project
    return replace(project, simulation=replace(simulation, settings={**simulation.settings, "realizations": "held"}))


def _overruled(part: Part, standard: Standard) -> str:
    """Return a sentence if the model's proportions were to be kept, and the holes do not allow it."""
    assert part.inference
    assert standard.forecast
    if not part.inference.keeps_model or part.case.seismic:
        return ""
    model = standard.model
    shares = replace(standard.guide, forecast=standard.forecast).proportions(model)
    j = int(np.abs(shares - model.proportions).argmax())
    if abs(shares[j] - model.proportions[j]) <= _OVERRULED:
        return ""
    return f'The holes bring "{model.facies[j]}" from {model.proportions[j]:.0%} to about {shares[j]:.0%} of the grid.'


def known_cause(project: Project) -> str:
    """Return a sentence on a setting of a project that is known to make a run miss its model, if it has one."""
    method, settings = project.simulation.method, project.simulation.all_settings
    if method == "coupled" and settings.form == "published":
        return "The published form of coupled chains drifts toward the commonest facies: use the balanced form."
    if (method == "indicator" and not settings.sweeps) or (method == "coupled" and not settings.quench):
        return "The quench is switched off, and it is what brings a run to the model: give it some sweeps."
    if method == "annealing" and project.interpretation.second_order:
        return "The chain is of second order, and is measured against its first-order form, which it need not match."
    if method == "mesh" and settings.kriging_only:
        return "Only kriging is used, which knows nothing of shapes: switch that off, and use the extended form."
    return ""
