"""Contacts that the boreholes show and the model forbids."""

from dataclasses import dataclass

import numpy as np

from geomarkov.formats.logs.checks import listed
from geomarkov.project.project import Project

# A smaller chance of being the next bed up is a zero that has been through the arithmetic of balancing a model.
_NO_CHANCE = 1e-9
_KINDS_SHOWN = 4


@dataclass(frozen=True)
class ForbiddenContact:
    """One facies that is logged directly on another, how often, and in which holes."""

    lower: str
    upper: str
    count: int
    holes: list[str]


def forbidden_contacts(project: Project) -> list[ForbiddenContact]:
    """Return the kinds of logged contact to which the vertical model gives no rate, the commonest first.

    On a site with stratigraphic units, a contact counts only if the model of every unit forbids it.
    """
    holes = project.boreholes
    models = [project.model_named(unit.model) for unit in project.site.units] or [project.model]
    chains = [model.z for model in models if model.z is not None]
    if holes is None or not chains:
        return []
    forbidden = np.all([chain.embedded <= _NO_CHANCE for chain in chains], axis=0) & (holes.contacts > 0)
    beds = holes.beds
    below = np.flatnonzero(beds.capped)
    found = []
    for lower, upper in np.argwhere(forbidden):
        own = below[(beds.facies[below] == lower) & (beds.facies[below + 1] == upper)]
        names = [holes.names[i] for i in np.unique(beds.hole[own])]
        found.append(ForbiddenContact(holes.facies[lower], holes.facies[upper], len(own), names))
    return sorted(found, key=lambda contact: -contact.count)


def forbidden_sentence(project: Project) -> str:
    """Return the forbidden contacts in words, with the remedy, or nothing if there are none."""
    found = forbidden_contacts(project)
    if not found:
        return ""
    kinds = [
        f"{each.upper} on {each.lower}, {'once' if each.count == 1 else f'{each.count:,} times'} ({listed(each.holes)})"
        for each in found[:_KINDS_SHOWN]
    ]
    if len(found) > _KINDS_SHOWN:
        kinds.append(f"and {len(found) - _KINDS_SHOWN} more kinds")
    return (
        f"The holes show contacts that the model forbids: {'; '.join(kinds)}. Realizations keep to the holes, so they "
        "break the model there. Allow these contacts in the vertical matrix, or check the logs."
    )
