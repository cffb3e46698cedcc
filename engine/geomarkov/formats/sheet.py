"""A table as it stands in a file: headers, and columns of text. Every format of boreholes is read into these."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice, zip_longest

import numpy as np

from geomarkov.arrays import Ints, Mask
from geomarkov.errors import InputError
from geomarkov.limits import MAX_INTERVALS

Rows = Iterable[tuple[int, Sequence[str]]]
"""The cells of each row, after the number of its line."""
_MOST_COLUMNS = 2000
_ROWS_SEARCHED = 50
# If more of the rows than this are too long for the header, it is the table that is misread, and not a row that is bad.
_MOST_REJECTED = 0.25
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[-\d.,:/–\s]*([eE][-+]?\d+)?")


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
    source: str = ""
    """The file that it came from."""
    titles: tuple[str, ...] = ()
    """The lines above the header, with tabs between their cells."""
    headerless: bool = False
    """Whether the file has no header, so that the columns are only numbered."""
    standard: bool = False
    """Whether a format fixes the names of the columns, so that no role is guessed."""
    rejected: tuple[tuple[int, str], ...] = ()
    """The line of each row that could not be read, and why."""
    problem: str = ""
    """Why a file that should hold logs has none."""
    soils: Mapping[str, str] = field(default_factory=dict)
    """The facies that the format gives to a label."""
    glossary: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For a column, by its name in small letters without punctuation, the words that the file gives for each code."""
    upright: frozenset[str] = frozenset()
    """The holes that are of a kind, such as trial pits, that can only be vertical."""

    def __len__(self) -> int:
        return len(self.lines)

    def taking(self, rows: Ints | Mask) -> "Sheet":
        return replace(self, columns=tuple(each.taking(rows) for each in self.columns), lines=self.lines[rows])


def too_many_rows(place: str) -> InputError:
    return InputError(f"{place}: there are more rows than the limit of {MAX_INTERVALS:,}. Split the table.")


def make_sheet(name: str, place: str, headers: Sequence[str], rows: Rows, decimal: str | None = None) -> Sheet:
    """Gather rows under their headers. Short rows are filled out; a long one is a remark, or is rejected."""
    width = len(headers)
    if width > _MOST_COLUMNS:
        raise InputError(f"{place}: there are {width:,} columns, and the limit is {_MOST_COLUMNS:,}. Check the file.")
    seen = [defaultdict[str, int](count().__next__) for _ in headers]
    codes: list[list[Ints]] = [[np.zeros(0, int)] for _ in range(width + 1)]
    remaining, total, rejected = iter(rows), 0, list[tuple[int, str]]()
    while batch := list(islice(remaining, 500)):
        if (total := total + len(batch)) > MAX_INTERVALS + 1000:
            raise too_many_rows(place)
        cells = [row if len(row) == width else _fitted(row, width, line, rejected) for line, row in batch]
        if len(rejected) > max(_MOST_REJECTED * total, 1):
            raise InputError(f"{place}: row {rejected[0][0]}: {rejected[0][1]}")
        codes[-1].append(np.array([line for line, _ in batch]))
        for known, parts, column in zip(seen, codes, zip(*cells, strict=True), strict=False):
            parts.append(np.fromiter(map(known.__getitem__, column), int, len(batch)))
    raw = (Column(list(known), np.concatenate(parts)) for known, parts in zip(seen, codes, strict=False))
    columns = tuple(each.spelled(map(str.strip, each.texts)) for each in raw)
    lines = np.concatenate(codes[-1])
    return Sheet(name, place, tuple(map(str.strip, headers)), columns, lines, decimal=decimal, rejected=tuple(rejected))


def sheet_without_logs(name: str, place: str, problem: str) -> Sheet:
    """Return what stands for a file that holds no logs. It is an error only if no other file has any."""
    return replace(make_sheet(name, place, (), ()), problem=problem, standard=True)


def _fitted(row: Sequence[str], width: int, line: int, rejected: list[tuple[int, str]]) -> list[str]:
    """Return a row with as many cells as the header. One that has more is added to the `rejected`, and made blank."""
    if row and row[0].lstrip().startswith("#") and len(row) > width:
        row = row[:1]
    if any(map(str.strip, row[width:])):
        advice = "Put quotation marks around any cell that holds the separator."
        rejected.append((line, f"it has {len(row)} cells, and the header has {width}. {advice}"))
        row = []
    return [*row[:width], *[""] * (width - len(row))]


def headed_sheet(
    name: str, place: str, rows: Rows, score: Callable[[Sequence[str]], int], decimal: str | None = None
) -> Sheet:
    """Gather the rows under the one, among the first 50, that is most like a header. `score` counts its names."""
    filled: Iterator[tuple[int, Sequence[str]]] = iter(rows)
    head = list(islice(((line, row) for line, row in filled if any(map(str.strip, row))), _ROWS_SEARCHED))
    if not head:
        return make_sheet(name, place, (), ())
    cells = [[cell.strip() for cell in row] for _, row in head]
    found = _header_row(cells, score)
    if found is None:
        first = next((i for i, row in enumerate(cells) if _count_numbers(row)), 0)
        headers = [f"Column {i + 1}" for i in range(max(map(len, cells)))]
        after = first
    else:
        first, after, headers = _whole_header(cells, found, score)
    sheet = make_sheet(name, place, headers, chain(head[after:], filled), decimal)
    notes = (f"Skipped as titles: {cite([line for line, _ in head[:first]])}.",) if first else ()
    titles = tuple("\t".join(filter(None, row)) for row in cells[:first])
    return replace(sheet, notes=notes, titles=titles, headerless=found is None)


def _count_numbers(row: Sequence[str]) -> int:
    return sum(bool(_NUMERIC.fullmatch(cell)) for cell in row[:_MOST_COLUMNS])


def _header_row(rows: Sequence[Sequence[str]], score: Callable[[Sequence[str]], int]) -> int | None:
    """Return the position of the header, or None if the data begin without one.

    A row of data may hold a word such as "rock" that is also a name for a column, but it holds numbers too.
    """
    numbers, widths = [_count_numbers(row) for row in rows], [sum(map(bool, row)) for row in rows]
    usual_width = float(np.median([width for width, n in zip(widths, numbers, strict=True) if n] or widths))
    # The data begin with the first of two full rows of numbers. A fact above the header may hold a number too.
    full = [n > 0 and width > usual_width / 2 for n, width in zip(numbers, widths, strict=True)]
    data = next((i for i in range(len(rows)) if all(full[i : i + 2])), len(rows))
    merits = {}
    for i, row in enumerate(rows):
        names = score(row)
        is_data = numbers[i] > 0 and (names < 3 or i == len(rows) - 1)
        is_title = widths[i] <= usual_width / 2 and names < 2
        if not (is_data or is_title) and (i <= data or names > 1):
            merits[i] = names - min(numbers[i], names) / 2 + widths[i] / (max(widths) + 1)
    if not merits and not any(numbers):
        return 0
    return max(merits, key=merits.__getitem__, default=None)


def _whole_header(
    rows: Sequence[Sequence[str]], found: int, score: Callable[[Sequence[str]], int]
) -> tuple[int, int, list[str]]:
    """Return the header's first row, the row after it, and its names. It may have two, as "Depth" over "from"."""
    for upper in (found - 1, found):
        if upper < 0 or upper + 2 > len(rows) or any(map(_count_numbers, rows[upper : upper + 2])):
            continue
        pairs = list(zip_longest(rows[upper], rows[upper + 1], fillvalue=""))
        # A cell that is merged over several columns is written in the first of them.
        spread = [above or (pairs[i - 1][0] if i and below else "") for i, (above, below) in enumerate(pairs)]
        joined = [f"{above} {below}".strip() for above, (_, below) in zip(spread, pairs, strict=True)]
        both_used = min(sum(map(bool, row)) for row in rows[upper : upper + 2]) > 1
        if both_used and not all(rows[found]) and score(joined) > score(rows[found]):
            return upper, upper + 2, joined
    return found, found + 1, list(rows[found])


def cite(lines: Sequence[int] | Ints) -> str:
    more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"row{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:8]))}{more}"
