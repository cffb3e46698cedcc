"""Georeferenced rasters, read by rasterio. Only the window and the resolution that are needed are read."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import crs_text, parse_crs, reproject, same_crs, unit_of_length
from geomarkov.formats.files import PathLike

_DRIVERS = {".img": "HFA", ".asc": "AAIGrid", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".jp2": "JP2OpenJPEG"}
"""The formats besides GeoTIFF. GDAL is held to these, since some of its others can name files on the network."""
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_PIXELS = 4_000_000
_MOST_AVERAGED = 100_000_000
"""Of a larger window only a sample of the pixels is read, since averaging would go through them all."""
_CACHE_BYTES = 64_000_000
_LONGEST_ASCII_GRID = 50_000_000
"""Bytes. A longer one is read by the window, as a GeoTIFF is."""
_MARKS = (-9999.0, -32767.0, -32768.0, -99999.0, -999999.0)
"""These stand for no data even in a file that does not say so, as does anything beyond `_NO_VALUE`."""
_NO_VALUE = 1e12
_UNIT_WORDS = {"m": "m", "metre": "m", "meter": "m", "ft": "ft", "foot": "ft", "feet": "ft", "ftu": "ft", "cm": "cm"}


@dataclass(frozen=True, eq=False)
class RasterHeader:
    """What a raster says of itself. `outline` is rows of east and north, and `unit` is that of its values."""

    crs: str | None
    outline: Floats
    bands: tuple[str, ...]
    unit: str | None


class Pixels(NamedTuple):
    """`values` [band, y, x], with rows from the south and NaN for no data. `origin` is the south-west corner."""

    values: Floats
    origin: tuple[float, float]
    cell: tuple[float, float]


def is_gis_raster(path: PathLike) -> bool:
    """Tell whether a file is for rasterio. A small ASCII grid with no .prj file is not: it may have decimal commas."""
    path = Path(path)
    try:
        if path.suffix.lower() == ".asc":
            return path.with_suffix(".prj").is_file() or path.stat().st_size > _LONGEST_ASCII_GRID
        return _is_tiff(path) or path.suffix.lower() in _DRIVERS
    except OSError:
        return False


def _is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _TIFF


@contextmanager
def _opened(path: PathLike) -> Iterator[Any]:
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    file = Path(path).absolute()
    try:
        driver = "GTiff" if _is_tiff(file) else _DRIVERS.get(file.suffix.lower(), "GTiff")
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(file, driver=driver) as raster:
                if raster.transform.is_identity or raster.transform.is_degenerate:
                    raise InputError(
                        f"{path}: the picture does not say where it lies. Export it from your GIS as a GeoTIFF, or put "
                        "its world file beside it."
                    )
                yield raster
    except (RasterioError, OSError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged, or no raster"
        raise InputError(f"{path}: it cannot be read ({cause}). Export it again as a GeoTIFF.") from None


def read_header(path: PathLike) -> RasterHeader:
    with _opened(path) as raster:
        corners = [(0, 0), (raster.width, 0), (raster.width, raster.height), (0, raster.height)]
        outline = np.array([raster.transform @ corner for corner in corners])
        system = parse_crs(raster.crs.to_wkt()) if raster.crs else None
        unit = _UNIT_WORDS.get((raster.units[0] or "").lower().removeprefix("us survey ").removesuffix("s"))
        if system and not unit and len(system.axis_info) == 3:
            unit = unit_of_length(system.axis_info[2].unit_conversion_factor)
        crs = crs_text(system.to_wkt()) if system and (system.is_projected or system.is_geographic) else None
        return RasterHeader(crs, outline, tuple(name or "" for name in raster.descriptions), unit)


def read_window(
    path: PathLike,
    around: Floats,
    cell: float,
    source: str | None = None,
    target: str | None = None,
    bands: Sequence[int] = (1,),
) -> Pixels:
    """Read the part of a raster that lies round some places.

    Parameters
    ----------
    path
        The raster.
    around
        Rows of east and north in the target system. The box round them is read.
    cell
        The finest pixel that is of use, in the target's unit.
    source, target
        The system that the raster is in, and the one that is wanted. Unless both are given, it is not reprojected.
    bands
        The bands to read, from 1.
    """
    with _opened(path) as raster:
        return _read_window(raster, around, cell, (source, target), bands, colours=False)


def read_picture(path: PathLike, around: Floats, cell: float, source: str | None, target: str | None) -> Pixels:
    """Read a raster as `read_window` does, as red, green, blue and opacity from 0 to 255. One band gives greys."""
    with _opened(path) as raster:
        palette = raster.colormap(1) if raster.colorinterp[0].name == "palette" else None
        bands = (1, 2, 3) if raster.count >= 3 else (1,)
        pixels = _read_window(raster, around, cell, (source, target), bands, colours=palette is not None)
        is_bytes = raster.dtypes[0] == "uint8"
    known = np.asarray(np.isfinite(pixels.values).all(axis=0))
    values = np.nan_to_num(pixels.values)
    if palette:
        table = np.array([palette.get(code, (0, 0, 0, 0))[:3] for code in range(int(values.max()) + 1)], float)
        values = np.moveaxis(table[values[0].astype(int)], -1, 0)
    elif not is_bytes:
        darkest, lightest = np.percentile(values[:, known], [2, 98])
        values = (255 * (values - darkest) / (lightest - darkest or 1)).clip(0, 255)
    return pixels._replace(values=np.concatenate([np.broadcast_to(values, (3, *known.shape)), 255.0 * known[None]]))


def _read_window(
    raster: Any,
    around: Floats,
    cell: float,
    systems: tuple[str | None, str | None],
    bands: Sequence[int],
    colours: bool,
) -> Pixels:
    """`colours` says that the values are codes, which must not be averaged."""
    from rasterio.enums import Resampling
    from rasterio.transform import Affine
    from rasterio.warp import reproject as warp
    from rasterio.windows import Window

    source, target = systems
    low, high = around.min(axis=0), around.max(axis=0)
    # The sides of a box are curved in another system, so a net of points is moved and not only its corners.
    net = np.stack(np.meshgrid(*np.linspace(low, high, 9).T), axis=-1).reshape(-1, 2)
    in_pixels = np.column_stack(~raster.transform @ tuple(reproject(net, target, source).T))
    first = np.floor(in_pixels.min(axis=0) - 1).clip(0, (raster.width, raster.height)).astype(int)
    last = np.ceil(in_pixels.max(axis=0) + 1).clip(0, (raster.width, raster.height)).astype(int)
    size = last - first
    nothing = InputError(f"{raster.name}: it has no values on the grid. Export the area of the site from your GIS.")
    if not size.all():
        raise nothing

    own_cell = float(np.hypot(*(high - low)) / np.hypot(*np.ptp(in_pixels, axis=0)))
    thinning = max(math.floor(cell / own_cell), math.ceil(math.sqrt(size.prod() / _MOST_PIXELS)), 1)
    columns, rows = np.ceil(size / thinning).astype(int)
    smooth = not colours and (size.prod() <= _MOST_AVERAGED or raster.overviews(1))
    read = raster.read(
        list(bands),
        window=Window(*first, *size),
        out_shape=(len(bands), rows, columns),
        resampling=Resampling.average if smooth and raster.nodata is not None else Resampling.nearest,
        masked=True,
    )
    values = read.astype(float).filled(np.nan)
    values[np.isin(values, _MARKS) | (np.abs(values) > _NO_VALUE)] = np.nan
    for each, band in zip(values, bands, strict=True):
        each *= raster.scales[band - 1]
        each += raster.offsets[band - 1]
    placing = raster.transform @ Affine.translation(*first) @ Affine.scale(size[0] / columns, size[1] / rows)

    moved = bool(source and target and not same_crs(source, target))
    if moved or placing.b or placing.d or placing.a < 0 or placing.e > 0:
        corners = np.array([placing @ each for each in ((0, 0), (columns, 0), (columns, rows), (0, rows))])
        corners = reproject(corners, source, target)
        low, high = np.maximum(low, corners.min(axis=0)), np.minimum(high, corners.max(axis=0))
        pixel = own_cell * thinning
        columns, rows = np.maximum(np.ceil((high - low) / pixel), 1).astype(int)
        upright = Affine(pixel, 0, low[0], 0, -pixel, low[1] + rows * pixel)
        warped = np.full((len(bands), rows, columns), np.nan)
        any_plane = "EPSG:3857"  # to set a rotated raster upright, GDAL needs a system, and any will do
        warp(
            values,
            warped,
            src_transform=placing,
            dst_transform=upright,
            src_crs=source if moved else any_plane,
            dst_crs=target if moved else any_plane,
            src_nodata=np.nan,
            dst_nodata=np.nan,
            resampling=Resampling.nearest if colours else Resampling.bilinear,
        )
        values, placing = warped, upright
    if not np.isfinite(values).all(axis=0).any():
        raise nothing
    return Pixels(values[:, ::-1], (placing.c, placing.f + placing.e * rows), (placing.a, -placing.e))
