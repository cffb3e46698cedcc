"""What kind of table each sheet is, and the role of each of its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geomarkov.formats.logs.ground import find_ground
from geomarkov.formats.logs.headers import ROLES, suggested_roles
from geomarkov.formats.logs.hole_names import core_of, name_of_sheet
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.roles import Roles
from geomarkov.formats.sheet import Sheet

_SPANS = {"top", "base", "thickness"}
_OTHER_TABLES = re.compile(r"sample|\bspt|water|backfill|casing|screen|install|construction", re.IGNORECASE)
_ROLES_OF_KIND = {
    "collars": {"hole", "x", "y", "surface", "end", "azimuth", "angle"},
    "survey": {"hole", "depth", "base", "azimuth", "angle"},
}
# A table of collars may list more holes than were logged, or fewer, so a key need not match in full.
_LEAST_SHARED = 0.5


@dataclass(frozen=True, eq=False)
class Layout:
    """A sheet, the kind of table that it is, and the column of each role."""

    sheet: Sheet
    kind: str
    roles: Mapping[str, int]
    doubt: str = ""
    """Why the table cannot be read until the user has said more."""
    guesses: tuple[str, ...] = ()
    """The roles that were given on slight evidence, each with its remedy."""


def lay_out(sheets: Sequence[Sheet], options: ImportOptions) -> list[Layout]:
    """Decide what each sheet holds. A sheet with places and no facies is collars only if others hold logs."""
    found = [Roles(sheet, _chosen(sheet, options)) for sheet in sheets]
    kinds = _kinds(found, options)
    for roles, kind in zip(found, kinds, strict=True):
        if kind == "logs":
            roles.find_facies(by_elimination=True)
    _match_keys(found, kinds)
    layouts = []
    for roles, kind in zip(found, kinds, strict=True):
        if kind == "collars" and "hole" not in roles.columns and roles.sheet.name not in options.sheets:
            kind = "unused"
        _settle(roles, kind)
        columns = {role: roles.columns[role] for role in ROLES if role in roles.columns}
        if kind == "unused":
            layouts.append(Layout(roles.sheet, kind, columns))
            continue
        doubts = [text for role, text in roles.doubts.items() if role in columns or (role, kind) == ("facies", "logs")]
        guesses = tuple(text for role, text in roles.guesses.items() if role in columns)
        layouts.append(Layout(roles.sheet, kind, columns, doubts[0] if doubts else _lacking(roles, kind), guesses))
    return layouts


def _chosen(sheet: Sheet, options: ImportOptions) -> dict[str, str]:
    names = {role: options.columns.get(f"{sheet.name}/{role}", options.columns.get(role)) for role in ROLES}
    return {role: name for role, name in names.items() if name is not None}


def _kinds(found: Sequence[Roles], options: ImportOptions) -> list[str]:
    for roles in found:
        if roles.columns.keys() & _SPANS:
            roles.find_facies(by_elimination=False)
    kinds = [_kind(roles) for roles in found]
    merits = [_merit_as_logs(roles) if kind == "logs" else 0 for roles, kind in zip(found, kinds, strict=True)]
    best = max(merits)
    logged = {name for roles, merit in zip(found, merits, strict=True) if merit == best for name in _own_names(roles)}
    for i, roles in enumerate(found):
        # Beside better logs, this may be the collars with the geology at the surface, or the same holes' samples.
        if kinds[i] == "logs" and merits[i] < best:
            if _lists_holes(roles):
                kinds[i] = "collars"
            elif _own_names(roles) & logged or not ("facies" in roles.columns or "facies" in roles.doubts):
                kinds[i] = "unused"
        kinds[i] = options.sheets.get(roles.sheet.name) or kinds[i]
    free = [i for i, roles in enumerate(found) if roles.sheet.name not in options.sheets]
    if "logs" not in kinds and free:
        kinds[max(free, key=lambda i: (kinds[i] == "unused", len(found[i].sheet), i))] = "logs"
    return kinds


def _merit_as_logs(found: Roles) -> int:
    """Return 0 for a table that has no beds, and up to 2 for one whose names all say that it has."""
    if "facies" not in found.columns or _lists_holes(found):
        return 0
    is_about_other_things = _OTHER_TABLES.search(found.sheet.name) and not found.sheet.standard
    is_named = "facies" in found.fixed or "facies" in suggested_roles(found.sheet.headers[found.columns["facies"]])
    return 2 if is_named and found.columns.keys() & _SPANS and not is_about_other_things else 1


def _own_names(found: Roles) -> set[str]:
    return _names(found, found.columns.get("hole"))


def _kind(found: Roles) -> str:
    roles = found.columns.keys()
    if found.sheet.problem:
        return "unused"
    has_facies = "facies" in roles
    has_stations = "depth" in roles or {"top", "base", "azimuth"} <= roles
    if "angle" in roles and has_stations and not has_facies and not _lists_holes(found):
        return "survey"
    if {"top", "base"} <= roles or (has_facies and roles & _SPANS):
        return "logs"
    if has_facies and ("depth" in roles or {"z", "x"} <= roles):
        return "logs"
    return "collars" if roles & {"x", "surface", "z"} else "unused"


def _lists_holes(found: Roles) -> bool:
    """Whether a table has positions, and one row for each hole, and that row is no bed."""
    roles, rows = found.columns, found.contents.rows
    if "x" not in roles or {"top", "base", "facies"} <= roles.keys():
        return False
    return len(set(found.hole_of_rows().tolist())) >= 0.9 * rows


def _match_keys(found: Sequence[Roles], kinds: Sequence[str]) -> None:
    """Make the hole columns of the logs and of the other tables ones that hold the same names."""
    logs = [roles for roles, kind in zip(found, kinds, strict=True) if kind == "logs"]
    others = [roles for roles, kind in zip(found, kinds, strict=True) if kind in _ROLES_OF_KIND]
    for other in others:
        if other.sheet.standard:
            continue
        logged = {name for each in logs for name in _own_names(each)}
        if _take_key(other, logged, _key_columns(other)):
            continue
        # No column holds the names of the logs, so it may be their hole column that is wrong, or missing.
        for each in logs:
            for column in _key_columns(each):
                fits = each.fit_as_hole(each.contents.groups(column)) >= 0
                if fits and _take_key(other, _names(each, column), _key_columns(other)):
                    each.columns["hole"] = column
                    each.guesses.pop("hole", None)
                    break
    for each in logs:
        listed = {name for other in others if "hole" in other.columns for name in _names(other, other.columns["hole"])}
        if "hole" in each.guesses and _names(each, each.columns["hole"]) & listed:
            del each.guesses["hole"]  # a second table bears it out


def _key_columns(roles: Roles) -> list[int]:
    own = [roles.columns["hole"]] if "hole" in roles.columns else []
    if "hole" in roles.fixed or roles.sheet.standard:
        return own
    spare = [roles.columns["facies"]] if "facies" in roles.columns.keys() - roles.fixed and _lists_holes(roles) else []
    return [*own, *(i for i in (*roles.free(), *spare) if roles.contents.holds_names(i))]


def _names(roles: Roles, column: int | None) -> set[str]:
    texts = [name_of_sheet(roles.sheet)] if column is None else roles.sheet.columns[column].texts
    return {core_of(text) for text in texts if text}


def _take_key(roles: Roles, wanted: set[str], columns: Sequence[int]) -> bool:
    """Make the column that shares most of the wanted names the hole, and say whether there is one."""
    names = {i: _names(roles, i) for i in columns}
    best = max(names, key=lambda i: len(names[i] & wanted), default=None)
    if best is None or not names[best] & wanted:
        return False
    if best != roles.columns.get("hole"):
        if len(names[best] & wanted) < _LEAST_SHARED * min(len(wanted), len(roles.sheet)):
            return False
        roles.columns["hole"] = best
    roles.guesses.pop("hole", None)
    return True


def _settle(found: Roles, kind: str) -> None:
    """Keep the columns that belong together in a table of this kind."""
    roles = found.columns
    chosen = found.fixed & roles.keys()
    if kind == "collars":
        _settle_collars(found)
    elif kind == "survey" and "top" in roles:
        roles.setdefault("depth", roles["top"])
    elif kind == "logs" and chosen & {"z", "depth"} and not chosen & _SPANS:
        # The user has said that the rows are point samples.
        if "z" in roles and "z" not in chosen:
            roles.setdefault("surface", roles.pop("z"))
        _drop(roles, {*_SPANS, "z_top", "z_base"})
    elif kind == "logs" and roles.keys() & _SPANS:
        find_ground(found)
        _drop(roles, {"z", "depth", "thickness"} if {"top", "base"} <= roles.keys() else {"z", "depth"})
    if kind in _ROLES_OF_KIND:
        _drop(roles, roles.keys() - _ROLES_OF_KIND[kind])


def _settle_collars(found: Roles) -> None:
    roles = found.columns
    if "depth" in roles:
        roles.setdefault("end", roles.pop("depth"))
    if "top" in roles and found.is_open("z_top") and found.contents.is_varied(roles["top"]):
        roles["z_top"] = roles["top"]  # the top of a hole is its collar
    _drop(roles, {"top", "base"})
    find_ground(found)


def _drop(roles: dict[str, int], unwanted: set[str]) -> None:
    for role in unwanted:
        roles.pop(role, None)


def _lacking(found: Roles, kind: str) -> str:
    roles = found.columns
    needed = {"logs": ["facies"], "collars": ["hole"], "survey": ["hole", "depth", "angle"]}[kind]
    lacking = [role for role in needed if role not in roles]
    if "y" in roles and "x" not in roles:
        lacking.append("x")
    if found.sheet.headerless and lacking:
        return (
            "the table seems to have no header, as its first row holds numbers. Add a row of names, or give each "
            "column its role with --column ROLE=NAME."
        )
    if lacking:
        return f"no column is recognised as the {lacking[0]}. Name it with --column {lacking[0]}=NAME."
    if kind == "logs" and not roles.keys() & {*_SPANS, "depth", "z"}:
        return "no column is recognised as a top, base, thickness, depth or z. Name them with --column ROLE=NAME."
    return ""
