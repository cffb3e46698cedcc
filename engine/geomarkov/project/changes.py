"""What has changed in a project since a run was made from it."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from geomarkov.chains.interpretation import Interpretation
from geomarkov.project.project import Project
from geomarkov.stratigraphy.deposition import deposition_of
from geomarkov.wording import listed

_NO_PART = {"interpretation", "alternatives", "facies", "simulation", "title", "description", "unit", "mesh_model"}
_NO_PART |= {"crs", "figures"}
"""Fields that are compared apart, that play no part in a realization, or that a run states for itself."""
_NO_PART |= {"crs", "links"}


def changes_since(then: Project, now: Project) -> list[str]:
    """Return the names of the parts that would now give other realizations, such as "model" and "grid".

    A model that is kept as an alternative has not changed, nor has one that is only written in another form.
    """
    kept = any(same_model(then.interpretation, each) for each in now.interpretations)
    changed = [] if kept else ["model"]
    if then.simulation.in_time and [*map(deposition_of, then.facies)] != [*map(deposition_of, now.facies)]:
        changed.append("deposition")
    names = (each.name for each in fields(Project) if each.name not in _NO_PART)
    return changed + [name.replace("_", " ") for name in names if not _same(_part(then, name), _part(now, name))]


def describe_changes(then: Project, now: Project) -> str:
    """Return a sentence that says what has changed since a run was made from `then`, or "" if nothing has."""
    changed = listed(f"the {name}" for name in changes_since(then, now))
    return f"This run was made before {changed} last changed." if changed else ""


def same_logs(one: Project, other: Project) -> bool:
    """Return whether two projects have the same logged beds in the same places. Holes with no log do not count."""
    if one.boreholes is other.boreholes:
        return True
    return _same(_logs(one), _logs(other))


def _logs(project: Project) -> tuple[np.ndarray, ...]:
    holes = project.boreholes
    if holes is None or not len(holes.beds.hole):
        return ()
    beds = holes.beds
    return holes.x[beds.hole], holes.y[beds.hole], beds.base, beds.top, beds.facies


def _part(project: Project, name: str) -> object:
    if name == "boreholes" and (holes := project.boreholes):
        return holes.beds, holes.x, holes.y, holes.courses
    return getattr(project, name)


def same_model(one: Interpretation, other: Interpretation, tolerance: float = 1e-6) -> bool:
    """Return whether two valid models have the same rates, to within a share of each row's rate of leaving."""
    chains, other_chains = one.model.chains, other.model.chains
    if chains.keys() != other_chains.keys() or len(one.facies) != len(other.facies):
        return False
    misses = (np.abs(chain.rates - other_chains[axis].rates) * chain.lengths[:, None] for axis, chain in chains.items())
    return all(miss.max() <= tolerance for miss in misses) and _same(one.second_order, other.second_order)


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
