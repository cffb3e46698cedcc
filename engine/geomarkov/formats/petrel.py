"""Well tops as Petrel exports them: each pick starts a unit that reaches down to the well's next pick."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from geomarkov.errors import InputError
from geomarkov.formats.sheet import Sheet, cite, make_sheet

_HEADER = re.compile(r"(?ims)^\s*BEGIN HEADER\s*$(.*?)^\s*END HEADER[ \t]*$\n?")
_CELL = re.compile(r'"([^"]*)"|(\S+)')
_UNDEFINED = -999.0


@dataclass(frozen=True)
class _Pick:
    line: int
    surface: str
    x: float | None
    y: float | None
    down: float
    """The measured depth or, if the file has elevations, the elevation with its sign turned."""


def is_petrel(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*BEGIN HEADER\s*$", text[:5000]))


def read_petrel_tops(text: str, name: str, place: str) -> Sheet:
    """Return an interval for each pair of successive picks in a well."""
    records, rejected = _records(text, place)
    notes = ["Each pick starts a unit that reaches to the next. The last pick of a well only closes it."]
    horizons = [(line, each) for line, each in records if each.get("type", "horizon").casefold() == "horizon"]
    if horizons and len(horizons) < len(records):
        others = sorted({line for line, _ in records} - {line for line, _ in horizons})
        notes.append(f"Picks that are no horizons, such as faults and fluid contacts, are not used: {cite(others)}.")
    records = horizons or records
    z_and_md = [(_number(each.get("z")), _number(each.get("md"))) for _, each in records]
    by_elevation = any(z is not None for z, _ in z_and_md)
    sign = -1
    if _z_is_depth(records):
        sign = 1
        notes.append("Z grows with the measured depth, so it is taken as a depth below the datum.")
    wells: dict[str, list[_Pick]] = {}
    for (line, record), (z, md) in zip(records, z_and_md, strict=True):
        level = z if by_elevation else md
        if level is None:
            rejected.append((line, f"the pick has no {'Z' if by_elevation else 'MD'}."))
            continue
        x, y = _number(record.get("x")), _number(record.get("y"))
        down = sign * level if by_elevation else level
        wells.setdefault(record["well"], []).append(_Pick(line, record["surface"], x, y, down))
    rows = []
    for well, picks in wells.items():
        picks.sort(key=lambda pick: pick.down)
        if len(picks) == 1:
            rejected.append((picks[0].line, f"well {well} has only this pick, so it has no interval."))
        for upper, lower in pairwise(picks):
            if lower.down > upper.down:  # or the unit is absent here
                levels = [-pick.down if by_elevation else pick.down for pick in (upper, lower)]
                numbers = (picks[0].x, picks[0].y, *levels, upper.x, upper.y, lower.x, lower.y)
                rows.append(
                    (upper.line, [well, upper.surface, *("" if each is None else repr(each) for each in numbers)])
                )
    if not rows:
        raise InputError(
            f"{place}: no well has two picks, so there are no intervals. Export the wells' other tops too."
        )
    sheet = make_sheet(name, place, _headers(text, by_elevation), rows, ".")
    # Below a pick such as "Base Brent" lies a unit that the file does not name.
    units = {label: "" if re.match(r"(?i)base[\s_]", label) else label for label in sheet.columns[1].texts}
    return replace(sheet, standard=True, soils=units, notes=tuple(notes), rejected=tuple(rejected))


def _records(text: str, place: str) -> tuple[list[tuple[int, dict[str, str]]], list[tuple[int, str]]]:
    """Return each row by the names in the header, and the rows that do not fit it."""
    header = _HEADER.search(text)
    # An attribute may come after its type, as in "FLOAT,Porosity" or "STRING Well".
    lines = [line.strip().casefold() for line in header[1].strip().split("\n")] if header else []
    names = [re.sub(r"^(real|float|double|int|string|bool|datetime)[\s,]+", "", line) for line in lines if line]
    names = [{"well name": "well", "horizon name": "surface", "depth": "z"}.get(name, name) for name in names]
    if not header or not ({"well", "surface"} <= {*names} and {"z", "md"} & {*names}):
        raise InputError(
            f"{place}: the header of Petrel well tops must list Well, Surface, and Z or MD, and close with END HEADER. "
            "Export them with those attributes."
        )
    records, rejected = [], []
    for line, content in enumerate(text[header.end() :].split("\n"), text.count("\n", 0, header.end()) + 1):
        cells = [quoted or bare for quoted, bare in _CELL.findall(content)]
        if not cells or content.lstrip().startswith("#"):
            continue
        if len(cells) == len(names):
            records.append((line, dict(zip(names[::-1], cells[::-1], strict=True))))
        else:
            rejected.append((line, f"it has {len(cells)} cells, and the header has {len(names)}."))
    return records, rejected


def _z_is_depth(records: list[tuple[int, dict[str, str]]]) -> bool:
    """Whether Z mostly grows down a well, as it does if the export turned its sign."""
    votes = 0
    for (_, upper), (_, lower) in pairwise(records):
        known = [
            value for each in (upper, lower) for key in ("z", "md") if (value := _number(each.get(key))) is not None
        ]
        if upper["well"] == lower["well"] and len(known) == 4:
            votes += 1 if (known[2] - known[0]) * (known[3] - known[1]) > 0 else -1
    return votes > 0


def _headers(text: str, by_elevation: bool) -> list[str]:
    def unit(subject: str) -> str:
        found = re.search(rf"(?im)^\s*#\s*Unit in {subject}[^:\n]*:[ \t]*(\S+)", text[:5000])
        return f" ({found[1]})" if found else ""

    plan, vertical = unit("X"), unit("depth")
    levels = [f"{end} {'elevation' if by_elevation else 'depth'}{vertical}" for end in ("top", "base")]
    ends = [f"{axis} at {end}{plan}" for end in ("top", "base") for axis in "xy"]
    return ["well", "unit", f"x{plan}", f"y{plan}", *levels, *ends]


def _number(text: str | None) -> float | None:
    try:
        value = float(text or "")
    except ValueError:
        return None
    return value if abs(value) < 1e11 and value != _UNDEFINED else None
