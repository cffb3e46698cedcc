"""A map, with a value for each column of a grid, as an ESRI ASCII grid or as NetCDF."""

from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.formats.netcdf import place_grid
from geomarkov.site.grid import Grid
from geomarkov.version import __version__

_NO_DATA = -9999


def write_ascii_grid(path: Path, values: Floats, grid: Grid) -> None:
    """Write values [y, x]. The format knows no rotation, so a turned grid is sampled on squares that face north."""
    corner, cell = grid.origin[:2], grid.cell[:2]
    if grid.rotation:
        values, corner, cell = _facing_north(values, grid)
    size = f"cellsize {cell[0]!r}" if cell[0] == cell[1] else f"dx {cell[0]!r}\ndy {cell[1]!r}"
    header = (
        f"ncols {values.shape[1]}\nnrows {values.shape[0]}\nxllcorner {corner[0]!r}\nyllcorner {corner[1]!r}\n"
        f"{size}\nNODATA_value {_NO_DATA}"
    )
    np.savetxt(path, np.where(np.isnan(values), _NO_DATA, values)[::-1], "%.8g", header=header, comments="")


def _facing_north(values: Floats, grid: Grid) -> tuple[Floats, tuple[float, float], tuple[float, float]]:
    size, outline = min(grid.cell[:2]), grid.outline()
    west, south = outline.min(axis=0).tolist()
    nx, ny = np.ceil(np.ptp(outline, axis=0) / size - 1e-9).astype(int)
    x, y = grid.to_grid(west + size * (np.arange(nx) + 0.5), south + size * (np.arange(ny)[:, None] + 0.5))
    columns = np.clip(np.floor((x - grid.origin[0]) / grid.cell[0]), -1, grid.shape[0]).astype(int)
    rows = np.clip(np.floor((y - grid.origin[1]) / grid.cell[1]), -1, grid.shape[1]).astype(int)
    return np.pad(values, 1, constant_values=np.nan)[rows + 1, columns + 1], (west, south), (size, size)


def write_netcdf_map(
    path: Path, values: Floats, grid: Grid, name: str, unit: str, about: dict[str, str], crs: str | None = None
) -> None:
    """Write values [y, x] as the variable `name`, with the attributes `about`. `unit` is that of the coordinates."""
    import netCDF4

    path.touch()  # the library gives "permission denied" for any folder that it cannot write in
    try:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts({"Conventions": "CF-1.9", "source": f"GeoMarkov {__version__}", "rotation": grid.rotation})
            for axis, count in zip("xy", grid.shape, strict=False):
                file.createDimension(axis, count)
                file.createVariable(axis, "f8", (axis,))[:] = grid.centres(axis)
                file[axis].units = unit
            place_grid(file, grid, crs)
            variable = file.createVariable(name, "f8", ("y", "x"), fill_value=np.nan)
            variable.setncatts(about | ({"grid_mapping": "crs"} if "crs" in file.variables else {}))
            variable[:] = values
            if grid.rotation:
                variable.coordinates = "east north"
                for direction, places in zip(("east", "north"), grid.columns(), strict=True):
                    file.createVariable(direction, "f8", ("y", "x"))[:] = places
                    file[direction].units = unit
    except RuntimeError as error:
        raise OSError(str(error)) from None
