"""A laid-out sheet, whose columns are read by role as names or as numbers in one unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.delimited import decimal_mark, is_missing, numbers_and_failures
from geomarkov.formats.logs.columns import Layout
from geomarkov.formats.logs.headers import in_degrees, key
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.units import (
    DEPTH_ROLES,
    LEVEL_ROLES,
    METRES,
    PLAN_ROLES,
    UNIT_NAMES,
    bare_unit,
    roles_measured,
    split_measure,
    unit_of,
    units_in_titles,
)
from geomarkov.formats.sheet import Column, cite

LEFT_OUT = "It is left out."
NO_DATA = (-999.25, -9999.0, -9999.99, -99999.0, -999999.0)
_LARGEST = 1e11
_NO_VALUE = re.compile(r"n[./ ]?[dkrm]\.?|unknown|unk|tb[cd]|not \w+|no data|onbekend|k\.a\.|[-–—_?*.]+", re.IGNORECASE)
_END_OF_HOLE = re.compile(
    r"e\.?o\.?[hb]\.?|(end|bottom|base) of (the )?(bore ?hole|hole|boring|log|well|(trial )?pit)\b.*|t\.?d\.?|"
    r"total depth\b.*|(bore ?hole|hole|boring) (terminated|completed?|ends)\b.*|einde boring|endteufe|"
    r"fin d[eu] (sondage|forage)|fin del? sondeo",
    re.IGNORECASE,
)
# One or two digits after it make a mark the decimal one, whichever mark the rest of the table has.
_EITHER_MARK = re.compile(r"-?\d+[.,]\d\d?")
_RULE = re.compile(r"[-–—=_:+*|\s]*")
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
    """Bad rows and cells are added to `faults`, and passed over. Without that list, they are refused."""

    def __init__(
        self, layout: Layout, options: ImportOptions, notes: list[str], prefix: str, faults: list[Fault] | None = None
    ) -> None:
        self.roles, self.sheet = dict(layout.roles), layout.sheet
        self._notes, self._prefix, self._faults = notes, prefix, faults
        self.place, self.unit = self.sheet.place, "m"
        self.scales: dict[str, float] = {}
        """What turns each role's numbers into the project's unit."""
        self.insisted = any(
            name and role.rpartition("/")[2] in ("depth", "z") for role, name in options.columns.items()
        )
        """Whether the user has said that the rows are point samples."""
        self._parsed: dict[str, tuple[Floats, Mask]] = {}
        self._unit_columns: dict[str, int] = {}
        lengths = [role for role in self.roles if role in (*DEPTH_ROLES, *LEVEL_ROLES, *PLAN_ROLES)]
        self.units = {role: unit_of(self.header(role)) for role in lengths if not self.in_degrees(role)}
        """The unit that the table states for each role that is a length, or None."""
        for note in self.sheet.notes:
            self.note(note)
        self.note("Columns: " + ", ".join(f"{role} = {self.name(role)}" for role in self.roles) + ".")
        for line, problem in self.sheet.rejected:
            if faults is None:
                raise InputError(f"{self.place}: row {line}: {problem}")
            faults.append(Fault("bad row", self.place, line, problem, LEFT_OUT))
        numeric = [role for role in self.roles if role not in ("hole", "facies")]
        self._set_aside(numeric)
        self._find_units()
        self.mark = options.decimal or self.sheet.decimal or self._decimal_mark(numeric)

    def __len__(self) -> int:
        return len(self.sheet)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def _set_aside(self, numeric: Sequence[str]) -> None:
        """Drop blank rows, and note and drop remarks, totals, ruled lines, repeated headers and a row of units."""
        sheet, first = self.sheet, self.sheet.columns[0]
        rest = np.zeros(len(sheet), bool)
        for each in sheet.columns[1:]:
            rest |= each.where(bool)
        wide = len(sheet.columns) > 2
        skipped = ~rest & first.where(lambda text: text.startswith(("#", "```")) or (wide and " " in text))
        skipped |= first.where(lambda text: text.casefold().rstrip(":") in ("total", "totals", "sum"))
        skipped |= np.all([self.text(role).where(self.header(role).__eq__) for role in self.roles], axis=0)
        filled = rest | first.where(bool)
        if numeric:
            skipped |= filled & self._ruled_rows()
        kept = filled & ~skipped
        for row in np.flatnonzero(kept)[:1]:
            cells = {role: self.text(role)[row] for role in numeric}
            if not re.search(r"\d", "".join(cells.values())) and any(map(unit_of, cells.values())):
                self.units = {role: unit_of(cells[role]) or unit for role, unit in self.units.items()}
                kept[row], skipped[row] = False, True
        if skipped.any():
            self.note(f"Skipped as units, totals or remarks: {cite(sheet.lines[skipped])}.")
        if not kept.any():
            raise InputError(f"{self.place}: there are no rows under the header. Check that it was saved in full.")
        self.keep(kept)

    def _ruled_rows(self) -> Mask:
        """Return the rows in which every column that has a role holds only dashes, or nothing."""
        ruled = np.ones(len(self), bool)
        for role in sorted(self.roles, key=lambda role: len(self.text(role).texts)):
            if ruled.any():
                ruled &= self.text(role).where(_RULE.fullmatch)
        return ruled

    def _find_units(self) -> None:
        """Complete `units` from the cells, from a column of units, from the titles, and from a role's fellows."""
        for role in self.units:
            self._take_units_from_cells(role)
        for i, (header, column) in enumerate(zip(self.sheet.headers, self.sheet.columns, strict=True)):
            if i in self.roles.values() or not re.search(r"unit|uom|eenheid|einheit|unidad", header, re.IGNORECASE):
                continue
            units = [bare_unit(text) for text in column.texts[:20] if not is_missing(text)]
            if not units or not all(units):
                continue
            for role in roles_measured(header) or (*DEPTH_ROLES, *LEVEL_ROLES):
                if role in self.units and not self.units[role]:
                    self.units[role], self._unit_columns[role] = units[0], i
        from_titles = {role: unit for role, unit in units_in_titles(self.sheet.titles).items() if role in self.units}
        if any(not self.units[role] for role in from_titles):
            self.note("The unit of length is taken from the title.")
        self.units = {role: unit or from_titles.get(role) for role, unit in self.units.items()}
        for fellows in (("top", "base", "thickness"), PLAN_ROLES):
            stated = next(filter(None, map(self.units.get, fellows)), None)
            self.units |= {role: stated for role in fellows if role in self.units and not self.units[role]}

    def _take_units_from_cells(self, role: str) -> None:
        """Take the unit off cells such as "1.5 m"."""
        column = self.text(role)
        measures = {text: split_measure(text) for text in column.texts if not text[-1:].isdigit()}
        counts = Counter(measure[1] for measure in measures.values() if measure)
        if not counts:
            return
        usual = counts.most_common(1)[0][0]
        unit = self.units[role] = self.units[role] or ("ft" if usual == "in" else usual)
        bare = {}
        for text, measure in measures.items():
            if measure and measure[1] == unit:
                bare[text] = measure[0]
            elif measure and re.fullmatch(r"-?\d+(\.\d+)?", measure[0]):
                bare[text] = f"{float(measure[0]) * METRES[measure[1]] / METRES[unit]:.9f}"
        self._replace_column(role, column.spelled(bare.get(text, text) for text in column.texts))

    def _replace_column(self, role: str, column: Column) -> None:
        columns = list(self.sheet.columns)
        columns[self.roles[role]] = column
        self.sheet = replace(self.sheet, columns=tuple(columns))

    def _decimal_mark(self, numeric: Sequence[str]) -> str:
        if mark := decimal_mark(text for role in numeric for text in self.text(role).texts):
            return mark
        raise InputError(
            f'{self.place}: a comma in numbers such as "1,250" could be a decimal mark or could group thousands. '
            "Say which mark is the decimal one with --decimal."
        )

    def drop_closing_rows(self) -> None:
        """In a table of logs, drop the rows that only mark the end of a hole, or hold nothing but its name."""
        labels = self.text("facies")
        closing = labels.where(lambda text: len(text) > 2 and _END_OF_HOLE.fullmatch(text))
        if not {"top", "base"} <= self.roles.keys():
            if "top" in self and closing.any():  # the row gives the base of the bed above
                blank = len(labels.texts)
                self._replace_column("facies", Column([*labels.texts, ""], np.where(closing, blank, labels.codes)))
            return
        no_label = labels.where(lambda text: not text or _END_OF_HOLE.fullmatch(text))
        if not no_label.any():
            return
        tops, bases = self._parse("top")[0], self._parse("base")[0]
        no_base = self.text("base").where(lambda text: is_missing(text) or _END_OF_HOLE.fullmatch(text))
        dropped = (no_label & no_base) | (closing & (np.isnan(tops) | (tops == bases)))
        if dropped.any() and not dropped.all():
            self.note(f"Skipped as the end of a hole, or as empty: {cite(self.sheet.lines[dropped])}.")
            self.keep(~dropped)

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            self.sheet, self._parsed = self.sheet.taking(rows), {}

    def note(self, text: str) -> None:
        self._notes.append(self._prefix + text)

    def header(self, role: str) -> str:
        return self.sheet.headers[self.roles[role]]

    def key(self, role: str) -> str:
        return key(self.header(role))

    def in_degrees(self, role: str) -> bool:
        return role in ("x", "y") and in_degrees(self.header(role))

    def name(self, role: str) -> str:
        return f'"{self.header(role)}"'

    def text(self, role: str) -> Column:
        return self.sheet.columns[self.roles[role]]

    def _parse(self, role: str) -> tuple[Floats, Mask]:
        """Return a role's numbers as they are written, and which rows hold something that is no number."""
        if role not in self._parsed:
            column = self.text(role)
            texts = [*map(self._degrees, column.texts)] if self.in_degrees(role) else column.texts
            values, failed = numbers_and_failures(texts, self.mark)
            for i in np.flatnonzero(failed).tolist():
                if _EITHER_MARK.fullmatch(texts[i]):
                    values[i], failed[i] = float(texts[i].replace(",", ".")), False
                elif _NO_VALUE.fullmatch(texts[i]):
                    failed[i] = False
            failed |= np.abs(values) > _LARGEST
            values[failed | np.isin(values, NO_DATA)] = np.nan
            if not ((np.abs(values + 999) < 50) & (values != -999)).any():  # or it is a real coordinate
                values[values == -999] = np.nan
            self._parsed[role] = values[column.codes], failed[column.codes]
        return self._parsed[role]

    def numbers(self, role: str) -> Floats:
        """Return a role's column in the project's unit, with NaN where a value, or the whole column, is missing."""
        if role not in self.roles:
            return np.full(len(self), np.nan)
        values, failed = self._parse(role)
        if failed.any() and (self._faults is None or failed.sum() > np.isfinite(values).sum()):
            row = int(np.argmax(failed))
            raise self.error([row], f"{self._complaint(role, row)} Correct it.")
        values = values * self.scales.get(role, 1.0)
        if role in self._unit_columns:
            column, usual = self.sheet.columns[self._unit_columns[role]], self.units[role] or "m"
            factors = [METRES[bare_unit(text) or usual] / METRES[usual] for text in column.texts]
            values *= np.array(factors)[column.codes]
        return values

    def _complaint(self, role: str, row: int) -> str:
        if self._parse(role)[1][row]:
            return f'{self.name(role)} is "{self.text(role)[row][:40]}", which is not a usable number.'
        return f"{self.name(role)} has no value."

    def _degrees(self, text: str) -> str:
        if found := _SEXAGESIMAL.fullmatch(text):
            sign = -1 if {found[1], found[5]} & {"-", "S", "W"} else 1
            value = sign * (float(found[2]) + float(found[3]) / 60 + float(found[4] or 0) / 3600)
            return f"{value:.10f}".replace(".", self.mark)
        if found := re.fullmatch(r"([\d.,]+)\s*°?\s*([NSEW]?)", text):
            return f"-{found[1]}" if found[2] in ("S", "W") else found[1]
        return text

    def whole(self, role: str) -> Floats:
        """Return a role's numbers, refusing any that is missing."""
        values = self.numbers(role)
        if (missing := np.flatnonzero(np.isnan(values))[:1]).size:
            raise self.error(missing, f"{self._complaint(role, missing[0])} Fill it in, or delete the row.")
        return values

    def needed(self, role: str, repair: str = LEFT_OUT, among: Mask | None = None) -> Floats:
        """Return a role's numbers, with a fault for each row, of all or of those `among`, that has none."""
        values = self.numbers(role)
        if self._faults is None or np.isnan(values).all():
            return self.whole(role)
        for row in np.flatnonzero(np.isnan(values) & (True if among is None else among)).tolist():
            self._faults.append(self.fault("no number", row, self._complaint(role, row), repair))
        return values

    def optional(self, role: str) -> Floats:
        """Return a role's numbers, with a fault for each text that is neither a number nor a blank."""
        values = self.numbers(role)
        if role in self and self._faults is not None:
            rows = np.flatnonzero(self._parse(role)[1])
            for row in rows[np.unique(self.text(role).codes[rows], return_index=True)[1]].tolist():
                self._faults.append(self.fault("no number", row, self._complaint(role, row), "It counts as blank."))
        return values

    def fill_hole_names(self, carried_down: bool) -> None:
        """Give a row without a hole that of the row above, if names are `carried_down`, and else leave it out."""
        column = self.text("hole")
        named = column.where(bool)
        if not named.any():
            raise self.error([0], f"{self.name('hole')} is empty. Name the hole.")
        source = np.maximum.accumulate(np.where(named, np.arange(len(named)), -1))
        usable = source >= 0 if carried_down else named
        if (usable & ~named).any():
            self.note("Rows without a hole name belong to the hole above them.")
        if self._faults is not None:
            problem = f"{self.name('hole')} is empty."
            self._faults += [self.fault("no hole", row, problem, LEFT_OUT) for row in np.flatnonzero(~usable)]
        column = column.taking(np.where(usable, source, source.max()))
        self._replace_column("hole", column.spelled(" ".join(text.split()) for text in column.texts))
        self.keep(usable)

    def error(self, rows: Sequence[int] | Ints, message: str) -> InputError:
        return InputError(f"{self.place}: {cite(self.sheet.lines[np.array(rows, int)])}: {message}")

    def fault(self, kind: str, row: int | np.integer, problem: str, repair: str) -> Fault:
        return Fault(kind, self.place, int(self.sheet.lines[row]), problem, repair)


def agree_on_unit(tables: Sequence[Table], unit: str | None, notes: list[str]) -> str:
    """Set each table's scales, and return the project's unit. It is feet only if nothing is in metres."""
    stated = {each for table in tables for each in table.units.values() if each}
    imperial = {"ft", "in"}
    degrees = any(table.in_degrees(role) for table in tables for role in table.roles)
    unstated = unit or ("ft" if stated and stated <= imperial else "m")
    chosen = "ft" if stated | {unstated} <= imperial and not degrees else "m"
    for table in tables:
        table.unit = chosen
        table.scales = {role: METRES[own or unstated] / METRES[chosen] for role, own in table.units.items()}
    if stated - {chosen} or unstated != chosen:
        notes.append(f"Lengths were converted to {UNIT_NAMES[chosen]}.")
    if not unit and not all(each for table in tables for each in table.units.values()):
        notes.append(f"Columns that give no unit are taken as {UNIT_NAMES[unstated]}.")
    return chosen
