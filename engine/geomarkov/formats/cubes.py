"""Numbers for each cell of a grid, such as angles or proportions, from NumPy, GSLIB or T-PROGS files."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, decode, read_bytes
from geomarkov.formats.geoeas import is_geoeas
from geomarkov.formats.tprogs_grid import is_grid, read_grid
from geomarkov.site.cubes import Cube
from geomarkov.site.grid import Grid
from geomarkov.site.trends import ProportionCube

_NUMPY = b"\x93NUMPY"


def read_cube(path: PathLike, grid: Grid, count: int | None = None) -> Cube:
    """Read one value, or `count` of them, for each cell of a grid or for each of its columns.

    A NumPy file is [z, y, x], after any count. A GSLIB file has a column for each, and runs x fastest and upward.
    """
    return _named_cube(path, grid, count)[0]


def _named_cube(path: PathLike, grid: Grid, count: int | None) -> tuple[Cube, list[str]]:
    """Return a cube, and the names of its columns if it is a GSLIB file."""
    data, (columns, rows, layers), names = read_bytes(path), grid.shape, list[str]()
    if data.startswith(_NUMPY):
        try:
            values = np.load(io.BytesIO(data), allow_pickle=False).astype(np.float32)
        except (ValueError, TypeError, EOFError, MemoryError):
            raise InputError(f"{path}: it is damaged, or does not hold numbers. Save the array again.") from None
    elif is_grid(data):
        values = read_grid(path)
    else:
        values, names = _columns(decode(data, str(path))[0], path)
        if values.shape[1] in (grid.size, rows * columns):
            values = values.reshape(len(values), -1, rows, columns)
    lead = () if count is None else (count,)
    found = [each for each in values.shape if each > 1]
    for depth in (layers, 1):
        if found == [each for each in (*lead, depth, rows, columns) if each > 1]:
            own = Grid(
                (columns, rows, depth), (*grid.cell[:2], grid.cell[2] * (layers // depth)), grid.origin, grid.rotation
            )
            try:
                return Cube(values.reshape(*lead, *own.array_shape), own, Path(path).absolute()), names
            except InputError as error:
                raise error.at(path) from None
    raise InputError(
        f"{path}: its values have the shape {tuple(found)}, and the grid needs {(*lead, *grid.array_shape)} "
        f"({'facies, ' * bool(lead)}z, y, x), or one layer of that. Export it on the project's grid."
    )


def read_proportions(path: PathLike, grid: Grid, names: Sequence[str]) -> ProportionCube:
    """Read a proportion of each facies for each cell: in their order or, if a GSLIB file names them all, in its own."""
    (cube, columns), known = _named_cube(path, grid, len(names)), {name.casefold(): name for name in names}
    own = [known.get(column.strip().casefold(), "") for column in columns]
    try:
        return ProportionCube(tuple(own if set(own) == set(names) else names), cube)
    except InputError as error:
        raise error.at(path) from None


def _columns(text: str, path: PathLike) -> tuple[np.ndarray, list[str]]:
    if not is_geoeas(text):
        raise InputError(f"{path}: this is not a NumPy, GSLIB or T-PROGS grid. Export it as one of those.")
    width = int(text.split("\n", 2)[1].split()[0])
    *head, body = text.split("\n", 2 + width)
    try:
        return np.array(body.replace(",", " ").split(), np.float32).reshape(-1, width).T, head[2:]
    except ValueError:
        raise InputError(
            f"{path}: each row must have {width} number{'s' * (width > 1)}, as line 2 says. Correct it."
        ) from None
