"""GEO-EAS point data, with a column of facies codes or an indicator column for each facies as T-PROGS has."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.delimited import parse_numbers
from geomarkov.formats.sheet import Column, Sheet, make_sheet

_HEAD = re.compile(r".*\n[ \t]*([1-9]\d{0,2})(?:[ \t]+\d+)*[ \t]*\n")


def is_geoeas(text: str) -> bool:
    """Whether the second line is a number of variables, and that many lines of names follow."""
    found = _HEAD.match(text)
    names = text[found.end() : found.end() + 200_000].split("\n")[: int(found[1])] if found else []
    return bool(names) and bool(re.search(r"[^\W\d_]", names[0])) and not re.match(r"[\s\d.+-]+\w*$", names[0])


def row_words(line: str, width: int) -> list[str]:
    """Return the values of a row. Commas part them, unless spaces alone give enough: then they are decimal marks."""
    if "," in line and len(words := re.sub(r"(?<=\d),(?=\d)", ".", line).replace(",", " ").split()) >= width:
        return words
    return line.replace(",", " ").split()


def read_geoeas(text: str, name: str, place: str) -> Sheet:
    lines = text.split("\n")
    width = int(lines[1].split()[0])
    names = [line.strip() for line in lines[2 : 2 + width]]
    rows = [(n, row_words(line, width)) for n, line in enumerate(lines[2 + width :], 3 + width) if line.strip()]
    for line, row in rows:
        if len(row) != width:
            raise InputError(f"{place}: row {line} has {len(row)} values, and line 2 promises {width}. Correct it.")
    axes = [found[1].lower() if (found := re.match(r"([xyzXYZ])(\W|$)", each)) else each for each in names[:3]]
    sheet = make_sheet(name, place, [*axes, *names[3:]], rows, ".")
    if width == 4 and rows:
        return replace(sheet, headers=(*sheet.headers[:3], "facies"))
    return _from_indicators(sheet) if width > 4 and rows else sheet


def _from_indicators(sheet: Sheet) -> Sheet:
    """If indicators follow x, y and z, return the sheet with a column of the likeliest facies before them."""
    parsed = [parse_numbers(each.texts, ".") for each in sheet.columns[3:]]
    values = np.nan_to_num([numbers[each.codes] for (numbers, _), each in zip(parsed, sheet.columns[3:], strict=True)])
    totals = values.clip(0, 2).sum(axis=0)
    if any(bad is not None for _, bad in parsed) or ((np.abs(totals - 1) > 0.02) & (totals > 0)).any():
        return sheet
    names = [re.sub(r"^\d+\s*[=:-]\s*(?=\S)", "", header) for header in sheet.headers[3:]]
    facies = Column([*names, ""], np.where(totals > 0, values.argmax(axis=0), len(names))).spelled([*names, ""])
    notes = [f"The last {len(names)} columns are indicators of the facies."]
    if not totals.all():
        notes.append(f"Samples with no indicator above 0 count as not logged: {(totals == 0).sum():,}.")
    headers = (*sheet.headers[:3], "facies", *(f"p({name})" for name in names))
    return replace(sheet, headers=headers, columns=(*sheet.columns[:3], facies, *sheet.columns[3:]), notes=tuple(notes))


def write_geoeas(path: Path, title: str, names: Sequence[str], rows: Iterable[Iterable[float]]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(" ".join(line.split()) + "\n" for line in (title, str(len(names)), *names))
        file.writelines(" ".join(f"{value:.12g}" for value in row) + "\n" for row in rows)
