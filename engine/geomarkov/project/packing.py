"""Arrays inside a project file, and files named from it."""

import base64
import math
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.limits import MAX_FILE_BYTES
from geomarkov.project.sections import Section

_KINDS = {"uint8": "u1", "bool": "?", "float32": "<f4", "float64": "<f8"}


def packed(array: np.ndarray) -> dict[str, Any]:
    """Return the keys that hold an array: its bytes, deflated, in base 64."""
    data = zlib.compress(np.ascontiguousarray(array, _KINDS[array.dtype.name]).tobytes(), 1)
    return {"shape": array.shape, "type": array.dtype.name, "packed": base64.b64encode(data).decode()}


def unpacked(table: Section) -> np.ndarray:
    shape, kind, text = table.take("shape", list), table.take("type", str), table.take("packed", str)
    try:
        size = math.prod(shape) * np.dtype(_KINDS[kind]).itemsize
        if not 0 < size <= MAX_FILE_BYTES:
            raise ValueError
        return np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text), size), _KINDS[kind]).reshape(shape)
    except (KeyError, TypeError, ValueError, zlib.error):
        raise InputError("the packed array is damaged. Go back to an earlier copy of the file.") from None


def relative_name(path: Path | None, folder: Path | None) -> str | None:
    """Return how a project in a folder names a file, or None if the file's contents must be packed instead."""
    if path is None or folder is None or not path.is_file():
        return None
    try:
        return Path(os.path.relpath(path, folder.absolute())).as_posix()
    except ValueError:  # on another drive
        return None


def named_file(table: Section, folder: Path | None) -> Path:
    """Return the file that a section names."""
    name = table.take("file", str)
    if folder is None:
        raise InputError("a file is named where its contents must be written inside. Save the project again.")
    if not (path := (folder / name).absolute()).is_file():
        raise MissingFile(name)
    return path


class MissingFile(InputError):
    """A file that a project names is not there. `name` is as the project wrote it."""

    def __init__(self, name: str) -> None:
        super().__init__(f'the file "{name}" is not there. Put it back, or correct its name in the project file.')
        self.name = name
