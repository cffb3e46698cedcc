"""Units of length, wherever people write them: in a header, under it, in a title, in a column, or after a number."""

import re
from collections.abc import Iterable, Iterator

METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01, "mm": 0.001, "dm": 0.1, "km": 1000.0, "in": 0.0254}
"""The length of each unit."""
UNIT_NAMES = {"m": "metres", "ft": "feet"}
"""The units that a project can have."""

_SPELLINGS = {
    "m": "m metre metres meter meters metern metro metros mtr masl mamsl mbgl mbgs mbs maod mod mahd mnap mmv mtaw "
    "mngf mnn mnhn msnm mpd mrl mbd",
    "ft": "ft feet foot ftus usft ftbgs fbgs fbg ftbgl ftamsl ftmsl fasl famsl pieds pies voet fuss",
    "cm": "cm centimetre centimetres centimeter centimeters zentimeter centimetros cmmv",
    "mm": "mm millimetre millimetres millimeter millimeters milimetros",
    "dm": "dm decimetres decimeters",
    "km": "km kilometres kilometers",
    "in": "inch inches",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# These mean a unit only when they stand alone, as in "DEPT (F)".
_TERSE = {"f": "ft", "'": "ft", "′": "ft", "in": "in"}
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_WORD = re.compile(r"[A-Z]?[a-zà-ÿ]+|[A-Z]+(?![a-z])")
_MEASURE = re.compile(r"([-+−]?[\d.,]*\d)\s*([^\d\s.,][^\d]*)")
# "Depths in feet" and "Units: ft" state a unit for the table, and "Drilled to 30 ft" does not.
_INTRODUCES_A_UNIT = re.compile(r"(\b(in|en|are|units?|eenheid|einheit|unit[eé]s?|unidad(es)?)|[:=(\[])\W*$", re.I)
_EVERY_LENGTH = re.compile(r"unit|unid|eenheid|einheit|\ball|lengths|dimensions|measurements", re.IGNORECASE)
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:'|′|ft)[\s-]*(\d+(?:\.\d+)?)\s*(?:\"|″|''|in\.?)")

DEPTH_ROLES = ("top", "base", "thickness", "depth", "end")
LEVEL_ROLES = ("surface", "z", "z_top", "z_base")
PLAN_ROLES = ("x", "y", "x_top", "y_top", "x_base", "y_base")
_SUBJECTS = {
    DEPTH_ROLES: re.compile(r"depth|thick|interval|diepte|tiefe|teufe|profond|profund"),
    LEVEL_ROLES: re.compile(r"level|elev|height|altitud|datum|hoogte|h[oö]e?he|\bcot[ea]|\bz\b"),
    PLAN_ROLES: re.compile(r"co-?[oö]rd|koord|easting|northing|position|\bxy?\b|\butm\b|\bgrid\b"),
}


def unit_of(header: str) -> str | None:
    """Return the unit that a header, or a cell under one, states: a key of `METRES`, or None."""
    header = header[:200].strip()
    for inside in _BRACKETS.findall(header):
        if unit := _TERSE.get(inside.strip().casefold()) or next(_units_in(inside), None):
            return unit
    # A unit follows what it measures, so the last one counts, and the "Foot" of "Foot level" is none.
    return next(reversed([*_units_in(re.sub(r"(?i)^foot(?=[\s_])", "", header))]), None)


def _units_in(text: str) -> Iterator[str]:
    words = (word.casefold() for word in _WORD.findall(text))
    return (UNIT_WORDS[word] for word in words if word in UNIT_WORDS)


def bare_unit(cell: str) -> str | None:
    """Return the unit, if a cell holds one and little else, as "m" and "ft bgs" do."""
    if len(cell) > 20 or re.search(r"\d", cell):
        return None
    first = re.match(r"[(\[]?([^\W\d_]+|['′])", cell)
    word = first[1].casefold() if first else ""
    return UNIT_WORDS.get(word) or ("ft" if word in ("'", "′") else None)


def split_measure(cell: str) -> tuple[str, str] | None:
    """Return the number and the unit of a cell such as "1.5 m" or 5' 6", or None if it is not of that form."""
    if found := _FEET_AND_INCHES.fullmatch(cell):
        return str(round(12 * int(found[1]) + float(found[2]))), "in"
    found = _MEASURE.fullmatch(cell)
    unit = bare_unit(found[2]) if found else None
    return (found[1], unit) if found and unit else None


def roles_measured(words: str) -> list[str]:
    """Return the roles that some words speak of, as "depths and levels" speaks of all the vertical ones."""
    return [role for roles, subject in _SUBJECTS.items() if subject.search(words.casefold()) for role in roles]


def units_in_titles(titles: Iterable[str]) -> dict[str, str]:
    """Return the unit of each role that the lines above a table speak of, as in "Depths in feet, levels in metres"."""
    units: dict[str, str] = {}
    for title in titles:
        said_from = 0
        for found in re.finditer(r"[^\W\d_]+", title[:500]):
            unit = UNIT_WORDS.get(found[0].casefold())
            before = title[said_from : found.start()]
            if not unit:
                continue
            said_from = found.end()
            is_an_initial = found[0] == "M" and not title.isupper()
            if is_an_initial or not _INTRODUCES_A_UNIT.search(before):
                continue
            roles = roles_measured(before)
            # With no subject, "(feet)" is about the table, but "(inches)" is more likely about a hammer or a casing.
            spelled_out = unit in UNIT_NAMES and found[0] != "m"
            if not roles and (spelled_out or _EVERY_LENGTH.search(before)):
                roles = [*DEPTH_ROLES, *LEVEL_ROLES] if unit in UNIT_NAMES else list(DEPTH_ROLES)
            units = dict.fromkeys(roles, unit) | units
    return units
