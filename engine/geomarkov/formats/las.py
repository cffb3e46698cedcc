"""LAS well logs: the curves of versions 1.2 and 2, and the lithology section of version 3."""

import io
import logging
import math
import re
import warnings
from dataclasses import replace

from geomarkov.errors import InputError
from geomarkov.formats.delimited import numbered_rows
from geomarkov.formats.sheet import Rows, Sheet, make_sheet

_SECTION = re.compile(r"^ *~([^\n|]*).*\n((?:(?! *~).*\n)*(?:(?! *~).+\Z)?)", re.MULTILINE)
_ITEM = re.compile(r"^ *([^.\s#~]+) *\.(\S*)(.*?)(?: :|:(?=[^:]*$)|$)", re.MULTILINE)
# The mnemonics that say where the well is, best first.
_PLACE = {
    "x": ("X", "XCOORD", "XWELL", "EAST"),
    "y": ("Y", "YCOORD", "YWELL", "NORTH"),
    "longitude": ("LONG", "LON"),
    "latitude": ("LATI", "LAT"),
}
# What depths may be measured from: how DREF or LMF begins, and the mnemonics of its elevation.
_DATUMS = {
    "the kelly bushing": (r"R?KB|KELLY", ("EKB", "KB")),
    "the drill floor": (r"DF|DRILL|DERRICK|RIG|RT|ROTARY", ("EDF", "DF", "ERT")),
    "the ground": (r"GL|GR", ("EGL", "GL")),
}
_SEA_LEVEL = r"MSL|MEAN|SEA|SL"
_LAS_1_ITEM = re.compile(r"^( *(?!STRT|STOP|STEP|NULL)[^.\s#~]+ *\.\S*)([^:\n]*):(.*)", re.MULTILINE | re.IGNORECASE)

Items = dict[str, tuple[str, str]]
"""The unit and the value of each mnemonic."""


def is_las(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n)*\s*~V", text, re.IGNORECASE))


def read_las(text: str, name: str, place: str) -> Sheet:
    """Return the rows of a log, each with the well's name, position and depth datum."""
    sections = {found[1].strip().casefold(): found for found in _SECTION.finditer(text)}
    items = _items(sections)
    null = _number(items.get("NULL", ("", ""))[1])
    items = {key: item for key, item in items.items() if item[1] and _number(item[1]) != null}
    lithology = next((found for title, found in sections.items() if re.match(r"lith\w*_data", title)), None)
    headers, rows = _lithology(text, lithology, sections, items, place) if lithology else _curves(text, place)
    constants = {"well": items.get("WELL", items.get("UWI", ("", name)))[1]}
    for title, mnemonics in _PLACE.items():
        for unit, value in (items[each] for each in mnemonics if each in items):
            if re.search(r"\d", value):
                constants[f"{title} ({unit})" if unit else title] = value
                break
    notes = []
    if datum := _depth_datum(items):
        unit, elevation, words = datum
        constants[f"ground level ({unit})" if unit else "ground level"] = f"{elevation:.10g}"
        notes.append(f"Depths are measured from {words}.")
    filled = ((line, [*constants.values(), *row]) for line, row in rows if any(map(str.strip, row)))
    sheet = make_sheet(name, place, [*constants, *headers], filled, ".")
    columns = (each.spelled("" if _number(cell) == null else cell for cell in each.texts) for each in sheet.columns)
    return replace(sheet, columns=tuple(columns), notes=tuple(notes), standard=True)


def _items(sections: dict[str, re.Match[str]]) -> Items:
    """Return the items of the version, well and parameter sections. The first of a mnemonic counts."""
    texts = {title: found[2].replace("\xa0", " ") for title, found in sections.items() if title[:1] in "vwp"}
    is_version_1 = re.search(r"(?im)^ *VERS *\.\s*1\.", "".join(texts.values()))
    items: Items = {}
    for title, text in texts.items():
        if is_version_1 and title.startswith("w"):
            text = _LAS_1_ITEM.sub(_value_first, text)
        for key, unit, value in _ITEM.findall(text):
            items.setdefault(key.upper(), (unit, value.strip()))
    return items


def _value_first(item: re.Match[str]) -> str:
    """Turn a line of a LAS 1.2 well section, which has its value after the colon, into one of LAS 2."""
    before, after = item[2].strip(), item[3].strip()
    is_already_so = re.match(r"[-+]?\d", before) or re.fullmatch(r"(?i)well( name)?", after)
    return item[0] if is_already_so else f"{item[1]} {after} :"


def _depth_datum(items: Items) -> tuple[str, float, str] | None:
    """Return the unit and the elevation of the point that depths are measured from, and what that point is."""

    def level(*mnemonics: str) -> tuple[str, float] | None:
        found = ((items[each][0], _number(items[each][1])) for each in mnemonics if each in items)
        return next((each for each in found if math.isfinite(each[1])), None)

    def level_of(point: str) -> tuple[str, float] | None:
        if re.match(_SEA_LEVEL, point):
            return "", 0.0
        return next((level(*keys) for pattern, keys in _DATUMS.values() if re.match(pattern, point)), None)

    def letters(*mnemonics: str) -> str:
        return next((re.sub(r"\W", "", items[each][1]).upper() for each in mnemonics if each in items), "")

    reference = letters("DREF", "LMF")
    named = next((words for words, (pattern, _) in _DATUMS.items() if re.match(pattern, reference)), None)
    if found := level("EREF") or level_of(reference):
        return *found, named or ("sea level" if re.match(_SEA_LEVEL, reference) else "the reference elevation (EREF)")
    permanent, above = level("EPD") or level_of(letters("PDAT")), level("APD")
    if permanent and above:
        unit = above[0] or permanent[0]
        scale = _metres_in(permanent[0] or unit) / _metres_in(unit)
        return unit, permanent[1] * scale + above[1], f"{named or 'a point'}, APD above the permanent datum"
    for mnemonic in ("EKB", "EDF", "ELEV", "EGL", "EPD"):
        if found := level(mnemonic):
            cause = f"the file gives no elevation for {named}" if named else "the file does not say which point it is"
            return *found, f"the elevation {mnemonic}, as {cause}"
    return None


def _metres_in(unit: str) -> float:
    return 0.3048 if unit.upper().startswith("F") else 1.0


def _lithology(
    text: str, data: re.Match[str], sections: dict[str, re.Match[str]], items: Items, place: str
) -> tuple[list[str], Rows]:
    definition = next((found[2] for title, found in sections.items() if re.match(r"lith\w*_def", title)), "")
    defined = _ITEM.findall(definition)
    if len(defined) < 3:
        raise InputError(f"{place}: ~Lithology_Definition must define a top, a base and a lithology. Add them.")
    names = ["top", "base", "lithology", *(name for name, _, _ in defined[3:])]
    headers = [f"{name} ({unit})" if unit else name for name, (_, unit, _) in zip(names, defined, strict=True)]
    separator = {"COMMA": ",", "TAB": "\t"}.get(items.get("DLM", ("", ""))[1].upper(), " ")
    body, first = re.sub(r"(?m)^ *#.*|^ +| +$", "", data[2]), text.count("\n", 0, data.start(2))
    return headers, [(first + line, row) for line, row in numbered_rows(body, separator, place)]


def _curves(text: str, place: str) -> tuple[list[str], Rows]:
    import lasio

    logging.getLogger("lasio").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            curves = lasio.read(io.StringIO(text), null_policy="none", engine="normal").curves
    except Exception as error:  # the library raises many kinds
        cause = str(error).strip().rpartition("\n")[2][:120]
        raise InputError(f"{place}: this is not a readable LAS file ({cause}). Export it again.") from None
    if len(curves) < 2 or not len(curves[0].data):
        raise InputError(f"{place}: there are no curves with data. If the file was cut short, fetch it again.")
    names = ["depth", *(curve.mnemonic for curve in curves[1:])]
    headers = [f"{name} ({curve.unit})" if curve.unit else name for name, curve in zip(names, curves, strict=True)]
    data = re.search(r"^ *~(A|Log_Data).*\n", text, re.M | re.I)
    first = text.count("\n", 0, data.end() if data else 0) + 1
    return headers, enumerate(zip(*(map(str, curve.data.tolist()) for curve in curves), strict=False), first)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")
