"""What the realizations of a project are to be measured against."""

from dataclasses import replace

from geomarkov.methods.standard import Standard
from geomarkov.project.parts import parts
from geomarkov.project.project import Project


def standards(project: Project) -> list[Standard]:
    """Return a standard for each stratigraphic unit that has cells: just one, for a project without units."""
    found = []
    for part in parts(project):
        case = part.case
        standard = Standard(
            part.name, case.model, case.grid, case.data, case.guide, varies=project.simulation.bootstrap
        )
        found.append(replace(standard, flattened=part.flattening.flattened) if part.flattening else standard)
    return found
