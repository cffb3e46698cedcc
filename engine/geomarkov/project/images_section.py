"""The training image, the seismic cube, the fitted mesh and the starting grid in the project file."""

from pathlib import Path
from typing import Any

from geomarkov.project.project import Project
from geomarkov.project.sections import Section
from geomarkov.site.grid import Grid


def read_images(top: Section, names: tuple[str, ...], grid: Grid, folder: Path | None) -> dict[str, Any]:
    """Return the fields of a project that these sections give."""
    return {}


def images_tables(project: Project, folder: Path | None) -> dict[str, Any]:
    return {}
