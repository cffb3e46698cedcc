"""Recognising the columns of a borehole table by their usual names."""

import re
from collections.abc import Mapping, Sequence

from geomarkov.errors import InputError

# Names are compared without case, spaces, punctuation or a unit. Those before "|" win over those after it.
_NAMES = {
    "hole": "hole holeid holename holeno borehole boreholeid boreholename boreholeno bh bhid well wellid "
    "wellname boring boringid locaid dhid drillhole | nr id name location site",
    "x": "x easting east xcoord xcoordinate utmx utme xutm rdx xrd | e",
    "y": "y northing north ycoord ycoordinate utmy utmn yutm rdy yrd | n",
    "z": "z zcoord zcoordinate | elevation elev level",
    "surface": "surface ground groundlevel groundelevation groundsurface surfaceelevation surfacelevel collar "
    "collarelevation collarz gl maaiveld | rl",
    "top": "top from depthfrom fromdepth topdepth depthtop topelevation elevationtop topelev ztop topz |",
    "base": "base bottom to depthto todepth basedepth bottomdepth depthbase depthbottom baseelevation "
    "bottomelevation elevationbase elevationbottom baseelev bottomelev zbase zbottom basez bottomz bot |",
    "depth": "depth sampledepth md |",
    "facies": "facies lithofacies hydrofacies lith litho lithology lithcode | soil soiltype material rock "
    "rocktype sediment geology class category unit code",
}
ROLES = tuple(_NAMES)
_UNIT = re.compile(r"[\s_]*[(\[]([^)\]]*)[)\]]\s*$|[\s_](m|ft|feet|cm|metres|meters|masl|mbgl|bgl)$", re.IGNORECASE)
_UNITS = {"m": "m", "metres": "m", "meters": "m", "masl": "m", "mbgl": "m", "ft": "ft", "feet": "ft", "cm": "cm"}
_DEGREES = ("lon", "long", "lng", "longitude", "lat", "latitude")


class ColumnError(InputError):
    """The columns cannot be told apart. `headers` and the `roles` found so far let a window ask."""

    def __init__(self, message: str, headers: Sequence[str], roles: Mapping[str, int]) -> None:
        super().__init__(message)
        self.headers, self.roles = tuple(headers), dict(roles)


def key(header: str) -> str:
    return re.sub(r"[\W_]+", "", _UNIT.sub("", header).casefold())


def unit_of(header: str) -> str | None:
    """Return "m", "ft" or "cm" if a header, or a cell under one, gives that unit."""
    found = _UNIT.search(header)
    words = re.findall(r"[a-z]+", (found[1] or found[2] or "" if found else header).casefold())
    return _UNITS.get(words[0]) if words else None


def recognised(headers: Sequence[str], chosen: Mapping[str, str]) -> int:
    """Return how many cells of a row look like the names of columns."""
    known = {name for names in _NAMES.values() for name in names.split()} | {*_DEGREES, *map(key, chosen.values())}
    return len({key(header) for header in headers} & (known - {""}))


def assign_roles(headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Return the column of each role that the table has. `chosen` names columns outright; "" means none."""
    roles: dict[str, int] = {}
    listing = ", ".join(header for header in headers if header)

    def refuse(cause: str) -> ColumnError:
        return ColumnError(f"{cause} The columns are: {listing[:300]}.", headers, roles)

    for role, name in chosen.items():
        if role not in ROLES:
            raise InputError(f'there is no role "{role}". Choose from: {", ".join(ROLES)}.')
        matches = [i for i, header in enumerate(headers) if header == name]
        matches = matches or [i for i, header in enumerate(headers) if key(header) == key(name)]
        if name and len(matches) != 1:
            raise refuse(f'{len(matches) or "no"} columns are called "{name}". Name just one for {role}.')
        if name:
            roles[role] = matches[0]
    rivals = {}
    for role, names in _NAMES.items():
        for rank in () if role in chosen else names.split("|"):
            free = [i for i, header in enumerate(headers) if key(header) in rank.split() and i not in roles.values()]
            if len(free) == 1:
                roles[role] = free[0]
            elif free:
                rivals[role] = " and ".join(f'"{headers[i]}"' for i in free)
            if free:
                break
    for role, names in rivals.items():
        raise refuse(f"{names} could each be the {role} column. Choose one with --column {role}=NAME.")
    _settle_vertical(roles, chosen)
    if "facies" not in roles:
        raise refuse("no column is recognised as the facies. Name it with --column facies=NAME.")
    if not roles.keys() & {"z", "depth"} and not {"top", "base"} <= roles.keys():
        raise refuse("intervals need a top and a base, and samples a depth or a z. Name them with --column ROLE=NAME.")
    if any(key(headers[i]) in _DEGREES for i in range(len(headers)) if "x" not in roles or i == roles["x"]):
        raise refuse("longitude and latitude are not lengths. Project them to metres (UTM, say) as x and y.")
    if "y" in roles and "x" not in roles:
        raise refuse("there is a y column and no x. Name it with --column x=NAME.")
    return roles


def _settle_vertical(roles: dict[str, int], chosen: Mapping[str, str]) -> None:
    """Keep the vertical columns that belong together. Beside depths, a lone elevation is the ground's."""
    if {"top", "base"} <= roles.keys() and not (chosen.get("z") or chosen.get("depth")):
        roles.pop("depth", None)
        ground = roles.pop("z", None)
        if ground is not None and "surface" not in chosen:
            roles.setdefault("surface", ground)
    elif roles.keys() & {"z", "depth"}:
        roles.pop("top", None)
        roles.pop("base", None)
        if chosen.get("depth") and "z" in roles and not chosen.get("z"):
            del roles["z"]
