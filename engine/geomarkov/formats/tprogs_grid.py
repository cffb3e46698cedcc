"""The grid files of T-PROGS: the rank, the dimensions and the values, x fastest, as text or as Fortran records."""

import math
import re
from pathlib import Path

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, decode, read_bytes

INTEGER_BYTES = (1, 2, 4)
_TEXT_HEAD = re.compile(r"\s*([1-5])[ \t]*\n\s*(\d+(?:[ \t,]+\d+)*)[ \t]*\n")


def is_grid(data: bytes) -> bool:
    """Whether a file begins as a grid file does."""
    found = _TEXT_HEAD.match(re.sub(rb"\r\n?", b"\n", data[:400]).decode("latin-1").removeprefix("\xef\xbb\xbf"))
    return bool(_binary_layout(data) or (found and len(found[2].replace(",", " ").split()) == int(found[1])))


def read_grid(path: PathLike) -> np.ndarray:
    """Return the values [z, y, x]. The width of binary integers, and their byte order, follow from the file."""
    data = read_bytes(path)
    if layout := _binary_layout(data):
        shape, values = _binary(data, *layout, path)
    else:
        text = decode(data, str(path))[0] if b"\0\0" not in data[:400] else ""
        if not (found := _TEXT_HEAD.match(text)):
            raise InputError(
                f"{path}: this is not a T-PROGS grid, which begins with its rank and dimensions. Check it."
            )
        shape = [int(count) for count in found[2].replace(",", " ").split()]
        try:
            values = np.array(text[found.end() :].replace(",", " ").split(), float)
        except ValueError as error:
            raise InputError(
                f"{path}: it holds {str(error).rpartition(': ')[2][:40]}, which is no number. Correct it."
            ) from None
    if len(shape) > 3:
        raise InputError(f"{path}: it has {len(shape)} dimensions, as the model from MCMOD has. Give a grid of cells.")
    if len(values) != math.prod(shape) or not len(values):
        raise InputError(
            f"{path}: it has {len(values):,} values for {' × '.join(map(str, shape))} cells. Copy it again."
        )
    return values.reshape([*shape, 1, 1][2::-1])


def check_width(integer_bytes: int) -> None:
    """Refuse a width of integers that no build of TSIM has."""
    if integer_bytes not in INTEGER_BYTES:
        raise InputError(f"TSIM has no integers of {integer_bytes} bytes. Give 1, 2 or 4, as your tsim.inc declares.")


def write_grid(path: Path, values: np.ndarray, binary: bool, integer_bytes: int = 1) -> None:
    """Write whole numbers [z, y, x]. In a binary file each takes `integer_bytes`, which a build of TSIM fixes."""
    if not binary:
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.write("3\n" + "".join(f"{count:10d}" for count in values.shape[::-1]) + "\n")
            low = int(values.min())
            lines = np.array([f"{value:4d}\n" for value in range(low, int(values.max()) + 1)], object)
            file.writelines("".join(lines[layer.ravel().astype(int) - low]) for layer in values)
        return
    kind = np.dtype(f"<i{integer_bytes}")
    for extreme in (values.min(), values.max()):
        if not np.iinfo(kind).min <= extreme <= np.iinfo(kind).max:
            raise InputError(
                f"{path.name} would hold {extreme:g}, which a {integer_bytes}-byte integer cannot. Use a build of TSIM "
                "with wider integers, and give their width."
            )
    records = np.array([3], "<i4"), np.array(values.shape[::-1], "<i4")
    with path.open("wb") as stream:
        for record in (*records, values.astype(kind)):
            mark = np.array(record.nbytes, "<i4").tobytes()
            stream.writelines((mark, record.tobytes(), mark))


def _binary_layout(data: bytes) -> tuple[str, int, int] | None:
    """Return the byte order, the width of the marks around records (0 for none) and the rank."""
    for order, name in (("<", "little"), (">", "big")):
        for mark in (4, 8, 0):
            rank, length = (int.from_bytes(part, name) for part in (data[mark : mark + 4], data[:mark]))  # type: ignore[arg-type]
            closed = data[:mark] == data[mark + 4 : 2 * mark + 4] and length == 4 * bool(mark)
            if closed and 1 <= rank <= 5 and len(data) > 4 + 4 * rank + 5 * mark:
                return order, mark, rank
    return None


def _binary(data: bytes, order: str, mark: int, rank: int, path: PathLike) -> tuple[list[int], np.ndarray]:
    shape = np.frombuffer(data, f"{order}i4", rank, 3 * mark + 4).tolist()
    body = data[5 * mark + 4 + 4 * rank : len(data) - mark]
    width, over = divmod(len(body), max(math.prod(shape), 1))
    whole = not mark or data[-mark:] == data[4 * mark + 4 + 4 * rank :][:mark]
    if over or not whole or width not in (1, 2, 4, 8) or min(shape) < 1:
        raise InputError(f"{path}: it is cut short or damaged, for {' × '.join(map(str, shape))} cells. Copy it again.")
    values = np.frombuffer(body, f"{order}i{width}")
    # No code or angle is as large as the bits of a real number make an integer.
    return shape, np.frombuffer(body, f"{order}f{width}") if width > 2 and np.abs(
        values.astype(float)
    ).max() > 1e6 else values
