"""The parameter files of T-PROGS: that of MCMOD, which holds the model, and that of TSIM, which holds the run."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geomarkov.arrays import AXES, Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, read_text
from geomarkov.limits import MAX_FACIES

OPTIONS = {
    1: "rates", 2: "a discrete lag", 3: "embedded probabilities", 4: "embedded frequencies",
    5: "factors on maximum entropy", 6: "factors on proportions", 7: "factors on embedded frequencies",
}  # fmt: skip
SYMMETRIC = -1.0
NO_FILE = "none"
_NUMBER = re.compile(r"(?:(\d{1,3})\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)")
_NAME_COLUMNS = 40


@dataclass(frozen=True, eq=False)
class AxisModel:
    """One axis as MCMOD takes it: a `table` under one of `OPTIONS` or, under option 2, a file and a lag in it."""

    option: int
    table: Floats
    file: str = ""
    lag: int = 0


@dataclass(frozen=True, eq=False)
class Mcmod:
    """`background` counts from 0. `spacing` is that of the lags of the 3-D model, which is meant to be the cells'."""

    proportions: Floats
    background: int | None
    spacing: tuple[float, ...]
    axes: dict[str, AxisModel]
    limits: tuple[float, ...] = (0.05, 0.05, 0.05)


@dataclass(frozen=True, eq=False)
class Tsim:
    """`corner` is that of the grid before it is turned about its centre. Each pair of angles is the grid's, then the
    strata's. A dip is positive where they rise toward the azimuth."""

    proportions: Floats
    seed: int
    count: int
    corner: tuple[float, ...]
    shape: tuple[int, ...]
    cell: tuple[float, ...]
    data: str
    azimuths: tuple[float, ...]
    dips: tuple[float, ...]
    azimuth_file: str
    dip_file: str
    neighbours: tuple[int, ...] = (1, 12)
    cokriging: tuple[float, ...] = (1, 0.001)
    """Its form, and the ratio of singular values."""
    quench: tuple[float, ...] = (4, 0.00001, -1, 0.4)
    """Its sweeps, tolerance, weighting and determinant limit."""
    output: str = "sim.asc"
    """The name of a single realization's file. Several have their numbers after it."""


class _Lines:
    """Reads as Fortran does: numbers run on over lines, and whatever follows the last on its line is a comment."""

    def __init__(self, text: str, place: object) -> None:
        self._lines, self._place, self._next = text.rstrip().split("\n"), place, 0
        self._spaced = not any(line.strip() for line in text.strip().split("\n")[1::2])

    def error(self, words: str) -> InputError:
        return InputError(f"{self._place}, line {self._next}: {words}")

    def _take(self, what: str, blank: bool = False) -> str:
        while self._next < len(self._lines):
            line, self._next = self._lines[self._next].strip(), self._next + 1
            if (line or (blank and not self._spaced)) and not line.startswith("#"):
                return line
        raise self.error(f"the file ends before {what}. Add the missing lines.")

    def numbers(self, count: int, what: str) -> list[float]:
        found: list[float] = []
        while len(found) < count:
            for word in self._take(what).replace(",", " ").split():
                if len(found) >= count:
                    break
                number = _NUMBER.match(word)
                if not number or word[number.end() :][:1] not in ("", "/", "!", "\\", "#"):
                    which = f"number {len(found) + 1} of {count} for " * (count > 1)
                    raise self.error(f'"{word[:40]}" stands in the place of {which}{what}. Give a number.')
                found += [float(number[2].lower().replace("d", "e"))] * int(number[1] or 1)
        if not max(map(abs, found)) < 1e12:
            raise self.error(f"{what} is absurdly large. Correct it.")
        return found[:count]

    def whole(self, what: str, low: float = -1e12, high: float = 1e12) -> int:
        value = self.numbers(1, what)[0]
        if value % 1 or not low <= value <= high:
            bounds = f" from {low:g} to {high:g}" * (high < 1e12)
            raise self.error(f"{what} is {value:g}. Give a whole number{bounds}.")
        return int(value)

    def name(self, what: str, optional: bool = False) -> str:
        return re.split(r"\s+[/!\\#]|\s{2,}|\t", self._take(what, optional))[0].strip("\"'")

    def proportions(self) -> Floats:
        shares = np.array(self.numbers(self.whole("the number of categories", 2, MAX_FACIES), "the proportions"))
        if shares.min() <= 0 or abs(shares.sum() - 1) > 0.03:
            raise self.error(f"the proportions add up to {shares.sum():g}. Make each above 0, and their sum 1.")
        return shares


def parameter_kind(text: str) -> str | None:
    """Return "mcmod" or "tsim" if a text begins as that program's parameters do."""
    lines = _Lines(text, "")
    try:
        shares, third = lines.numbers(lines.whole("", 2, 99), ""), lines.name("")
    except InputError:
        return None
    if not all(0 <= share <= 1 for share in shares):
        return None
    return "mcmod" if re.match(r"-?\d+\.?($|[\s/!,])", third) else "tsim"


def read_mcmod(path: PathLike) -> Mcmod:
    lines = _Lines(read_text(path)[0], path)
    shares = lines.proportions()
    size, background = len(shares), lines.whole("the background category")
    for what in ("the debugging file", "the 3-D model's file", "the determinant file"):
        lines.name(what)
    limits, spacing, axes = lines.numbers(3, "the determinant limits"), lines.numbers(3, "the lag spacings"), {}
    for axis in AXES:
        lines.name(f"the output file for {axis}")
        if lines.numbers(2, f"the count and spacing of lags along {axis}")[0] <= 0:
            continue
        if (option := lines.whole(f"the option for {axis}", 1, len(OPTIONS))) == 2:
            file = lines.name(f"the transiogram file for {axis}")
            axes[axis] = AxisModel(2, np.zeros(0), file, lines.whole(f"the lag for {axis}", 0, 1e6))
        else:
            rows = [lines.numbers(size, f"row {j + 1} for {axis}") for j in range(size)]
            axes[axis] = AxisModel(option, np.array(rows))
    return Mcmod(shares, background - 1 if 1 <= background <= size else None, tuple(spacing), axes, tuple(limits))


def read_tsim(path: PathLike) -> Tsim:
    lines = _Lines(read_text(path)[0], path)
    shares, output, _ = lines.proportions(), lines.name("the output file"), lines.whole("the output form")
    lines.whole("the debugging level")
    lines.name("the debugging file")
    seed, count, axes = lines.whole("the seed"), lines.whole("the number of simulations", 1, 1e6), []
    for axis in AXES:
        start, cells, size = lines.numbers(3, f"the origin, the cells and their size along {axis}")
        if cells % 1 or size <= 0:
            raise lines.error(f"along {axis} the cells must be a whole number, of a size above zero. Correct them.")
        axes.append(
            (start, int(cells), size) if cells > 0 else (start + (cells - 0.5) * size, int(1 - 2 * cells), size)
        )
    neighbours = tuple(map(int, lines.numbers(2, "the least and the most neighbours")))
    cokriging = (*lines.numbers(1, "the form of cokriging"), *lines.numbers(1, "the ratio of singular values"))
    for what in ("the 3-D model's file", "the determinant file"):
        lines.name(what)
    data = lines.name("the data file", True)
    azimuths, dips = tuple(lines.numbers(2, "the two azimuths")), tuple(lines.numbers(2, "the two dips"))
    files = lines.name("the azimuth file", True), lines.name("the dip file", True)
    quench = lines.numbers(3, "the quench's sweeps, tolerance and weighting")
    quench += lines.numbers(1, "the quench's determinant limit") if quench[0] else []
    corner, shape, cell = zip(*axes, strict=True)
    return Tsim(
        shares,
        abs(seed),
        count,
        corner,
        shape,
        cell,
        data,
        azimuths,
        dips,
        *files,
        neighbours,
        cokriging,
        tuple(quench),
        output,
    )


def mcmod_text(model: Mcmod) -> str:
    lines = [
        *_head(model.proportions),
        ([0 if model.background is None else model.background + 1], "background category"),
        ("mcmod.dbg", "debugging file"), ("tpxyz.bgr", "3-D model"), ("det.bgr", "its determinants"),
        (model.limits, "determinant limits"), (model.spacing, "lag spacings"),
    ]  # fmt: skip
    for axis, spacing in zip(AXES, model.spacing, strict=True):
        own = model.axes.get(axis)
        lines += [(f"tp{axis}m.eas", f"{axis}: output file"), ([200 if own else 0, spacing], f"{axis}: lags, spacing")]
        if own:
            lines.append(([own.option], f"{axis}: {OPTIONS[own.option]}"))
            lines += [(row, f"row {j}") for j, row in enumerate(own.table, 1)]
    return _text(lines)


def tsim_text(run: Tsim) -> str:
    grid = zip(AXES, zip(run.corner, run.shape, run.cell, strict=True), strict=True)
    lines = [
        *_head(run.proportions), (run.output, "output file"), ([2], "output form: 1 binary, 2 text"),
        ([1], "debugging level"), ("tsim.dbg", "debugging file"), ([run.seed], "seed"), ([run.count], "simulations"),
        *((values, f"{axis}: corner, cells, size") for axis, values in grid),
        (run.neighbours, "least and most neighbours"), (run.cokriging[:1], "form of cokriging"),
        (run.cokriging[1:], "ratio of singular values"), ("tpxyz.bgr", "3-D model"), ("det.bgr", "its determinants"),
        (run.data, "data"), (run.azimuths, "azimuths: grid, strata"), (run.dips, "dips: grid, strata"),
        (run.azimuth_file, "azimuth of each cell"), (run.dip_file, "dip of each cell"),
        (run.quench[:3], "quench: sweeps, tolerance, weighting"), (run.quench[3:], "quench: determinant limit"),
    ]  # fmt: skip
    return _text(lines)


_Line = tuple[str | Iterable[float], str]


def _head(proportions: Floats) -> list[_Line]:
    return [([len(proportions)], "categories"), (proportions, "proportions")]


def _text(lines: Iterable[_Line]) -> str:
    """Lay lines out with their comments beyond the columns that T-PROGS reads as a file's name."""
    written = ((each if isinstance(each, str) else " ".join(f"{n:.12g}" for n in each), words) for each, words in lines)
    return "".join(f"{values:{_NAME_COLUMNS}} /{words}\n" for values, words in written)


def named_beside(parameters: Path, name: str) -> Path | None:
    """Find a file that parameters name: from their folder or the one above, or beside them, in any letter case."""
    written = Path(name.replace("\\", "/"))
    if not written.name:
        return None
    try:
        for path in (parameters.parent / written, parameters.absolute().parent.parent / written):
            if path.is_file():
                return path
        beside = (each for each in parameters.parent.iterdir() if each.name.casefold() == written.name.casefold())
        return next(filter(Path.is_file, beside), None)
    except (OSError, ValueError):
        return None


def numbered_files(folder: Path, name: str) -> list[Path]:
    """Return the realizations that TSIM wrote under a name, in their order: sim.asc, or sim.asc1, sim.asc2 and so on.

    Some builds put the number before the extension, as we do.
    """
    given = Path(name)
    pattern = re.compile(rf"{re.escape(given.stem)}(\d*){re.escape(given.suffix)}(\d*)", re.IGNORECASE)
    numbers = {}
    for path in folder.iterdir() if folder.is_dir() else ():
        if (found := pattern.fullmatch(path.name)) and path.is_file():
            numbers[path] = int(found[1] + found[2] or 0)
    return sorted(numbers, key=lambda path: (numbers[path], path.name))


def realizations_of(parameters: Path, run: Tsim) -> list[Path]:
    """Find the grids that TSIM's parameters ask for, where `named_beside` looks. Those past their count are older."""
    written = Path(run.output.replace("\\", "/"))
    for folder in (
        parameters.parent / written.parent,
        parameters.absolute().parent.parent / written.parent,
        parameters.parent,
    ):
        found = numbered_files(folder, written.name) if written.name else []
        single = [path for path in found if path.name.casefold() == written.name.casefold()]
        several = [path for path in found if path not in single]
        if found:
            return (single or several)[:1] if run.count == 1 else (several or single)[: run.count]
    return []
