"""NetCDF 4, with the attributes of the CF conventions."""

import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import AXES, INACTIVE
from geomarkov.formats.crs import grid_mapping
from geomarkov.formats.fields import Fields
from geomarkov.site.grid import Grid
from geomarkov.version import __version__


def write_netcdf(path: Path, fields: Fields) -> None:
    """Write realizations as one variable, `facies`, and summaries as a variable each."""
    import netCDF4

    grid = fields.grid
    path.touch()  # the library gives "permission denied" for any folder that it cannot write in
    try:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts({"Conventions": "CF-1.9", "source": f"GeoMarkov {__version__}"})
            file.setncatts({"origin": grid.origin, "cell": grid.cell, "rotation": grid.rotation})
            for axis, count in zip(AXES, grid.shape, strict=True):
                file.createDimension(axis, count)
                _coordinate(file, axis, (axis,), grid.centres(axis), units=fields.unit)
            file["z"].setncatts({"axis": "Z", "positive": "up"})
            place_grid(file, grid, fields.crs)
            for name, values in zip(("east", "north"), grid.columns() if grid.rotation else (), strict=False):
                _coordinate(file, name, ("y", "x"), values, units=fields.unit)
            if fields.realizations:
                file.createDimension("realization", len(fields.realizations))
                _coordinate(file, "realization", ("realization",), np.array(fields.realizations, "i4"))
                stack = _variable(file, "facies", True, fields)
            for i, (name, values) in enumerate(fields):
                if fields.realizations:
                    stack[i] = values
                else:
                    _variable(file, name, values.dtype == np.uint8, fields)[:] = values
    except RuntimeError as error:
        os.truncate(path, 0)  # the library keeps a file open that it failed to close, and the disk would stay full
        raise OSError(str(error)) from None


def place_grid(file: Any, grid: Grid, crs: str | None) -> None:
    """Say where a file's x and y lie, as CF and GDAL read it. Variables name any `crs` as their `grid_mapping`."""
    if crs or grid.rotation:
        file.createVariable("crs", "i4").setncatts(grid_mapping(crs))
    if not grid.rotation:
        for axis in "xy":
            file[axis].setncatts({"axis": axis.upper(), "standard_name": f"projection_{axis}_coordinate"})
        return
    # GDAL would take axes that are marked X and Y for east and north. Without them it uses this transform, and reads
    # the rows in the order of the file, which is from the south.
    origin, along_x, _, along_y = grid.outline()
    steps = np.column_stack([origin, (along_x - origin) / grid.shape[0], (along_y - origin) / grid.shape[1]])
    file["crs"].GeoTransform = " ".join(map(repr, steps.ravel().tolist()))


def _coordinate(file: Any, name: str, dimensions: tuple[str, ...], values: Any, **attributes: str) -> None:
    made = file.createVariable(name, values.dtype, dimensions)
    made.setncatts(attributes)
    made[:] = values


def _variable(file: Any, name: str, coded: bool, fields: Fields) -> Any:
    stacked, layer = bool(fields.realizations), (1, *fields.grid.array_shape[1:])
    made = file.createVariable(
        name, "u1" if coded else "f4", ("realization",) * stacked + ("z", "y", "x"), compression="zlib", complevel=1,
        chunksizes=(1,) * stacked + layer, fill_value=INACTIVE if coded else np.nan,
    )  # fmt: skip
    if fields.grid.rotation:
        made.coordinates = "east north"
    if "crs" in file.variables:
        made.grid_mapping = "crs"
    if coded:
        made.flag_values = np.arange(len(fields.facies), dtype=np.uint8)
        made.flag_meanings = " ".join(re.sub(r"\s+", "_", each.strip()) for each in fields.facies)
        made.names = json.dumps(list(fields.facies), ensure_ascii=False)
    elif name.startswith("probability_"):
        made.long_name = f"probability of {fields.facies[int(name.partition('_')[2])]}"
    return made
