"""A transition matrix from a spreadsheet: pasted, or in a CSV or XLSX file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.chains.forms import Form
from geomarkov.chains.rates import off_diagonal
from geomarkov.errors import InputError
from geomarkov.formats.delimited import decimal_mark, is_missing, parse_numbers, split_rows
from geomarkov.formats.files import PathLike, decode, read_bytes
from geomarkov.formats.workbook import is_workbook, read_workbook
from geomarkov.limits import MAX_FACIES

_MOST_CELLS = 4 * MAX_FACIES


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers as read, with NaN for blanks and dashes, and what was assumed in reading them."""

    values: Floats
    labelled: bool
    notes: tuple[str, ...]


def read_matrix(path: PathLike, facies: Sequence[str], form: Form = Form.PROBABILITIES) -> Matrix:
    """Read a whole matrix for these facies from CSV or a workbook, with or without labels, in fractions or per cent.

    Labels may come in any order. For a form with lengths, a diagonal of zeros is returned as NaN.
    """
    if is_workbook(data := read_bytes(path)) or str(path).lower().endswith((".xlsx", ".ods")):
        (rows, lines), notes = _workbook_rows(data, path), list[str]()
    else:
        text, notes = decode(data, str(path))
        rows, lines = split_rows(text, str(path))
    try:
        matrix = _from_rows(rows, lines, facies, Form(form), notes)
        if matrix.values.shape != (len(facies), len(facies)):
            raise InputError(
                "it has {} rows and {} columns of numbers".format(*matrix.values.shape)
                + f", and there are {len(facies)} facies. Give a row and a column for each, or add or remove facies."
            )
    except InputError as error:
        raise error.at(path) from None
    return matrix


def pasted_matrix(text: str, facies: Sequence[str], form: Form) -> Matrix:
    """Read copied cells, which may be only a part of a matrix."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").strip("\n").split("\n")
    if "\t" in text or (len(lines) < len(facies) and not any(mark in text.strip() for mark in " ;")):
        rows = [[cell.strip().strip('"') for cell in line.split("\t")] for line in lines]
        return _from_rows(rows, list(range(1, len(rows) + 1)), facies, form, [])
    return _from_rows(*split_rows("\n".join(lines), "the text"), facies, form, [])


def _from_rows(rows: list[list[str]], lines: list[int], facies: Sequence[str], form: Form, notes: list[str]) -> Matrix:
    if not rows or len(rows) > _MOST_CELLS or max(map(len, rows)) > 16 * _MOST_CELLS:
        raise InputError(f"this is empty, or far larger than a matrix of {MAX_FACIES} facies. Give just the matrix.")
    width, known = max(map(len, rows)), {name.casefold() for name in facies}
    if sum(row[-1].casefold() in known and row[0].casefold() not in known for row in rows) >= len(facies):
        rows = [[*[""] * (len(row) < width), *row] if len(row) < width else [row[-1], *row[:-1]] for row in rows]
    cells = np.array(
        [[cell.replace("–", "-").replace("—", "-") for cell in row] + [""] * (width - len(row)) for row in rows]
    )
    bare = np.char.strip(np.char.rstrip(cells, "%"))
    mark = decimal_mark(bare.ravel()) or ("," if form != Form.COUNTS else ".")
    numeric = np.array(
        [[not is_missing(cell) and parse_numbers([cell], mark)[1] is None for cell in row] for row in bare]
    )
    if not numeric.any():
        raise InputError("there are no numbers in it. Give the matrix as a table of numbers.")
    position = {name.casefold(): j for j, name in enumerate(facies)}
    named = np.array([[position.get(cell.lstrip("'").casefold(), -1) for cell in row] for row in cells])
    size, words = len(facies), ~numeric & ~np.vectorize(is_missing)(bare)

    header = next((i for i, row in enumerate(named) if sorted(row[row >= 0]) == list(range(size))), None)
    if header is not None and numeric[header].any() and numeric.any(axis=1).sum() <= size:
        header = None  # facies with numbers for names, and a row that merely looks like them
    body = [i for i in range(len(cells)) if numeric[i].any() and (header is None or i > header)]
    if not body:
        raise InputError("there are no numbers under the names of the facies. Give the matrix there.")
    body = [i for i in range(body[0], body[-1] + 1) if numeric[i].any() or (named[i] >= 0).any() or not words[i].any()]
    filled = np.flatnonzero((cells[body] != "").any(axis=0))
    side = filled[0]
    labelled = words[body, side].all() or (len(filled) > size and sorted(named[body, side]) == list(range(size)))
    columns = np.arange(side + labelled if labelled or len(filled) >= size else 0, filled[-1] + 1)
    if header is not None and len(columns) >= size - 1:
        over = np.flatnonzero(named[header] >= 0)
        columns = (over + max(0, side + labelled - over[0]))[np.argsort(named[header, over])].clip(0, width - 1)
    if labelled:
        for i in body:
            if named[i, side] < 0 and not cells[i, side].casefold().startswith(("total", "sum")):
                raise InputError(
                    f'row {lines[i]}: "{cells[i, side]}" is not a facies of this project ({", ".join(facies)}). '
                    "Rename it there or here."
                )
        body = [i for i in body if named[i, side] >= 0]
        if sorted(named[body, side]) != list(range(size)):
            raise InputError(f"the rows must name each facies once: {', '.join(facies)}.")
        if header is None and len(columns) == size:
            columns = columns[np.argsort(named[body, side])]
        body = sorted(body, key=lambda i: named[i, side])
    elif header is not None and len(body) == size:
        body = [body[i] for i in np.argsort(named[header][named[header] >= 0])]
    elif body[0] and words[body[0] - 1].sum() >= size:
        notes.append("The names above the columns are not the project's facies, so the order is taken as it is.")

    values = np.empty((len(body), len(columns)))
    for row, i in zip(values, body, strict=True):
        row[:], bad = parse_numbers(bare[i, columns].tolist(), mark)
        if bad is not None:
            raise InputError(f'row {lines[i]}: "{cells[i, columns[bad]][:40]}" is not a number. Correct it.')
    values = np.where(np.char.endswith(cells[body][:, columns], "%"), values / 100, values)
    if values.shape == (size, size):
        values = _as_fractions(values, form, notes)
    return Matrix(values, bool(labelled) or header is not None, tuple(notes))


def _as_fractions(values: Floats, form: Form, notes: list[str]) -> Floats:
    if form.has_lengths and not np.nan_to_num(np.diag(values)).any():
        values = np.where(np.eye(len(values), dtype=bool), np.nan, values)
    shares = off_diagonal(values) if form.has_lengths else values
    totals = np.nansum(shares, axis=None if form == Form.FREQUENCIES else 1)
    if form in (Form.PROBABILITIES, Form.EMBEDDED, Form.FREQUENCIES) and 97 < np.max(totals) < 103:
        notes.append("The numbers add up to 100, and were read as per cent.")
        return np.where(np.eye(len(values), dtype=bool) & form.has_lengths, values, values / 100)
    return values


def _workbook_rows(data: bytes, path: PathLike) -> tuple[list[list[str]], list[int]]:
    sheets = read_workbook(data, str(path))
    if len(sheets) > 1:
        raise InputError(f"{path}: several sheets are filled ({', '.join(sheets)}). Copy the matrix and paste it.")
    rows = next(iter(sheets.values()), [])
    return [row for _, row in rows], [line for line, _ in rows]
