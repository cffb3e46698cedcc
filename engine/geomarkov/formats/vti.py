"""VTK image data, as ParaView reads it. It is written directly, so that only one realization is in memory."""

import struct
from collections.abc import Iterable, Sequence
from pathlib import Path

from geomarkov.arrays import Cells
from geomarkov.site.grid import Grid


def write_vti(path: Path, grid: Grid, names: Sequence[str], realizations: Iterable[Cells]) -> None:
    """Write a cell array for each realization, under these names."""
    extent = " ".join(f"0 {count}" for count in grid.shape)
    origin, spacing = (" ".join(map(repr, values)) for values in (grid.origin, grid.cell))
    arrays = "\n".join(
        f'<DataArray type="UInt8" Name="{name}" format="appended" offset="{i * (grid.size + 8)}"/>'
        for i, name in enumerate(names)
    )
    with path.open("wb") as file:
        file.write(
            '<?xml version="1.0"?>\n'
            '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
            f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">\n'
            f'<Piece Extent="{extent}">\n<CellData Scalars="{names[0]}">\n{arrays}\n</CellData>\n</Piece>\n'
            '</ImageData>\n<AppendedData encoding="raw">\n_'.encode()
        )
        for cells in realizations:
            file.write(struct.pack("<Q", grid.size) + cells.tobytes())
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
