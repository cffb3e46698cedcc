"""Triangulated surfaces as Wavefront OBJ, and as binary glTF 2.0."""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.site.facies import Facies

_FLOAT, _UNSIGNED = 5126, 5125
"""glTF's codes for the types of numbers."""


@dataclass(frozen=True, eq=False)
class Surface:
    """`points` are rows of east, north and elevation. Seen from outside, each of the `triangles` runs anticlockwise."""

    facies: Facies
    points: Floats
    triangles: Ints

    @property
    def rgb(self) -> Floats:
        return np.array(list(bytes.fromhex(self.facies.colour[1:]))) / 255


def write_obj(path: Path, surfaces: Sequence[Surface]) -> None:
    """Write an object for each surface, in world coordinates with z upward, and with a colour at each point."""
    first = 1
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for surface in surfaces:
            file.write("o " + re.sub(r"\s+", "_", surface.facies.name) + "\n")
            colour = " ".join(f"{part:.3f}" for part in surface.rgb)
            np.savetxt(file, surface.points, f"v %.12g %.12g %.8g {colour}")
            np.savetxt(file, surface.triangles + first, "f %d %d %d")
            first += len(surface.points)


def write_glb(path: Path, surfaces: Sequence[Surface], origin: Sequence[float]) -> None:
    """Write a mesh for each surface, with y upward as glTF has it.

    Its numbers are too short for national coordinates, so they are taken from `origin`, which the scene's extras give.
    """
    data = bytearray()
    parts: dict[str, list[Any]] = {key: [] for key in ("bufferViews", "accessors", "materials", "meshes", "nodes")}

    def add(values: Any, **accessor: Any) -> int:
        view = len(parts["bufferViews"])
        parts["bufferViews"].append({"buffer": 0, "byteOffset": len(data), "byteLength": values.nbytes})
        parts["accessors"].append({"bufferView": view, "count": len(values), **accessor})
        data.extend(values.tobytes())
        return view

    for number, surface in enumerate(surfaces):
        east, north, up = (surface.points - origin).T
        points = np.column_stack([east, up, -north]).astype("<f4")
        limits = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
        position = add(points, componentType=_FLOAT, type="VEC3", **limits)
        indices = add(surface.triangles.astype("<u4").ravel(), componentType=_UNSIGNED, type="SCALAR")
        linear_colour = [*(surface.rgb**2.2).tolist(), 1]
        name = surface.facies.name
        parts["materials"].append(
            {"name": name, "pbrMetallicRoughness": {"baseColorFactor": linear_colour, "metallicFactor": 0}}
        )
        primitive = {"attributes": {"POSITION": position}, "indices": indices, "material": number}
        parts["meshes"].append({"name": name, "primitives": [primitive]})
        parts["nodes"].append({"name": name, "mesh": number})
    scene = {"nodes": list(range(len(surfaces))), "extras": {"origin": list(origin)}}
    whole = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [scene], "buffers": [{"byteLength": len(data)}]}
    text = json.dumps(whole | parts).encode()
    text += b" " * (-len(text) % 4)
    with path.open("wb") as file:
        file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(data)))
        file.write(struct.pack("<I4s", len(text), b"JSON") + text)
        file.write(struct.pack("<I4s", len(data), b"BIN\0") + data)
