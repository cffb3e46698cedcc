"""GSLIB grids."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from geomarkov.arrays import Cells
from geomarkov.site.grid import Grid

_LINES = np.array([f"{code}\n".encode() for code in range(256)], "S4")


def write_gslib(path: Path, grid: Grid, realizations: Iterable[Cells]) -> None:
    """Write one column, x fastest and z upward, with the realizations one after another, as GSLIB does.

    The title line holds the shape, the cell sizes and the lower corner.
    """
    title = " ".join(map(repr, (*grid.shape, *grid.cell, *grid.origin)))
    with path.open("wb") as file:
        file.write(f"{title}\n1\nfacies\n".encode())
        for cells in realizations:
            for layer in cells:
                file.write(_LINES[layer].tobytes().replace(b"\0", b""))
