"""Edits to the site, and fitting its trends and its units' models to the boreholes."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from geomarkov.chains.editing import set_proportions
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.lateral import correlation_length
from geomarkov.chains.starting import starting_model
from geomarkov.errors import InputError
from geomarkov.forecast.curve import fit_levels
from geomarkov.forecast.samples import Samples
from geomarkov.project.edits import add_facies, reorder_facies, set_grid
from geomarkov.project.parts import proportion_map
from geomarkov.project.project import Project, Simulation
from geomarkov.site import weighting
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.depths import grid_floor
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Surface
from geomarkov.site.site import Unit
from geomarkov.site.trends import Drift
from geomarkov.stratigraphy.clipping import holes_in_units

_ABSENT = 0.001
"""The proportion that a unit's model gives to a facies that no hole meets in it."""
_MAP_SHARE = 0.6
"""The share of a drift that is asked for whether it helps or not: enough to show, too little to follow each hole."""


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
    """Give the site a proportion curve that is fitted to the holes, by "elevation" or by "depth" below the ground.

    A run infers a curve by itself where one predicts better. This one is used whether it does or not, and can be
    edited. By default it is by depth where the layers follow the ground. Depth takes a missing ground from the collars.
    """
    site, holes = project.site, _logged_holes(project)
    measure = measure or ("depth" if site.ground and site.layers in ("top", "both") else "elevation")
    ground = site.ground or (Horizon.from_collars(holes) if measure == "depth" else None)
    samples = Samples.of(holes, follow_ground=measure == "depth")
    thickness = correlation_length(project.model.z) if project.model.z else float(holes.beds.thickness.mean())
    curve = fit_levels(samples, measure, thickness, insist=True).as_curve(holes.facies)
    return set_site(project, curve=curve, ground=ground)


def fit_trend_map(project: Project) -> Project:
    """Give the site a map of proportions: the drift that the holes show, averaged down each column.

    A run infers the drift by itself, in three dimensions, which predicts better. A map can be used where that cannot,
    as by realizations that are held to the model.
    """
    holes = _logged_holes(project)
    across = float(np.hypot(*project.grid.extent[:2]))
    broad = Drift(_MAP_SHARE, across / 4, float(np.ptp(np.r_[holes.top, holes.base])) / 4)
    site = replace(project.site, trend=None, units=(), drift=project.site.drift or broad, proportions_from="holes")
    return set_site(project, trend=proportion_map(replace(project, site=site, simulation=Simulation(), start=None)))


def suggest_grid(project: Project, depth: str = "logs") -> Project:
    """Give the project a grid of at most a million cells that suits its holes and its model, at the same rotation.

    Parameters
    ----------
    project
        A project with boreholes.
    depth
        "logs" holds at least 95 % of the logged length. "holes" stops where nine holes in ten have ended, and so has
        finer cells. "whole" reaches the end of the deepest hole.
    """
    holes = _holes(project)
    lengths = [chain.typical_length for chain in project.model.chains.values()]
    grid = Grid.around(
        holes, lengths if len(lengths) == 3 else None, rotation=project.grid.rotation, floor=grid_floor(holes, depth)
    )
    return set_grid(project, grid)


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
    draped = project.site.layers == "top"
    if holes is project.boreholes:
        return replace(starting_model(holes, project.site.curve, draped), name=name)
    absent = [facies for facies, length in zip(holes.facies, holes.thickness, strict=True) if not length]
    if len(holes.facies) - len(absent) < 2:
        raise InputError(f'the holes meet only one facies where "{name}" is used, so it cannot be fitted. Edit it.')
    alone = Project(starting_model(holes.without(absent), follow_ground=draped), Grid((1, 1, 1), (1, 1, 1)))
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


def _logged_holes(project: Project) -> Boreholes:
    if not len((holes := _holes(project)).beds.hole):
        raise InputError("no borehole is logged and switched on, so there are no proportions. Log some.")
    return holes
