"""A table as it stands in a file: headers, and columns of text. Every format of boreholes is read into these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice

import numpy as np

from geomarkov.arrays import Ints, Mask
from geomarkov.errors import InputError
from geomarkov.limits import MAX_INTERVALS

Rows = Iterable[tuple[int, Sequence[str]]]
"""The cells of each row, after the number of its line."""
_MOST_COLUMNS = 2000


@dataclass(frozen=True, eq=False)
class Column:
    """Each text once, and which of them each row has. Work on the texts then costs nothing for each row."""

    texts: Sequence[str]
    codes: Ints

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(text)) for text in self.texts], bool)[self.codes]

    def taking(self, rows: Ints | Mask) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        return Column([text for text, kept in zip(self.texts, used, strict=True) if kept], np.cumsum(used)[codes] - 1)

    def spelled(self, texts: Iterable[str]) -> "Column":
        """Return the column with each text replaced, joining those that become the same."""
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(text, len(seen)) for text in texts], int)
        return Column(list(seen), codes[self.codes])


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    """What the options call it: a sheet's or a group's name, or else the file's."""
    place: str
    """What messages call it."""
    headers: tuple[str, ...]
    columns: tuple[Column, ...]
    lines: Ints
    notes: tuple[str, ...] = ()
    decimal: str | None = None
    """The decimal mark, if the format fixes it."""

    def __len__(self) -> int:
        return len(self.lines)

    def taking(self, rows: Ints | Mask) -> "Sheet":
        return replace(self, columns=tuple(each.taking(rows) for each in self.columns), lines=self.lines[rows])


def make_sheet(name: str, place: str, headers: Sequence[str], rows: Rows, decimal: str | None = None) -> Sheet:
    """Gather rows under their headers. Short rows are filled out; a long one is a remark, or an error."""
    width = len(headers)
    if width > _MOST_COLUMNS:
        raise InputError(f"{place}: there are {width:,} columns, and the limit is {_MOST_COLUMNS:,}. Check the file.")
    seen = [defaultdict[str, int](count().__next__) for _ in headers]
    codes: list[list[Ints]] = [[np.zeros(0, int)] for _ in range(width + 1)]
    remaining, total = iter(rows), 0
    while batch := list(islice(remaining, 500)):
        if (total := total + len(batch)) > MAX_INTERVALS + 1000:
            raise InputError(f"{place}: there are more rows than the limit of {MAX_INTERVALS:,}. Split the table.")
        cells = [row if len(row) == width else _fitted(row, width, f"{place}: row {line}") for line, row in batch]
        codes[-1].append(np.array([line for line, _ in batch]))
        for known, parts, column in zip(seen, codes, zip(*cells, strict=True), strict=False):
            parts.append(np.fromiter(map(known.__getitem__, column), int, len(batch)))
    raw = (Column(list(known), np.concatenate(parts)) for known, parts in zip(seen, codes, strict=False))
    columns = tuple(each.spelled(map(str.strip, each.texts)) for each in raw)
    return Sheet(name, place, tuple(map(str.strip, headers)), columns, np.concatenate(codes[-1]), (), decimal)


def _fitted(row: Sequence[str], width: int, place: str) -> list[str]:
    if row and row[0].lstrip().startswith("#") and len(row) > width:
        row = row[:1]
    if any(map(str.strip, row[width:])):
        raise InputError(
            f"{place}: it has {len(row)} cells, and the header has {width}. Put quotation marks around any cell "
            "that holds the separator."
        )
    return [*row[:width], *[""] * (width - len(row))]


def headed_sheet(
    name: str, place: str, rows: Rows, score: Callable[[Sequence[str]], int], decimal: str | None = None
) -> Sheet:
    """Gather the rows under the one, among the first 50, that `score` finds most like a header."""
    filled: Iterator[tuple[int, Sequence[str]]] = iter(rows)
    head = list(islice(((line, row) for line, row in filled if any(map(str.strip, row))), 50))
    if not head:
        return make_sheet(name, place, (), ())
    start = max(range(len(head)), key=lambda i: score(head[i][1]))
    headers, notes = list(head[start][1]), []
    if not score(headers) and any(cell.strip()[-1:].isdigit() and cell.strip()[0] in "-0123456789" for cell in headers):
        headers, start = [f"Column {i + 1}" for i in range(max(len(row) for _, row in head))], -1
    elif start:
        notes.append(f"Skipped as titles: {cite([line for line, _ in head[:start]])}.")
    return replace(make_sheet(name, place, headers, chain(head[start + 1 :], filled), decimal), notes=tuple(notes))


def cite(lines: Sequence[int] | Ints) -> str:
    more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"row{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:8]))}{more}"
