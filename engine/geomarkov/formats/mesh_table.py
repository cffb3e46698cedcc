"""A fitted mesh as a table of plain lists, for the project file and for coeff.txt."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.methods.mesh.frame import Frame
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.mesh.neighbourhood import Neighbourhood, Offset

_FARTHEST = 500


def mesh_table(mesh: MeshModel) -> dict[str, Any]:
    """Return the neighbourhood, and then the numbers. Offsets are written three numbers each, along the path."""
    hood = mesh._neighbourhood
    return {
        "facies": list(mesh.facies),
        "order": "".join("zyx"[axis] for axis in mesh._frame.order),
        "upward": mesh._frame.upward,
        "points": [int(n) for point in hood.points for n in point],
        "strips": [[int(n) for n in (*first, *step, more)] for first, step, more in hood.strips],
        "patches": [[int(n) for cell in patch for n in cell] for patch in hood.patches],
        "key": mesh._key,
        "costs": [*map(float, mesh.costs)],
        **{name: getattr(mesh, name).tolist() for name in ("proportions", "shift", "constants", "coefficients")},
    }


def parse_mesh(table: Mapping[str, Any]) -> MeshModel:
    """Return the mesh of a table. Kernels check no bounds, so every offset is checked here."""
    try:
        strips = tuple((_offsets(row[:3])[0], _offsets(row[3:6])[0], int(row[6])) for row in table["strips"])
        if sorted(table["order"]) != ["x", "y", "z"] or not all(0 < strip[-1] <= _FARTHEST for strip in strips):
            raise ValueError
        hood = Neighbourhood(_offsets(table["points"]), strips, tuple(map(_offsets, table["patches"])))
        facies, frame = (
            tuple(map(str, table["facies"])),
            Frame(tuple(map("zyx".index, table["order"])), bool(table["upward"])),
        )
        earlier = all(tuple(cell) < (0, 0, 0) for cell in hood.cells.tolist())
        if not earlier or not all(hood.patches) or hood.reach.max() > _FARTHEST or hood.size(len(facies)) > 60_000:
            raise ValueError
        arrays = (np.array(table[name], float) for name in ("coefficients", "constants", "proportions", "shift"))
        return MeshModel(
            facies,
            next(arrays),
            next(arrays),
            next(arrays),
            next(arrays),
            hood,
            frame,
            str(table["key"]),
            tuple(map(float, table["costs"])),
        )
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        raise InputError("the fitted mesh is damaged. Remove it, and fit again.") from None


def _offsets(numbers: list[int]) -> tuple[Offset, ...]:
    return tuple((a, b, c) for a, b, c in np.array(numbers, np.int32).reshape(-1, 3).tolist())
