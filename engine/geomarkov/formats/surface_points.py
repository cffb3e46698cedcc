"""A table of points as a surface of a project: in the project's unit, and without the points that have no level."""

import re
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike
from geomarkov.formats.horizons import read_horizon
from geomarkov.formats.images import opening
from geomarkov.formats.logs.columns import lay_out
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.reading import open_sheets
from geomarkov.formats.logs.table import NO_DATA, Table
from geomarkov.formats.logs.units import METRES, UNIT_NAMES
from geomarkov.site.horizons import Horizon, Surface

# Elevation models that are stored as 16-bit integers mark no data with these.
_NO_LEVEL = (*NO_DATA, -32767.0, -32768.0)


def read_surface_in(path: PathLike, unit: str) -> tuple[Surface, list[str]]:
    """Read a surface as `read_horizon` does, for a project whose lengths are in a unit.

    Parameters
    ----------
    path
        A table of x, y and z, or a raster.
    unit
        "m" or "ft". Columns that state another unit are converted to it.

    Returns
    -------
    Horizon or Raster
        The surface.
    list of str
        What was converted or left out.
    """
    notes: list[str] = []
    points = _headed_points(path, unit, notes)
    if points is None:
        surface = read_horizon(path)
        if not isinstance(surface, Horizon):
            return surface, notes
        points = surface.points
    usable = np.isfinite(points).all(axis=1) & ~np.isin(points[:, 2], _NO_LEVEL)
    if not usable.any():
        raise InputError(f"{path}: no point has a position and a level. Fill them in.")
    if not usable.all():
        count = int((~usable).sum())
        subject = "One point has" if count == 1 else f"{count:,} points have"
        notes.append(f"{subject} no level or no position, and {'is' if count == 1 else 'are'} left out.")
    return Horizon(points[usable]), notes


def _headed_points(path: PathLike, unit: str, notes: list[str]) -> Floats | None:
    """Return the rows of x, y and z of a table that has such headers, or None for any other file."""
    is_raster = re.match(r"\s*n(cols|rows)\s", opening(Path(path)), re.IGNORECASE)
    try:
        layouts = [] if is_raster else lay_out(open_sheets(path, ImportOptions()), ImportOptions())
    except InputError:
        return None  # `read_horizon` may still read it, and otherwise says why not
    for layout in layouts:
        levels = [role for role in ("z", "surface", "top", "base") if role in layout.roles]
        if not ({"x", "y"} <= layout.roles.keys() and len(levels) == 1):
            continue
        table = Table(layout, ImportOptions(), [], "")
        if table.in_degrees("x"):
            raise InputError(
                f"{path}: {table.name('x')} and {table.name('y')} are in degrees, so the points do not lie on the "
                "grid. Export them from your GIS in the coordinates of the boreholes."
            )
        roles = ("x", "y", levels[0])
        for role in roles:
            stated = table.units[role]
            if stated and stated != unit and unit in METRES:
                table.scales[role] = METRES[stated] / METRES[unit]
                notes.append(f"{table.name(role)} was converted to {UNIT_NAMES.get(unit, unit)}.")
        return np.column_stack([table.numbers(role) for role in roles])
    return None
