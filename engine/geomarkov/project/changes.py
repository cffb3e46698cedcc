"""What has changed in a project since a run was made from it."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from geomarkov.chains.interpretation import Interpretation
from geomarkov.project.project import Project
from geomarkov.stratigraphy.deposition import deposition_of

_NO_PART = {"interpretation", "alternatives", "facies", "simulation", "title", "description", "unit", "mesh_model"}
"""Fields that are compared apart, that play no part in a realization, or that a run states for itself."""


def changes_since(then: Project, now: Project) -> list[str]:
    """Return the names of the parts that would now give other realizations, such as "model" and "grid".

    A model that is kept as an alternative has not changed, nor has one that is only written in another form.
    """
    kept = len(then.names) == len(now.names) and any(
        _same_model(then.interpretation, each) for each in now.interpretations
    )
    changed = [] if kept else ["model"]
    if then.simulation.in_time and [*map(deposition_of, then.facies)] != [*map(deposition_of, now.facies)]:
        changed.append("deposition")
    names = (each.name for each in fields(Project) if each.name not in _NO_PART)
    return changed + [name.replace("_", " ") for name in names if not _same(_part(then, name), _part(now, name))]


def _part(project: Project, name: str) -> object:
    if name == "boreholes" and (holes := project.boreholes):
        return holes.beds, holes.x, holes.y, holes.courses
    return getattr(project, name)


def _same_model(one: Interpretation, other: Interpretation) -> bool:
    rates = [{axis: chain.rates for axis, chain in each.model.chains.items()} for each in (one, other)]
    return _same(*rates) and _same(one.second_order, other.second_order)


def _same(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        close = one.shape == other.shape and one.dtype.kind == "f" and np.allclose(one, other, 1e-10, 1e-9, True)
        return bool(close or np.array_equal(one, other))
    if is_dataclass(one) and type(one) is type(other):
        names = (each.name for each in fields(one) if each.compare and each.name != "path")
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(_same, one, other))
    return one is not None and other is not None and bool(one == other)
