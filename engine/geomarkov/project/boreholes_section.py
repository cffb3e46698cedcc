"""Boreholes in the project file: named as a table on disk, or written inside."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.logs.codes import without_code
from geomarkov.formats.logs.labels import apply_groups
from geomarkov.formats.logs.options import CHOICES
from geomarkov.formats.logs.reading import read_logs
from geomarkov.project.packing import MissingFile
from geomarkov.project.sections import Section, numbers, section
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.keywords import group_by_keywords
from geomarkov.site.soft import Belief, checked_belief, renamed_belief


def read_holes(table: object, facies: tuple[str, ...], folder: Path | None) -> Boreholes:
    with section(table, "[boreholes]") as holes:
        skipped, groups = set(_texts(holes, "not_logged")), holes.take("groups", dict, {})
        is_read = "file" in holes
        found = _from_file(holes, folder, facies) if is_read else _inline(holes, facies)
        if not all(isinstance(name, str) for name in groups.values()):
            raise InputError('"groups" must give a facies by name. Write lines such as "silty sand" = "sand".')
        if is_read:  # a label may be spelled otherwise in the project than it now is when read
            groups = apply_groups(found.labels, groups, False) | groups
            skipped |= apply_groups(found.labels, dict.fromkeys(skipped, ""), False).keys()
        # A label that the file names as a facies is one, whatever it usually means.
        grouping = found.grouping | {label: label for label in found.labels if label in facies} | groups
        return found.grouped(facies, {label: name for label, name in grouping.items() if label not in skipped})


def _texts(holes: Section, key: str) -> list[str]:
    values = holes.take(key, list, [])
    if not all(isinstance(value, str) for value in values):
        raise InputError(f'"{key}" must be a list of texts. Put quotation marks around each.')
    return values


def _from_file(holes: Section, folder: Path | None, facies: tuple[str, ...]) -> Boreholes:
    names = holes.take("file", object)
    if folder is None:
        raise InputError("a file is named where the holes must be written inside. Save the project again.")
    options: dict[str, Any] = {
        key: holes.take(key, str, None) for key in (*CHOICES, "encoding", "separator", "cutoffs")
    }
    for key in ("columns", "sheets"):
        options[key] = {name: str(text) for name, text in holes.take(key, dict, {}).items()}
    names = [str(name) for name in (names if isinstance(names, list) else [names])]
    for name in names:
        if not (folder / name).is_file():
            raise MissingFile(name)
    reading = read_logs([folder / name for name in names], omit=_texts(holes, "omit"), **options)
    found = reading.boreholes
    # The rules that group descriptions improve from release to release, and a project must open all the same. So a
    # label that they now give a facies which the project lacks goes by its keywords alone, or is not logged.
    strangers = [label for label, name in found.grouping.items() if name not in facies and label in reading.rules]
    by_keywords = group_by_keywords(map(without_code, strangers))
    grouping = found.grouping | {label: by_keywords.get(without_code(label), "") for label in strangers}
    grouping = {label: name for label, name in grouping.items() if name in facies or label not in strangers}
    if lost := sorted({found.grouping[label] for label in strangers if label not in grouping}):
        note = f"The logs also hold {', '.join(lost)}, which the project does not list, so that counts as not logged."
        found = replace(found, notes=(*found.notes, note))
    return found.regrouped(grouping) if strangers else found


def _inline(holes: Section, facies: tuple[str, ...]) -> Boreholes:
    notes, rows, courses, off = _texts(holes, "notes"), [], {}, _texts(holes, "off")
    soft: dict[str, dict[float, Belief]] = {}
    for number, table in enumerate(holes.take("hole", list), 1):
        with section(table, f"hole {number}") as hole:
            place = hole.take("name", str), hole.take("x", float), hole.take("y", float)
            for interval in hole.take("intervals", list):
                kinds = [type(item) for item in interval] if isinstance(interval, list) else []
                if len(kinds) not in (3, 4) or not {*kinds[:2]} <= {int, float} or kinds[2] is not str:
                    raise InputError(f'the interval {interval} is not valid. Write [top, base, "facies"].')
                rows.append((*place, *interval[:3]))
                if len(interval) == 4 and (belief := checked_belief(interval[3], facies)) is not None:
                    soft.setdefault(place[0], {})[float(interval[1])] = belief
            if course := [numbers(point, "course") for point in hole.take("course", list, [])]:
                if {*map(len, course)} != {3} or not (np.abs(course) < 1e12).all():
                    raise InputError('the "course" is not valid. Write rows of [elevation, east, north].')
                courses[place[0]] = np.array(sorted(course))
    if not rows:
        raise InputError("there are no intervals. Add some, or remove the section.")
    found = Boreholes.from_intervals(*zip(*rows, strict=True))
    for name in set(off) - set(found.names):
        found.index(name)
    return replace(found, notes=tuple(notes), courses=courses, off=frozenset(off), soft=soft)


def holes_table(boreholes: Boreholes) -> dict[str, Any]:
    """Return the holes written out, each from the top down, with their raw labels."""
    table: dict[str, Any] = {
        "notes": list(boreholes.notes),
        "off": sorted(boreholes.off),
        "not_logged": [label for label in boreholes.unlogged if label],
        "groups": {label: name for label, name in boreholes.grouping.items() if label != name},
    }
    labels = [boreholes.labels[label] for label in boreholes.label]
    rows = [list(row) for row in zip(boreholes.top.tolist(), boreholes.base.tolist(), labels, strict=True)]
    for row, belief in zip(rows, boreholes.interval_beliefs if boreholes.soft else (), strict=False):
        if belief is not None:
            strangers = belief.keys() - set(boreholes.facies) if isinstance(belief, dict) else ()
            row.append(renamed_belief(belief, dict.fromkeys(strangers)))
    starts = np.searchsorted(boreholes.hole, np.arange(len(boreholes) + 1))
    table["hole"] = [
        {"name": name, "x": float(x), "y": float(y), "intervals": rows[start:end][::-1]}
        | ({"course": boreholes.courses[name][::-1].tolist()} if name in boreholes.courses else {})
        for name, x, y, start, end in zip(boreholes.names, boreholes.x, boreholes.y, starts, starts[1:], strict=False)
    ]
    return {key: value for key, value in table.items() if value}
