"""Finding a matrix among the cells of a table, which may also hold a title, labels and totals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.delimited import decimal_mark, from_text, is_missing, parse_numbers
from geomarkov.limits import MAX_FACIES

_MOST_ROWS = 4 * MAX_FACIES
_MOST_COLUMNS = 16 * _MOST_ROWS
_NO_FACIES = -1


@dataclass(frozen=True, eq=False)
class TextTable:
    """A rectangle of cells as text, with the line of the file on which each row starts."""

    cells: np.ndarray
    lines: list[int]
    decimal_mark: str
    is_number: Mask
    is_word: Mask
    """The cells that are neither numbers nor blanks."""

    def numbers(self, rows: Sequence[int], columns: Ints) -> Floats:
        """Return these cells as numbers. One that ends in % becomes a fraction."""
        values = np.empty((len(rows), len(columns)))
        for row, i in zip(values, rows, strict=True):
            row[:], bad = parse_numbers(_without_per_cent(self.cells[i, columns]).tolist(), self.decimal_mark)
            if bad is not None:
                cell = self.cells[i, columns[bad]][:40]
                raise InputError(f'row {self.lines[i]}: "{cell}" is not a number. Correct it.')
        return np.where(np.char.endswith(self.cells[list(rows)][:, columns], "%"), values / 100, values)


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows and columns of a table that hold the matrix, in the order of the facies."""

    rows: list[int]
    columns: Ints
    labelled: bool
    notes: tuple[str, ...] = ()


def tabulate(rows: list[list[str]], lines: list[int], facies: Sequence[str], usual_mark: str) -> TextTable:
    """Return rows of text as a rectangle. `usual_mark` is the decimal mark where the cells do not show theirs."""
    if not rows or len(rows) > _MOST_ROWS or max(map(len, rows)) > _MOST_COLUMNS:
        raise InputError(f"this is empty, or far larger than a matrix of {MAX_FACIES} facies. Give just the matrix.")
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in _labels_first(rows, facies)]
    cells = np.array([[cell.replace("–", "-").replace("—", "-") for cell in row] for row in padded])
    bare = _without_per_cent(cells)
    mark = decimal_mark(bare.ravel()) or usual_mark
    is_blank = np.array([[is_missing(cell) for cell in row] for row in bare])
    is_readable = np.array([[parse_numbers([cell], mark)[1] is None for cell in row] for row in bare])
    is_number = is_readable & ~is_blank
    if not is_number.any():
        raise InputError("there are no numbers in it. Give the matrix as a table of numbers.")
    return TextTable(cells, lines, mark, is_number, ~is_number & ~is_blank)


def _without_per_cent(cells: np.ndarray) -> np.ndarray:
    return np.char.strip(np.char.rstrip(cells, "%"))


def _labels_first(rows: list[list[str]], facies: Sequence[str]) -> list[list[str]]:
    """If the rows are named at their right-hand end, move the names to the left."""
    width = max(map(len, rows))
    known = {name.casefold() for name in facies}
    if sum(row[-1].casefold() in known and row[0].casefold() not in known for row in rows) < len(facies):
        return rows
    return [["", *row] if len(row) < width else [row[-1], *row[:-1]] for row in rows]


def _is_total(label: str) -> bool:
    return label.casefold().startswith(("total", "sum"))


def own_facies(table: TextTable, usual: Sequence[str]) -> Sequence[str]:
    """Return the facies of a table that holds a whole matrix: its labels, or else letters.

    The `usual` facies are returned if the table has those, or has no labels and their number, or is no whole matrix.
    """
    rows = np.flatnonzero(table.is_number.any(axis=1))
    filled = np.flatnonzero((table.cells[rows] != "").any(axis=0))
    first_cells = table.cells[rows, filled[0]].tolist()
    counting = [str(number) for number in range(1, len(rows))]
    if first_cells[1:] == counting and [cell for cell in table.cells[rows[0]] if cell.isdigit()] == counting:
        labels = counting
    elif table.is_word[rows, filled[0]].all():
        labels = [from_text(cell) for cell in first_cells if not _is_total(cell)]
        if len(filled) <= len(labels):
            return usual
    elif len(rows) != len(filled):
        return usual
    elif rows[0] and table.is_word[rows[0] - 1].sum() == len(rows):
        labels = [from_text(cell) for cell in table.cells[rows[0] - 1, table.is_word[rows[0] - 1]].tolist()]
    elif len(rows) == len(usual):
        return usual
    else:
        labels = [chr(ord("A") + j % 26) * (1 + j // 26) for j in range(len(rows))]
    folded = {label.casefold() for label in labels}
    is_usable = 2 <= len(folded) == len(labels) <= MAX_FACIES
    return labels if is_usable and folded != {name.casefold() for name in usual} else usual


def find_layout(table: TextTable, facies: Sequence[str]) -> Layout:
    """Return where the numbers lie. Without labels, they may be fewer or more than a whole matrix."""
    size = len(facies)
    position = {name.casefold(): j for j, name in enumerate(facies)}
    named = np.array([[position.get(cell.lstrip("'").casefold(), _NO_FACIES) for cell in row] for row in table.cells])
    header = _header_row(table, named, size)
    rows = _body_rows(table, named, header)
    filled = np.flatnonzero((table.cells[rows] != "").any(axis=0))
    side = filled[0]
    has_side = bool(table.is_word[rows, side].all() or (len(filled) > size and _names_each(named[rows, side], size)))
    first = side + has_side
    # A part of a matrix keeps its leading blanks, which say where its numbers go.
    columns = np.arange(first if has_side or len(filled) >= size else 0, filled[-1] + 1)
    if header is not None and len(columns) >= size - 1:
        columns = _columns_under(named[header], first)
    elif header is None and rows[0]:
        columns = columns[[not _is_total(heading) for heading in table.cells[rows[0] - 1, columns]]]

    if has_side:
        rows = _rows_of_facies(table, rows, side, named[:, side], facies)
        order = np.argsort(named[rows, side])
        if header is None and len(columns) == size:
            columns = columns[order]
        return Layout([rows[i] for i in order], columns, True)
    if header is not None and len(rows) == size:
        order = np.argsort(named[header][named[header] != _NO_FACIES])
        return Layout([rows[i] for i in order], columns, True)
    if rows[0] and table.is_word[rows[0] - 1].sum() >= size:
        note = "The names above the columns are not the project's facies, so the order is taken as it is."
        return Layout(rows, columns, header is not None, (note,))
    return Layout(rows, columns, header is not None)


def _names_each(named: Ints, size: int) -> bool:
    return sorted(named) == list(range(size))


def _header_row(table: TextTable, named: Ints, size: int) -> int | None:
    """Return the first row that names each facies once."""
    header = next((i for i, row in enumerate(named) if _names_each(row[row != _NO_FACIES], size)), None)
    if header is not None and table.is_number[header].any() and table.is_number.any(axis=1).sum() <= size:
        return None  # facies with numbers for names, and a row that merely looks like them
    return header


def _body_rows(table: TextTable, named: Ints, header: int | None) -> list[int]:
    """Return the rows from the first with a number to the last, but for remarks between them."""
    has_number = table.is_number.any(axis=1)
    numbered = [i for i in np.flatnonzero(has_number).tolist() if header is None or i > header]
    if not numbered:
        raise InputError("there are no numbers under the names of the facies. Give the matrix there.")
    is_remark = ~has_number & (named == _NO_FACIES).all(axis=1) & table.is_word.any(axis=1)
    return [i for i in range(numbered[0], numbered[-1] + 1) if not is_remark[i]]


def _columns_under(header: Ints, first: int) -> Ints:
    """Return each facies' column. A header with no cell over the labels of the rows stands too far to the left."""
    over = np.flatnonzero(header != _NO_FACIES)
    shifted = over + max(0, first - over[0])
    return shifted[np.argsort(header[over])].clip(0, len(header) - 1)


def _rows_of_facies(table: TextTable, rows: list[int], side: int, named: Ints, facies: Sequence[str]) -> list[int]:
    """Return the rows that name a facies. Any other must be a total."""
    for i in rows:
        if named[i] == _NO_FACIES and not _is_total(table.cells[i, side]):
            raise InputError(
                f'row {table.lines[i]}: "{table.cells[i, side]}" is not a facies of this project '
                f"({', '.join(facies)}). Rename it there or here."
            )
    rows = [i for i in rows if named[i] != _NO_FACIES]
    if not _names_each(named[rows], len(facies)):
        raise InputError(f"the rows must name each facies once: {', '.join(facies)}.")
    return rows
