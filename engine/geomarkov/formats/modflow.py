"""A MODFLOW 6 groundwater model, written by flopy."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.formats.fields import Fields, as_words

CHECKSUMS = ".geomarkov.sha256"
"""Lists the files of an export as they were written, so that a later one can tell them from the modeller's."""
_MODEL_FILES = (
    "mfsim.nam", "site.nam", "site.tdis", "site.ims", "site.dis", "site.ic", "site.npf", "site.oc", "idomain.txt",
    "k.txt", "porosity.txt", "facies.txt",
)  # fmt: skip
_UNITS = {"m": "meters", "ft": "feet", "cm": "centimeters"}


def import_flopy(work: str) -> Any:
    """Return flopy, which is an extra, or say that some work needs it."""
    try:
        import flopy
    except ImportError:
        raise InputError(f'{work} needs flopy, which is not installed. Run pip install "geomarkov[modflow]".') from None
    return flopy


def write_modflow(folder: Path, fields: Fields, conductivity: Sequence[float], porosity: Sequence[float]) -> None:
    """Write a simulation of one array of facies in a new folder, or of each of several in a folder within it.

    It is steady and confined, and has no boundaries: those are the modeller's to add.
    """
    flopy = import_flopy("writing a MODFLOW model")
    folder.mkdir()
    coded = len(fields.names) - fields.floats
    for name, cells in fields:
        if cells.dtype == np.uint8:
            within = folder / name.replace("facies", "realization") if coded > 1 else folder
            within.mkdir(exist_ok=True)
            _write_one(flopy.mf6, within, fields, cells[::-1, ::-1], conductivity, porosity)
    written = sorted(path for path in folder.rglob("*") if path.is_file())
    lines = [f"{_digest(path)}  {path.relative_to(folder).as_posix()}\n" for path in written]
    (folder / CHECKSUMS).write_text("".join(lines), encoding="ascii", newline="\n")


def exported_files(folder: Path) -> set[Path]:
    """Return the files of an earlier export that nobody has changed since, relative to its folder."""
    if not (folder / CHECKSUMS).is_file():
        return _files_by_name(folder)
    found = {Path(CHECKSUMS)}
    for line in (folder / CHECKSUMS).read_text(encoding="ascii", errors="replace").splitlines():
        digest, _, name = line.partition("  ")
        if Path(name).name in _MODEL_FILES and (folder / name).is_file() and _digest(folder / name) == digest:
            found.add(Path(name))
    return found


def _files_by_name(folder: Path) -> set[Path]:
    """Return the files of an export that lists no checksums. `facies.txt` tells it from the modeller's own model."""
    found = set[Path]()
    for model in (folder, *folder.glob("realization_[0-9]*")):
        if (model / "facies.txt").is_file() and (model / "site.nam").is_file():
            found |= {(model / name).relative_to(folder) for name in _MODEL_FILES}
    return found


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write_one(
    mf6: Any, folder: Path, fields: Fields, cells: Cells, conductivity: Sequence[float], porosity: Sequence[float]
) -> None:
    """`cells` is in MODFLOW's order: layers from the top, and rows from the north."""
    grid, (layers, rows, columns), size = fields.grid, cells.shape, len(fields.facies)
    levels = np.round(grid.origin[2] + grid.cell[2] * np.arange(layers, -1, -1), 9).tolist()

    def array(name: str, codes: Sequence[object], inactive: str) -> dict[str, object]:
        """Write an array to a file of its own, which flopy would take minutes over on a large grid."""
        with (folder / name).open("w", newline="\n") as file:
            for layer in cells:
                words = as_words(layer, codes, inactive)
                file.writelines(" ".join(words[i : i + columns]) + "\n" for i in range(0, len(words), columns))
        return {"filename": name}

    simulation = mf6.MFSimulation(sim_name="site", sim_ws=str(folder), verbosity_level=0)
    simulation.simulation_data.float_precision, simulation.simulation_data.float_characters = 14, 22
    simulation.simulation_data.sci_note_upper_thres = 1e15
    mf6.ModflowTdis(simulation)
    mf6.ModflowIms(simulation, complexity="moderate")
    model = mf6.ModflowGwf(simulation, modelname="site", save_flows=True)
    mf6.ModflowGwfdis(
        model, nlay=layers, nrow=rows, ncol=columns, delr=grid.cell[0], delc=grid.cell[1], top=levels[0],
        botm=levels[1:], xorigin=grid.origin[0], yorigin=grid.origin[1], angrot=0.0 - grid.rotation,
        length_units=_UNITS.get(fields.unit), idomain=array("idomain.txt", [1] * size, "0") if INACTIVE in cells else 1,
    )  # fmt: skip
    mf6.ModflowGwfic(model, strt=levels[0])
    mf6.ModflowGwfnpf(model, icelltype=0, k=array("k.txt", conductivity, repr(min(conductivity))))
    saved = [("HEAD", "ALL"), ("BUDGET", "ALL")]
    mf6.ModflowGwfoc(model, head_filerecord="site.hds", budget_filerecord="site.cbc", saverecord=saved)
    array("porosity.txt", porosity, repr(min(porosity)))
    array("facies.txt", range(1, size + 1), "0")
    simulation.write_simulation(silent=True)
