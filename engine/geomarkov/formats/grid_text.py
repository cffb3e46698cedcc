"""Grids of numbers as text: GSLIB and SGeMS files, and plain lists."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError

TOP_DOWN = "top-down"
"""In a title line, this says that the layers are listed from the top."""
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_GAP = r"[\s,;\"]+"


@dataclass(frozen=True, eq=False)
class Columns:
    """`values` is [column, z, y, x], z upward. `cell` and `origin` are written x, y, z, where the file gives them."""

    names: Sequence[str]
    values: Floats
    cell: Sequence[float] | None = None
    origin: Sequence[float] | None = None
    notes: tuple[str, ...] = ()


class ShapeNeeded(InputError):
    """A file of `count` values does not say how they are arranged."""

    def __init__(self, count: int) -> None:
        super().__init__(
            f"it lists {count:,} values, and not the grid's size. Give the cells along x, y and z with --shape."
        )
        self.count = count


def _words(line: str) -> list[str]:
    return [word for word in re.split(_GAP, line) if word]


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(_NUMBER, word)) or word.lower() == "nan"


def has_header(lines: Sequence[str]) -> bool:
    """Whether lines begin with a title, a count of columns, and a name."""
    count, name = (_words(line)[:1] for line in [*lines[1:3], "", ""][:2])
    return bool(count and name and count[0].isdecimal() and not _is_number(name[0]))


def stated_grid(lines: Sequence[str]) -> tuple[list[int], list[float] | None, list[float] | None] | None:
    """Return the shape, the cell sizes and the corner that a header gives, as far as it does."""
    first, second = ([*map(float, _leading_numbers(line))] for line in lines[:2])
    if len(first) >= 3 and all(size >= 1 and size.is_integer() for size in first[:3]):
        return [*map(int, first[:3])], first[3:6] if len(first) >= 6 else None, first[6:9] if len(first) >= 9 else None
    if len(second) >= 4 and all(size >= 1 and size.is_integer() for size in second[1:4]):
        cell = second[7:10] if len(second) >= 10 else None  # WinGslib gives the first cell's centre
        return [*map(int, second[1:4])], cell, cell and [a - b / 2 for a, b in zip(second[4:7], cell, strict=True)]
    if found := re.search(r"(\d+)\s*[x×]\s*(\d+)(?:\s*[x×]\s*(\d+))?", lines[0]):
        return [int(size or 1) for size in found.groups()], None, None
    return None


def _leading_numbers(line: str) -> list[str]:
    words = _words(_points(line))
    return words[: next((i for i, word in enumerate(words) if not _is_number(word)), len(words))]


def _points(text: str) -> str:
    """Take commas for decimal marks, unless some stretch between spaces has several, and they are separators."""
    return text if re.search(r",[^\s;]*,|,\s|,$|\.", text) else text.replace(",", ".")


def numbers_in(text: str, first_line: int = 1, decimal_commas: bool = True) -> Floats:
    """Return all the numbers of a text, or name the line of the first word that is none."""
    plain = re.sub(r"[,;\"]", " ", _points(text) if decimal_commas else text).replace("D", "e").replace("d", "e")
    try:
        return np.array(plain.split(), float)
    except ValueError:
        lines = enumerate(text.split("\n"), first_line)
        number, word = next(((n, w) for n, line in lines for w in _words(line) if not _is_number(w)), (first_line, ""))
        raise InputError(f'line {number}: "{word[:30]}" is not a number. Correct it.') from None


def arranged(values: Floats, shape: Sequence[int], columns: int = 1) -> Floats:
    """Return values with x fastest, and the columns faster still, as [column, z, y, x]."""
    if len(values) != (wanted := math.prod(shape) * columns):
        several = " If it holds several realizations, export one." * (wanted < len(values) and not len(values) % wanted)
        raise InputError(
            f"it holds {len(values):,} values, and {' × '.join(map(str, shape))} cells"
            f"{f' in {columns} columns' * (columns > 1)} need {wanted:,}. Correct the size, or check that the file is "
            f"whole.{several}"
        )
    return np.moveaxis(values.reshape(*shape[::-1], columns), 3, 0)


def parse_grid(text: str, shape: Sequence[int] | None = None) -> Columns:
    """Read a file with a GSLIB header, or a plain list with x fastest and the top layer first."""
    text = re.sub(r"(?m)^[ \t]*#.*$", "", text) if "#" in text[1:] else text
    lines = [
        (number, line) for number, line in enumerate(text.split("\n", 400)[:400], 1) if _words(line) or number == 1
    ]
    if not has_header([line for _, line in lines]) and not _words(lines[0][1]):
        lines = lines[1:]
    head = [line for _, line in lines]
    if not has_header(head):
        return _plain(re.sub(r"^#.*", "", text), shape)
    count, (sizes, cell, origin) = int(_words(head[1])[0]), stated_grid(head) or (shape, None, None)
    if not 0 < count < len(head) - 2:
        raise InputError(f"line {lines[1][0]}: {count} columns are announced, and not that many follow. Correct it.")
    last = lines[1 + count][0]
    values = numbers_in(text.split("\n", last)[last], last + 1, count != 2 or len(_words(head[2 + count])) > 2)
    if sizes is None:
        raise ShapeNeeded(len(values) // count)
    grid = arranged(values, sizes, count)
    names = [line.strip(' \t,;"') for line in head[2 : 2 + count]]
    return Columns(names, grid[:, ::-1] if TOP_DOWN in head[0] else grid, cell, origin)


def _plain(text: str, shape: Sequence[int] | None) -> Columns:
    values, notes = numbers_in(text), list[str]()
    if shape is None:
        rows = [line for line in text.split("\n") if _words(line)]
        widths = {len(_words(_points(line))) for line in rows} if 1 < len(rows) < len(values) / 2 else set()
        if len(widths) != 1:
            raise ShapeNeeded(len(values))
        shape = (widths.pop(), len(rows), 1)
        notes.append("The file gives no size, so each of its lines was taken as a row along x, from the lowest y.")
    elif shape[2] > 1:
        notes.append("A plain list is taken to begin with the top layer.")
    return Columns(["value"], arranged(values, shape)[:, ::-1], notes=tuple(notes))


def listed(cells: np.ndarray) -> str:
    """Return a [z, y, x] grid of whole numbers as a plain list: a row to a line, and the top layer first."""
    return "".join(" ".join(map(str, row)) + "\n" for row in cells[::-1].reshape(-1, cells.shape[2]).tolist())
