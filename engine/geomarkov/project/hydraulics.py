"""The hydraulic properties of each facies."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from geomarkov.chains.operations import toward_max_entropy
from geomarkov.errors import InputError
from geomarkov.project.edits import copy_model, use_model
from geomarkov.project.project import Project
from geomarkov.site.facies import index_of

USUAL_POROSITY = 0.3
PROPERTIES = ("conductivity", "anisotropy", "spread", "specific_storage", "specific_yield", "porosity")
_MOST = {
    "conductivity": 1e30,
    "anisotropy": 1e6,
    "spread": 3,
    "specific_storage": 1,
    "specific_yield": 1,
    "porosity": 1,
}
"""Beyond these a value is a slip. A spread of 3 already spans twelve orders of magnitude within one facies."""
_MAY_BE_ZERO = ("spread", "specific_storage", "specific_yield")


def set_hydraulics(
    project: Project,
    facies: str,
    *,
    conductivity: float | None = None,
    porosity: float | None = None,
    anisotropy: float | None = None,
    spread: float | None = None,
    specific_storage: float | None = None,
    specific_yield: float | None = None,
) -> Project:
    """Give a facies hydraulic properties. Those that are left out stay as they are.

    Parameters
    ----------
    project
        The project to change.
    facies
        The name of the facies.
    conductivity
        The horizontal conductivity, in the project's length per any one unit of time.
    porosity, specific_yield
        Shares of the volume.
    anisotropy
        The horizontal conductivity over the vertical. Only upscaling uses this and the others below.
    spread
        The standard deviation of log10 of the conductivity from cell to cell, about `conductivity` as its median.
    specific_storage
        Per unit of the project's length.

    Returns
    -------
    Project
    """
    changed, j = list(project.facies), index_of(facies, project.names)
    values = (conductivity, anisotropy, spread, specific_storage, specific_yield, porosity)
    given = {key: float(value) for key, value in zip(PROPERTIES, values, strict=True) if value is not None}
    check_hydraulics(facies, given)
    changed[j] = replace(changed[j], properties={**changed[j].properties, **given})
    return replace(project, facies=tuple(changed))


def hydraulics(project: Project) -> tuple[list[float], list[float]]:
    """Return the conductivity and the porosity of each facies. A porosity that is not given is 0.3."""
    for each in project.facies:
        if "conductivity" not in each.properties:
            raise InputError(f'facies "{each.name}" has no conductivity. Give each one with --conductivity.')
        check_hydraulics(each.name, each.properties)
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


def check_hydraulics(name: str, properties: Mapping[str, object]) -> None:
    """Refuse the properties of a facies if any is impossible."""
    for key, most in _MOST.items():
        value = properties.get(key, 1)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and (0 < cast(float, value) <= most or (value == 0 and key in _MAY_BE_ZERO)):
            continue
        least = "from 0" if key in _MAY_BE_ZERO else "above 0"
        limit = "" if key == "conductivity" else f", up to {most:,.0f}"
        raise InputError(f'facies "{name}": the {key.replace("_", " ")} is {value!r}. Give a number {least}{limit}.')
