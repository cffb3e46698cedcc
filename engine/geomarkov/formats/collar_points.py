"""A GIS layer of points as a table of collars, or of logs."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.formats.crs import crs_name, is_projected, metres_in_unit, reproject, unit_of_length
from geomarkov.formats.files import PathLike
from geomarkov.formats.logs.headers import suggested_roles
from geomarkov.formats.sheet import Sheet, make_sheet
from geomarkov.formats.vectors import read_layer


def read_collar_points(path: PathLike) -> Sheet:
    """Return the attributes of a layer of points as a sheet, with columns for where the points are."""
    import shapely

    layer = read_layer(path, "points")
    places = shapely.get_coordinates(shapely.centroid(layer.shapes))
    headers, notes = ["x", "y"], []
    if layer.crs and not is_projected(layer.crs):
        headers, places = ["longitude", "latitude"], reproject(places, layer.crs, "EPSG:4326")
    elif layer.crs:
        unit = unit_of_length(metres_in_unit(layer.crs))
        headers = [f"x ({unit})", f"y ({unit})"] if unit else headers
        notes.append(f"The points of {Path(path).name} are in {crs_name(layer.crs)}.")
    # Columns of coordinates are often stale, or in another system. The points are what the GIS shows.
    columns = {key: values for key, values in layer.attributes.items() if not _is_coordinate(key)}
    columns |= dict(zip(headers, places.T, strict=True))
    has_level = any({"surface", "z"} & suggested_roles(key).keys() for key in columns)
    if not has_level and shapely.has_z(layer.shapes).all():
        levels = shapely.get_z(layer.shapes)
        if np.nan_to_num(levels).any():
            columns["ground level"] = levels
            notes.append("The heights of the points are taken as the ground level.")
    rows = zip(*([*map(_text, values)] for values in columns.values()), strict=True)
    sheet = make_sheet(Path(path).name, str(path), list(columns), enumerate(rows, 1))
    return replace(sheet, notes=(*sheet.notes, *notes))


def _is_coordinate(header: str) -> bool:
    return bool({"x", "y"} & suggested_roles(header).keys())


def _text(value: object) -> str:
    """Return a value as a table would have it. A shapefile may hold the number of a hole as 12.0."""
    if value is None or value != value:
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
