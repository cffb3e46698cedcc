"""Delimited text as rows of cells, and cells as numbers."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from geomarkov.arrays import Floats, Mask
from geomarkov.errors import InputError

_LINES_LOOKED_AT = 200
_SEPARATORS = "\t;,| "
_MISSING = frozenset(("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "n.a."))
_FORMULA = re.compile(r"'*[-=+@\t\r]")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def numbered_rows(text: str, separator: str | None, place: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each row, after the line on which it starts. The separator is guessed if it is None."""
    declared = re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE)
    separator = separator or (declared[1] if declared else _separator(text[:200_000]))
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", _with_header_quoted(text).replace("\t", " "))
    text, last = _with_ditto_marks(text, separator), text.count("\n")
    lines = chain.from_iterable(io.StringIO(part[0]) for part in re.finditer(r"(?s).{1,100000}[^\n]*\n?", text))
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if line < reader.line_num >= last and row[-1].endswith("\n"):
                raise csv.Error
            if not (declared and line == 1):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{place}: row {line}: a quotation mark is never closed. Close or remove it.") from None


def _with_header_quoted(text: str) -> str:
    """In a table parted by spaces, put quotation marks round the names in a header that would have too many cells.

    Its names may hold spaces, as in "top (m)", or follow a "#".
    """
    *lines, rest = text.split("\n", _LINES_LOOKED_AT)
    widths = Counter(len(line.split()) for line in lines if re.search(r"\d", line))
    usual = widths.most_common(1)[0][0] if widths else 0
    for i, line in enumerate(lines):
        if len(line.split()) <= usual or '"' in line or re.search(r"(?<!\S)-?[\d.]+(?!\S)", line):
            continue
        bare = line.strip().lstrip("#%").strip()
        for between in (r"\s*\t\s*|\s{2,}", r"\s+(?![(\[])(?![^(\[]*[)\]])"):
            if len(names := re.split(between, bare)) == usual:
                lines[i] = " ".join(f'"{name}"' for name in names)
                break
    return "\n".join([*lines, rest])


def _with_ditto_marks(text: str, separator: str) -> str:
    """Return the text with 〃 for each quotation mark that stands alone in a cell to mean "as above".

    Such a mark would otherwise open a quotation. It is a ditto if its line then has the usual number of cells.
    """
    edge = f"[^{re.escape(separator)}\\n]"
    lone = re.compile(f'"(?<!{edge}")(?!{edge})')
    if '"' not in text or not lone.search(text):
        return text
    quoted_or_lone = re.compile(f'(?<!{edge})"(?:(?={edge})(?:[^"]|"")*"|(?!{edge}))')

    def marked(line: str) -> str:
        return quoted_or_lone.sub(lambda found: "〃" if found[0] == '"' else found[0], line)

    def width(line: str) -> int:
        return len(next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True), []))

    lines = text.split("\n")
    usual = Counter(width(marked(line)) for line in lines[:_LINES_LOOKED_AT] if line).most_common(1)[0][0]
    in_quotation = False
    for i, line in enumerate(lines):
        if not in_quotation and lone.search(line):
            following = marked(lines[i + 1]) if i + 1 < len(lines) else ""
            opens_last_cell = line.endswith('"') and following.count('"') % 2
            if width(marked(line)) == usual and marked(line).count('"') % 2 == 0 and not opens_last_cell:
                lines[i] = marked(line)
        in_quotation ^= lines[i].count('"') % 2 == 1
    return "\n".join(lines)


def split_rows(text: str, place: str) -> tuple[list[list[str]], list[int]]:
    """Return the trimmed cells of each row that is not blank, and the line on which each row starts."""
    rows = [(line, [*map(str.strip, row)]) for line, row in numbered_rows(text, None, place) if "".join(row).strip()]
    return [row for _, row in rows], [line for line, _ in rows]


def _separator(text: str) -> str:
    """Return the separator that cuts the most lines into the same number of cells."""
    sample = [line.strip(" ") for line in islice(io.StringIO(text), _LINES_LOOKED_AT) if line.strip()]

    def agreement(separator: str) -> float:
        try:
            widths = Counter(len(row) for row in csv.reader(sample, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0
        lines = max((count for width, count in widths.items() if width > 1), default=0)
        return lines * {" ": 0.5, ",": 0.9}.get(separator, 1)  # these two also occur inside cells

    best = max(_SEPARATORS, key=agreement)
    # Tabs and spaces may be mixed, as when only the header has tabs.
    mixed = best == "\t" and not all("\t" in line for line in sample)
    return " " if mixed and len({len(line.split()) for line in sample}) == 1 else best


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return "." or "," as the cells use it, or None if every comma might as well group thousands."""
    commas, points = False, False
    for cell in (_plain(cell) for cell in cells if "," in cell or "." in cell):
        if "," in cell and "." in cell:
            return "." if cell.rindex(".") > cell.rindex(",") else ","
        for mark, other in (",.", ".,"):
            if mark in cell and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", cell):
                if cell.count(mark) > 1:
                    return other
                if not _GROUPED[other].fullmatch(cell):
                    return mark
                commas, points = commas or mark == ",", points or mark == "."
    return None if commas else "."


def parse_numbers(cells: Sequence[str], mark: str) -> tuple[Floats, int | None]:
    """Return cells as numbers, with NaN where missing, and the position of the first that is no number."""
    values, failed = numbers_and_failures(cells, mark)
    return values, int(np.argmax(failed)) if failed.any() else None


def numbers_and_failures(cells: Sequence[str], mark: str) -> tuple[Floats, Mask]:
    """Return cells as numbers, with NaN where missing or no number, and which of them are no number."""
    failed = np.zeros(len(cells), bool)
    if mark == ".":
        try:
            return np.array(cells, float), failed
        except ValueError:
            pass
    values, grouping = np.full(len(cells), np.nan), "," if mark == "." else "."
    for i, cell in enumerate(cells):
        if is_missing(cell):
            continue
        cell = _plain(cell)
        if grouping in cell and not _GROUPED[mark].fullmatch(cell):
            failed[i] = True
            continue
        try:
            values[i] = float(cell.replace(grouping, "").replace(mark, "."))
        except ValueError:
            failed[i] = True
    return values, failed


def _plain(cell: str) -> str:
    """Return a number without the spaces or apostrophes that group its digits, and with a plain minus."""
    cell = unicodedata.normalize("NFKC", cell)
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", cell.lstrip("'")).replace("−", "-")


def as_text(cell: object) -> object:
    """Return a name so that a spreadsheet shows it, and does not run it as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_text(rows: Iterable[Iterable[object]], separator: str = ",") -> str:
    """Return rows as delimited text. NaN becomes an empty cell."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerows(["" if cell != cell else as_text(cell) for cell in row] for row in rows)
    return out.getvalue()
