"""Writing out what a typed table abbreviates: ditto marks, ranges of depth, and facts that stand above the header."""

import re
from dataclasses import replace

import numpy as np

from geomarkov.formats.logs.headers import ideas, suggested_roles
from geomarkov.formats.logs.units import split_measure, unit_of
from geomarkov.formats.sheet import Column, Sheet, cite

# Zero-width spaces and joiners, marks of direction, and the soft hyphen: text from a web page has them unseen.
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]")
# "do" without its stop is left alone, as it is also a code for dolomite.
_DITTO_WORDS = r"ditto|dito|idem|ibid|desgl|dto|(?:same )?as (?:above|before)|wie (?:oben|vor)|als boven"
_DITTO = re.compile(
    rf"""^(?:["〃”“„″]{{1,2}}|''|,,|-["〃]-|-do-|do\.|id\.|same|(?:{_DITTO_WORDS})\b\.?(?P<more>.*))$""",
    re.IGNORECASE | re.MULTILINE,
)
_NUMBER = r"[-+−]?(?:\d[\d.,]*|\.\d+)"
_RANGE = re.compile(
    rf"({_NUMBER})\s*([a-z']{{0,6}}?)\s*(?:[-–—~/]|\.\.+|to|bis|tot|à|a)\s*({_NUMBER})\s*([a-z']*)", re.I
)
_FACT = re.compile(r"([^\W\d_][^:=\t]*?)\s*(?:[:=]\s*|\t+)([^\t;]+?)\s*(?=\t|;|,\s|\s{2}|$)")


def written_out(sheet: Sheet) -> Sheet:
    """Return a sheet in which each cell says all that it means."""
    sheet = replace(sheet, headers=tuple(_INVISIBLE.sub("", header) for header in sheet.headers))
    columns, notes = [], list(sheet.notes)
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        every_text = "\n".join(column.texts)
        if not every_text.isascii() and _INVISIBLE.search(every_text):
            column = column.spelled(_INVISIBLE.sub("", text).strip() for text in column.texts)
        if _DITTO.search(every_text):
            column, rows = _without_dittos(column)
            if rows and suggested_roles(header):
                notes.append(f'In "{header}", a ditto repeats the cell above: {cite(sheet.lines[rows])}.')
        columns.append(column)
    sheet = replace(sheet, columns=tuple(columns), notes=tuple(notes))
    return sheet if sheet.standard else _with_facts_from_titles(_with_ranges_split(sheet))


def _without_dittos(column: Column) -> tuple[Column, list[int]]:
    """Return a column with each ditto replaced by the last full text above it, and the rows that had one."""
    dittos = [_DITTO.fullmatch(text) for text in column.texts]
    is_ditto = np.array([found is not None for found in dittos])[column.codes]
    source = np.maximum.accumulate(np.where(~is_ditto & column.where(bool), np.arange(len(is_ditto)), -1))
    rows = np.flatnonzero(is_ditto & (source >= 0)).tolist()
    texts, codes = list(column.texts), column.codes.copy()
    for row in rows:
        found = dittos[codes[row]]
        if found and (found["more"] or "").strip(" .:"):
            texts.append(f"{column[source[row]].rstrip('.')}. {column[row]}")  # "As above, but wet"
            codes[row] = len(texts) - 1
        else:
            codes[row] = column.codes[source[row]]
    return Column(texts, codes).spelled(texts).taking(np.arange(len(codes))), rows


def _with_ranges_split(sheet: Sheet) -> Sheet:
    """If a column holds ranges such as "0-1.5" and none holds tops, add columns of the two ends."""
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        has_ends = bool(suggested_roles(header).keys() & {"top", "base"})
        if has_ends and not any(_RANGE.fullmatch(text) for text in column.texts[:20]):
            return sheet
    for i, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True)):
        if ideas(header) & {"hole", "label", "other"} or not any(map(_RANGE.fullmatch, column.texts[:20])):
            continue
        ranges = [_RANGE.fullmatch(text) for text in column.texts]
        tops = [f"{found[1]}{found[2] or found[4]}" if found else "" for found in ranges]
        bases = [f"{found[3]}{found[4]}" if found else text for found, text in zip(ranges, column.texts, strict=True)]
        # Ranges of depth join up, which dates and the names of holes do not.
        joined = {found[1] for found in ranges if found} & {found[3] for found in ranges if found}
        is_range = np.array([found is not None for found in ranges])[column.codes]
        if is_range.mean() < 0.5 or not (joined or "depth" in ideas(header)):
            continue
        unit = f" ({unit_of(header)})" if unit_of(header) else ""
        return replace(
            sheet,
            headers=(*sheet.headers[:i], f"from{unit}", f"to{unit}", *sheet.headers[i + 1 :]),
            columns=(*sheet.columns[:i], column.spelled(tops), column.spelled(bases), *sheet.columns[i + 1 :]),
            notes=(*sheet.notes, f'The ranges in "{header}" were split into "from{unit}" and "to{unit}".'),
        )
    return sheet


def _with_facts_from_titles(sheet: Sheet) -> Sheet:
    """Add a column for each fact of the hole, such as "Easting: 431000", that stands above the header alone."""
    taken = {role for header in sheet.headers for role in suggested_roles(header)}
    if "hole" in taken and any("hole" in ideas(header) for header in sheet.headers):
        return sheet
    facts = {}
    for name, value in (found for title in sheet.titles for found in _FACT.findall(title[:500])):
        roles = suggested_roles(name).keys() & {"hole", "x", "y", "surface", "z", "end"} - taken
        is_number = re.fullmatch(_NUMBER, value) or split_measure(value)
        if roles and (is_number or ("hole" in roles and "hole" in ideas(name))):
            facts[name] = value
            taken |= roles
    if not facts:
        return sheet
    same_in_every_row = np.zeros(len(sheet), int)
    return replace(
        sheet,
        headers=(*sheet.headers, *facts),
        columns=(*sheet.columns, *(Column([value], same_in_every_row) for value in facts.values())),
        notes=(*sheet.notes, f"Read from the lines above the header: {', '.join(facts)}."),
    )
