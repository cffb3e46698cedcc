"""Eclipse's corner-point grid, as text."""

from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from geomarkov.formats.fields import Fields, as_words, is_active

_UNITS = {"m": "METRES", "ft": "FEET", "cm": "CM"}
_NAME_BYTES = 100
"""The most of a facies' name that a comment holds, so that its line is no longer than Eclipse reads."""
_A_LINE = 10
"""Eclipse reads 132 characters of a line."""


def write_grdecl(path: Path, fields: Fields) -> None:
    """Write the geometry, a keyword for each array, and ACTNUM. Depth is minus elevation, layer 1 is at the top, and
    facies count from 1. The pillars have true coordinates, so that no reader needs to apply MAPAXES.

    Simulators refuse keywords that they do not know. So one grid of facies is SATNUM, and several are the regions
    FIP0, FIP1 and so on. Probabilities and entropy have no keyword, and stand between SKIP and ENDSKIP.
    """
    grid, (nx, ny, nz) = fields.grid, fields.grid.shape
    x, y, z = (grid.origin[i] + grid.cell[i] * np.arange(grid.shape[i] + 1) for i in range(3))
    depths = [f"{round(-level, 9) + 0:.14g}" for level in z[::-1].tolist()]
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write("-- Written by GeoMarkov. Depth is minus elevation.\n")
        file.writelines(f"-- Facies {j}: {_comment(name)}\n" for j, name in enumerate(fields.facies, 1))
        if fields.unit in _UNITS:
            file.write(f"\nGRIDUNIT\n'{_UNITS[fields.unit]}' /\n")
        file.write(f"\nSPECGRID\n{nx} {ny} {nz} 1 F /\n\nCOORD\n")
        for east, north in np.stack(grid.to_world(x, y[:, None]), axis=-1).reshape(-1, 2).tolist():
            file.write(f"{east:.14g} {north:.14g} {depths[0]} {east:.14g} {north:.14g} {depths[-1]}\n")
        file.write("/\n\nZCORN\n")
        file.writelines(f"{4 * nx * ny}*{depths[k]} {4 * nx * ny}*{depths[k + 1]}\n" for k in range(nz))
        file.write("/\n")
        active = np.zeros(grid.array_shape, bool)
        for name, values in fields:
            if values.dtype == np.uint8:
                keyword = name.replace("facies_", "FIP") if name.startswith("facies_") else "SATNUM"
                _keyword(file, keyword, values, range(1, len(fields.facies) + 1))
            else:
                file.write("\nSKIP\n")
                _keyword(file, name.replace("probability_", "PROB").upper(), values, ())
                file.write("\nENDSKIP\n")
            active |= is_active(values)
        _keyword(file, "ACTNUM", active.view(np.uint8), (0, 1))


def _comment(name: str) -> str:
    """Return a name on one line, cut short between two letters if it is too long."""
    return " ".join(name.split()).encode(errors="replace")[:_NAME_BYTES].decode(errors="ignore")


def _keyword(file: TextIO, name: str, values: np.ndarray, codes: Sequence[int]) -> None:
    file.write(f"\n{name}\n")
    for layer in values[::-1]:
        words = as_words(layer, codes, "0")
        file.writelines(" ".join(words[i : i + _A_LINE]) + "\n" for i in range(0, len(words), _A_LINE))
    file.write("/\n")
