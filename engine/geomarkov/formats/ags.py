"""The location, geology and orientation groups of AGS4 and AGS 3.1 files."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from geomarkov.formats.sheet import Sheet, make_sheet, sheet_without_logs
from geomarkov.site.keywords import group_by_keywords

_LOCATIONS = ("LOCA", "HOLE")
_GROUPS = (*_LOCATIONS, "GEOL", "HORN")
# Pits, trenches, cable percussion, window and windowless samples, and augers: none of them can be drilled level.
_ALWAYS_UPRIGHT = re.compile(r"(TP|IP|OP|HP|HDP|TT|TR|CP|WS|WLS|HA|DP|SCP)(\b.*)?", re.IGNORECASE)
_RECORD_START = re.compile(r'\s*"(GROUP"|HEADING"|UNIT"|TYPE"|DATA"|\*|<CONT>|<UNITS>)')


@dataclass
class _Block:
    """One run of rows under one line of headings. A group may come in several."""

    headers: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    rejected: list[tuple[int, str]] = field(default_factory=list)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        return ((line, dict(zip(self.headers, cells, strict=False))) for line, cells in self.rows)


def is_ags(text: str) -> bool:
    return bool(re.search(r'(?m)^\s*"?(GROUP"?\s*,\s*"?[A-Z]{4}"?[\s,"]*$|\*\*\??[A-Z]{4}"?[\s,"]*$)', text[:2000]))


def read_ags(text: str, place: str) -> list[Sheet]:
    """Return a sheet for each group that bears on the logs."""
    groups = _groups(text)
    glossary: dict[str, dict[str, str]] = {}
    for _, record in (each for block in groups.get("ABBR", ()) for each in block.records()):
        heading = record.get("ABBR_HDNG", "").replace("_", "").casefold()
        glossary.setdefault(heading, {})[record.get("ABBR_CODE", "")] = record.get("ABBR_DESC", "")
    locations = [record for name in _LOCATIONS for block in groups.get(name, ()) for _, record in block.records()]
    upright = frozenset(
        _hole_of(record)
        for record in locations
        if _ALWAYS_UPRIGHT.fullmatch(record.get("LOCA_TYPE") or record.get("HOLE_TYPE", ""))
    )
    sheets = [_sheet(name, place, groups[name]) for name in _GROUPS if name in groups]
    # These serve where the file has a legend and no descriptions.
    legend = glossary.get("geolleg", {})
    placed = group_by_keywords(legend.values())
    soils = {code: placed[words] for code, words in legend.items() if words in placed}
    sheets = [replace(sheet, glossary=glossary, upright=upright, soils=soils) for sheet in sheets if len(sheet)]
    if not any(sheet.name == "GEOL" for sheet in sheets):
        problem = "there is no GEOL group with rows, so there are no logs. Ask for the geology too."
        sheets.append(sheet_without_logs("GEOL", place, problem))
    return sheets


def _hole_of(record: dict[str, str]) -> str:
    return " ".join((record.get("LOCA_ID") or record.get("HOLE_ID", "")).split())


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Yield each record after the number of its first line. A description may run over several lines."""
    start, record = 0, ""
    for number, line in enumerate(text.split("\n"), 1):
        unfinished = record.count('"') % 2 and not record.rstrip(", \t").endswith('"')
        opens_a_cell = record.count('"') % 2 and record.rstrip().endswith(',"')
        if (unfinished or opens_a_cell) and not _RECORD_START.match(line):
            record += "\n" + line
            continue
        if record.strip():
            yield start, record.strip()
        start, record = number, line
    if record.strip():
        yield start, record.strip()


def _cells(record: str) -> list[str]:
    try:
        return next(csv.reader([record], strict=True, skipinitialspace=True))
    except csv.Error:  # a quotation mark inside a cell, such as the inches of 6", was not doubled
        return re.split(r'"\s*,\s*"', record.rstrip(",").removeprefix('"').removesuffix('"'))


def _groups(text: str) -> dict[str, list[_Block]]:
    groups: dict[str, list[_Block]] = {}
    block, is_version_3, after_units = None, False, False
    for line, record in _records(text):
        if block is None and not re.match(r'"?(GROUP\b|\*\*)', record):
            continue
        row = _cells(record)
        mark = row[0].strip()
        if mark == "GROUP" or mark.startswith("**"):
            is_version_3 = mark != "GROUP"
            name = (mark[2:] if is_version_3 else "".join(row[1:2])).strip(" ?")
            block = _Block() if name in (*_GROUPS, "ABBR") else None
            groups.setdefault(name, []).extend([block] if block else [])
        elif block is None or not any(row):
            continue
        elif not is_version_3:
            _add_version_4(block, line, mark, row[1:])
        elif after_units and len(row) < len(block.headers) and mark != "<CONT>":
            # A long line of units ends in a comma, which reads as an empty cell, and goes on in the next.
            block.units[-1:] = row
            continue
        else:
            _add_version_3(block, line, mark, row)
        after_units = mark == "<UNITS>" and record.endswith(",")
    return {name: blocks for name, blocks in groups.items() if blocks}


def _add_version_4(block: _Block, line: int, mark: str, cells: list[str]) -> None:
    if mark == "HEADING":
        block.headers += [cell.strip("*? ") for cell in cells if cell]
    elif mark == "UNIT":
        block.units = cells
    elif mark == "DATA":
        _add_row(block, line, cells)
    elif mark != "TYPE":
        block.rejected.append((line, f'it begins with "{mark[:20]}", not DATA.'))


def _add_version_3(block: _Block, line: int, mark: str, row: list[str]) -> None:
    if mark.startswith("*") and not block.rows:
        block.headers += [cell.strip("*? ") for cell in row if cell]
    elif mark == "<UNITS>":
        block.units = ["", *row[1:]]
    elif mark != "<CONT>":
        _add_row(block, line, row)
    elif block.rows and not (block.rejected and block.rejected[-1][0] > block.rows[-1][0]):
        cells = block.rows[-1][1]
        for i, rest in enumerate(row[1 : len(cells)], 1):
            cells[i] += rest


def _add_row(block: _Block, line: int, cells: list[str]) -> None:
    width = len(block.headers)
    if len(cells) < width or any(map(str.strip, cells[width:])):
        advice = " If the file was cut short, fetch it again." if len(cells) < width else ""
        block.rejected.append((line, f"it has {len(cells)} cells, and its group has {width} headings.{advice}"))
    else:
        block.rows.append((line, cells[:width]))


def _sheet(name: str, place: str, blocks: list[_Block]) -> Sheet:
    """Gather a group's blocks under all their headings. A later block may add to what is known of a location."""
    units: dict[str, str] = {}
    records: list[tuple[int, dict[str, str]]] = []
    for block in blocks:
        own_units = dict(zip(block.headers, block.units, strict=False))
        units |= {header: units.get(header) or own_units.get(header, "") for header in block.headers}
        earlier = {_hole_of(record): record for _, record in records} if name in _LOCATIONS else {}
        for line, record in block.records():
            if known := earlier.get(_hole_of(record)):
                known |= {header: cell for header, cell in record.items() if not known.get(header)}
            else:
                records.append((line, record))
    headers = [f"{header} ({unit})" if unit.strip() else header for header, unit in units.items()]
    rows = ((line, [record.get(header, "") for header in units]) for line, record in records)
    sheet = make_sheet(name, f"{place}, group {name}", headers, rows, ".")
    # The standard has decimal points, but a file that has been through a spreadsheet may have commas.
    lengths = (column for column, unit in zip(sheet.columns, units.values(), strict=True) if unit == "m")
    has_commas = any(re.fullmatch(r"-?\d+,\d\d?", text) for column in lengths for text in column.texts)
    rejected = tuple(each for block in blocks for each in block.rejected)
    return replace(sheet, decimal=None if has_commas else ".", standard=True, rejected=rejected)
