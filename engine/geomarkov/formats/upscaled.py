"""The properties of a flow model's cells in each realization, as NetCDF."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import grid_mapping
from geomarkov.site.flow_grid import FlowGrid
from geomarkov.version import __version__

_MEANINGS = {
    "kh": ("horizontal conductivity", "{length} per unit of time"),
    "kv": ("vertical conductivity", "{length} per unit of time"),
    "ss": ("specific storage", "1/{length}"),
    "sy": ("specific yield", "1"),
    "porosity": ("porosity", "1"),
    "share": ("share of each facies in the part of the cell that the run covers", "1"),
    "covered": ("share of the cell that the run covers", "1"),
}
_NOTES = "geomarkov"
"""The attribute that holds, as JSON, what rebuilding needs besides the arrays."""


@dataclass(frozen=True, eq=False)
class Upscaled:
    """One realization on a flow model's cells. Each array has the model's shape, and NaN where the run does not reach.

    Attributes
    ----------
    share
        The share of each facies, by volume, in the part of the cell that the run covers. Facies come first.
    covered
        The share of the cell that the run covers. It is 0 if that is none, and NaN if the cell is inactive.
    kh, kv
        The horizontal and the vertical conductivity, in the model's length per the facies' unit of time.
    ss, sy, porosity
        Specific storage per unit of the model's length, specific yield and porosity. Each is None unless every facies
        has one.
    """

    share: Floats
    covered: Floats
    kh: Floats
    kv: Floats
    ss: Floats | None = None
    sy: Floats | None = None
    porosity: Floats | None = None


def write_upscaled(
    path: Path,
    realizations: Iterable[tuple[int, Upscaled]],
    flow: FlowGrid,
    facies: Sequence[str],
    *,
    crs: str | None,
    length: str,
    notes: Mapping[str, Any],
    earlier: Mapping[str, Floats],
) -> None:
    """Write realizations one at a time, with the centres of the cells and the model's `earlier` arrays."""
    import netCDF4

    plan = ("row", "column") if len(flow.shape) == 3 else ("cell",)
    cells = ("layer", *plan)
    path.touch()  # the library gives "permission denied" for any folder that it cannot write in
    try:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts({"Conventions": "CF-1.9", "source": f"GeoMarkov {__version__}", _NOTES: json.dumps(notes)})
            file.createDimension("realization", None)
            for name, count in zip(("facies", *cells), (len(facies), *flow.shape), strict=True):
                file.createDimension(name, count)
            file.createVariable("realization", "i4", ("realization",))
            file.createVariable("facies", str, ("facies",))[:] = np.array(facies, object)
            for name, places in zip(("east", "north"), flow.centres.T, strict=True):
                file.createVariable(name, "f8", plan)[:] = places.reshape(flow.shape[1:])
            if crs:
                file.createVariable("crs", "i4").setncatts(grid_mapping(crs))
            for name, values in earlier.items():
                kept = file.createVariable(f"model_{name}", "f8", cells, compression="zlib", complevel=1)
                kept[:] = values.reshape(flow.shape)
            for position, (index, upscaled) in enumerate(realizations):
                file["realization"][position] = index
                for name in _MEANINGS:
                    if (values := getattr(upscaled, name)) is None:
                        continue
                    if name not in file.variables:
                        _add_variable(file, name, ("facies", *cells) if name == "share" else cells, length)
                    file[name][position] = values
    except RuntimeError as error:
        os.truncate(path, 0)  # the library keeps a file open that it failed to close, and the disk would stay full
        raise OSError(str(error)) from None


def _add_variable(file: Any, name: str, dimensions: tuple[str, ...], length: str) -> None:
    made = file.createVariable(
        name, "f4", ("realization", *dimensions), compression="zlib", complevel=1, fill_value=np.nan
    )
    meaning, unit = _MEANINGS[name]
    made.setncatts({"long_name": meaning, "units": unit.format(length=length), "coordinates": "east north"})
    if "crs" in file.variables:
        made.grid_mapping = "crs"


class UpscaledFile:
    """An open file that `write_upscaled` wrote."""

    def __init__(self, file: Any) -> None:
        file.set_auto_mask(False)
        self._file = file
        self.notes: dict[str, Any] = json.loads(file.getncattr(_NOTES))
        self.facies: list[str] = list(file["facies"][:])
        self.realizations: list[int] = file["realization"][:].tolist()
        kept = [name for name in file.variables if name.startswith("model_")]
        self.earlier: dict[str, Floats] = {name.removeprefix("model_"): file[name][:] for name in kept}
        self.thickness = self.earlier.pop("thickness")

    def __getitem__(self, index: int) -> Upscaled:
        position = self.realizations.index(index)
        names = [name for name in _MEANINGS if name in self._file.variables]
        return Upscaled(**{name: self._file[name][position].astype(float) for name in names})


@contextmanager
def open_upscaled(path: Path) -> Iterator[UpscaledFile]:
    import netCDF4

    refusal = InputError(f"{path}: it is missing or damaged, or upscale did not write it. Upscale the run again.")
    if not path.is_file():
        raise refusal
    try:
        file = netCDF4.Dataset(path.absolute())
    except OSError:
        raise refusal from None
    with file:
        try:
            opened = UpscaledFile(file)
        except (AttributeError, IndexError, KeyError, ValueError, RuntimeError):
            raise refusal from None
        yield opened
