"""The project file's coordinate system, and its links to a flow model and a backdrop."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from geomarkov.errors import InputError
from geomarkov.formats.crs import crs_in_unit
from geomarkov.project.coordinates import project_crs
from geomarkov.project.project import Project
from geomarkov.project.sections import Section, numbers, section
from geomarkov.site.links import FlowModelLink, Links

MAP_KEYS = {"crs", "flow_model", "backdrop"}


def read_crs(top: Section, unit: str) -> str | None:
    """Return the file's coordinate system in the project's unit, refusing one that is unknown or in degrees."""
    given = top.take("crs", object, None)
    return None if given is None else crs_in_unit(project_crs(str(given)), unit)


def read_links(top: Section, folder: Path | None) -> Links:
    """Return the links. The files are not opened, so a project opens without them."""
    model, backdrop = None, None
    if "flow_model" in top:
        with section(top.take("flow_model", dict), "[flow_model]") as table:
            origin = None
            if "origin" in table:
                corner = numbers(table.take("origin", list), "origin")
                if len(corner) != 2:
                    raise InputError('"origin" is not valid. Write the lower left corner as [x, y].')
                origin = (corner[0], corner[1])
            model = FlowModelLink(
                _path(table, folder),
                origin,
                table.take("rotation", float, None),
                table.take("crs", str, None),
                table.take("unit", str, None),
            )
    if "backdrop" in top:
        with section(top.take("backdrop", dict), "[backdrop]") as table:
            backdrop = _path(table, folder)
    return Links(model, backdrop)


def map_tables(project: Project, folder: Path | None) -> dict[str, Any]:
    """Return the keys of the project file that `read_crs` and `read_links` read."""
    tables: dict[str, Any] = {"crs": project.crs}
    if model := project.links.flow_model:
        place = {key: value for key, value in asdict(model).items() if key != "path" and value is not None}
        tables["flow_model"] = {"file": _name(model.path, folder), **place}
    if project.links.backdrop:
        tables["backdrop"] = {"file": _name(project.links.backdrop, folder)}
    return tables


def _path(table: Section, folder: Path | None) -> Path:
    return Path(os.path.normpath((folder or Path()).absolute() / table.take("file", str)))


def _name(path: Path, folder: Path | None) -> str:
    try:
        return Path(os.path.relpath(path, folder.absolute()) if folder else path).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
