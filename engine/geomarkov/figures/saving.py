"""Drawing any result, and saving it in the format that a file's name asks for."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, refuse_existing, replacing
from geomarkov.formats.map_rasters import write_ascii_grid, write_netcdf_map
from geomarkov.runs.cross_sections import CrossSection
from geomarkov.runs.forecast_log import ForecastLog
from geomarkov.runs.maps import FaciesMap
from geomarkov.runs.volumes import Volumes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from geomarkov.figures.sheet import Sheet

Result = CrossSection | FaciesMap | Volumes | ForecastLog

PICTURE_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG picture"}
RASTER_FORMATS = {".tif": "GeoTIFF", ".asc": "ESRI ASCII grid", ".nc": "NetCDF"}
_TABLE = {".csv": "Its numbers"}
FORMATS: dict[type, dict[str, str]] = {
    CrossSection: PICTURE_FORMATS | {".dxf": "DXF for CAD", ".gpkg": "Its line, as a GeoPackage"} | _TABLE,
    FaciesMap: PICTURE_FORMATS | RASTER_FORMATS | {".gpkg": "Its contours, as a GeoPackage"} | _TABLE,
    Volumes: PICTURE_FORMATS | _TABLE,
    ForecastLog: PICTURE_FORMATS | _TABLE,
}
_DOTS_AN_INCH = 200


def draw_on(result: Result, sheet: "Sheet") -> None:
    """Draw a result on a sheet of any size. The caller holds `house_style`."""
    from geomarkov.figures.charts import draw_log, draw_volumes
    from geomarkov.figures.map import draw_map
    from geomarkov.figures.section import draw_section

    if isinstance(result, CrossSection):
        draw_section(result, sheet)
    elif isinstance(result, FaciesMap):
        draw_map(result, sheet)
    elif isinstance(result, Volumes):
        draw_volumes(result, sheet)
    else:
        draw_log(result, sheet)


def draw_figure(result: Result) -> "Figure":
    """Draw a section, a map, volumes or a forecast log on its paper.

    Parameters
    ----------
    result
        What `cut_section`, `make_map`, `measure_volumes` or `forecast_log` returned.

    Returns
    -------
    matplotlib.figure.Figure
        For a notebook to show, or for you to add to.
    """
    from geomarkov.figures.sheet import Sheet, house_style

    with house_style():
        sheet = Sheet.of_paper(result.figure.paper if isinstance(result, CrossSection | FaciesMap) else "A4")
        draw_on(result, sheet)
    return sheet.figure


def check_output(kind: type, path: PathLike, overwrite: bool) -> str:
    """Return the extension of an output, having refused one that this kind of result cannot be saved as."""
    suffix = Path(path).suffix.lower().replace(".tiff", ".tif")
    if suffix not in FORMATS[kind]:
        raise InputError(f"{path}: this cannot be saved under that name. End it in {', '.join(FORMATS[kind])}.")
    refuse_existing(path, overwrite)
    return suffix


def save_figure(result: Result, path: PathLike, *, overwrite: bool = False) -> None:
    """Save a section, a map, volumes or a forecast log.

    Parameters
    ----------
    result
        What `cut_section`, `make_map`, `measure_volumes` or `forecast_log` returned.
    path
        Its extension chooses the format: .pdf, .svg or .png for the figure, and .csv for its numbers. A section also
        saves as .dxf, and a map as a raster: .tif, .asc or .nc. A .gpkg file holds a section's line, or a
        map's contours.
    overwrite
        Whether the file may exist already.
    """
    suffix = check_output(type(result), path, overwrite)
    with replacing(path, overwrite) as draft:
        if suffix in PICTURE_FORMATS:
            from geomarkov.figures.sheet import house_style

            with house_style():
                draw_figure(result).savefig(draft, format=suffix[1:], dpi=_DOTS_AN_INCH)
        elif suffix in _TABLE:
            _write_table(result, draft)
        elif suffix == ".gpkg" and isinstance(result, CrossSection | FaciesMap):
            _write_lines(result, draft)
        elif isinstance(result, FaciesMap):
            _write_raster(result, draft, suffix)
        elif isinstance(result, CrossSection):
            from geomarkov.figures.dxf import write_dxf

            write_dxf(result, draft)


def _write_lines(result: CrossSection | FaciesMap, path: Path) -> None:
    from geomarkov.formats.vectors import line_layer, write_geopackage

    if isinstance(result, CrossSection):
        layer = line_layer("sections", [result.traverse.corners], {"name": [result.figure.label]})
    else:
        contours = result.contours()
        layer = line_layer("contours", [line for _, line in contours], {"level": [level for level, _ in contours]})
    write_geopackage(path, [layer], result.project.crs)


def _write_raster(made: FaciesMap, path: Path, suffix: str) -> None:
    project, show = made.project, made.figure.show
    if suffix == ".asc":
        write_ascii_grid(path, made.values, project.grid)
    elif suffix == ".nc":
        names = {"top": "depth", "thicker": "probability", "next-hole": "doubt_removed"}
        units = {"thickness": project.unit, "top": project.unit, "next-hole": "percent"}
        about = {"long_name": made.heading, "units": units.get(show, "1")}
        write_netcdf_map(path, made.values, project.grid, names.get(show, show), project.unit, about, project.crs)
    else:
        from geomarkov.formats.geotiff import write_geotiff

        write_geotiff(path, made.values, project.grid, project.crs, overwrite=True, description=made.heading)


def _write_table(result: Result, path: Path) -> None:
    names = result.project.names
    columns: list[Any]
    if isinstance(result, CrossSection):
        layer, column = np.nonzero(result.active)
        distances = ((result.edges[:-1] + result.edges[1:]) / 2)[column]
        headings = ["distance", "east", "north", "elevation", *(f"probability of {name}" for name in names)]
        elevations = result.project.grid.centres("z")[layer]
        columns = [distances, *result.traverse.at(distances), elevations, *result.shares[:, layer, column]]
    elif isinstance(result, FaciesMap):
        headings = ["east", "north", result.quantity]
        known = np.isfinite(result.values)
        columns = [each[known] for each in (*result.project.grid.columns(), result.values)]
    elif isinstance(result, Volumes):
        headings = [f"volume of {name}" for name in names]
        columns = list(result.values.T)
    else:
        headings = ["depth", "elevation", *(f"probability of {name}" for name in names)]
        columns = [each[::-1] for each in (result.depths, result.elevations, *result.probabilities.T)]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(headings)
        np.savetxt(file, np.column_stack(columns), "%.12g", ",")
