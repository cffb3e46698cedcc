"""A project's coordinate system, and how a file in another is brought into it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import (
    UNIT_WORDS,
    boxes_meet,
    crs_in_unit,
    crs_name,
    crs_text,
    extent_words,
    is_projected,
    reproject,
    same_crs,
    utm_zones,
)
from geomarkov.formats.sources import Pasted, Source
from geomarkov.formats.vectors import read_layer, vector_format
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes

WGS_84 = "EPSG:4326"


def project_crs(given: str) -> str:
    """Return a system as a project holds it, refusing one that has no lengths."""
    crs = crs_text(given)
    if not is_projected(crs):
        raise InputError(
            f"{crs_name(crs)} does not measure east and north in lengths, as a grid needs. Give the projected system "
            "that the boreholes are in, such as their UTM zone."
        )
    return crs


def set_crs(project: Project, crs: str | int | None) -> tuple[Project, list[str]]:
    """Say which coordinate system a project's east and north are in. Nothing in the project is moved.

    Parameters
    ----------
    project
        The project to change.
    crs
        A code such as "EPSG:26910" or 26910, a full name, a PROJ string or WKT. None removes the system.

    Returns
    -------
    Project
        The project with the system. Files that are read later are reprojected to it, and exports state it.
    list of str
        What was assumed, and what is doubtful.
    """
    if crs is None:
        return replace(project, crs=None), []
    given = project_crs(str(crs))
    own, notes = crs_in_unit(given, project.unit), []
    if own != given:
        notes.append(
            f"{crs_name(given)} has another unit than the project. The project's east and north are taken to be that "
            f"system's, converted to {UNIT_WORDS[project.unit]}."
        )
    if project.crs and not same_crs(project.crs, own):
        notes.append(f"The project was said to be in {crs_name(project.crs)}. Its coordinates have not been changed.")
    return replace(project, crs=own), notes


@dataclass(frozen=True)
class Placement:
    """How a file's places reach a project's map: from the `source` system to the `target`, or as they are.

    `crs` is the project's system from now on: a project that had none takes that of the first file to state one.
    """

    source: str | None
    target: str | None
    crs: str | None
    notes: tuple[str, ...] = ()

    def moved(self, places: Floats) -> Floats:
        return reproject(places, self.source, self.target)


def find_placement(what: str, places: Floats, stated: str | None, project: Project) -> Placement:
    """Return the likeliest way to read a file's places that puts them on the grid.

    `what` names the file's contents, as in "the boundary", and `stated` is the system that it gives.
    """
    low, high = places.min(axis=0), places.max(axis=0)
    box = np.stack(np.meshgrid(*np.linspace(low, high, 5).T), axis=-1).reshape(-1, 2)
    in_degrees = not is_projected(stated) if stated else bool((np.abs(box) <= (360, 90)).all())
    outline = project.grid.outline()
    for placement in _placements(what, box, stated, in_degrees, project):
        try:
            if boxes_meet(placement.moved(box), outline):
                return placement
            # The box round a continent may lose its shape in the site's system, so the site is moved too.
            if boxes_meet(reproject(outline, placement.target, placement.source), box):
                return placement
        except InputError:  # one is beyond where the other's system reaches
            continue
    theirs, ours = (f" in {crs_name(each)}" if each else "" for each in (stated, project.crs))
    if stated and project.crs:
        remedy = "Check both coordinate systems, and that it is of this site."
    elif in_degrees:
        remedy = "If those are degrees, give the project its coordinate system (--crs)."
    elif stated:
        remedy = "The project has no coordinate system. Give it that of the boreholes (--crs)."
    else:
        remedy = "It states no coordinate system. Export it with one, or in the boreholes' with x to the east."
    raise InputError(
        f"{what} holds no cell of the grid. It spans {extent_words(places)}{theirs}, and the grid "
        f"{extent_words(outline)}{ours}. {remedy}"
    )


def _placements(what: str, box: Floats, stated: str | None, in_degrees: bool, project: Project) -> list[Placement]:
    subject, own = what.capitalize(), project.crs
    as_it_is = Placement(None, None, own)
    if stated and own:
        note = f"{subject} was reprojected from {crs_name(stated)} to {crs_name(own)}."
        return [as_it_is if same_crs(stated, own) else Placement(stated, own, own, (note,))]
    if own:
        plain = f"{subject} states no coordinate system, and is taken to be in the project's."
        turned = f"{subject} is in degrees. They were taken as WGS 84, and reprojected to {crs_name(own)}."
        return [replace(as_it_is, notes=(plain,)), *([Placement(WGS_84, own, own, (turned,))] if in_degrees else [])]
    if stated and not in_degrees:
        taken = crs_in_unit(stated, project.unit)
        note = f"The project takes the coordinate system of {what}, {crs_name(taken)}."
        return [Placement(stated, taken, taken, (note,)), as_it_is]
    found = [as_it_is]
    for zone in utm_zones(*box.mean(axis=0)) if in_degrees else ():
        note = (
            f"{subject} is in degrees, and the project has no coordinate system. It was projected to {crs_name(zone)}, "
            f"which puts it on the grid. If the grid has another datum, give the project its system and read {what} "
            "again."
        )
        found.append(Placement(stated or WGS_84, crs_in_unit(zone, project.unit), None, (note,)))
    return found


def crs_of_holes(holes: Boreholes, sources: Source | Sequence[Source]) -> str | None:
    """Return the system of imported holes: that of a GIS file of their collars, or the zone they were projected to."""
    files = [sources] if isinstance(sources, str) or not isinstance(sources, Sequence) else sources
    found = {read_layer(each, "points").crs for each in files if not isinstance(each, Pasted) and vector_format(each)}
    systems = {crs for crs in found if crs and is_projected(crs)}
    for note in holes.notes:
        if zone := re.search(r"projected to UTM zone (\d+)([NS])\.", note):
            systems.add(f"EPSG:{(32600 if zone[2] == 'N' else 32700) + int(zone[1])}")
    if len(systems) > 1:
        names = " and ".join(sorted(map(crs_name, systems)))
        raise InputError(f"the collars are in several coordinate systems: {names}. Export them all in one.")
    return crs_in_unit(systems.pop(), holes.unit) if systems else None
