"""Writing realizations and their summaries for other programs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.arrays import INACTIVE
from geomarkov.errors import InputError
from geomarkov.formats.cell_table import write_cell_table
from geomarkov.formats.fields import Fields
from geomarkov.formats.files import PathLike, replacing, writing
from geomarkov.formats.grdecl import write_grdecl
from geomarkov.formats.gslib import write_gslib, write_sgems
from geomarkov.formats.modflow import exported_files, write_modflow
from geomarkov.formats.netcdf import write_netcdf
from geomarkov.formats.npy import write_npy, write_npz
from geomarkov.formats.vti import write_vti
from geomarkov.project.hydraulics import hydraulics
from geomarkov.project.project import Project

_SHARED = {
    ".sgems": "SGeMS grid", ".nc": "NetCDF", ".csv": "CSV table", ".grdecl": "Eclipse grid", ".mf6": "MODFLOW 6 model",
}  # fmt: skip
EXPORT_FORMATS = {".npy": "NumPy array", ".vti": "VTK image", ".gslib": "GSLIB grid", **_SHARED}
SUMMARY_FORMATS = {".vti": "VTK image", ".npz": "NumPy arrays", ".gslib": "GSLIB grid", **_SHARED}
_OTHER_NAMES = {".gsl": ".gslib", ".dat": ".gslib", ".out": ".gslib"}
_WRITERS: dict[str, Callable[[Path, Fields], None]] = {
    ".npy": lambda path, fields: write_npy(path, fields.grid, len(fields.names), fields.arrays),
    ".npz": write_npz,
    ".vti": lambda path, fields: write_vti(path, fields.grid, fields.names, fields.arrays, fields.floats),
    ".gslib": lambda path, each: (
        write_gslib(path, each.grid, each.arrays) if each.realizations else write_sgems(path, each)
    ),
    ".sgems": write_sgems,
    ".nc": write_netcdf,
    ".csv": write_cell_table,
    ".grdecl": write_grdecl,
}


def format_of(path: PathLike, summary: bool) -> str:
    """Return the usual extension of the format that a file's name asks for."""
    suffix, formats = Path(path).suffix.lower(), SUMMARY_FORMATS if summary else EXPORT_FORMATS
    if _OTHER_NAMES.get(suffix, suffix) not in formats:
        what = " for a summary" * summary
        raise InputError(f'{path}: the extension "{suffix}" names no format{what}. Use {", ".join(formats)}.')
    return _OTHER_NAMES.get(suffix, suffix)


def write_fields(path: PathLike, fields: Fields, project: Project | None, overwrite: bool) -> None:
    """Write in the format that the extension names. `project` gives the coordinate system, and any conductivities."""
    fields = replace(fields, crs=project.crs if project else None)
    if (suffix := format_of(path, not fields.realizations)) == ".mf6":
        earlier = _earlier_model(Path(path))
        properties = _hydraulics(path, fields.facies, project)
        with replacing(path, overwrite, earlier.__contains__) as draft:
            write_modflow(draft, fields, *properties)
    else:
        with replacing(path, overwrite) as draft:
            _WRITERS[suffix](draft, fields)


def summary_fields(ensemble: Ensemble, unit: str) -> Fields:
    def arrays() -> Iterator[np.ndarray]:
        yield (likeliest := ensemble.most_likely())
        for j in range(-1, len(ensemble.facies)):
            values = ensemble.entropy() if j < 0 else ensemble.probability(j)
            values[likeliest == INACTIVE] = np.nan
            yield values

    names = ["most_likely", "entropy", *(f"probability_{j}" for j in range(len(ensemble.facies)))]
    return Fields(ensemble.grid, ensemble.facies, unit, names, arrays(), len(names) - 1)


def _earlier_model(folder: Path) -> set[Path]:
    """Return the files that an earlier export left in a folder, refusing a folder that has only others."""
    with writing(folder):
        if not folder.is_dir() or not any(folder.iterdir()):
            return set()
        found = exported_files(folder)
    if not found:
        raise InputError(
            f"{folder}: this folder is not a MODFLOW model from GeoMarkov, so it is left alone. Choose another name."
        )
    return found


def _hydraulics(path: PathLike, facies: Sequence[str], project: Project | None) -> tuple[list[float], list[float]]:
    if project is None or project.names != tuple(facies):
        raise InputError(f"{path}: a MODFLOW model needs conductivities. Give a project that has the run's facies.")
    return hydraulics(project)
