"""MODFLOW's name files: finding a model's, and the place on the map that the comments round it give."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from geomarkov.errors import InputError

SIMULATION = "mfsim.nam"
_GRIDS = {"DIS", "DISU", "DIS6", "DISV6", "DISU6"}
_NAME_SUFFIXES = (".nam", ".mfn")
_PACKAGE_SUFFIXES = (".dis", ".disv", ".dis6", ".disv6", ".bas", ".ba6", ".bas6", ".npf", ".lpf", ".upw")
_OPENING = 200_000
"""How many bytes of a file are searched, which is far more than a name file or a package's comments have."""
_UNITS = {"meters": "m", "metres": "m", "feet": "ft", "centimeters": "cm"}


class Place(NamedTuple):
    """What a model's comments say of its lower left corner, its rotation, its system and its unit of length."""

    origin: tuple[float, float] | None
    rotation: float
    crs: str | None
    unit: str | None


def is_flow_model(path: Path) -> bool:
    """Tell whether a path is a MODFLOW model's folder, its name file, or one of the packages of its grid."""
    if path.is_dir():
        return bool(_name_files(path)) or (path / SIMULATION).is_file()
    if path.suffix.lower() in _NAME_SUFFIXES:
        return path.name.lower() == SIMULATION or _lists_a_grid(path)
    return path.suffix.lower() in _PACKAGE_SUFFIXES and path.is_file() and not _is_table(path)


def find_name_file(path: Path) -> Path:
    """Return the name file of the one flow model that a folder holds, or that a file belongs to."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Give a MODFLOW model's folder or its name file.")
    if path.is_file() and _lists_a_grid(path) and path.suffix.lower() not in _PACKAGE_SUFFIXES:
        return path
    folder = path if path.is_dir() else path.parent
    found = []
    if is_flow_model(path):
        listed = [folder / name for kind, name in entries(folder / SIMULATION) if kind == "GWF6"]
        found = listed or _name_files(folder)
    if not found:
        raise InputError(f"{path}: no MODFLOW name file (.nam) was found. Give that file, or the folder that holds it.")
    if len(found) > 1:
        names = ", ".join(each.name for each in found)
        raise InputError(f"{folder}: it holds {len(found)} flow models: {names}. Give the name file of one.")
    if not found[0].is_file():
        raise InputError(f"{folder / SIMULATION}: it names {found[0].name}, which is not there. Put it back.")
    return found[0]


def entries(name_file: Path) -> list[tuple[str, str]]:
    """Return the kind, in capitals, and the file of each line of a name file."""
    found = []
    for line in _opening(name_file).splitlines():
        words = [word.strip("'\"") for word in re.findall(r"'[^']*'|\"[^\"]*\"|[^\s,]+", line.partition("#")[0])]
        if len(words) > 1:
            has_unit_number = len(words) > 2 and words[1].isdecimal()
            found.append((words[0].upper(), words[2 if has_unit_number else 1].replace("\\", "/")))
    return found


def model_files(name_file: Path) -> list[Path]:
    """Return a model's name file, and the files that it lists."""
    return [name_file, *(name_file.parent / name for _, name in entries(name_file))]


def stated_place(name_file: Path, height: float, unit: str | None) -> Place:
    """Return the place that is given beside a model, in `usgs.model.reference` or in comments.

    `height` is the length of the grid's left side in the model's `unit`. It turns an upper left corner into a lower.
    """
    from geomarkov.formats.crs import METRES, crs_text, is_projected, metres_in_unit

    said = _comments(name_file)
    unit = unit or _UNITS.get(said.get("length_units", "").lower())
    crs = None
    for key in ("crs", "epsg", "proj4_str", "proj4"):
        try:
            crs = crs or (crs_text(said[key]) if is_projected(said[key]) else None)
        except (KeyError, InputError):  # flopy writes "None", and its old default was longitude and latitude
            continue
    rotation = _number(said.get("rotation")) or 0.0
    x, y = _number(said.get("xll")), _number(said.get("yll"))
    if x is None or y is None:
        x, y = _number(said.get("xul")), _number(said.get("yul"))
        if x is None or y is None:
            return Place(None, rotation, crs, unit)
        side = height * (METRES[unit] / metres_in_unit(crs) if crs and unit else 1)
        x += side * math.sin(math.radians(rotation))
        y -= side * math.cos(math.radians(rotation))
    # A corner at 0, 0 is what programs write when they were told of none.
    return Place((x, y) if math.hypot(x, y) > 1e-6 * height else None, rotation, crs, unit)


def _comments(name_file: Path) -> dict[str, str]:
    """Return the keys and values that place a model. Those of the reference file count most, as they do in flopy."""
    said = {}
    for kind, name in entries(name_file):
        text = _opening(name_file.parent / name) if kind in _GRIDS else ""
        if corner := re.search(r"(?m)^# Lower left corner: \((\S+), (\S+)\)", text):
            said["xll"], said["yll"] = corner.groups()
        if angle := re.search(r"(?m)^# Grid angle \(in degrees counterclockwise\): (\S+)", text):
            said["rotation"] = angle[1]
    header = ";".join(re.findall(r"(?m)^#(.*)", _opening(name_file)))
    in_header = re.findall(r"(\w+)\s*:\s*([^;]+)", header)
    in_reference = re.findall(r"(?m)^\s*(\w+)[ \t]+([^#\n]+)", _opening(name_file.parent / "usgs.model.reference"))
    for pairs in (in_header, in_reference):
        found = {key.lower(): value.strip().strip("'\"") for key, value in pairs}
        if "xul" in found:
            said.pop("xll", None)
        said |= found
    return said


def _number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _name_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError:
        return []
    return [each for each in files if each.suffix.lower() in _NAME_SUFFIXES and _lists_a_grid(each)]


def _is_table(path: Path) -> bool:
    """Tell a table that has a package's extension by its header. A package begins with a comment, a number or BEGIN."""
    return not re.match(r"\s*(#|[-\d]|BEGIN|FREE|CHTOCH|XSECTION)", _opening(path), re.IGNORECASE)


def _lists_a_grid(path: Path) -> bool:
    return any(kind in _GRIDS for kind, _ in entries(path))


def _opening(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(_OPENING)
    except OSError:
        return ""
