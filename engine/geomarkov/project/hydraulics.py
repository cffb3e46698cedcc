"""The conductivity and the porosity of each facies."""

from collections.abc import Mapping
from dataclasses import replace

from geomarkov.chains.operations import toward_max_entropy
from geomarkov.errors import InputError
from geomarkov.project.edits import copy_model, use_model
from geomarkov.project.project import Project
from geomarkov.site.facies import index_of

USUAL_POROSITY = 0.3


def set_hydraulics(
    project: Project, facies: str, *, conductivity: float | None = None, porosity: float | None = None
) -> Project:
    """Give a facies a conductivity, in the project's length per any one unit of time, or a porosity."""
    changed, j = list(project.facies), index_of(facies, project.names)
    given = {
        key: float(value)
        for key, value in (("conductivity", conductivity), ("porosity", porosity))
        if value is not None
    }
    _check(facies, given)
    changed[j] = replace(changed[j], properties={**changed[j].properties, **given})
    return replace(project, facies=tuple(changed))


def hydraulics(project: Project) -> tuple[list[float], list[float]]:
    """Return the conductivity and the porosity of each facies. A porosity that is not given is 0.3."""
    for each in project.facies:
        if "conductivity" not in each.properties:
            raise InputError(f'facies "{each.name}" has no conductivity. Give each one with --conductivity.')
        _check(each.name, each.properties)
    conductivities = [float(each.properties["conductivity"]) for each in project.facies]
    return conductivities, [float(each.properties.get("porosity", USUAL_POROSITY)) for each in project.facies]


def max_entropy_twin(project: Project) -> Project:
    """Go on with a copy of the model whose contacts are as random as its lengths and proportions allow."""
    name = f"{project.interpretation.name}, at maximum entropy"
    others = tuple(each for each in project.alternatives if each.name != name)
    twin = copy_model(replace(project, alternatives=others), name).interpretation
    twin = replace(
        twin,
        entries={axis: replace(entry, locked=frozenset()) for axis, entry in twin.entries.items()},
        second_order=None,
    )
    for axis in twin.entries:
        twin = toward_max_entropy(twin, axis)
    return use_model(replace(project, alternatives=(twin, *others)), name)


def _check(name: str, properties: Mapping[str, object]) -> None:
    for key, most in (("conductivity", 1e30), ("porosity", 1)):
        value = properties.get(key, 1)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= most:
            raise InputError(
                f'facies "{name}": the {key} is {value!r}. Give a number above 0{", up to 1" * (most == 1)}.'
            )
