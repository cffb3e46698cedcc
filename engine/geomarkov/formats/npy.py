"""NumPy arrays."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import Cells
from geomarkov.errors import InputError
from geomarkov.formats.fields import Fields
from geomarkov.formats.files import PathLike
from geomarkov.site.grid import Grid


def write_npy(path: Path, grid: Grid, count: int, realizations: Iterable[Cells]) -> None:
    """Write one (realization, z, y, x) array, a realization at a time."""
    with path.open("wb") as file:
        header = {"descr": "|u1", "fortran_order": False, "shape": (count, *grid.array_shape)}
        np.lib.format.write_array_header_1_0(file, header)
        for cells in realizations:
            file.write(cells.tobytes())


def write_npz(path: Path, fields: Fields) -> None:
    """Write each array under its name. Numbers are 0 where cells are inactive, as an `Ensemble` gives them."""
    arrays: dict[str, Any] = {name: np.nan_to_num(values) for name, values in fields}
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def read_npy(path: PathLike) -> Cells:
    """Read a [z, y, x] grid, or the first of a stack of them."""
    try:
        cells = np.load(path, mmap_mode="r", allow_pickle=False)
        return np.array(cells[0] if cells.ndim == 4 else cells)
    except (OSError, ValueError, EOFError, AttributeError, IndexError):
        raise InputError(f"{path}: this is not a readable NumPy array. Save the grid with numpy.save.") from None
