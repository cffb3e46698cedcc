"""Coordinate reference systems: naming them, and moving places from one to another.

A system is held as text: its code, such as "EPSG:26910", or else its WKT. pyproj is imported only when it is needed.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats
from geomarkov.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01}
UNIT_WORDS = {"m": "metres", "ft": "feet", "cm": "centimetres"}
_LOCAL = 'LOCAL_CS["Local grid",UNIT["unknown",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
_SAME_UNIT = 1e-5
"""Units that differ by less than this share are one: the US survey foot is two millionths longer than the foot."""


@lru_cache(maxsize=32)
def parse_crs(given: str) -> "CRS":
    """Return the system of a code, a name, a PROJ string or WKT."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    text = given.strip()
    try:
        found = CRS.from_user_input(int(text) if text.isdecimal() else text)
    except CRSError:
        found = None
    # PROJ takes any word for the first system whose name holds it, which would be a guess.
    is_name = not text.isdecimal() and not any(mark in text for mark in ("[", "=", "{")) and not _is_code(text)
    if found is None or (is_name and _letters(found.name) != _letters(text)):
        near = "; ".join(f"{name} ({code})" for code, name in search_crs(text)[:4]) if is_name and text else ""
        remedy = f"These are like it: {near}." if near else "Give a code such as EPSG:26910, or a full name."
        raise InputError(f'there is no coordinate system "{text[:80]}". {remedy}')
    return found


def _is_code(text: str) -> bool:
    return ":" in text and " " not in text


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def search_crs(words: str) -> list[tuple[str, str]]:
    """Return the code and the name of each projected system whose code or name holds all the words."""
    wanted = [_letters(word) for word in words.split()]
    return [(code, name) for code, name, text in _projected_systems() if all(word in text for word in wanted)]


@lru_cache(maxsize=1)
def _projected_systems() -> list[tuple[str, str, str]]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = query_crs_info("EPSG", PJType.PROJECTED_CRS)
    return [(f"EPSG:{each.code}", each.name, _letters(f"EPSG {each.code} {each.name}")) for each in found]


@lru_cache(maxsize=32)
def crs_text(given: str) -> str:
    """Return the horizontal part of a system as its code or, if it has none, as WKT."""
    system = parse_crs(given).to_2d()
    code = system.to_authority()
    # PROJ offers a code for a system that differs in its unit alone.
    if code and np.isclose(metres_in_unit(":".join(code)), system.axis_info[0].unit_conversion_factor, rtol=1e-9):
        return ":".join(code)
    return system.to_wkt()


def crs_name(crs: str) -> str:
    """Return a system as a person would name it, such as "NAD83 / UTM zone 10N (EPSG:26910)"."""
    name = parse_crs(crs).name
    return f"{name} ({crs})" if _is_code(crs) else name


def is_projected(crs: str) -> bool:
    return bool(parse_crs(crs).is_projected)


def metres_in_unit(crs: str) -> float:
    """Return the length, in metres, of the unit of a projected system's axes."""
    return float(parse_crs(crs).axis_info[0].unit_conversion_factor)


def unit_of_length(metres: float) -> str | None:
    """Return "m", "ft" or "cm" for a length in metres, or None if it is none of those."""
    return next((unit for unit, length in METRES.items() if abs(metres / length - 1) < _SAME_UNIT), None)


def crs_in_unit(crs: str, unit: str) -> str:
    """Return a projected system that counts east and north in a project's unit: the same one, if it does already."""
    from pyproj import CRS

    if unit not in METRES or unit_of_length(metres_in_unit(crs)) == unit:
        return crs
    system = parse_crs(crs)
    table = (system.source_crs if system.is_bound and system.source_crs else system).to_json_dict()
    for key in ("id", "ids"):
        table.pop(key, None)
    table["name"] += f", in {UNIT_WORDS[unit]}"
    name = {"m": "metre", "ft": "foot", "cm": "centimetre"}[unit]
    for axis in table["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": name, "conversion_factor": METRES[unit]}
    return CRS.from_json_dict(table).to_wkt()


def same_crs(one: str, other: str) -> bool:
    return one == other or parse_crs(one).equals(parse_crs(other), ignore_axis_order=True)


def reproject(places: ArrayLike, source: str | None, target: str | None) -> Floats:
    """Return rows of east and north in another system. If either system is not known, they are left as they are."""
    places = np.asarray(places, float)
    if not source or not target or same_crs(source, target):
        return places
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
        moved = np.column_stack(transformer.transform(places[:, 0], places[:, 1]))
    except ProjError:
        moved = np.full_like(places, np.inf)
    if (np.isfinite(places) & ~np.isfinite(moved)).any():
        raise InputError(
            f"the places at {extent_words(places)} cannot be moved from {crs_name(source)} to {crs_name(target)}. "
            "Check both coordinate systems."
        )
    return moved


def utm_zones(longitude: float, latitude: float) -> list[str]:
    """Return the WGS 84 UTM system of a place, and then the two beside it, which some lands use."""
    own = int((longitude + 180) % 360 // 6)
    first = 32701 if latitude < 0 else 32601
    return [f"EPSG:{first + (own + step) % 60}" for step in (0, -1, 1)]


def extent_words(places: Floats) -> str:
    """Say how far rows of east and north reach."""
    west, south = np.nanmin(places, axis=0)
    east, north = np.nanmax(places, axis=0)
    return f"x {west:.7g} to {east:.7g} and y {south:.7g} to {north:.7g}"


def boxes_meet(one: Floats, other: Floats) -> bool:
    """Tell whether the boxes round two sets of places, as rows of east and north, share any ground."""
    return bool((one.min(axis=0) <= other.max(axis=0)).all() and (other.min(axis=0) <= one.max(axis=0)).all())


def grid_mapping(crs: str | None) -> dict[str, Any]:
    """Return the attributes of the variable by which CF and GDAL know a system. None stands for a local one."""
    if crs is None:
        return {"spatial_ref": _LOCAL}
    attributes = parse_crs(crs).to_cf()
    return attributes | {"spatial_ref": attributes["crs_wkt"]}
