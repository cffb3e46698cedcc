"""A laid-out sheet, whose columns are read by role as names or as numbers in one unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, positions
from geomarkov.errors import InputError
from geomarkov.formats.delimited import decimal_mark, parse_numbers
from geomarkov.formats.logs.columns import DEGREES, Layout, key, unit_of
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.sheet import Column, cite

METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01}
_NO_DATA = (-999.25, -9999.0, -99999.0, -999999.0)
_NOT_LENGTHS = ("hole", "facies", "confidence", "azimuth", "angle")
_SEXAGESIMAL = re.compile(r"([-+NSEW]?)\s*(\d+)[°:\s]\s*(\d+(?:\.\d+)?)[′':\s]*(\d+(?:\.\d+)?)?[″\"]?\s*([NSEW]?)")


@dataclass(frozen=True)
class Fault:
    """Something wrong with a row, and the repair that the import makes. A gap is left as it is."""

    kind: str
    place: str
    row: int
    problem: str
    repair: str

    @property
    def mended(self) -> bool:
        """Whether the repair changes what was logged."""
        return self.kind not in ("gap", "no log")

    def __str__(self) -> str:
        return f"{self.place}, row {self.row}: {self.problem} {self.repair}"


class Table:
    def __init__(self, layout: Layout, options: ImportOptions, notes: list[str], prefix: str) -> None:
        self.roles, self.sheet, self._notes, self._prefix = dict(layout.roles), layout.sheet, notes, prefix
        self.place, self.scales, self.unit = self.sheet.place, dict[str, float](), "m"
        self.insisted = any(
            name and role.rpartition("/")[2] in ("depth", "z") for role, name in options.columns.items()
        )
        """Whether the user has said that the rows are point samples."""
        numeric = [role for role in self.roles if role not in ("hole", "facies")]
        lengths = [role for role in numeric if role not in _NOT_LENGTHS and self.key(role) not in DEGREES]
        self.units = {role: unit_of(self.header(role)) for role in lengths}
        for note in self.sheet.notes:
            self.note(note)
        self.note("Columns: " + ", ".join(f"{role} = {self.name(role)}" for role in self.roles) + ".")
        self._set_aside(numeric)
        mark = (
            options.decimal
            or self.sheet.decimal
            or decimal_mark(text for role in numeric for text in self.text(role).texts)
        )
        if mark is None:
            raise InputError(
                f'{self.place}: a comma in numbers such as "1,250" could be a decimal mark or could group thousands. '
                "Say which mark is the decimal one with --decimal."
            )
        self.mark = mark

    def __len__(self) -> int:
        return len(self.sheet)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def _set_aside(self, numeric: Sequence[str]) -> None:
        """Drop blank rows, and note and drop remarks, totals, repeated headers and a row of units."""
        sheet, first = self.sheet, self.sheet.columns[0]
        rest = np.zeros(len(sheet), bool)
        for each in sheet.columns[1:]:
            rest |= each.where(bool)
        wide = len(sheet.columns) > 2
        skipped = ~rest & first.where(lambda text: text.startswith(("#", "```")) or (wide and " " in text))
        skipped |= first.where(lambda text: text.casefold().rstrip(":") in ("total", "totals", "sum"))
        skipped |= np.all([self.text(role).where(self.header(role).__eq__) for role in self.roles], axis=0)
        kept = (rest | first.where(bool)) & ~skipped
        for row in np.flatnonzero(kept)[:1]:
            cells = {role: self.text(role)[row] for role in numeric}
            if (
                any(cells.values())
                and not re.search(r"\d", "".join(cells.values()))
                and any(map(unit_of, cells.values()))
            ):
                self.units = {role: unit_of(cells[role]) or unit for role, unit in self.units.items()}
                kept[row], skipped[row] = False, True
        if skipped.any():
            self.note(f"Skipped as units, totals or remarks: {cite(sheet.lines[skipped])}.")
        if not kept.any():
            raise InputError(f"{self.place}: there are no rows under the header. Check that it was saved in full.")
        self.keep(kept)

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            self.sheet = self.sheet.taking(rows)

    def note(self, text: str) -> None:
        self._notes.append(self._prefix + text)

    def header(self, role: str) -> str:
        return self.sheet.headers[self.roles[role]]

    def key(self, role: str) -> str:
        return key(self.header(role))

    def name(self, role: str) -> str:
        return f'"{self.header(role)}"'

    def text(self, role: str) -> Column:
        return self.sheet.columns[self.roles[role]]

    def numbers(self, role: str) -> Floats:
        """Return a role's column in the project's unit, with NaN where a value, or the whole column, is missing."""
        if role not in self.roles:
            return np.full(len(self), np.nan)
        column = self.text(role)
        texts = [*map(self._degrees, column.texts)] if self.key(role) in DEGREES else column.texts
        values, bad = parse_numbers(texts, self.mark)
        bad = next(iter(positions(np.abs(values) > 1e11)), None) if bad is None else bad
        if bad is not None:
            words = f'{self.name(role)} is "{texts[bad][:40]}", which is not a usable number. Correct it.'
            raise self.error(np.flatnonzero(column.codes == bad)[:1], words)
        values[np.isin(values, _NO_DATA)] = np.nan
        if not ((np.abs(values + 999) < 50) & (values != -999)).any():  # or it is a real coordinate
            values[values == -999] = np.nan
        return values[column.codes] * self.scales.get(role, 1.0)

    def _degrees(self, text: str) -> str:
        if found := _SEXAGESIMAL.fullmatch(text):
            sign = -1 if {found[1], found[5]} & {"-", "S", "W"} else 1
            value = sign * (float(found[2]) + float(found[3]) / 60 + float(found[4] or 0) / 3600)
            return f"{value:.10f}".replace(".", self.mark)
        return text

    def whole(self, role: str) -> Floats:
        """Return a role's numbers, refusing any that is missing."""
        values = self.numbers(role)
        if (missing := np.flatnonzero(np.isnan(values))[:1]).size:
            raise self.error(missing, f"{self.name(role)} has no value. Fill it in, or delete the row.")
        return values

    def hole_names(self) -> Column:
        """Return the hole of each row. A row without one belongs to the hole above it."""
        column = self.text("hole")
        named = column.where(lambda text: text not in ("", '"', "〃"))
        if not named[0]:
            raise self.error([0], f"{self.name('hole')} is empty. Name the hole.")
        if not named.all():
            self.note("Rows without a hole name belong to the hole above them.")
        column = column.taking(np.maximum.accumulate(np.where(named, np.arange(len(named)), 0)))
        return column.spelled(" ".join(text.split()) for text in column.texts)

    def error(self, rows: Sequence[int] | Ints, message: str) -> InputError:
        return InputError(f"{self.place}: {cite(self.sheet.lines[np.array(rows, int)])}: {message}")

    def fault(self, kind: str, row: int | np.integer, problem: str, repair: str) -> Fault:
        return Fault(kind, self.place, int(self.sheet.lines[row]), problem, repair)


def agree_on_unit(tables: Sequence[Table], unit: str | None, notes: list[str]) -> str:
    """Set each table's scales, and return the project's unit. It is feet only if nothing is in metres."""
    stated = {each for table in tables for each in table.units.values() if each}
    degrees = any(table.key(role) in DEGREES for table in tables for role in table.roles)
    unstated = unit or ("ft" if stated == {"ft"} else "m")
    chosen = "ft" if stated | {unstated} == {"ft"} and not degrees else "m"
    for table in tables:
        table.unit = chosen
        table.scales = {role: METRES[own or unstated] / METRES[chosen] for role, own in table.units.items()}
    words = {"m": "metres", "ft": "feet"}
    if stated - {chosen} or unstated != chosen:
        notes.append("Lengths were converted to metres.")
    if not unit and not all(each for table in tables for each in table.units.values()):
        notes.append(f"Columns that give no unit are taken as {words[unstated]}.")
    return chosen
