"""A transition matrix from a spreadsheet: pasted, or in a CSV or XLSX file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.chains.forms import Form
from geomarkov.chains.rates import off_diagonal
from geomarkov.errors import InputError
from geomarkov.formats.delimited import split_rows
from geomarkov.formats.files import PathLike, decode, read_bytes
from geomarkov.formats.matrix_layout import find_layout, own_facies, tabulate
from geomarkov.formats.workbook import is_workbook, read_workbook
from geomarkov.wording import counted

PER_CENT = "The numbers add up to 100, and were read as per cent."


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers as read, with NaN for blanks and dashes, and what was assumed in reading them.

    Attributes
    ----------
    values : ndarray
        The numbers in the form that was asked for, with per cent turned into fractions.
    labelled : bool
        Whether the table named its rows or its columns.
    notes : tuple of str
        What was assumed.
    facies : tuple of str
        The facies of the rows, if the numbers are a whole matrix.
    printed : ndarray or None
        The numbers before any form was assumed, for `set_matrix`.
    """

    values: Floats
    labelled: bool
    notes: tuple[str, ...]
    facies: tuple[str, ...] = ()
    printed: Floats | None = None


def read_matrix(
    path: PathLike, facies: Sequence[str], form: Form = Form.PROBABILITIES, *, any_facies: bool = False
) -> Matrix:
    """Read a whole matrix from CSV or a workbook, with or without labels, in fractions or per cent.

    Parameters
    ----------
    path : path-like
        The file.
    facies : sequence of str
        The facies, in the order in which the rows are returned. Labels in the file may come in any order.
    form : Form
        The form that is expected. For a form with lengths, a diagonal of zeros is returned as NaN.
    any_facies : bool
        Whether a matrix of other facies is read too. They are named by its labels, or else by letters.

    Returns
    -------
    Matrix
    """
    if is_workbook(data := read_bytes(path)) or str(path).lower().endswith((".xlsx", ".ods")):
        (rows, lines), notes = _workbook_rows(data, path), list[str]()
    else:
        text, notes = decode(data, str(path))
        rows, lines = split_rows(text, str(path))
    try:
        matrix = _from_rows(rows, lines, facies, Form(form), any_facies, notes)
        if not matrix.facies:
            height, width = matrix.values.shape
            raise InputError(
                f"it has {counted(height, 'row')} and {counted(width, 'column')} of numbers, and there are "
                f"{len(facies)} facies. Give a row and a column for each, or add or remove facies."
            )
    except InputError as error:
        raise error.at(path) from None
    return matrix


def pasted_matrix(text: str, facies: Sequence[str], form: Form, *, any_facies: bool = False) -> Matrix:
    """Read copied cells, which may be only a part of a matrix. The arguments are those of `read_matrix`."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").strip("\n").split("\n")
    if "\t" in text or (len(lines) < len(facies) and not any(mark in text.strip() for mark in " ;")):
        rows = [[cell.strip().strip('"') for cell in line.split("\t")] for line in lines]
        numbers = list(range(1, len(rows) + 1))
    else:
        rows, numbers = split_rows("\n".join(lines), "the text")
    return _from_rows(rows, numbers, facies, form, any_facies, [])


def _from_rows(
    rows: list[list[str]], lines: list[int], facies: Sequence[str], form: Form, any_facies: bool, notes: list[str]
) -> Matrix:
    # In "1,234" the comma groups thousands only where counts are expected.
    table = tabulate(rows, lines, facies, usual_mark="." if form == Form.COUNTS else ",")
    if any_facies:
        facies = own_facies(table, facies)
    layout = find_layout(table, facies)
    notes += layout.notes
    printed = table.numbers(layout.rows, layout.columns)
    if printed.shape != (len(facies), len(facies)):
        return Matrix(printed, layout.labelled, tuple(notes))
    values = _as_fractions(printed, form, notes)
    return Matrix(values, layout.labelled, tuple(notes), tuple(facies), printed)


def _as_fractions(values: Floats, form: Form, notes: list[str]) -> Floats:
    diagonal = np.eye(len(values), dtype=bool)
    if form.has_lengths and not np.nan_to_num(np.diag(values)).any():
        values = np.where(diagonal, np.nan, values)
    shares = off_diagonal(values) if form.has_lengths else values
    totals = np.nansum(shares, axis=None if form == Form.FREQUENCIES else 1)
    if form in (Form.PROBABILITIES, Form.EMBEDDED, Form.FREQUENCIES) and 97 < np.max(totals) < 103:
        notes.append(PER_CENT)
        return np.where(diagonal & form.has_lengths, values, values / 100)
    return values


def _workbook_rows(data: bytes, path: PathLike) -> tuple[list[list[str]], list[int]]:
    sheets = read_workbook(data, str(path))
    if len(sheets) > 1:
        raise InputError(f"{path}: several sheets are filled ({', '.join(sheets)}). Copy the matrix and paste it.")
    rows = next(iter(sheets.values()), [])
    return [row for _, row in rows], [line for line, _ in rows]
