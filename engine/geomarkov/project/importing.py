"""From files of boreholes to a project that runs as it stands."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.borehole_table import read_boreholes
from geomarkov.formats.files import PathLike
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes


def import_boreholes(paths: Sequence[PathLike], **options: Any) -> Project:
    """Read tables with the options of `read_boreholes`, and fit a starting model and a grid to their holes."""
    parts = {Path(path): read_boreholes(path, **options) for path in paths}
    try:
        holes = _joined(parts) if len(parts) > 1 else next(iter(parts.values()))
        project = Project.from_boreholes(holes, Path(paths[0]).stem)
    except InputError as error:
        raise error.at(", ".join(map(str, paths))) from None
    if len({part.unit for part in parts.values()}) > 1:
        raise InputError(f"{', '.join(map(str, paths))}: the tables have different units. Convert them to one.")
    return project


def _joined(parts: dict[Path, Boreholes]) -> Boreholes:
    """Put the holes of several tables together. A name that two tables use gets its file's name in front."""
    columns, names = [], [name for holes in parts.values() for name in holes.names]
    clash = len(set(names)) < len(names)
    for path, holes in parts.items():
        own = np.array([f"{path.stem}: {name}" if clash else name for name in holes.names], object)
        labels = np.array(holes.labels, object)[holes.label]
        columns.append((own[holes.hole], holes.x[holes.hole], holes.y[holes.hole], holes.top, holes.base, labels))
    joined = Boreholes.from_intervals(*map(np.concatenate, zip(*columns, strict=True)))
    notes = tuple(f"{path.name}: {note}" for path, holes in parts.items() for note in holes.notes)
    joined = joined.without(label for holes in parts.values() for label in holes.unlogged)
    return replace(joined, notes=notes, unit=next(iter(parts.values())).unit)
