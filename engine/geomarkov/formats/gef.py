"""Borehole reports in the Dutch Geotechnical Exchange Format (GEF-BORE), which hold one hole each."""

import re
from dataclasses import replace
from pathlib import PurePath

from geomarkov.errors import InputError
from geomarkov.formats.sheet import Sheet, make_sheet, sheet_without_logs

# A code of NEN 5104 is a capital for the principal soil, then a small letter and a grade for each admixture: Ks2h1.
_SOIL_CODE = re.compile(r"([GKLVZ])(?:[ghkmsz][1-4x]?)*")
_SOILS = {"G": "gravel", "K": "clay", "L": "loam", "V": "peat", "Z": "sand"}
_OTHER_CODES = {"GM": "", "NBE": "", "SHE": "shells", "GY": "peat", "STN": "gravel"}
# The numbers by which #COLUMNINFO says that a column holds the top or the base of a layer.
_TOP, _BASE = "1", "2"


def is_gef(text: str) -> bool:
    return bool(re.match(r"\s*#\s*GEFID\s*=", text, re.IGNORECASE))


def read_gef(text: str, name: str, place: str) -> Sheet:
    """Return the layers of a report, each with the hole's name and collar."""
    end = re.search(r"(?im)^\s*#\s*EOH\s*=?.*\n?", text)
    if not end:
        raise InputError(f"{place}: the header has no end (#EOH). If the file was cut short, fetch it again.")
    header: dict[str, list[str]] = {}
    for keyword, value in re.findall(r"(?m)^\s*#\s*(\w+)\s*=(.*)", text[: end.start()]):
        header.setdefault(keyword.upper(), []).append(value.strip())
    report = " ".join([*header.get("REPORTCODE", ()), *header.get("PROCEDURECODE", ())]).upper()
    if "BORE" not in report and ("CPT" in report or "'" not in text[end.end() :]):
        problem = "this GEF file is no borehole report (GEF-BORE), so it has no log. Give the site's boreholes."
        return sheet_without_logs(name, place, problem)
    columns = {fields[-1]: fields for fields in map(_fields, header.get("COLUMNINFO", ())) if len(fields) >= 4}
    top, base = columns.get(_TOP, ["1", "m"]), columns.get(_BASE, ["2", "m"])
    counts = [top[0], base[0], _first(header, "COLUMN")[0] or str(max(len(columns), 2))]
    if not all(count.isdecimal() and int(count) > 0 for count in counts):
        raise InputError(f"{place}: #COLUMN and #COLUMNINFO must begin with a column's number. Export the file again.")
    top_at, base_at, width = int(counts[0]) - 1, int(counts[1]) - 1, max(map(int, counts))
    voids = {fields[0]: fields[-1] for fields in map(_fields, header.get("COLUMNVOID", ()))}
    hole = header.get("TESTID", [""])[0] or PurePath(name).stem
    collar = [hole, *_first(header, "XYID")[1:3], _first(header, "ZID")[1]]
    rows = []
    for line, cells in _records(text, end.end(), header):
        cells += [""] * (width + 1 - len(cells))
        depths = ["" if cells[i] == voids.get(str(i + 1)) else cells[i] for i in (top_at, base_at)]
        rows.append((line, [*collar, *depths, cells[width], "; ".join(filter(None, cells[width + 1 :]))]))
    if not rows:
        return sheet_without_logs(name, place, "the report has no layers. If it was cut short, fetch it again.")
    headers = ["hole", "x (m)", "y (m)", "ground level (m)", f"top ({top[1]})", f"base ({base[1]})", "soil", "remarks"]
    sheet = make_sheet(name, place, headers, rows, ".")
    soils = {code: soil for code in sheet.columns[-2].texts if (soil := _principal_soil(code)) is not None}
    return replace(sheet, standard=True, soils=soils)


def _fields(value: str) -> list[str]:
    return [field.strip() for field in value.split(",")]


def _first(header: dict[str, list[str]], keyword: str) -> list[str]:
    """Return the fields of a keyword's first line, with blanks for any of the first three that it lacks."""
    return [*_fields(header.get(keyword, [""])[0]), "", ""]


def _records(text: str, start: int, header: dict[str, list[str]]) -> list[tuple[int, list[str]]]:
    """Return the cells of each record after the number of its line. Texts stand in single quotation marks."""
    separator = re.escape(header.get("COLUMNSEPARATOR", [""])[0][:1])
    closer = re.escape(header.get("RECORDSEPARATOR", [""])[0][:1])
    between = separator or r"\s"
    cell = re.compile(rf"\s*(?:'(.*?)'(?=\s*(?:[{between}{closer}]|$))|([^{between}{closer}]*))\s*[{between}{closer}]?")
    records = []
    for line, content in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        # Several records may share a line, each with its closing mark, which may also occur inside a text.
        parts = re.findall(rf"(?:'[^']*'|[^{closer}])+", content) if closer else [content]
        for part in filter(str.strip, parts):
            records.append((line, [(quoted or bare).strip() for quoted, bare in cell.findall(part.strip())]))
    return records


def _principal_soil(code: str) -> str | None:
    """Return the facies of a code, which is empty for no sample, or None if the code is not known."""
    first = re.split(r"[\s;,]", code)[0]
    found = _SOIL_CODE.fullmatch(first)
    return _SOILS[found[1]] if found else _OTHER_CODES.get(first.upper())
