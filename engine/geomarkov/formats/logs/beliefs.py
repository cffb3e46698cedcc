"""Soft data in a table: a column of confidences, or a column of probabilities for each facies."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.formats.delimited import parse_numbers
from geomarkov.formats.logs.labels import folded
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sheet import Column
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.soft import Belief

_CHANCE = re.compile(r"(?:p|prob|probability)(?:\s*\((.+)\)|[\s_:]+(.+))", re.IGNORECASE)


def with_beliefs(holes: Boreholes, tables: Sequence[Table], rows: Ints, hole: Ints, base: Floats) -> Boreholes:
    """Return the holes with what the tables believe of some of their rows, which became these holes and bases."""
    known = {folded(name): name for name in holes.facies} | {folded(key): name for key, name in holes.grouping.items()}
    beliefs, first = dict[int, Belief](), 0
    for table in tables:
        beliefs |= {first + row: each for row, each in (_confidences(table) | _chances(table, known)).items()}
        first += len(table)
    soft: dict[str, dict[float, Belief]] = {}
    for i in np.flatnonzero(np.isin(rows, list(beliefs))):
        soft.setdefault(holes.names[hole[i]], {})[float(base[i])] = beliefs[rows[i]]
    if soft:
        tables[0].note(f"Soft intervals: {sum(map(len, soft.values())):,}. Statistics count them as they are logged.")
    return replace(holes, soft=soft)


def _confidences(table: Table) -> dict[int, Belief]:
    if "confidence" not in table:
        return {}
    values = _shares(table, [table.text("confidence")], table.name("confidence"))
    return {} if values is None else {int(row): float(values[0, row]) for row in np.flatnonzero(values[0] < 1)}


def _chances(table: Table, known: dict[str, str]) -> dict[int, Belief]:
    """Return probabilities from columns such as p_sand or P(sand), if two or more name facies or labels."""
    named = [
        (_CHANCE.fullmatch(header), column)
        for header, column in zip(table.sheet.headers, table.sheet.columns, strict=True)
    ]
    labels = [(found[1] or found[2], column) for found, column in named if found]
    columns = [(known[folded(label)], column) for label, column in labels if folded(label) in known]
    if not columns or len(labels) < 2:
        return {}
    if strangers := [label for label, _ in labels if folded(label) not in known]:
        table.note(f"No interval is logged as {', '.join(strangers)}, so those probabilities count as unknown.")
    values = _shares(table, [column for _, column in columns], "The probabilities")
    if values is None:
        return {}
    values = np.nan_to_num(values)
    if (over := np.flatnonzero(values.sum(axis=0) > 1.03)[:1]).size:
        raise table.error(over, f"the probabilities add up to {values[:, over].sum():g}. Make them add up to 1.")
    beliefs: dict[int, Belief] = {}
    for row in np.flatnonzero(values.any(axis=0) & (values.max(axis=0) < 1)).tolist():
        own: dict[str, float] = {}
        for (name, _), chance in zip(columns, values[:, row].tolist(), strict=True):
            own |= {name: min(own.get(name, 0) + chance, 1.0)} if chance else {}
        beliefs[row] = own
    return beliefs


def _shares(table: Table, columns: Sequence[Column], title: str) -> Floats | None:
    """Return columns as numbers from 0 to 1, or None, with a note, if they are words or marks on some other scale."""
    parsed = [parse_numbers([text.removesuffix("%").strip() for text in each.texts], table.mark) for each in columns]
    values = np.array([numbers[each.codes] for (numbers, _), each in zip(parsed, columns, strict=True)])
    most = np.nan_to_num(values).max()
    per_cent = most > 10 or any(text.endswith("%") for each in columns for text in each.texts)
    if any(bad is not None for _, bad in parsed) or (values < 0).any() or most > (100 if per_cent else 1):
        table.note(f"{title} cannot be used, so the intervals count as certain. Give numbers from 0 to 1, or per cent.")
        return None
    return values / 100 if per_cent else values
