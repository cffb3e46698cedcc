"""Whether a project's model comes from its boreholes, and keeping it so while the holes are edited."""

from dataclasses import replace

from geomarkov.chains.operations import is_placeholder
from geomarkov.errors import InputError
from geomarkov.project.changes import same_model
from geomarkov.project.edits import add_facies, remove_facies, reorder_facies
from geomarkov.project.importing import refit
from geomarkov.project.project import Project

_UNSEEN_SHARE = 0.01
"""The proportion of a facies that no hole has met. A model cannot hold a facies that never occurs."""
_AS_SAVED = 2e-3
"""How far a rate may be from the fitted one, as a share of its row's, in a file written with three or four digits."""


def fit_to_holes(project: Project) -> Project:
    """Fit the model as `refit` does, even though some facies are in no hole yet. Those get 1 % of the volume each."""
    holes = project.boreholes
    if holes is None or (holes.thickness > 0).sum() < 2:
        raise InputError("the boreholes log fewer than two facies, so nothing can be fitted yet. Log another.")
    unseen = [name for name, thickness in zip(holes.facies, holes.thickness, strict=True) if not thickness]
    if not unseen or project.site.units:
        return refit(project)
    smaller = project
    for name in unseen:
        smaller = remove_facies(smaller, name)
    fitted = refit(smaller)
    bases = {axis: entry.basis for axis, entry in fitted.interpretation.entries.items()}
    for name in unseen:
        fitted = add_facies(fitted, name, _UNSEEN_SHARE)
    model = reorder_facies(fitted, project.names).interpretation
    assumed = " ".join(f'No hole meets "{name}", so it is given about {_UNSEEN_SHARE:.0%}.' for name in unseen)
    for axis, basis in bases.items():
        model = model.with_entry(axis, replace(model.entries[axis], basis=f"{basis} {assumed}"))
    return replace(project, interpretation=model)


def is_unedited(project: Project) -> bool:
    """Return whether the model is still the placeholder of a new project, or just what its boreholes give.

    This fits the holes, so it may take a second or two.
    """
    if is_placeholder(project.interpretation) and not project.site.units:
        return True
    try:
        fitted = fit_to_holes(project)
    except InputError:
        return False
    pairs = zip(project.interpretations, fitted.interpretations, strict=True)
    return all(same_model(model, refitted, _AS_SAVED) for model, refitted in pairs)
