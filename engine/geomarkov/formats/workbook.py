"""The cells of XLSX, XLS and ODS workbooks, as text."""

import io
import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from geomarkov.errors import InputError
from geomarkov.limits import MAX_FILE_BYTES

_MOST_CELLS = 60_000_000
# A sheet is read whole, with its empty cells. If it spans more than this, and one cell in a hundred or fewer is
# filled, it has a stray cell far out, and a slower reader that skips the empty ones is quicker.
_MANY_CELLS = 1_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^>]*)?)>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,12})"')

Rows = list[tuple[int, list[str]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, place: str) -> dict[str, Rows]:
    """Return the filled rows of each sheet, after their numbers."""
    try:
        is_sparse = data.startswith(b"PK") and _is_sparse(zipfile.ZipFile(io.BytesIO(data)), place)
        sheets = _read_filled_cells(data) if is_sparse else _read_all_cells(data)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # on a damaged file the library can panic, which is no Exception
        raise InputError(
            f"{place}: this is not a readable workbook ({str(error)[:80]}). Save it again as XLSX or CSV."
        ) from None
    return {name: rows for name, rows in sheets.items() if rows}


def _read_all_cells(data: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
        sheets[name] = [(line, [*map(_text, row)]) for line, row in rows if row.count("") < len(row)]
    return sheets


def _read_filled_cells(data: bytes) -> dict[str, Rows]:
    """Read an XLSX file row by row, without the columns that are empty."""
    import warnings

    from openpyxl import load_workbook

    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = {
                line: {i: _text(cell) for i, cell in enumerate(row) if cell is not None}
                for line, row in enumerate(sheet.iter_rows(values_only=True), 1)
                if row
            }
            used = sorted({i for cells in rows.values() for i in cells})
            sheets[sheet.title] = [(line, [cells.get(i, "") for i in used]) for line, cells in rows.items() if cells]
    return sheets


def _is_sparse(archive: zipfile.ZipFile, place: str) -> bool:
    """Whether an XLSX sheet is nearly all empty cells. A workbook that is too large to hold is refused."""
    from openpyxl.utils import column_index_from_string

    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"{place}: the workbook expands past the limit of 2 GB. Save just the table.")
    is_sparse = False
    for name in archive.namelist():
        if name == "content.xml":
            # Its one reader holds every empty cell too, so a stray cell is refused much sooner than in XLSX.
            for rows, columns, filled in _ods_extents(archive.read(name)):
                _check_extent(rows, columns, min(max(10 * _MANY_CELLS, 100 * filled), _MOST_CELLS), place)
        elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
            cells = _FILLED_CELL.findall(archive.read(name))
            rows = max((int(row) for _, row in cells), default=0)
            columns = max((column_index_from_string(each.decode()) for each in {each for each, _ in cells}), default=0)
            _check_extent(rows, columns, _MOST_CELLS, place)
            is_sparse |= rows * columns > max(_MANY_CELLS, 100 * len(cells))
    return is_sparse


def _ods_extents(content: bytes) -> list[list[int]]:
    """Return the last filled row and column of each sheet of an ODS file, and the number of its filled cells."""
    extents, row, column = [[0, 0, 0]], 0, 0
    for tag, attributes in _ODS_TAG.findall(content):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag == b"table":
            extents.append([0, 0, 0])
            row = 0
        elif tag == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in attributes:
                extents[-1] = [row, max(extents[-1][1], column), extents[-1][2] + repeat]
    return extents


def _check_extent(rows: int, columns: int, limit: int, place: str) -> None:
    from openpyxl.utils import get_column_letter

    if rows * columns > limit:
        raise InputError(
            f"{place}: a sheet reaches to column {get_column_letter(min(columns, 16384))} and row {rows:,}, past the "
            f"limit of {limit:,} cells. Delete the stray cells, or save the table as CSV."
        )


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def write_workbook(path: Path, sheets: Mapping[str, Iterable[Sequence[object]]]) -> None:
    """Write an XLSX file in which text stays text, whatever it begins with."""
    from openpyxl import Workbook

    book, content = Workbook(write_only=True), io.BytesIO()
    try:
        for name, rows in sheets.items():
            _add_sheet(book, name, rows)
        book.save(content)  # in memory: an archive that fails on the disk prints a traceback when it is collected
    except OSError as error:  # openpyxl keeps each sheet in a temporary file
        for sheet in book.worksheets:
            with suppress(Exception):  # closed now, or it would fail again, aloud, when it is collected
                sheet.close()
        raise OSError(error.errno, f"{error.strerror}, in the temporary folder {tempfile.gettempdir()}") from None
    path.write_bytes(content.getvalue())


def _add_sheet(book: Any, name: str, rows: Iterable[Sequence[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    sheet = book.create_sheet(name)
    for row in rows:
        cells = list(row)
        for i, cell in enumerate(cells):
            if isinstance(cell, str):
                cells[i] = text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", cell))
                text.data_type, text.quotePrefix = "s", cell.startswith(("=", "+", "-", "@"))
        sheet.append(cells)
    sheet.close()
