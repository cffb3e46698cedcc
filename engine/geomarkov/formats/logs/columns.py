"""Recognising the columns of a table by their usual names, and what kind of table they make."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from geomarkov.formats.delimited import is_missing
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.sheet import Sheet

# Names are compared without case, spaces, punctuation or a unit. Those before a "|" win over those after it.
_NAMES = {
    "hole": "hole holeid holename holeno borehole boreholeid boreholename boreholeno bh bhid well wellid wellname "
    "boring boringid locaid dhid drillhole | nr id name location site section",
    "x": "x easting east xcoord xcoordinate utmx utme xutm rdx xrd locanate holenate xcollar | e localocx holelocx "
    "| lon long lng longitude localon",
    "y": "y northing north nort ycoord ycoordinate utmy utmn yutm rdy yrd locanatn holenatn ycollar | n localocy "
    "holelocy | lat latitude localat",
    "z": "z zcoord zcoordinate | elevation elev level height",
    "surface": "surface ground groundlevel groundelevation groundsurface surfaceelevation surfacelevel collar "
    "collarelevation collarz zcollar gl maaiveld locagl holegl | rl localocz",
    "top": "top from depthfrom fromdepth topdepth depthtop topelevation elevationtop topelev ztop topz defr geoltop |",
    "base": "base bottom to depthto todepth basedepth bottomdepth depthbase depthbottom baseelevation bottomelevation "
    "elevationbase elevationbottom baseelev bottomelev zbase zbottom basez bottomz bot deto geolbase |",
    "depth": "depth sampledepth md measureddepth dept deat at horntop |",
    "thickness": "thickness thick bedthickness | length",
    "end": "totaldepth finaldepth td eoh eodh maxdepth holedepth locafdep holefdep |",
    "facies": "facies lithofacies hydrofacies lith litho lithology lithcode | soil soiltype material rock rocktype "
    "sediment geology geol class category unit code | description desc geoldesc | geolgeo2 | geolgeol | geolleg",
    "confidence": "confidence certainty |",
    "azimuth": "azimuth azim azi az bearing brg hornornt holeornt |",
    "angle": "dip plunge inclination incl inc hornincl holeincl |",
    "x_top": "xattop |",
    "y_top": "yattop |",
    "x_base": "xatbase |",
    "y_base": "yatbase |",
}
ROLES = tuple(_NAMES)
DEGREES = frozenset(name for axis in "xy" for name in _NAMES[axis].split("|")[2].split())
_KNOWN = frozenset(name for names in _NAMES.values() for name in names.split()) - {"|"}
_UNIT = re.compile(r"[\s_]*[(\[]([^)\]]*)[)\]]\s*$|[\s_](m|ft|feet|cm|metres|meters|masl|mbgl|bgl)$", re.IGNORECASE)
_UNITS = {"m": "m", "metres": "m", "meters": "m", "masl": "m", "mbgl": "m", "maod": "m", "cm": "cm"}
_UNITS |= {"ft": "ft", "feet": "ft", "f": "ft"}


@dataclass(frozen=True, eq=False)
class Layout:
    """A sheet, the kind of table that it is, and the column of each role. `doubt` is why that will not do."""

    sheet: Sheet
    kind: str
    roles: Mapping[str, int]
    doubt: str = ""


@lru_cache(4096)
def key(header: str) -> str:
    return re.sub(r"[\W_]+", "", _UNIT.sub("", header.strip()[:200]).casefold())


def unit_of(header: str) -> str | None:
    """Return "m", "ft" or "cm" if a header, or a cell under one, gives that unit."""
    found = _UNIT.search(header[:200])
    words = re.findall(r"[a-z]+", (found[1] or found[2] or "" if found else header).casefold())
    return _UNITS.get(words[0]) if words and (found or words != ["f"]) else None


def header_score(row: Sequence[str], chosen: Sequence[str] = ()) -> int:
    """Return how many cells of a row look like the names of columns."""
    return len({key(cell) for cell in row[:2000]} & ((_KNOWN | {*map(key, chosen)}) - {""}))


def lay_out(sheets: Sequence[Sheet], options: ImportOptions) -> list[Layout]:
    """Decide what each sheet holds. A sheet with places and no facies is collars only if others hold logs."""
    found = [_roles(sheet, options) for sheet in sheets]
    kinds = [options.sheets.get(sheet.name) or _kind(roles) for sheet, (roles, _) in zip(sheets, found, strict=True)]
    if "logs" not in kinds:
        free = [i for i, sheet in enumerate(sheets) if sheet.name not in options.sheets]
        for i in sorted(free, key=lambda i: (kinds[i] == "unused", len(sheets[i])))[-1:]:
            kinds[i] = "logs"
    layouts = []
    for sheet, kind, (roles, doubts) in zip(sheets, kinds, found, strict=True):
        _settle(roles, kind, {key.rpartition("/")[2] for key, name in options.columns.items() if name})
        doubt = next(iter(doubts), "") or _lacking(roles, kind)
        layouts.append(Layout(sheet, kind, roles, "" if kind == "unused" else doubt))
    return layouts


def _roles(sheet: Sheet, options: ImportOptions) -> tuple[dict[str, int], list[str]]:
    roles, doubts, headers = dict[str, int](), [], sheet.headers
    chosen = {role: options.columns.get(f"{sheet.name}/{role}", options.columns.get(role)) for role in ROLES}
    for role, name in chosen.items():
        matches = named(headers, name) if name else []
        if len(matches) > 1:
            doubts.append(f'{len(matches)} columns are called "{name}". Rename all but one.')
        if matches:
            roles[role] = matches[0]
    filled = [i for i, each in enumerate(sheet.columns) if not len(sheet) or not all(map(is_missing, each.texts))]
    for role, names in _NAMES.items():
        for rank in () if role in roles or chosen[role] == "" else names.split("|"):
            free = [i for i in filled if key(headers[i]) in rank.split() and i not in roles.values()]
            if len(free) == 1:
                roles[role] = free[0]
            elif free:
                rivals = " and ".join(f'"{headers[i]}"' for i in free)
                doubts.append(f"{rivals} could each be the {role} column. Choose one with --column {role}=NAME.")
            if free:
                break
    return roles, doubts


def named(headers: Sequence[str], name: str) -> list[int]:
    """Return the columns that a user means by a name."""
    exact = [i for i, header in enumerate(headers) if header == name]
    return exact or [i for i, header in enumerate(headers) if key(header) == key(name)]


def _kind(roles: Mapping[str, int]) -> str:
    if "angle" in roles and "depth" in roles and "facies" not in roles:
        return "survey"
    if {"top", "base"} <= roles.keys() or ("facies" in roles and roles.keys() & {"top", "base", "thickness"}):
        return "logs"
    if "facies" in roles and ("depth" in roles or {"z", "x"} <= roles.keys()):
        return "logs"
    return "collars" if "hole" in roles and roles.keys() & {"x", "surface", "z"} else "unused"


def _settle(roles: dict[str, int], kind: str, chosen: set[str]) -> None:
    """Keep the vertical columns that belong together. Beside intervals, a lone elevation is the ground's."""
    spans = roles.keys() & {"top", "base", "thickness"}
    if kind == "collars" and "depth" in roles:
        roles.setdefault("end", roles.pop("depth"))
    if kind == "logs" and chosen & {"z", "depth"} & roles.keys() and not chosen & spans:
        spans, dropped = set(), spans | ({"z"} if "z" not in chosen else set())
        if "z" in dropped & roles.keys():
            roles.setdefault("surface", roles["z"])
    else:
        dropped = {"thickness"} if {"top", "base"} <= spans else set()
    if kind == "collars" or (kind == "logs" and spans):
        if "z" in roles:
            roles.setdefault("surface", roles["z"])
        dropped |= {"z", "depth"}
    for role in dropped:
        roles.pop(role, None)


def _lacking(roles: Mapping[str, int], kind: str) -> str:
    needed = {"logs": ["facies"], "collars": ["hole"], "survey": ["hole", "depth", "angle"]}.get(kind, [])
    for role in [*needed, *["x"] * ("y" in roles)]:
        if role not in roles:
            return f"no column is recognised as the {role}. Name it with --column {role}=NAME."
    if kind == "logs" and not roles.keys() & {"top", "base", "thickness", "depth", "z"}:
        return "no column is recognised as a top, base, thickness, depth or z. Name them with --column ROLE=NAME."
    return ""
