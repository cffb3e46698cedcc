"""Telling the formats of boreholes apart by their content, and reading each into sheets."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.ags import is_ags, read_ags
from geomarkov.formats.bro import is_xml, read_bro
from geomarkov.formats.delimited import from_text, numbered_rows
from geomarkov.formats.files import PathLike, decode, read_bytes
from geomarkov.formats.gef import is_gef, read_gef
from geomarkov.formats.geoeas import is_geoeas, read_geoeas
from geomarkov.formats.las import is_las, read_las
from geomarkov.formats.logs.headers import is_whole_name
from geomarkov.formats.petrel import is_petrel, read_petrel_tops
from geomarkov.formats.sheet import Sheet, headed_sheet, make_sheet, too_many_rows
from geomarkov.formats.workbook import is_workbook, read_workbook
from geomarkov.limits import MAX_FILE_BYTES, MAX_INTERVALS

_BYTES_AT_ONCE = 4_000_000
_SHORTEST_ROW = 4
"""Bytes, as in "1,a" and its line end."""


@dataclass(frozen=True)
class Pasted:
    """Text to read in place of a file: a table, or a sequence of letters such as "ABCABBC"."""

    text: str

    def __str__(self) -> str:
        return "Pasted text"


Source = PathLike | Pasted


def read_sheets(
    source: Source, score: Callable[[Sequence[str]], int], encoding: str | None = None, separator: str | None = None
) -> list[Sheet]:
    """Return the sheets of a source. `score` says how like a header a row is."""
    place = str(source)
    if not isinstance(source, Pasted):
        _refuse_too_many_rows(Path(source))
    data = source.text.encode(errors="replace") if isinstance(source, Pasted) else read_bytes(source)
    if is_workbook(data):
        book, notes = read_workbook(data, place), list[str]()
        if not book:
            raise InputError(f"{place}: the workbook is empty. Check that it was saved in full.")
        sheets = [headed_sheet(title, f'{place}, sheet "{title}"', rows, score) for title, rows in book.items()]
    else:
        text, notes = decode(data, place, None if isinstance(source, Pasted) else encoding)
        sheets = _sheets_of_text(text, Path(place).name, place, score, separator)
    sheets[0] = replace(sheets[0], notes=(*notes, *sheets[0].notes))
    # Pasted texts all have one name, but each is a source of its own.
    origin = f"{place}/{hash(source):x}/{place}" if isinstance(source, Pasted) else place
    return [replace(sheet, source=origin) for sheet in sheets]


def _sheets_of_text(
    text: str, name: str, place: str, score: Callable[[Sequence[str]], int], separator: str | None
) -> list[Sheet]:
    if is_ags(text):
        return read_ags(text, place)
    for recognises, read in (
        (is_las, read_las),
        (is_gef, read_gef),
        (is_xml, read_bro),
        (is_petrel, read_petrel_tops),
        (is_geoeas, read_geoeas),
    ):
        if recognises(text):
            return [read(text, name, place)]
    if steps := _sequence(text):
        rows = ((n, (step, "1")) for n, step in enumerate(steps, 1))
        sheet = make_sheet(name, place, ("facies", "thickness"), rows)
        return [replace(sheet, notes=("Each step of the sequence is 1 thick.",))]
    sheet = headed_sheet(name, place, numbered_rows(text, separator, place), score)
    plain = (each.spelled(map(from_text, each.texts)) if "'" in text else each for each in sheet.columns)
    return [replace(sheet, columns=tuple(plain))]


def _refuse_too_many_rows(path: Path) -> None:
    """Count the rows of a long text a piece at a time, so that one past the limit is refused before it is loaded."""
    try:
        if not _SHORTEST_ROW * MAX_INTERVALS < path.stat().st_size <= MAX_FILE_BYTES:
            return
        with path.open("rb") as file:
            piece = file.read(_BYTES_AT_ONCE)
            opening = piece[:2000].decode(errors="ignore").replace("\0", "").lstrip("\ufeff")
            if is_workbook(piece) or is_ags(opening) or is_xml(opening) or is_las(opening):
                return  # most of their lines are no rows of a log
            line_end = ord("\n") if b"\n" in piece else ord("\r")
            rows, quotes = 0, 0
            while piece:
                letters = np.frombuffer(piece.replace(b"\0", b""), np.uint8)
                ends, marks = np.flatnonzero(letters == line_end), np.flatnonzero(letters == ord('"'))
                ends = ends[(quotes + np.searchsorted(marks, ends)) % 2 == 0]  # a line end in a quotation ends no row
                rows += int((np.diff(ends, prepend=-_SHORTEST_ROW) >= _SHORTEST_ROW).sum())
                quotes += len(marks)
                piece = file.read(_BYTES_AT_ONCE)
                unended = not piece and len(letters) and letters[-1] not in b"\r\n"
                if rows + bool(unended) > MAX_INTERVALS + 1:
                    raise too_many_rows(str(path))
    except OSError:
        return  # reading the file says why


def _sequence(text: str) -> list[str]:
    """Return the steps of a text that is only letters, or words, of which some come again."""
    if len(text) > 5_000_000 or re.search(r"[^\w\s,;>→-]|\d|_", text):
        return []
    marked = re.search(r"[,;>→]|\w.*\n.*\w", text) and not re.search(r"\w \w .*\n.*\w", text)
    words = [word.strip() for word in re.split(r"[,;>→\n]+" if marked else r"[\s,;>→-]+", text) if word.strip(" -\t")]
    words = [word.strip("- ") for word in (words[1:] if any(map(is_whole_name, words[:1])) else words)]
    if all(word.isupper() for word in words) and len(set(words)) > 0.7 * len(words):
        words = [letter for letter in "".join(words) if letter.isalpha()]
    elif len(words) == 1:
        words = list(words[0])
    is_header = any(map(is_whole_name, words[:1])) or sum(map(is_whole_name, set(words))) >= 3
    return words if 1 < len(set(words)) < len(words) and not is_header else []
