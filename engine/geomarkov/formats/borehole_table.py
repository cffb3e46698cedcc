"""Boreholes from a table of intervals or of point samples."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.errors import InputError
from geomarkov.formats.columns import assign_roles, key, recognised, unit_of
from geomarkov.formats.delimited import decimal_mark, is_missing, parse_numbers, split_rows
from geomarkov.formats.files import PathLike, read_text
from geomarkov.formats.labels import tidy_labels, unlogged_labels
from geomarkov.site.boreholes import Boreholes, IntervalError

Vertical = Literal["depth", "elevation"]
_NO_DATA_CODES = (-999.0, -999.25, -9999.0, -99999.0)
_METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01}


def read_boreholes(
    path: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    vertical: Vertical | None = None,
    not_logged: Collection[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Boreholes:
    """Read boreholes from delimited text. The result's `notes` say what was assumed.

    `columns` names the column of a role (hole, x, y, z, surface, top, base, depth, facies) where it is not
    recognised. `vertical` says whether tops and bases are "depth" or "elevation". `not_logged` lists the labels
    that are no facies, in place of the usual ones. `decimal` is "." or ",".
    """
    if vertical not in (None, "depth", "elevation") or decimal not in (None, ".", ","):
        raise InputError('vertical must be "depth" or "elevation", and decimal "." or ",". Correct it.')
    text, notes = read_text(path, encoding)
    try:
        table = _Table(*split_rows(text), columns or {}, decimal, notes)
        holes = _boreholes(table, vertical)
        skipped = unlogged_labels(holes.facies, not_logged)
        holes = holes.without(skipped)
        if not holes.facies:
            raise InputError("no interval has a facies. Check which column holds the facies.")
    except InputError as error:
        raise error.at(path) from None
    if holes.unlogged:
        listed = ", ".join(f"{label or 'blank'} ({length:.6g})" for label, length in holes.unlogged.items())
        notes.append(f"Taken as not logged, with their lengths: {listed}.")
    return replace(holes, notes=tuple(notes), unit=table.unit)


def read_headers(path: PathLike) -> list[str]:
    """Return the names of a table's columns."""
    rows = split_rows("\n".join(read_text(path)[0].split("\n", 200)[:200]))[0]
    return rows[_header_row(rows, {})] if rows else []


def _header_row(rows: list[list[str]], chosen: Mapping[str, str]) -> int:
    return max(range(min(len(rows), 50)), key=lambda i: recognised(rows[i], chosen))


class _Table:
    """The rows under the header, with each role's column as text or numbers."""

    def __init__(
        self, rows: list[list[str]], lines: list[int], chosen: Mapping[str, str], mark: str | None, notes: list[str]
    ) -> None:
        if not rows:
            raise InputError("the table is empty. Check that it was saved in full.")
        start = _header_row(rows, chosen)
        self.headers, self.notes = rows[start], notes
        self.roles = assign_roles(self.headers, chosen)
        self._numeric = [role for role in self.roles if role not in ("hole", "facies")]
        self._units = {role: unit_of(self.headers[self.roles[role]]) for role in self._numeric}
        notes.append("Columns: " + ", ".join(f'{role} = "{self.headers[i]}"' for role, i in self.roles.items()) + ".")
        self.rows, self.lines = self._data_rows(rows[start + 1 :], lines[start + 1 :], lines[:start])
        self._mark = mark or decimal_mark(cell for role in self._numeric for cell in set(self.text(role)))
        if self._mark is None:
            raise InputError(
                'a comma in numbers such as "1,250" could be a decimal mark or could group thousands. Say which '
                "mark is the decimal one with --decimal."
            )
        stated = {unit for unit in self._units.values() if unit}
        self.unit = "ft" if stated == {"ft"} else "m"
        if stated == {"ft"}:
            self._units = {}
            notes.append("Lengths are in feet. Columns that give no unit are taken as feet too.")
        elif stated - {"m"}:
            notes.append("Lengths were converted to metres. Columns that give no unit are taken as metres.")

    def _data_rows(
        self, rows: list[list[str]], lines: list[int], skipped: list[int]
    ) -> tuple[list[list[str]], list[int]]:
        """Set aside remarks, repeated headers and a row of units; refuse rows with too many cells."""
        width, kept, kept_lines = len(self.headers), list[list[str]](), []
        for row, line in zip(rows, lines, strict=True):
            remark = not any(row[1:]) and (row[0].startswith("#") or (width > 2 and " " in row[0]))
            if any(row[width:]) and not row[0].startswith("#"):
                raise InputError(
                    f"row {line}: it has {len(row)} cells, and the header has {width}. Put quotation marks "
                    "around any cell that holds the separator."
                )
            remark = remark or any(row[width:]) or row[0].casefold().rstrip(":") in ("total", "totals", "sum")
            row += [""] * (width - len(row))
            if remark or row == self.headers:
                skipped.append(line)
            elif not kept and self._is_units(row):
                self._units = {role: unit_of(row[self.roles[role]]) or self._units[role] for role in self._numeric}
                skipped.append(line)
            else:
                kept.append(row)
                kept_lines.append(line)
        if skipped:
            self.notes.append(f"Skipped as titles, units, totals or remarks: {_cite(skipped)}.")
        if not kept:
            raise InputError("there are no rows under the header. Check that the file was saved in full.")
        return kept, kept_lines

    def _is_units(self, row: list[str]) -> bool:
        cells = [row[self.roles[role]] for role in self._numeric]
        return any(map(unit_of, cells)) and not any(letter.isdigit() for cell in cells for letter in cell)

    def text(self, role: str) -> list[str]:
        return [row[self.roles[role]] for row in self.rows]

    def numbers(self, role: str) -> Floats:
        """Return a role's column, with NaN where a value is missing."""
        cells = self.text(role)
        values, bad = parse_numbers(cells, self._mark or ".")
        if bad is not None:
            raise self.fault([bad], f'{self.name(role)} is "{cells[bad][:40]}", which is not a number. Correct it.')
        values[np.isin(values, _NO_DATA_CODES[1:])] = np.nan
        if not ((np.abs(values + 999) < 50) & (values != -999)).any():  # or it is a real coordinate
            values[values == -999] = np.nan
        return values * _METRES[self._units.get(role) or "m"]

    def whole(self, role: str, values: Floats) -> Floats:
        """Return the values, refusing any that is missing."""
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise self.fault([row], f"{self.name(role)} has no value. Fill it in, or delete the row.")
        return values

    def name(self, role: str) -> str:
        return f'"{self.headers[self.roles[role]]}"'

    def fault(self, rows: Sequence[int], message: str) -> InputError:
        return InputError(f"{_cite([self.lines[row] for row in rows])}: {message}")


def _cite(lines: Sequence[int]) -> str:
    more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"row{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:8]))}{more}"


def _boreholes(table: _Table, vertical: Vertical | None) -> Boreholes:
    names, hole, x, y = _holes(table)
    labels = np.array(tidy_labels(table.text("facies"), table.notes), object)
    if "top" in table.roles:
        top, base = _intervals(table, hole, vertical)
    else:
        top = base = _sample_levels(table, hole)
    label_codes = np.unique(labels.astype(str), return_inverse=True)[1]
    rows = np.sort(np.unique(np.column_stack([hole, top, base, label_codes]), axis=0, return_index=True)[1])
    _note_skipped(table, np.setdiff1d(np.arange(len(hole)), rows), "they repeat an earlier row")
    if "top" in table.roles:
        _note_skipped(table, rows[top[rows] == base[rows]], "they have no thickness")
        rows = rows[top[rows] != base[rows]]
        top, base = top[rows], base[rows]
    else:
        top, base = _around_samples(table, rows, hole[rows], top[rows])
    try:
        return Boreholes.from_intervals(names[hole[rows]], x[rows], y[rows], top, base, labels[rows])
    except IntervalError as error:
        raise table.fault(rows[error.rows].tolist(), str(error)) from None


def _note_skipped(table: _Table, rows: Ints, reason: str) -> None:
    if len(rows):
        table.notes.append(f"Left out because {reason}: {_cite([table.lines[row] for row in rows])}.")


def _holes(table: _Table) -> tuple[np.ndarray, Ints, Floats, Floats]:
    """Return the names of the holes, and each row's hole, x and y."""
    count = len(table.rows)
    if "hole" in table.roles:
        cells = np.array(table.text("hole"), object)
        named = np.array([not is_missing(cell) for cell in cells])
        if not named[0]:
            raise table.fault([0], f"{table.name('hole')} is empty. Name the hole.")
        if not named.all():
            table.notes.append("Rows without a hole name belong to the hole above them.")
        cells = cells[np.maximum.accumulate(np.where(named, np.arange(count), 0))]
        names, hole = np.unique(cells.astype(str), return_inverse=True)
        if len(names) == count > 3 and "top" not in table.roles:
            raise InputError(
                f"every row has its own {table.name('hole')}, so that is not the hole. Name the right column with "
                "--column hole=NAME, or none with --column hole="
            )
        x, y = (_by_hole(table, axis, hole) for axis in "xy")
    else:
        x, y = (table.whole(axis, table.numbers(axis)) if axis in table.roles else np.zeros(count) for axis in "xy")
        _, first, place = np.unique(np.column_stack([x, y]), axis=0, return_index=True, return_inverse=True)
        hole = np.argsort(np.argsort(first))[place.ravel()]
        names = np.array([f"Hole {i + 1}" for i in range(len(first))])
        table.notes.append("There are no hole names, so each position is one hole.")
    if "x" not in table.roles:
        if len(names) > 1:
            raise InputError("the holes have no coordinates. Add x and y, or name them with --column x=NAME.")
        table.notes.append("There are no coordinates, so the hole stands at x = 0, y = 0.")
    elif "y" not in table.roles:
        table.notes.append("There is no y column, so the holes lie on one section.")
    elif len(names) > 1 and max(np.ptp(x), np.ptp(y)) < 0.5 and 1 < np.abs([x, y]).max() <= 180:
        raise InputError("x and y look like longitude and latitude. Project them to metres (UTM, say).")
    return names, hole, x, y


def _by_hole(table: _Table, role: str, hole: Ints) -> Floats:
    """Return a column that need only be given once for each hole, or zeros if the table has none."""
    if role not in table.roles:
        return np.zeros(len(hole))
    values, given = table.numbers(role), np.full(hole.max() + 1, np.nan)
    present = np.isfinite(values)
    given[hole[present]] = values[present]
    return table.whole(role, np.where(present, values, given[hole]))


def _ground(table: _Table, hole: Ints) -> Floats:
    if "surface" not in table.roles:
        table.notes.append("There is no ground level, so every hole starts at elevation 0.")
    return _by_hole(table, "surface", hole)


def _intervals(table: _Table, hole: Ints, vertical: Vertical | None) -> tuple[Floats, Floats]:
    """Return the elevations of the tops and bases."""
    top, base = (table.whole(role, table.numbers(role)) for role in ("top", "base"))
    if vertical is None:
        header = key(table.name("top"))
        downward = (base > top).sum() >= (base < top).sum()
        vertical = "elevation" if "elev" in header or not (downward or "depth" in header) else "depth"
        if vertical == "elevation" and "surface" in table.roles and _hang_from_zero(table, hole, top):
            raise InputError(
                "every hole starts at 0 and counts down, though it has a ground level. If these are depths, make "
                "them positive; if they are elevations, say so with --vertical elevation."
            )
        table.notes.append(f"Tops and bases are {'depths below ground' if vertical == 'depth' else 'elevations'}.")
    for row in np.flatnonzero(base < top if vertical == "depth" else base > top)[:1]:
        other = "elevation" if vertical == "depth" else "depth"
        raise table.fault(
            [row],
            f"the base ({base[row]:g}) is above the top ({top[row]:g}). Correct the row or, if these are "
            f"{other}s, say so with --vertical {other}.",
        )
    if vertical == "depth":
        ground = _ground(table, hole)
        top, base = ground - top, ground - base
    return np.round(top, 9), np.round(base, 9)


def _hang_from_zero(table: _Table, hole: Ints, top: Floats) -> bool:
    highest = np.full(hole.max() + 1, -np.inf)
    np.maximum.at(highest, hole, top)
    return not highest.any() and bool(np.nan_to_num(table.numbers("surface")).any())


def _sample_levels(table: _Table, hole: Ints) -> Floats:
    """Return the elevation of each sample."""
    if "depth" not in table.roles:
        table.notes.append(f"{table.name('z')} is the elevation of each sample, positive upward.")
        return table.whole("z", table.numbers("z"))
    depth = table.whole("depth", table.numbers("depth"))
    if (depth <= 0).all():
        raise InputError(
            f"{table.name('depth')} is never positive. If it is an elevation, say so with --column z=NAME."
        )
    if "z" in table.roles:
        level = _by_hole(table, "z", hole)
        if len(np.unique(np.column_stack([hole, level]), axis=0)) > hole.max() + 1:
            table.notes.append(f"{table.name('z')} is the elevation of each sample; the depths are not used.")
            return level
        table.roles.setdefault("surface", table.roles["z"])
        table.notes.append(f"{table.name('surface')} is the ground level.")
    return _ground(table, hole) - depth


def _around_samples(table: _Table, rows: Ints, hole: Ints, level: Floats) -> tuple[Floats, Floats]:
    """Return an interval for each sample, reaching halfway to the next unless a sample is missing between."""
    order = np.lexsort((level, hole))
    gaps = np.where(np.diff(hole[order]) == 0, np.diff(level[order]), np.nan)
    for i in np.flatnonzero(gaps == 0)[:1]:
        raise table.fault(rows[order[i : i + 2]].tolist(), "two samples at one point disagree. Delete one.")
    if np.isnan(gaps).all():
        raise InputError("no hole has two samples, so their spacing is unknown. Give tops and bases instead.")
    spacing = float(np.nanmedian(gaps))
    gaps = np.r_[np.nan, gaps, np.nan]
    reach = np.where(gaps <= 1.5 * spacing, gaps, spacing) / 2
    top, base = np.empty_like(level), np.empty_like(level)
    top[order], base[order] = level[order] + reach[1:], level[order] - reach[:-1]
    table.notes.append(
        f"Each point sample stands for the {spacing:g} around it. Wider spacings, left as gaps: "
        f"{(gaps > 1.5 * spacing).sum()}."
    )
    return np.round(top, 9), np.round(base, 9)
