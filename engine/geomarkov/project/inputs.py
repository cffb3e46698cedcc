"""The files that opening a project reads, which no command may write over."""

import tomllib
from collections.abc import Iterator
from pathlib import Path

from geomarkov.formats.files import PathLike, read_text


def project_files(path: PathLike) -> list[Path]:
    """Return a project file, and the files that it names."""
    return [Path(path), *files_named_by(path)]


def files_named_by(path: PathLike) -> list[Path]:
    """Return the tables, rasters and images that a project file names.

    A file that cannot be read names none: whatever opens it next will say what is wrong with it.
    """
    try:
        table = tomllib.loads(read_text(path)[0])
    except (ValueError, RecursionError):
        return []
    return [Path(path).parent / name for name in _names(table, "")]


def _names(value: object, key: str) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _names(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from _names(item, key)
    elif key == "file" and isinstance(value, str):
        yield value
