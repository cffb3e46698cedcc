"""Reading boreholes: the steps from sources to holes, with what was assumed and mended on the way."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.logs.beliefs import with_beliefs
from geomarkov.formats.logs.checks import CHECK, Concern, listed, piled_concern, piled_logs, site_concerns
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.columns import Layout, lay_out
from geomarkov.formats.logs.headers import ROLES, header_score
from geomarkov.formats.logs.labels import grouped, lengths_by_rule, read_labels
from geomarkov.formats.logs.notes import fault_notes, gathered, unlogged_notes
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.repairs import mended
from geomarkov.formats.logs.roles import named
from geomarkov.formats.logs.shorthand import written_out
from geomarkov.formats.logs.spans import read_spans
from geomarkov.formats.logs.surveys import Survey, read_surveys
from geomarkov.formats.logs.table import Fault, Table, agree_on_unit
from geomarkov.formats.sheet import Column, Sheet
from geomarkov.formats.sources import Source, read_sheets
from geomarkov.site.boreholes import Boreholes


@dataclass(frozen=True, eq=False)
class Reading:
    """Boreholes, and every fault that was found in their rows. The totals are those of the tables, before repair."""

    boreholes: Boreholes
    faults: tuple[Fault, ...]
    holes: int
    intervals: int
    length: float
    """Measured along the holes."""
    concerns: tuple[Concern, ...] = ()
    """What looks wrong with the whole, such as a hole far from the rest, each with its remedy."""
    rules: Mapping[str, str] = field(default_factory=dict)
    """If the labels were grouped, the rule that placed each."""

    @property
    def lengths_by_rule(self) -> dict[str, float]:
        """The length of log that each rule placed, the greatest first."""
        return lengths_by_rule(self.boreholes.label_thickness, self.rules)


def read_boreholes(sources: Source | Sequence[Source], **options: Any) -> Boreholes:
    """Read boreholes from one file or several.

    Parameters
    ----------
    sources
        Paths, or `Pasted` text. Logs, collars and a survey may be in different ones.
    **options
        Any of `ImportOptions`, each of which overrides a guess.

    Returns
    -------
    Boreholes
        Its `notes` say what was assumed, mended and doubted. `read_logs` also lists each fault.

    Examples
    --------
    >>> import geomarkov as gm
    >>> gm.read_boreholes(gm.Pasted("from,to,soil\\n0,2,clay\\n2,3,sand")).facies
    ('clay', 'sand')
    """
    return read_logs(sources, **options).boreholes


def read_logs(sources: Source | Sequence[Source], **options: Any) -> Reading:
    """Read boreholes as `read_boreholes` does, with the whole report.

    Parameters
    ----------
    sources
        Paths, or `Pasted` text.
    **options
        Any of `ImportOptions`.

    Returns
    -------
    Reading
        The holes, each fault with its row, the concerns about the whole, and the rule that placed each label.
    """
    chosen = ImportOptions(**options)
    return assemble(lay_out(open_sheets(sources, chosen), chosen), chosen)


def open_sheets(sources: Source | Sequence[Source], options: ImportOptions) -> list[Sheet]:
    """Return the sheets of all the sources, each with a name of its own."""
    score = partial(header_score, chosen=list(options.columns.values()))
    sheets, seen = list[Sheet](), Counter[str]()
    for source in [sources] if isinstance(sources, str) or not isinstance(sources, Sequence) else sources:
        for sheet in map(written_out, read_sheets(source, score, options.encoding, options.separator)):
            seen[sheet.name] += 1
            sheets.append(replace(sheet, name=f"{sheet.name} #{seen[sheet.name]}") if seen[sheet.name] > 1 else sheet)
    if not sheets:
        raise InputError("there is nothing to import. Give a file.")
    return sheets


def assemble(layouts: Sequence[Layout], options: ImportOptions) -> Reading:
    """Make boreholes from laid-out sheets."""
    _check(layouts, options)
    notes, faults = list[str](), list[Fault]()
    tables = _tables(layouts, options, notes, faults)
    logs = tables["logs"]
    unit = agree_on_unit([each for kind in tables.values() for each in kind], options.unit, notes)
    collars = Collars(logs, tables["collars"], faults, notes)
    placed = collars.locate(collars.wanted(options.omit), options.coordinates)
    surveys, unusable = read_surveys(collars, tables["survey"], placed, options.angle, faults)
    found = _Intervals(logs, collars, options.vertical, faults)
    labels, coded = read_labels(logs, options, notes)
    usable = (placed & ~unusable)[found.hole]
    concerns = [*_layout_concerns(layouts), *found.piled(usable)]
    rows, start, end = mended(
        collars.names,
        found.hole,
        np.where(usable, found.start, np.nan),
        found.end,
        labels.codes,
        found.shown,
        found.fault,
        faults,
    )
    if not len(rows):
        raise InputError(f"{logs[0].place}: no row is a usable interval. {faults[0] if faults else 'Check it.'}")
    hole, by_depth = found.hole[rows], found.by_depth[rows]
    top, base, courses = _elevations(collars, surveys, hole, start, end, by_depth, notes)
    courses |= _given_courses(logs, collars, rows, hole, top, base)
    labels, kept, used = labels.taking(rows), Column(collars.names, found.hole).taking(rows), np.unique(hole)
    x, y = collars.values["x"][used], collars.values["y"][used]
    holes = Boreholes.from_codes(kept.texts, x, y, kept.codes, top, base, labels.texts, labels.codes)
    try:
        holes, rules = grouped(replace(holes, unit=unit, courses=courses), coded, options, notes)
        if not holes.facies:
            raise InputError("no interval has a facies. Check which column holds the facies.")
    except InputError as error:
        raise error.at(logs[0].place) from None
    holes = with_beliefs(holes, logs, rows, kept.codes, base)
    faults.sort(key=lambda fault: (not fault.mended, fault.place, fault.row))
    if options.strict and faults and faults[0].mended:
        first = faults[0]
        raise InputError(f"{first.place}, row {first.row}: {first.problem} Correct it, or leave out --strict.")
    ground, total_depth = collars.values["surface"][used], collars.values["end"][used]
    concerns += site_concerns(holes, ground, total_depth, bool(by_depth.all()))
    if len(holes) == 1 and by_depth.all() and np.isnan(ground).all():
        notes.append("There is no ground level, so the hole starts at elevation 0.")
    count, lengths = len(collars.names), np.abs(found.end - found.start)
    intervals, length = int(np.isfinite(lengths).sum()), float(np.nansum(lengths))
    every_note = [
        f"Read {count:,} hole{'s' * (count > 1)}, {intervals:,} intervals, {length:,.2f} {unit} along hole.",
        *(CHECK + concern.text for concern in concerns),
        *gathered(notes),
        *unlogged_notes(holes),
        *fault_notes(faults, len({each.sheet.place for each in layouts}) > 1),
    ]
    holes = replace(holes, notes=tuple(dict.fromkeys(every_note)))
    return Reading(holes, tuple(faults), count, intervals, length, tuple(concerns), rules)


def _tables(
    layouts: Sequence[Layout], options: ImportOptions, notes: list[str], faults: list[Fault]
) -> dict[str, list[Table]]:
    """Return the tables of each kind, without the rows that hold no data."""
    tables = {kind: list[Table]() for kind in ("logs", "collars", "survey")}
    for layout in layouts:
        sheet = layout.sheet
        if sheet.problem:
            notes.append(f"{sheet.place} is not used: {sheet.problem}")
        elif layout.kind == "unused" or (layout.kind != "logs" and not len(sheet)):
            notes.append(f"{sheet.name} is not used.")
        else:
            prefix = f"{sheet.name} ({layout.kind}): " if len(layouts) > 1 else ""
            table = Table(layout, options, notes, prefix, faults)
            if "hole" in table:
                table.fill_hole_names(carried_down=layout.kind != "collars")
            if layout.kind == "logs":
                table.drop_closing_rows()
            tables[layout.kind].append(table)
    return tables


class _Intervals:
    """The rows of all the tables of logs, one after another, each with its hole and where it starts and ends."""

    def __init__(self, logs: Sequence[Table], collars: Collars, vertical: str | None, faults: list[Fault]) -> None:
        self._logs, self._names = logs, collars.names
        self._spans = [
            read_spans(table, hole, collars, vertical, faults) for table, hole in zip(logs, collars.holes, strict=True)
        ]
        self._table = np.repeat(np.arange(len(logs)), [len(table) for table in logs])
        self._own_row = np.concatenate([np.arange(len(table)) for table in logs])
        self.hole = np.concatenate(collars.holes)
        self.start = np.concatenate([each.start for each in self._spans])
        self.end = np.concatenate([each.end for each in self._spans])
        self.by_depth: Mask = np.array([each.depths for each in self._spans])[self._table]
        if len(both := np.intersect1d(self.hole[self.by_depth], self.hole[~self.by_depth])):
            name = self._names[both[0]]
            raise InputError(f"{logs[0].place}: hole {name} is given in depths and in elevations. Use one.")

    def shown(self, row: int, level: float) -> str:
        return self._spans[self._table[row]].shown(level)

    def fault(self, kind: str, row: int, problem: str, repair: str) -> Fault:
        return self._logs[self._table[row]].fault(kind, self._own_row[row], problem, repair)

    def piled(self, usable: Mask) -> list[Concern]:
        """Return a concern if holes hold several logs each. A table that would be one such hole is refused."""
        piled = piled_logs(self.hole[usable], self.start[usable], self.end[usable])
        for i, count in piled.items():
            table = self._logs[self._table[np.argmax(self.hole == i)]]
            if "hole" not in table and "x" not in table:
                raise InputError(
                    f"{table.place}: the depths start again and again, so it seems to hold {count:,} holes, but no "
                    "column tells them apart. Add one, or name it with --column hole=NAME."
                )
        return [piled_concern({self._names[i]: count for i, count in piled.items()})] if piled else []


def _check(layouts: Sequence[Layout], options: ImportOptions) -> None:
    names, place = [each.sheet.name for each in layouts], layouts[0].sheet.place
    for name in options.sheets.keys() - set(names):
        raise InputError(f'{place}: there is no sheet "{name}". The sheets are: {", ".join(names)}.')
    for role, name in options.columns.items():
        if role.rpartition("/")[2] not in ROLES:
            raise InputError(f'there is no role "{role}". Choose from: {", ".join(ROLES)}.')
        if name and not any(named(each.sheet.headers, name) for each in layouts):
            headers = ", ".join(dict.fromkeys(header for each in layouts for header in each.sheet.headers))
            raise InputError(f'{place}: no column is called "{name}". The columns are: {headers[:300]}.')
    if not any(each.kind == "logs" and not each.doubt and not each.sheet.problem for each in layouts):
        for each in layouts:
            if each.sheet.problem:
                raise InputError(f"{each.sheet.place}: {each.sheet.problem}")
    for each in layouts:
        if each.doubt:
            headers = ", ".join(filter(None, each.sheet.headers))
            raise InputError(f"{each.sheet.place}: {each.doubt} The columns are: {headers[:300]}.")
    if all(each.kind != "logs" for each in layouts):
        raise InputError(f"{place}: no sheet holds logs. Say which does with --sheet NAME=logs.")


def _layout_concerns(layouts: Sequence[Layout]) -> list[Concern]:
    """Return the roles that were guessed, and the files of which nothing is used."""
    texts = list(dict.fromkeys(guess for each in layouts for guess in each.guesses))
    used = {each.sheet.source for each in layouts if each.kind != "unused"}
    unused = [each.sheet.name for each in layouts if each.sheet.source not in used]
    if unused:
        texts.append(f"Nothing is used of {listed(unused)}. Say what such a table holds with --sheet NAME=KIND.")
    return [Concern(text) for text in texts]


def _elevations(
    collars: Collars,
    surveys: Mapping[int, Survey],
    hole: Ints,
    start: Floats,
    end: Floats,
    by_depth: Mask,
    notes: list[str],
) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Return the elevations of tops and bases, and the courses of the holes that lean. Rows are sorted by hole."""
    count, courses = len(collars.names), dict[str, Floats]()
    ground, reach = collars.ground(np.bincount(hole[by_depth], minlength=count) > 0), np.zeros(count)
    np.maximum.at(reach, hole[by_depth], end[by_depth])
    down = np.array([start, end])
    for i, survey in surveys.items():
        if reach[i] > 0:
            course, rows = survey.course(float(reach[i])), slice(*np.searchsorted(hole, [i, i + 1]))
            down[:, rows] = np.interp(down[:, rows], course[:, 0], course[:, 3]) + np.minimum(down[:, rows], 0)
            rising = np.column_stack([ground[i] - course[:, 3], course[:, 1:3]])[::-1]
            courses[collars.names[i]] = np.round(rising, 6).astype(float)
    if courses:
        notes.append(f"Holes that lean: {len(courses):,}. Their beds' thicknesses are measured vertically.")
    top, base = np.round(np.where(by_depth, ground[hole], 0) - down, 9) + 0.0
    return top, base, courses


def _given_courses(
    logs: Sequence[Table], collars: Collars, rows: Ints, hole: Ints, top: Floats, base: Floats
) -> dict[str, Floats]:
    """Return courses from columns that place each top and base, as an export of leaning holes has."""
    if not any("x_top" in table for table in logs):
        return {}
    roles = ("x_top", "x_base", "y_top", "y_base")
    places = np.array([np.concatenate([table.numbers(role) for table in logs])[rows] for role in roles])
    offsets = places - np.repeat([collars.values["x"][hole], collars.values["y"][hole]], 2, axis=0)
    leaning, courses = np.nan_to_num(offsets).any(axis=0) & np.isfinite(offsets).all(axis=0), {}
    for i in np.unique(hole[leaning]):
        own = (hole == i) & np.isfinite(offsets).all(axis=0)
        points = np.column_stack([np.r_[top[own], base[own]], offsets[:2, own].ravel(), offsets[2:, own].ravel()])
        courses[collars.names[i]] = np.round(points[np.unique(points[:, 0], return_index=True)[1]], 6)
    return courses
