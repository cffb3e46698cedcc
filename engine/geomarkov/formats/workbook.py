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


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, place: str) -> dict[str, list[tuple[int, list[str]]]]:
    """Return the filled rows of each sheet, after their numbers."""
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), place)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
            sheets[name] = [(line, [*map(_text, row)]) for line, row in rows if any(cell != "" for cell in row)]
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # on a damaged file the library can panic, which is no Exception
        raise InputError(
            f"{place}: this is not a readable workbook ({str(error)[:80]}). Save it again as XLSX or CSV."
        ) from None
    return {name: rows for name, rows in sheets.items() if rows}


def _check_size(archive: zipfile.ZipFile, place: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"{place}: the workbook expands past the limit of 2 GB. Save just the table.")
    for name in archive.namelist():  # a sheet is held whole, so one stray cell far out would take all memory
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            content = archive.read(name)
            letters = max({*re.findall(rb'<c r="([A-Z]+)', content)}, key=lambda each: (len(each), each), default=b"")
            rows = max(map(int, re.findall(rb'<row r="(\d+)', content)), default=0)
            if rows * sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1])) > _MOST_CELLS:
                raise InputError(
                    f"{place}: a sheet reaches to column {letters.decode()} and row {rows:,}, past the limit of "
                    f"{_MOST_CELLS:,} cells. Delete the stray cells, or save the table as CSV."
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
