"""Maps as GeoTIFF files, which any GIS puts in the right place."""

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, replacing
from geomarkov.site.grid import Grid


def write_geotiff(
    path: PathLike, values: ArrayLike, grid: Grid, crs: str | None, *, overwrite: bool = False, description: str = ""
) -> None:
    """Write a map as a GeoTIFF, with one pixel for each column of the grid's cells.

    Parameters
    ----------
    path
        The file to write.
    values
        The map, indexed [y, x] with rows from the south. NaN stands for no value.
    grid
        The grid that the map covers. It may be rotated.
    crs
        The coordinate system, such as "EPSG:26910", or None if it is not known.
    overwrite
        Whether the file may exist already.
    description
        What the values are, with their unit. A GIS shows it as the name of the band.
    """
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    pixels = np.asarray(values, np.float32)
    if pixels.shape != grid.array_shape[1:]:
        raise InputError(
            f"{path}: the map has the shape {pixels.shape}, and the grid's rows and columns are "
            f"{grid.array_shape[1:]}. Give one value for each column of cells."
        )
    rows, columns = pixels.shape
    # Made in memory, so that a failure to write is Python's plain error and not GDAL's.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=1,
            dtype="float32",
            crs=crs,
            transform=Affine.from_gdal(*geotransform(grid)),
            nodata=np.nan,
            compress="deflate",
        ) as raster:
            raster.write(pixels[::-1], 1)
            raster.set_band_description(1, description)
        with replacing(path, overwrite) as draft:
            draft.write_bytes(memory.read())


def geotransform(grid: Grid) -> tuple[float, ...]:
    """Return GDAL's six numbers that place a grid's pixels, with rows counted from the north."""
    _, _, upper_right, upper_left = grid.outline()
    along_row = (upper_right - upper_left) / grid.shape[0]
    down_column = (grid.origin[:2] - upper_left) / grid.shape[1]
    east = (upper_left[0], along_row[0], down_column[0])
    north = (upper_left[1], along_row[1], down_column[1])
    return tuple(float(number) for number in (*east, *north))
