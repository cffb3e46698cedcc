"""The location, geology and orientation groups of AGS4 and AGS 3.1 files."""

import re
from dataclasses import dataclass, field

from geomarkov.errors import InputError
from geomarkov.formats.delimited import numbered_rows
from geomarkov.formats.sheet import Sheet, make_sheet

_GROUPS = ("LOCA", "HOLE", "GEOL", "HORN")


@dataclass
class _Group:
    headers: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def is_ags(text: str) -> bool:
    return bool(re.match(r'\s*"?(GROUP"?\s*,\s*"?[A-Z]{4}\b|\*\*\??[A-Z]{4})', text))


def read_ags(text: str, place: str) -> list[Sheet]:
    groups, group, name, old = dict[str, _Group](), _Group(), "", "**" in text.lstrip()[:3]
    for line, row in numbered_rows(re.sub(r'(?m)(?<=[",])[ \t]+$', "", text), ",", place):
        mark = row[0].strip() if row else ""
        if mark == "GROUP" or mark.startswith("**"):
            name = (mark[2:] if old else "".join(row[1:2])).strip(" ?")
            group = groups.setdefault(name, _Group())
        elif not any(row) or name not in _GROUPS:
            continue
        elif mark == "HEADING" or (old and mark.startswith("*")):
            group.headers += [cell.strip("*? ") for cell in row[not old :] if cell]
        elif mark in ("UNIT", "<UNITS>") and not group.rows:
            group.units = ["", *row[1:]] if old else row[1:]
        elif mark == "<CONT>" and group.rows:
            cells = group.rows[-1][1]
            cells[1 : len(row)] = [start + rest for start, rest in zip([*cells, *row][1:], row[1:], strict=False)]
        elif (
            old and len(group.units) < len(group.headers) and group.units[-1:] == [""] and len(row) < len(group.headers)
        ):
            group.units[-1:] = row  # a long line of units goes on in the next
        elif old or mark == "DATA":
            if len(cells := row[not old :]) < len(group.headers):
                raise InputError(
                    f"{place}: row {line} has {len(cells)} cells, and its group {name} has {len(group.headers)} "
                    "headings. If the file was cut short, fetch it again."
                )
            group.rows.append((line, cells))
        elif mark != "TYPE":
            raise InputError(f'{place}: row {line} begins with "{mark[:20]}", not DATA. Correct or delete it.')
    if not groups.get("GEOL", _Group()).rows:
        raise InputError(f"{place}: there is no GEOL group with rows, so there are no logs. Ask for the geology too.")
    return [_sheet(name, place, groups[name]) for name in _GROUPS if name in groups]


def _sheet(name: str, place: str, group: _Group) -> Sheet:
    units = [*group.units, *[""] * len(group.headers)]
    headers = [f"{header} ({unit})" if unit else header for header, unit in zip(group.headers, units, strict=False)]
    return make_sheet(name, f"{place}, group {name}", headers, group.rows, ".")
