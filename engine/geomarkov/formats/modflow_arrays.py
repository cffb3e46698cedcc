"""Upscaled properties as the arrays that a model's own packages load, and the files with which PEST calibrates them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats, divide
from geomarkov.errors import InputError
from geomarkov.formats.delimited import numbered_rows, to_text
from geomarkov.formats.files import PathLike, read_text
from geomarkov.formats.upscaled import Upscaled

SHARES, TABLE, TEMPLATE, PARAMETERS, GUIDE = "upscaled.nc", "facies.csv", "facies.tpl", "facies.par", "README.txt"
_ARRAY = r"realization_\d+/(k|k22|k33|hk|vka|ss|sy|porosity|zones)(_layer\d+)?\.txt"
_PEST_NAMES = {
    "conductivity": "k",
    "anisotropy": "an",
    "specific_storage": "ss",
    "specific_yield": "sy",
    "porosity": "n",
}
_LONGEST_PEST_NAME = 12
_PEST_WIDTH = 20
"""PEST writes as many digits as a marker is wide, and its derivatives need plenty."""

Properties = dict[str, Floats]
"""For each property, such as "conductivity", its value in each facies."""


@dataclass(frozen=True, eq=False)
class ArrayWriter:
    """Writes arrays as one model's packages expect them. The first three fields are those of its `FlowModel`."""

    package: str
    earlier: Mapping[str, Floats]
    ratios: Mapping[str, Sequence[bool]]
    thickness: Floats
    """Of each cell, in the model's unit. It and the earlier arrays have the model's shape."""

    def arrays(self, upscaled: Upscaled) -> dict[str, np.ndarray]:
        """Return the arrays by their names in MODFLOW. Cells that the run does not reach keep the model's values."""
        kh, kv = upscaled.kh, upscaled.kv
        if self.package == "NPF":
            new = {"k": kh, "k33": np.where(self._is_ratio("k33"), kv / kh, kv)}
            if "k22" in self.earlier and "k22" not in self.ratios:  # the model's horizontal anisotropy is kept
                new["k22"] = kh * divide(self.earlier["k22"], self.earlier["k"], 1)
        else:
            new = {"hk": kh, "vka": np.where(self._is_ratio("vka"), kh / kv, kv)}
        if upscaled.ss is not None:
            new["ss"] = np.where(self._is_ratio("ss"), upscaled.ss * self.thickness, upscaled.ss)
        new |= {name: each for name, each in (("sy", upscaled.sy), ("porosity", upscaled.porosity)) if each is not None}

        reached = np.isfinite(kh)
        earlier = {"k33": self.earlier["k"], **self.earlier} if "k" in self.earlier else self.earlier
        filled = {}
        for name, values in new.items():
            otherwise = earlier[name] if name in earlier else np.median(values[reached])
            filled[name] = np.where(reached, values, otherwise)
        filled["zones"] = np.where(reached, np.nan_to_num(upscaled.share).argmax(axis=0) + 1, 0)
        return filled

    def _is_ratio(self, name: str) -> np.ndarray:
        return np.reshape(self.ratios.get(name, False), (-1, *[1] * (self.thickness.ndim - 1)))

    def write(self, folder: Path, upscaled: Upscaled) -> None:
        """Write a realization's arrays in a folder: whole for MODFLOW 6, and otherwise layer by layer."""
        folder.mkdir()
        for name, values in self.arrays(upscaled).items():
            if self.package == "NPF":
                _write_array(folder / f"{name}.txt", values)
            else:
                for number, layer in enumerate(values, 1):
                    _write_array(folder / f"{name}_layer{number}.txt", layer)

    def guide(self, upscaled: Upscaled, folder: str, facies: Sequence[str], notes: Sequence[str]) -> str:
        """Return a page that tells the modeller which lines load the arrays in a folder."""
        lines = [*notes, "", "Copy a realization's folder into a copy of your model's."]
        names = [name for name in self.arrays(upscaled) if name not in ("zones", "porosity")]
        if self.package == "NPF":
            lines.append("In the GRIDDATA blocks, these lines take the place of the arrays of the same names.")
            for package, own in (("NPF", ("k", "k22", "k33")), ("STO", ("ss", "sy"))):
                loads = [f"  {name}\n    OPEN/CLOSE {folder}/{name}.txt" for name in own if name in names]
                lines += ["", f"{package}:", *loads] if loads else []
        else:
            lines.append("In the LPF or UPW package, each line takes the place of the array that it names.")
            lines.append("A layer has Ss only if the model is transient, and Sy only if it is convertible too.\n")
            for number in range(1, len(self.thickness) + 1):
                lines += [f"OPEN/CLOSE {folder}/{name}_layer{number}.txt 1.0 (FREE) -1" for name in names]
        zones = "; ".join(f"{number} is {name}" for number, name in enumerate(facies, 1))
        lines += [
            "",
            f"The zones are each cell's commonest facies: {zones}; 0 is not reached.",
            f"To calibrate, let PEST write {TABLE} from {TEMPLATE}, starting at the values in {PARAMETERS}, and run",
            "  geomarkov rebuild THIS_FOLDER --realization NUMBER",
            "before MODFLOW. It writes that realization's arrays anew, without simulating.",
        ]
        return "\n".join(lines) + "\n"


def _write_array(path: Path, values: np.ndarray) -> None:
    """Write a line for each row of the model. Long rows are folded, which MODFLOW's free format allows."""
    width, word = values.shape[-1], "%d" if values.dtype.kind == "i" else "%.7g"
    row = "".join(word + ("\n" if i % 20 == 0 or i == width else " ") for i in range(1, width + 1))
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(row % tuple(each.tolist()) for each in values.reshape(-1, width))


def is_upscaled_file(name: Path) -> bool:
    """Tell whether a path within a folder of arrays, relative to it, is one that upscaling writes."""
    text = name.as_posix()
    return text in (SHARES, TABLE, TEMPLATE, PARAMETERS, GUIDE) or bool(re.fullmatch(_ARRAY, text))


def write_calibration_files(folder: Path, facies: Sequence[str], properties: Properties) -> None:
    """Write the table of the facies' properties, PEST's template for it, and PEST's file of its present values."""
    keys = [key for key in _PEST_NAMES if key in properties]
    table, template = [["facies", *keys]], [["facies", *keys]]
    values = ["single point"]
    for j, name in enumerate(facies):
        # The number keeps names apart that are alike once they are cut to what PEST allows.
        letters = re.sub(r"[^a-z0-9]", "", name.lower())
        labels = [f"{_PEST_NAMES[key]}{j + 1}_{letters}"[:_LONGEST_PEST_NAME] for key in keys]
        numbers = [repr(float(properties[key][j])) for key in keys]
        table.append([_plain(name), *numbers])
        template.append([_plain(name), *(f"~{label:<{_PEST_WIDTH}}~" for label in labels)])
        values += [f"{label} {number} 1.0 0.0" for label, number in zip(labels, numbers, strict=True)]
    (folder / TABLE).write_text(to_text(table), encoding="utf-8", newline="\n")
    (folder / TEMPLATE).write_text("ptf ~\n" + to_text(template), encoding="utf-8", newline="\n")
    (folder / PARAMETERS).write_text("\n".join(values) + "\n", encoding="ascii", newline="\n")


def _plain(name: str) -> str:
    """Return a facies' name without PEST's marker, and without the signs that a spreadsheet takes for a formula."""
    return " ".join(name.replace("~", " ").lstrip("'=+-@ ").split())


def read_properties(path: PathLike, facies: Sequence[str]) -> Properties:
    """Read a table that has a row for each facies, and a column for each property."""
    rows = [(line, row) for line, row in numbered_rows(read_text(path)[0], None, str(path)) if any(map(str.strip, row))]
    header = [key.strip().lower().replace(" ", "_") for key in rows[0][1]] if rows else []
    keys = [key for key in header if key not in ("", "facies")]
    for key in keys:
        if key not in _PEST_NAMES:
            raise InputError(f'{path}: the column "{key[:40]}" is no property. Choose from: {", ".join(_PEST_NAMES)}.')
    found = {}
    for line, row in rows[1:]:
        cells = dict(zip(header, row, strict=False))
        try:
            if any(map(str.strip, row[len(header) :])):
                raise ValueError
            # Fortran writes 1.0D-5, and a spreadsheet may write 0,5.
            numbers = {key: float(cells[key].lower().replace("d", "e").replace(",", ".")) for key in keys}
            found[_plain(cells["facies"])] = numbers
        except (KeyError, ValueError):
            raise InputError(
                f"{path}: row {line} must have a name under facies, and a number under each property. Correct it."
            ) from None
    if not keys or len(rows) - 1 != len(facies) or found.keys() != set(map(_plain, facies)):
        raise InputError(f"{path}: it must have a header, and one row for each of: {', '.join(facies)}. Correct it.")
    return {key: np.array([found[_plain(name)][key] for name in facies]) for key in keys}
