"""VTK image data, as ParaView reads it. It is written directly, so that only one realization is in memory."""

import math
import struct
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from geomarkov.site.grid import Grid


def write_vti(path: Path, grid: Grid, names: Sequence[str], grids: Iterable[np.ndarray], floats: int = 0) -> None:
    """Write a cell array under each name. They are of uint8, but for the last `floats`, which are of float32."""
    extent = " ".join(f"0 {count}" for count in grid.shape)
    origin, spacing = (" ".join(map(repr, values)) for values in (grid.origin, grid.cell))
    cos, sin = math.cos(math.radians(grid.rotation)), math.sin(math.radians(grid.rotation))
    turned = f' Direction="{cos!r} {sin!r} 0 {-sin!r} {cos!r} 0 0 0 1"' if grid.rotation else ""
    kinds = [("UInt8", 1)] * (len(names) - floats) + [("Float32", 4)] * floats
    offsets = accumulate((grid.size * width + 8 for _, width in kinds), initial=0)
    arrays = "\n".join(
        f'<DataArray type="{kind}" Name="{name}" format="appended" offset="{offset}"/>'
        for name, (kind, _), offset in zip(names, kinds, offsets, strict=False)
    )
    with path.open("wb") as file:
        file.write(
            '<?xml version="1.0"?>\n'
            '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
            f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}"{turned}>\n'
            f'<Piece Extent="{extent}">\n<CellData Scalars="{names[0]}">\n{arrays}\n</CellData>\n</Piece>\n'
            '</ImageData>\n<AppendedData encoding="raw">\n_'.encode()
        )
        for cells in grids:
            file.write(struct.pack("<Q", cells.nbytes) + cells.tobytes())
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
