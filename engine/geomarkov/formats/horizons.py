"""Surfaces and polygons: tables of points, ESRI ASCII grids, and the files of a GIS."""

import re
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import reproject
from geomarkov.formats.delimited import decimal_mark, numbered_rows, parse_numbers
from geomarkov.formats.files import PathLike, read_bytes, read_text
from geomarkov.formats.geoeas import is_geoeas
from geomarkov.formats.logs.columns import lay_out
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.reading import open_sheets
from geomarkov.formats.logs.table import Table
from geomarkov.formats.rasters import is_gis_raster, read_header, read_window
from geomarkov.formats.vectors import read_layer, vector_format
from geomarkov.formats.workbook import is_workbook
from geomarkov.site.boundaries import joined_rings, rings_of_shape
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Raster, Surface, rows_of

_RASTER_KEY = re.compile(r"\s*([a-z_]+)[ \t]+(\S+)[ \t]*\n", re.IGNORECASE)
_PRINTING_ERROR = 5e-6
"""The header's mark for no data and the cells' may differ by this share: one has been through float32, which makes
-9999.9 into -9999.900390625, or has been printed with six digits."""
_NO_ELEVATION = 1e12
"""A value beyond this is a mark for no data whatever the header says, as float32's lowest, -3.4e38, is."""


def read_horizon(path: PathLike, grid: Grid | None = None, crs: str | None = None) -> Surface:
    """Read a surface from a table of x, y and z, an ESRI ASCII grid (.asc) or a GeoTIFF.

    The elevations are left as they are. `read_surface` also settles their unit, and checks them against a project.

    Parameters
    ----------
    path
        The file.
    grid
        If given, only the part of a GeoTIFF that lies round it is read. At most four million pixels are kept.
    crs
        If given, a raster that states another coordinate system is reprojected to this one.

    Returns
    -------
    Horizon or Raster
    """
    if is_gis_raster(path):
        header = read_header(path)
        around = grid.outline() if grid else reproject(header.outline, header.crs, crs)
        pixels = read_window(path, around, min(grid.cell[:2]) / 2 if grid else 0, header.crs, crs)
        return Raster(pixels.values[0], pixels.origin, pixels.cell, Path(path).absolute())
    data = read_bytes(path)
    text = "" if is_workbook(data) else read_text(path)[0]
    if re.match(r"\s*n(cols|rows)\s", text, re.IGNORECASE):
        try:
            return _raster(text, Path(path).absolute())
        except InputError as error:
            raise error.at(path) from None
    return Horizon(_points(path, text, 3))


def read_boundary(path: PathLike, crs: str | None = None) -> Floats:
    """Read a boundary from a table of x and y, a shapefile, a GeoPackage or GeoJSON.

    Parameters
    ----------
    path
        The file. One layer of a GeoPackage is named as in "site.gpkg:outline". All of its polygons count.
    crs
        If given, a file that states another coordinate system is reprojected to this one.

    Returns
    -------
    numpy.ndarray
        The corners, as rows of east and north. Holes and further parts are joined to the first ring by paths that go
        there and back, and so enclose nothing.
    """
    corners, stated = read_boundary_and_crs(path)
    return reproject(corners, stated, crs)


def read_boundary_and_crs(path: PathLike) -> tuple[Floats, str | None]:
    """Return a boundary as it is in its file, and the coordinate system that the file states."""
    stated = None
    if vector_format(path):
        import shapely

        layer = read_layer(path, "polygons")
        shapes = layer.shapes
        if len(shapes) > 1:
            shapes = shapely.get_parts(shapely.union_all(shapely.make_valid(shapes)))
        rings = rings_of_shape(shapes)
        corners = joined_rings(rings) if rings else np.zeros((0, 2))
        stated = layer.crs
    elif is_gis_raster(path) or Path(path).suffix.lower() in (".dbf", ".shx", ".prj"):
        raise InputError(f"{path}: this holds no polygons. Give a .shp, .gpkg or .geojson file, or a table of x and y.")
    else:
        corners = _points(path, "" if is_workbook(read_bytes(path)) else read_text(path)[0], 2)
        corners = corners[:-1] if len(corners) > 1 and np.array_equal(corners[0], corners[-1]) else corners
    return rows_of(corners, 2, f"{path}: a boundary needs three corners or more, each an x and a y", 3), stated


def _points(path: PathLike, text: str, width: int) -> Floats:
    """Return the columns x, y and z of a table or, if it has no header, its first columns."""
    if (
        text
        and not is_geoeas(text)
        and re.fullmatch(r"[\d\s,;.eE+\"'-]+", re.sub(r"(?m)^\s*#.*\n", "", text).lstrip().partition("\n")[0])
    ):
        return _bare(path, text, width)
    layouts = lay_out(open_sheets(path, ImportOptions()), ImportOptions())
    for layout in layouts:
        levels = [role for role in ("z", "surface", "top", "base") if role in layout.roles]
        if {"x", "y"} <= layout.roles.keys() and (width == 2 or len(levels) == 1):
            table = Table(layout, ImportOptions(), [], "")
            return np.column_stack([table.whole(role) for role in ("x", "y", *levels)[:width]])
    wanted, headers = "x and y" if width == 2 else "x, y and one elevation, z", ", ".join(layouts[0].sheet.headers)
    raise InputError(f"{path}: it needs columns called {wanted}, and has: {headers[:300]}. Name them so.")


def _bare(path: PathLike, text: str, width: int) -> Floats:
    rows = [(line, [*filter(None, map(str.strip, row))]) for line, row in numbered_rows(text, None, str(path))]
    rows = [(line, row[0].split() if len(row) == 1 else row) for line, row in rows if row and row[0][0] != "#"]
    for line, row in rows:
        if not width <= len(row) <= 3:
            raise InputError(
                f"{path}: row {line} has {len(row)} values. Give {'x, y and z' if width > 2 else 'x and y'}."
            )
    texts = [cell for _, row in rows for cell in row[:width]]
    if not (mark := decimal_mark(texts)):
        doubtful = next(text for text in texts if "," in text)
        raise InputError(f'{path}: the comma in "{doubtful}" may mark decimals or thousands. Save it with points.')
    values, bad = parse_numbers(texts, mark)
    for i in [bad] if bad is not None else np.flatnonzero(~(np.abs(values) < 1e12))[:1]:
        raise InputError(f'{path}: row {rows[i // width][0]}: "{texts[i][:40]}" is not a usable number. Correct it.')
    return values.reshape(-1, width)


def _raster(text: str, path: Path) -> Raster:
    head, start = {}, 0
    try:
        while (found := _RASTER_KEY.match(text, start)) and found[1].lower() != "nan":
            head[found[1].lower()], start = float(found[2].replace(",", ".")), found.end()
        values = np.array(text[start:].replace(",", ".").split(), float)
    except ValueError as error:
        raise InputError(
            f"the raster holds {str(error).rpartition(': ')[2][:40]}, which is no number. Correct it."
        ) from None
    try:
        cell = (head["dx"], head["dy"]) if "dx" in head else (head["cellsize"],) * 2
        x, y = (
            head[f"{a}llcorner"] if f"{a}llcenter" not in head else head[f"{a}llcenter"] - size / 2
            for a, size in zip("xy", cell, strict=True)
        )
        rows, columns = head["nrows"], head["ncols"]
    except KeyError as error:
        raise InputError(f"the raster's header has no {error.args[0]}. Export it again.") from None
    if len(values) != rows * columns or min(rows, columns) < 1 or rows % 1 or columns % 1:
        raise InputError(f"the raster has {len(values):,} values for {columns:g} × {rows:g} cells. Export it again.")
    is_marked = np.isclose(values, head.get("nodata_value", -9999), rtol=_PRINTING_ERROR, atol=0)
    values[is_marked | (np.abs(values) > _NO_ELEVATION)] = np.nan
    return Raster(values.reshape(int(rows), -1)[::-1], (x, y), cell, path)
