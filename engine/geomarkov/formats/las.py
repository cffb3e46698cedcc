"""LAS well logs: the curves of version 2, and the lithology section of version 3."""

import io
import logging
import re
import warnings
from dataclasses import replace

from geomarkov.errors import InputError
from geomarkov.formats.delimited import numbered_rows
from geomarkov.formats.sheet import Rows, Sheet, make_sheet

_SECTION = re.compile(r"^ *~([^\n|]*).*\n((?:(?! *~).*\n)*(?:(?! *~).+\Z)?)", re.MULTILINE)
_ITEM = re.compile(r"^ *([^.\s#~]+) *\.(\S*)(.*?)(?: :|:(?=[^:]*$)|$)", re.MULTILINE)
# The mnemonics that say where the well is, best first. Depths are measured from the ground level given here.
_PLACE = {
    "x": ("X", "XCOORD", "XWELL", "EAST"),
    "y": ("Y", "YCOORD", "YWELL", "NORTH"),
    "longitude": ("LONG", "LON"),
    "latitude": ("LATI", "LAT"),
    "ground level": ("EREF", "EKB", "EDF", "ELEV", "EGL"),
}


def is_las(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n)*\s*~V", text, re.IGNORECASE))


def read_las(text: str, name: str, place: str) -> Sheet:
    sections = {found[1].strip().casefold(): found for found in _SECTION.finditer(text)}
    header = "".join(found[2] for title, found in sections.items() if title[:1] in "vwp").replace("\xa0", " ")
    items = {key.upper(): (unit, value.strip()) for key, unit, value in _ITEM.findall(header)[::-1]}
    null = _number(items.get("NULL", ("", ""))[1])
    lithology = next((found for title, found in sections.items() if re.match(r"lith\w*_data", title)), None)
    headers, rows = _lithology(text, lithology, sections, items, place) if lithology else _curves(text, place)
    constants = {"well": items.get("WELL", ("", ""))[1] or name}
    for title, mnemonics in _PLACE.items():
        for unit, value in (items[each] for each in mnemonics if each in items):
            if re.search(r"\d", value) and _number(value) != null:
                constants[f"{title} ({unit})" if unit else title] = value
                break
    filled = ((line, [*constants.values(), *row]) for line, row in rows if any(map(str.strip, row)))
    sheet = make_sheet(name, place, [*constants, *headers], filled, ".")
    columns = (each.spelled("" if _number(cell) == null else cell for cell in each.texts) for each in sheet.columns)
    return replace(sheet, columns=tuple(columns))


def _lithology(
    text: str, data: re.Match[str], sections: dict[str, re.Match[str]], items: dict[str, tuple[str, str]], place: str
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
