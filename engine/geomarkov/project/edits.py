"""Edits that reach across a project: its facies, and its several models."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from geomarkov.arrays import AXES, Floats, round_number
from geomarkov.chains.balance import fit_margins
from geomarkov.chains.chain import Chain
from geomarkov.chains.editing import fix_proportions, set_chain
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.operations import add_axis, blank_model, with_facies
from geomarkov.chains.repair import nearest_valid
from geomarkov.chains.second_order import SecondOrder
from geomarkov.errors import InputError
from geomarkov.limits import MAX_FACIES
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.facies import check_names, index_of
from geomarkov.site.grid import Grid
from geomarkov.site.soft import renamed_belief
from geomarkov.stratigraphy.deposition import COMPACTION, RATE

_Change = Callable[[Floats, Floats], tuple[Floats, Floats]]
_BLANK_GRID = Grid((80, 80, 50), (2.5, 2.5, 0.2))
_CELLS_TO_A_BODY = 6
"""How many cells a typical body spans in a grid made for a model. A grid of 80 cells is then a dozen bodies wide."""


def blank_project(facies: Sequence[str] = ("sand", "silt", "clay")) -> Project:
    """Return a project with no boreholes and a featureless model, to be edited by hand."""
    return Project(blank_model(facies), _BLANK_GRID)


def set_grid(project: Project, grid: Grid) -> Project:
    """Use another grid. If it has an axis that a model lacks, that model gets an assumed matrix for it."""
    models = [reduce(add_axis, grid.axes, model) for model in project.interpretations]
    return replace(project, grid=grid, interpretation=models[0], alternatives=tuple(models[1:]))


def set_model(project: Project, model: Interpretation) -> Project:
    """Put a model in place of the one in use, even if it has other facies.

    Parameters
    ----------
    project : Project
        The project to change. If it has no boreholes and still has the grid of a new project, it gets cells that
        suit the model's lengths.
    model : Interpretation
        A valid model, which takes the name of the one in use. It must have every facies that the boreholes log.

    Returns
    -------
    Project
        The project with the model's facies, in the model's order. Models kept beside it gain and lose facies to match.
    """
    if holes := project.boreholes:
        for name, thickness in zip(holes.facies, holes.thickness, strict=True):
            if thickness and name not in model.facies:
                raise InputError(f'the boreholes log "{name}", which this model lacks. Give the model that facies too.')
    while set(project.names) != set(model.facies):
        gone = [name for name in project.names if name not in model.facies]
        new = [name for name in model.facies if name not in project.names]
        if new and len(project.names) < (3 if gone else MAX_FACIES):
            project = add_facies(project, new[0])
        else:
            project = remove_facies(project, gone[0])
    if project.names != model.facies:
        project = reorder_facies(project, model.facies)
    model = reduce(add_axis, project.grid.axes, replace(model, name=project.interpretation.name))
    project = replace(project, interpretation=model)
    if project.boreholes is None and project.grid == _BLANK_GRID:
        x, y, z = (round_number(project.model.chains[axis].typical_length / _CELLS_TO_A_BODY) for axis in AXES)
        project = replace(project, grid=replace(project.grid, cell=(x, y, z)))
    return project


def set_second_order(project: Project, second: SecondOrder | None) -> Project:
    """Give the model second-order tables, or none. The matrices of their axes become their first-order form."""
    model = replace(project.interpretation, second_order=None)
    if second and len(second.tables) != len(project.names):
        raise InputError("the second-order tables are of other facies. Give a table, a row and a column for each.")
    for axis in second.axes if second else ():
        assert second
        chain = Chain.from_probabilities(second.first_order, project.grid.cell[AXES.index(axis)], project.names)
        model = nearest_valid(
            set_chain(fix_proportions(model, True), axis, chain, "The first-order form of the second-order tables.")
        )
    return replace(project, interpretation=replace(model, second_order=second))


def set_deposition(project: Project, facies: str, rate: float, compaction: float = 0.0) -> Project:
    """Set a facies' rate of deposition (0 for a hiatus), and the share of its thickness that compaction takes."""
    changed, j = list(project.facies), index_of(facies, project.names)
    changed[j] = replace(
        changed[j], properties={**changed[j].properties, RATE: float(rate), COMPACTION: float(compaction)}
    )
    return replace(project, facies=tuple(changed))


def add_facies(project: Project, name: str, proportion: float = 0.1) -> Project:
    """Add a facies of typical length that touches all others. They keep their lengths where they can."""
    if not 0 < proportion < 1:
        raise InputError(f"a proportion of {proportion:g} is impossible. Give a number between 0 and 1.")

    def change(flux: Floats, shares: Floats) -> tuple[Floats, Floats]:
        margins = np.append(flux.sum(axis=1) * (1 - proportion), flux.sum() * proportion)
        grown = np.pad(flux * (1 - proportion), (0, 1))
        grown[-1, :-1] = grown[:-1, -1] = margins[:-1] * proportion / (1 - proportion)
        fitted = fit_margins(grown, margins)
        return grown if fitted is None else fitted, np.append(shares * (1 - proportion), proportion)

    size = len(project.names)
    return _changed(project, (*project.names, name), [*range(size), None], change, {})


def remove_facies(project: Project, facies: str) -> Project:
    """Take a facies out, so that its neighbours meet. Its intervals in the boreholes count as not logged."""
    gone = index_of(facies, project.names)
    kept = [j for j in range(len(project.names)) if j != gone]

    def change(flux: Floats, shares: Floats) -> tuple[Floats, Floats]:
        bridged = flux + np.outer(flux[:, gone], flux[gone]) / flux[gone].sum()
        return bridged[np.ix_(kept, kept)] / (1 - shares[gone]), shares[kept] / (1 - shares[gone])

    return _changed(project, [project.names[j] for j in kept], kept, change, {project.names[gone]: None})


def merge_facies(project: Project, facies: str, into: str) -> Project:
    """Make one facies part of another. Contacts between the two vanish, so their beds join."""
    gone, stays = index_of(facies, project.names), index_of(into, project.names)
    if gone == stays:
        raise InputError(f'"{into}" cannot be merged into itself. Choose two facies.')
    kept = [j for j in range(len(project.names)) if j != gone]
    members = np.eye(len(project.names))[kept]
    members[kept.index(stays), gone] = 1
    renames = {project.names[gone]: project.names[stays]}
    return _changed(project, [project.names[j] for j in kept], kept, _summing(members), renames)


def reorder_facies(project: Project, order: Sequence[str]) -> Project:
    """List the same facies in another order."""
    if sorted(order) != sorted(project.names):
        raise InputError(f"the new order must name each facies once: {', '.join(project.names)}.")
    source = [project.names.index(name) for name in order]
    return _changed(project, order, source, _summing(np.eye(len(order))[source]), {})


def rename_facies(project: Project, facies: str, name: str) -> Project:
    """Give a facies another name. The boreholes keep their raw labels."""
    old = project.names[index_of(facies, project.names)]
    names = check_names(name if each == old else each for each in project.names)
    models = [
        replace(model, facies=names, background=name if model.background == old else model.background)
        for model in project.interpretations
    ]
    return replace(
        project,
        interpretation=models[0],
        alternatives=tuple(models[1:]),
        facies=tuple(replace(each, name=new) for each, new in zip(project.facies, names, strict=True)),
        boreholes=project.boreholes and _soft_renamed(replace(project.boreholes, facies=names), {old: name}),
        **_renamed(project, {old: name}),
    )


def _renamed(project: Project, renames: Mapping[str, str | None]) -> dict[str, Any]:
    """Return the parts of a project that hold names of facies, with these renamed or, for None, dropped."""
    named = [(each, renames.get(each.facies, each.facies)) for each in project.sketches]
    parts = {
        key: getattr(project, key) for key in ("surface", "training_image", "mesh_model", "seismic", "start", "site")
    }
    return {"sketches": tuple(replace(each, facies=name) for each, name in named if name)} | {
        key: part and part.renamed(renames) for key, part in parts.items()
    }


def _soft_renamed(holes: Boreholes, renames: Mapping[str, str | None]) -> Boreholes:
    soft = {
        name: {base: renamed_belief(each, renames) for base, each in own.items()} for name, own in holes.soft.items()
    }
    return replace(holes, soft=soft) if soft else holes


def _summing(members: Floats) -> _Change:
    return lambda flux, shares: (members @ flux @ members.T, members @ shares)


def _changed(
    project: Project,
    names: Sequence[str],
    source: Sequence[int | None],
    change: _Change,
    renames: Mapping[str, str | None],
) -> Project:
    names, holes = check_names(names), project.boreholes
    models = [with_facies(model, names, source, change) for model in project.interpretations]
    if holes:
        grouping = {label: renames.get(name, name) for label, name in holes.grouping.items()}
        returning = {label: label for label in holes.unlogged if label in names and label not in project.names}
        holes = holes.grouped(names, {label: name for label, name in grouping.items() if name} | returning)
        holes = _soft_renamed(holes, renames)
    return replace(
        project, interpretation=models[0], alternatives=tuple(models[1:]), boreholes=holes, **_renamed(project, renames)
    )


def use_model(project: Project, name: str) -> Project:
    """Make another of the project's models the one in use."""
    chosen = [model for model in project.interpretations if model.name == name]
    if not chosen:
        listed = ", ".join(model.name for model in project.interpretations)
        raise InputError(f'there is no model "{name}". Choose from: {listed}.')
    others = tuple(model for model in project.interpretations if model.name != name)
    return replace(project, interpretation=chosen[0], alternatives=others)


def copy_model(project: Project, name: str) -> Project:
    """Go on with a copy of the model in use, and keep the original beside it."""
    return replace(
        project, interpretation=replace(project.interpretation, name=name), alternatives=project.interpretations
    )


def rename_model(project: Project, name: str) -> Project:
    """Give the model in use another name, by which the units that use it then know it."""
    old, site = project.interpretation, project.site
    units = tuple(replace(unit, model=name) if unit.model == old.name else unit for unit in site.units)
    return replace(project, interpretation=replace(old, name=name), site=replace(site, units=units))


def remove_model(project: Project) -> Project:
    """Drop the model in use, and go on with the next."""
    if not project.alternatives:
        raise InputError("a project needs one model. Copy it before you remove it.")
    return replace(project, interpretation=project.alternatives[0], alternatives=project.alternatives[1:])
