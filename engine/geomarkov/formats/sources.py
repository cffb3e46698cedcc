"""Telling the formats of boreholes apart by their content, and reading each into sheets."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from geomarkov.errors import InputError
from geomarkov.formats.ags import is_ags, read_ags
from geomarkov.formats.delimited import from_text, numbered_rows
from geomarkov.formats.files import PathLike, decode, read_bytes
from geomarkov.formats.geoeas import is_geoeas, read_geoeas
from geomarkov.formats.las import is_las, read_las
from geomarkov.formats.sheet import Sheet, headed_sheet, make_sheet
from geomarkov.formats.workbook import is_workbook, read_workbook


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
    place, name = str(source), Path(str(source)).name
    data = source.text.encode(errors="replace") if isinstance(source, Pasted) else read_bytes(source)
    if is_workbook(data):
        book = read_workbook(data, place)
        if not book:
            raise InputError(f"{place}: the workbook is empty. Check that it was saved in full.")
        return [headed_sheet(title, f'{place}, sheet "{title}"', rows, score) for title, rows in book.items()]
    text, notes = decode(data, place, None if isinstance(source, Pasted) else encoding)
    if is_ags(text):
        sheets = read_ags(text, place)
    elif is_las(text):
        sheets = [read_las(text, name, place)]
    elif is_geoeas(text):
        sheets = [read_geoeas(text, name, place)]
    elif steps := _sequence(text, score):
        rows = ((n, (step, "1")) for n, step in enumerate(steps, 1))
        sheets, notes = (
            [make_sheet(name, place, ("facies", "thickness"), rows)],
            [*notes, "Each step of the sequence is 1 thick."],
        )
    else:
        sheet = headed_sheet(name, place, numbered_rows(text, separator, place), score)
        plain = (each.spelled(map(from_text, each.texts)) if "'" in text else each for each in sheet.columns)
        sheets = [replace(sheet, columns=tuple(plain))]
    return [replace(sheets[0], notes=(*notes, *sheets[0].notes)), *sheets[1:]]


def _sequence(text: str, score: Callable[[Sequence[str]], int]) -> list[str]:
    """Return the steps of a text that is only letters, or words, of which some come again."""
    if len(text) > 5_000_000 or re.search(r"[^\w\s,;>→-]|\d|_", text):
        return []
    marked = re.search(r"[,;>→]|\w.*\n.*\w", text) and not re.search(r"\w \w .*\n.*\w", text)
    words = [word.strip() for word in re.split(r"[,;>→\n]+" if marked else r"[\s,;>→-]+", text) if word.strip(" -\t")]
    words = [word.strip("- ") for word in words[score(words[:1]) :]]
    if all(word.isupper() for word in words) and len(set(words)) > 0.7 * len(words):
        words = [letter for letter in "".join(words) if letter.isalpha()]
    elif len(words) == 1:
        words = list(words[0])
    return words if 1 < len(set(words)) < len(words) and not score(words[:1]) and score(words) < 3 else []
