"""Training images and seismic cubes, from whichever kind of file holds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, decode, read_bytes, read_text
from geomarkov.formats.grid_text import Columns, arranged, has_header, numbers_in, parse_grid, stated_grid
from geomarkov.limits import MAX_CELLS, MAX_FACIES
from geomarkov.site.images import Chances

PICTURES, VTK = (".png", ".bmp", ".gif", ".tif", ".tiff", ".jpg", ".jpeg"), (".vti", ".vtk")
_NO_VALUE = -99
"""Values at or below this stand for no facies, as -999 does in GSLIB."""


@dataclass(frozen=True, eq=False)
class RawImage:
    """`cells` holds positions in `labels`, which are the file's distinct values in rising order."""

    cells: Cells
    labels: tuple[str, ...]
    source: Columns


def is_image(path: Path) -> bool:
    """Whether a file holds a grid rather than a table of boreholes."""
    if path.suffix.lower() in (*PICTURES, *VTK, ".npy", ".sgems"):
        return True
    lines = [line for line in opening(path).split("\n") if line.strip()]
    if has_header(lines):
        return stated_grid(lines) is not None and not {"x", "y"} <= {line.strip().lower() for line in lines[2:9]}
    return len("".join(lines).split()) + len(lines) > 20 and bool(
        re.fullmatch(r"(\d\d?(\.0*)?[\s,;]+)+\S*\s*", "\n".join(lines))
    )


def opening(path: Path) -> str:
    """Return the first few thousand letters of a text file, or nothing."""
    try:
        with path.open("rb") as file:
            return decode(file.read(8000), "")[0]
    except (OSError, InputError):
        return ""


def read_raw_image(path: PathLike, shape: Sequence[int] | None = None, column: str | None = None) -> RawImage:
    """Read a grid of facies. `shape` (x, y, z) is for a file that gives none, and `column` for one with several."""
    _check_shape(path, shape)
    picture, found = Path(path).suffix.lower() in PICTURES, _read_columns(Path(path), shape)
    try:
        values = found.values[_chosen(found.names, column)]
        known = np.isfinite(values) & (values > _NO_VALUE)
        levels, codes = np.unique(values[known], return_inverse=True)
        if len(levels) > MAX_FACIES or (levels != np.round(levels)).any():
            example = next((f", such as {level:g}" for level in levels if level != round(level)), "")
            raise InputError(
                f"it has {len(levels):,} colours, so it is shaded or smoothed, and the limit is {MAX_FACIES} facies. "
                "Save it as PNG with one flat colour for each facies, without anti-aliasing."
                if picture
                else f"it has {len(levels):,} different values{example}, so it is a continuous property. Class it into "
                f"at most {MAX_FACIES} facies with whole-number codes."
            )
        if len(levels) < 2:
            raise InputError(f"it holds {'one' if len(levels) else 'no'} facies. An image needs at least two.")
    except InputError as error:
        raise error.at(path) from None
    cells = np.full(values.shape, INACTIVE, np.uint8)
    cells[known] = codes
    gaps = [f"{(~known).sum():,} cells have no value, and are left out."] * (not known.all())
    labels = tuple(f"#{int(level):06x}" if picture else str(int(level)) for level in levels)
    return RawImage(cells, labels, replace(found, notes=(*found.notes, *gaps)))


def read_chances(path: PathLike, facies: int, shape: Sequence[int]) -> Chances:
    """Read probabilities [facies, z, y, x] for a grid of a shape (x, y, z).

    A plain list has every cell of the first facies, from the top layer down, and then those of the next.
    """
    _check_shape(path, shape)
    if Path(path).suffix.lower() in (*VTK, ".npy") or has_header(opening(Path(path)).split("\n")):
        found = _read_columns(Path(path), shape, stack=True)
        named = [i for i, name in enumerate(found.names) if name.startswith("probability")]
        values = found.values[named] if named else found.values
    else:
        text = read_text(path)[0]
        try:
            values = arranged(numbers_in(text), shape, facies)
        except InputError as error:
            raise error.at(path) from None
        values = np.moveaxis(values, 0, 3).reshape(facies, *shape[::-1])[:, ::-1]
    if values.shape != (facies, *shape[::-1]):
        have, want = (" × ".join(map(str, each)) for each in (values.shape[:0:-1], shape))
        raise InputError(
            f"{path}: it has {len(values)} probabilities in each of {have} cells, and the project has {facies} facies "
            f"on {want}. Give a cube on the project's grid, with a probability for each facies."
        )
    return values.astype(np.float32)


def _check_shape(path: PathLike, shape: Sequence[int] | None) -> None:
    if shape is not None and (len(shape) != 3 or not all(isinstance(n, int | np.integer) and n > 0 for n in shape)):
        raise InputError(f"{path}: the shape {list(shape)} will not do. Give the numbers of cells along x, y and z.")


def _chosen(names: Sequence[str], column: str | None) -> int:
    wanted = [i for i, name in enumerate(names) if name.lower() == (column or "facies").lower()]
    if not wanted and (column or len(names) > 1):
        raise InputError(f"it has the columns {', '.join(names)}. Name the one to use with --column facies=NAME.")
    return wanted[0] if wanted else 0


def _read_columns(path: Path, shape: Sequence[int] | None, stack: bool = False) -> Columns:
    suffix = path.suffix.lower()
    text = None if suffix in (*PICTURES, *VTK, ".npy") else read_text(path)[0]
    if text is None and not path.is_file():
        read_bytes(path)
    try:
        if text is not None:
            return parse_grid(text, shape)
        return _picture(path) if suffix in PICTURES else _vtk(path) if suffix in VTK else _array(path, stack)
    except InputError as error:
        raise error.at(path) from None


def _array(path: Path, stack: bool) -> Columns:
    try:
        values = np.load(path, mmap_mode="r", allow_pickle=False)
        if values.dtype.kind not in "biuf" or not 2 <= values.ndim <= 4 or not 0 < values.size <= 4 * MAX_CELLS:
            raise ValueError
    except (OSError, ValueError, EOFError, AttributeError):
        raise InputError(
            "this is not a NumPy array of numbers, [y, x] or [z, y, x]. Save it with numpy.save."
        ) from None
    if stack:
        return Columns([""] * len(values), np.array(values if values.ndim == 4 else values[:, None], float, ndmin=4))
    several = (f"The first of its {len(values)} realizations was taken.",) * (values.ndim == 4 and len(values) > 1)
    grid = np.array(values[0] if values.ndim == 4 else values, float, ndmin=4)
    return Columns(["value"], np.where((grid == INACTIVE) & _has_facies(grid), np.nan, grid), notes=several)


def _has_facies(grid: np.ndarray) -> bool:
    """Whether 255 marks inactive cells, as in this program's exports, and is not the white of a mask."""
    rest = grid[grid != INACTIVE]
    return bool(len(rest) and rest.min() < rest.max() < MAX_FACIES)


def _picture(path: Path) -> Columns:
    from PIL import Image

    try:
        with Image.open(path) as picture:
            deep = picture.mode in ("I", "F") or picture.mode.startswith("I;")
            pixels = np.array(picture if deep else picture.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError("this is not a readable picture, or is too large. Save it again as PNG.") from None
    if deep:
        values = pixels.astype(float)
    else:
        values = np.where(pixels[..., 3] > 0, pixels[..., :3] @ np.array([65536.0, 256, 1]), np.nan)
    return Columns(["colour"], values[None, None, ::-1])


def _vtk(path: Path) -> Columns:
    import pyvista

    try:
        with pyvista.vtk_verbosity("off"):
            image = pyvista.read(path)
    except (OSError, ValueError, RuntimeError):
        image = None
    if not isinstance(image, pyvista.ImageData) or not image.n_arrays:
        raise InputError("this is not a VTK image with values. Save it as .vti, or as STRUCTURED_POINTS.")
    on_cells, cell = bool(len(image.cell_data)), np.array(image.spacing)
    data = image.cell_data if on_cells else image.point_data
    shape, names = np.maximum(np.array(image.dimensions) - on_cells, 1), [name for name in data if data[name].ndim == 1]
    if not names:
        raise InputError("its arrays are vectors. Save one with a single value in each cell.")
    values = np.array([data[name] for name in names], float).reshape(-1, *shape[::-1])
    values[(values == INACTIVE) & np.array([*map(_has_facies, values)])[:, None, None, None]] = np.nan
    return Columns(names, values, cell.tolist(), (np.array(image.bounds[::2]) - cell / 2 * (not on_cells)).tolist())
