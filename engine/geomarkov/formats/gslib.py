"""GSLIB grids."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from geomarkov.arrays import Cells
from geomarkov.formats.fields import Fields, as_words
from geomarkov.site.grid import Grid

_LINES = np.array([f"{code}\n".encode() for code in range(256)], "S4")
_NO_DATA = "-9966699"
"""What SGeMS takes for a cell without a value."""


def write_gslib(path: Path, grid: Grid, realizations: Iterable[Cells]) -> None:
    """Write one column, x fastest and z upward, with the realizations one after another, as GSLIB does.

    The title line holds the shape, the cell sizes, the lower corner and any rotation.
    """
    with path.open("wb") as file:
        file.write(f"{_title(grid)}\n1\nfacies\n".encode())
        for cells in realizations:
            for layer in cells:
                file.write(_LINES[layer].tobytes().replace(b"\0", b""))


def write_sgems(path: Path, fields: Fields) -> None:
    """Write a column for each array, as SGeMS loads the properties of a Cartesian grid."""
    with path.open("w", newline="\n") as file:
        file.write("\n".join([_title(fields.grid), str(len(fields.names)), *fields.names, ""]))
        for _, columns in fields.side_by_side(path.parent):
            words = (as_words(column, range(len(fields.facies)), _NO_DATA) for column in columns)
            file.write("\n".join(map(" ".join, zip(*words, strict=True))) + "\n")


def _title(grid: Grid) -> str:
    return " ".join(map(repr, (*grid.shape, *grid.cell, *grid.origin, *[grid.rotation] * bool(grid.rotation))))
