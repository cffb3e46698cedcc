"""What a run stores so that its realizations can be made again: the project, and the revision of its method."""

import zlib
from dataclasses import asdict, replace
from typing import Any

from geomarkov.methods.registry import find_method
from geomarkov.project.file import check_format, parse_project, project_text
from geomarkov.project.project import Project
from geomarkov.version import __version__

Recipe = dict[str, Any]

FORMAT = 2
"""Format 2 has checksums and the revision. Versions that would continue a run without heeding that must refuse it."""
IMPORTED = 0
"""The revision of a run whose realizations another program made."""


def as_stored(project: Project) -> Project:
    """Return a project with every setting spelled out, and without the models that the run does not use."""
    simulation = replace(project.simulation, settings=asdict(project.simulation.all_settings))
    used = tuple(each for each in project.alternatives if any(unit.model == each.name for unit in project.site.units))
    return replace(project, alternatives=used, simulation=simulation)


def recipe_of(project: Project, revision: int | None = None) -> Recipe:
    """Return the recipe of a new run. Its revision is the method's present one, unless another is given."""
    text = project_text(project)
    if revision is None:
        revision = find_method(project.simulation.method).revision
    return {"format": FORMAT, "version": __version__, "revision": revision, "checksum": _crc(text), "project": text}


def project_of(recipe: Recipe) -> Project:
    """Return the project of a stored recipe. A `ValueError` that is no `InputError` means that it is damaged."""
    check_format(recipe["format"], FORMAT)
    if recipe["format"] > 1 and recipe["checksum"] != _crc(recipe["project"]):
        raise ValueError("its project does not match its checksum")
    return parse_project(recipe["project"], "its project")


def revision_of(recipe: Recipe) -> Any:
    """Return the revision that began a run. Runs from before revisions were recorded all had the first."""
    return recipe.get("revision", 1)


def _crc(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))
