"""Edits to the site, and fitting its trends and its units' models to the boreholes."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from geomarkov.chains.editing import set_proportions
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.starting import starting_model
from geomarkov.errors import InputError
from geomarkov.project.edits import add_facies, reorder_facies
from geomarkov.project.project import Project
from geomarkov.site import weighting
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Surface
from geomarkov.site.site import Unit
from geomarkov.stratigraphy.clipping import holes_in_units

_ABSENT = 0.001
"""The proportion that a unit's model gives to a facies that no hole meets in it."""


def set_site(project: Project, **changes: Any) -> Project:
    """Change fields of the project's `Site`."""
    return replace(project, site=replace(project.site, **changes))


def set_directions(project: Project, **changes: Any) -> Project:
    """Change fields of the site's `Directions`."""
    return set_site(project, directions=replace(project.site.directions, **changes))


def surface_from_holes(project: Project, collars: bool) -> Horizon:
    """Return the surface through the collars of the holes, or through their ends."""
    return (Horizon.from_collars if collars else Horizon.from_ends)(_holes(project))


def fit_curve(project: Project, measure: str | None = None) -> Project:
    """Fit a vertical proportion curve to the holes, by "elevation" or by "depth" below the ground.

    By default it is by depth where the layers follow the ground. Depth takes a missing ground from the collars.
    """
    site, holes = project.site, _holes(project)
    measure = measure or ("depth" if site.ground and site.layers in ("top", "both") else "elevation")
    ground = site.ground or (Horizon.from_collars(holes) if measure == "depth" else None)
    return set_site(project, curve=weighting.fit_curve(holes, measure), ground=ground)


def fit_trend_map(project: Project) -> Project:
    """Fit a smooth map of proportions to the holes. With a curve it makes a trend in three dimensions."""
    return set_site(project, trend=weighting.fit_map(_holes(project), project.grid))


def trend_proposal(holes: Boreholes) -> str:
    """Return a sentence that proposes a proportion curve, or nothing if the holes show no trend."""
    if not (gain := weighting.curve_gain(holes)):
        return ""
    curve = weighting.fit_curve(holes)
    table, top = curve.proportions, len(curve.levels) * 6 // 7
    facies = (table[top:].mean(axis=0) - table[:top].min(axis=0)).argmax()
    shares = table[:, facies]
    upper, lower = (
        f"{shares[i]:.0%} at {round(curve.levels[i], 1):g} {holes.unit}"
        for i in (top + shares[top:].argmax(), shares[:top].argmin())
    )
    return (
        f'The holes show a vertical trend: "{holes.facies[facies]}" rises from {lower} to {upper}. A proportion '
        f"curve predicts a hole that is left out {gain:.0%} better than constant proportions do. Cross-validation "
        "tells whether realizations gain too."
    )


def decluster(project: Project) -> Project:
    """Give the model in use the proportions of the holes, weighted so that crowded and deep ones do not dominate."""
    shares = np.maximum(weighting.declustered_proportions(_own_holes(project, project.interpretation.name)), _ABSENT)
    return replace(project, interpretation=set_proportions(project.interpretation, shares / shares.sum()))


def add_unit(project: Project, top: Surface | None = None, name: str | None = None) -> Project:
    """Split the lowest unit, or a site without units, at a surface: by default halfway down.

    The new unit lies below it, with a copy of the model, and without the site's trend.
    """
    site = project.site
    *upper, last = site.units or (Unit("Unit 1", project.interpretation.name),)
    taken = {unit.name for unit in (*upper, last)} | {each.name for each in project.interpretations}
    name = name or next(f"Unit {n}" for n in count(len(upper) + 2) if f"Unit {n}" not in taken)
    if top is None:
        z = np.nonzero(site.volumes(project.grid)[-1].cells)[0]
        top = Horizon.level(
            round(project.grid.origin[2] + project.grid.cell[2] * int(np.median(z) if len(z) else 0), 9)
        )
    model = replace(next(each for each in project.interpretations if each.name == last.model), name=name)
    units = (*upper, replace(last, base=top), Unit(name, name, trend=False))
    kept = (
        project.alternatives
        if name in {each.name for each in project.interpretations}
        else (*project.alternatives, model)
    )
    return replace(project, alternatives=kept, site=replace(site, units=units))


def set_unit(project: Project, unit: str, /, **changes: Any) -> Project:
    """Change fields of the unit of this name."""
    units, i = list(project.site.units), _number(project, unit)
    units[i] = replace(units[i], **changes)
    return set_site(project, units=tuple(units))


def remove_unit(project: Project, name: str) -> Project:
    """Remove a unit, whose place the one below takes, or else the one above. Its model is kept."""
    units = list(project.site.units)
    del units[_number(project, name)]
    if len(units) < 2:
        return set_site(project, units=())
    return set_site(project, units=(*units[:-1], replace(units[-1], base=None)))


def fit_unit(project: Project, name: str) -> Project:
    """Replace a unit's model with one fitted to the parts of the holes that lie in the units that use it."""
    model = project.site.units[_number(project, name)].model
    return with_model(project, fitted_model(project, model))


def fitted_model(project: Project, name: str) -> Interpretation:
    """Return a starting model of this name, fitted to the holes or, if units use it, to their parts of the holes."""
    holes = _own_holes(project, name)
    if holes is project.boreholes:
        return replace(starting_model(holes, project.site.curve), name=name)
    absent = [facies for facies, length in zip(holes.facies, holes.thickness, strict=True) if not length]
    if len(holes.facies) - len(absent) < 2:
        raise InputError(f'the holes meet only one facies where "{name}" is used, so it cannot be fitted. Edit it.')
    alone = Project(starting_model(holes.without(absent)), Grid((1, 1, 1), (1, 1, 1)))
    for facies in absent:
        alone = add_facies(alone, facies, _ABSENT)
    return replace(reorder_facies(alone, project.names).interpretation if absent else alone.interpretation, name=name)


def with_model(project: Project, model: Interpretation) -> Project:
    """Return the project with a model in place of the one of its name."""
    models = [model if each.name == model.name else each for each in project.interpretations]
    return replace(project, interpretation=models[0], alternatives=tuple(models[1:]))


def _own_holes(project: Project, model: str) -> Boreholes:
    numbers = [i for i, unit in enumerate(project.site.units) if unit.model == model]
    if not numbers:
        return _holes(project)
    if (holes := holes_in_units(_holes(project), project.site, numbers)) is None:
        raise InputError(f'no hole is logged where "{model}" is used, so it cannot be fitted. Edit it by hand.')
    return holes


def _number(project: Project, name: str) -> int:
    names = [unit.name for unit in project.site.units]
    if name not in names:
        raise InputError(f'there is no unit "{name}". Choose from: {", ".join(names) or "none yet"}.')
    return names.index(name)


def _holes(project: Project) -> Boreholes:
    if project.boreholes is None:
        raise InputError("the project has no boreholes to fit. Import or draw some.")
    return project.boreholes
