"""Reading boreholes: the steps from sources to holes, with what was assumed and mended on the way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.errors import InputError
from geomarkov.formats.logs.beliefs import with_beliefs
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.columns import ROLES, Layout, header_score, lay_out, named
from geomarkov.formats.logs.labels import grouped, read_labels, tidy_labels
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.repairs import mended
from geomarkov.formats.logs.spans import read_spans
from geomarkov.formats.logs.surveys import read_courses
from geomarkov.formats.logs.table import Fault, Table, agree_on_unit
from geomarkov.formats.sheet import Column, Sheet, cite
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


def read_boreholes(sources: Source | Sequence[Source], **options: Any) -> Boreholes:
    """Read boreholes from one file or several, with the options of `ImportOptions`.

    The result's `notes` say what was assumed and mended; `read_logs` also lists each fault.
    """
    return read_logs(sources, **options).boreholes


def read_logs(sources: Source | Sequence[Source], **options: Any) -> Reading:
    """Like `read_boreholes`, with the whole report."""
    chosen = ImportOptions(**options)
    return assemble(lay_out(open_sheets(sources, chosen), chosen), chosen)


def open_sheets(sources: Source | Sequence[Source], options: ImportOptions) -> list[Sheet]:
    """Return the sheets of all the sources, each with a name of its own."""
    score, sheets = partial(header_score, chosen=list(options.columns.values())), list[Sheet]()
    for source in [sources] if isinstance(sources, str) or not isinstance(sources, Sequence) else sources:
        for sheet in read_sheets(source, score, options.encoding, options.separator):
            twins = sum(other.name.partition(" #")[0] == sheet.name for other in sheets)
            sheets.append(replace(sheet, name=f"{sheet.name} #{twins + 1}") if twins else sheet)
    if not sheets:
        raise InputError("there is nothing to import. Give a file.")
    return sheets


def assemble(layouts: Sequence[Layout], options: ImportOptions) -> Reading:
    """Make boreholes from laid-out sheets."""
    _check(layouts, options)
    notes, faults, tables = list[str](), list[Fault](), {kind: list[Table]() for kind in ("logs", "collars", "survey")}
    for layout in layouts:
        if layout.kind == "unused" or (layout.kind != "logs" and not len(layout.sheet)):
            notes.append(f"{layout.sheet.name} is not used.")
        else:
            prefix = f"{layout.sheet.name} ({layout.kind}): " * (len(layouts) > 1)
            tables[layout.kind].append(Table(layout, options, notes, prefix))
    unit, logs = agree_on_unit([each for kind in tables.values() for each in kind], options.unit, notes), tables["logs"]
    collars = Collars(logs, tables["collars"], faults)
    placed = collars.locate(options.coordinates, notes)
    spans = [
        read_spans(table, hole, collars, options.vertical, faults)
        for table, hole in zip(logs, collars.holes, strict=True)
    ]
    source = np.repeat(np.arange(len(logs)), [len(table) for table in logs])
    hole, own_row = np.concatenate(collars.holes), np.concatenate([np.arange(len(table)) for table in logs])
    start, end = np.concatenate([each.start for each in spans]), np.concatenate([each.end for each in spans])
    totals = len(collars.names), int(np.isfinite(end - start).sum()), float(np.nansum(np.abs(end - start)))
    along = np.array([each.depths for each in spans])[source]
    for i in np.intersect1d(hole[along], hole[~along])[:1]:
        raise InputError(f"{logs[0].place}: hole {collars.names[i]} is given in depths and in elevations. Use one.")
    labels = tidy_labels(_joined([read_labels(table, options.cutoffs) for table in logs]), notes)
    rows, start, end = mended(
        collars.names, hole, np.where(placed[hole], start, np.nan), end, labels.codes,
        lambda row, level: spans[source[row]].shown(level),
        lambda kind, row, problem, repair: logs[source[row]].fault(kind, own_row[row], problem, repair), faults,
    )  # fmt: skip
    if not len(rows):
        raise InputError(f"{logs[0].place}: no row is a usable interval. {faults[0] if faults else 'Check it.'}")
    top, base, courses = _elevations(
        collars, tables["survey"], hole[rows], start, end, along[rows], options, notes, faults
    )
    courses |= _given_courses(logs, collars, rows, hole[rows], top, base)
    labels, kept = labels.taking(rows), Column(collars.names, hole).taking(rows)
    used = np.unique(hole[rows])
    holes = Boreholes.from_codes(
        kept.texts,
        collars.values["x"][used],
        collars.values["y"][used],
        kept.codes,
        top,
        base,
        labels.texts,
        labels.codes,
    )
    try:
        holes = grouped(replace(holes, unit=unit, courses=courses), options, notes)
        if not holes.facies:
            raise InputError("no interval has a facies. Check which column holds the facies.")
    except InputError as error:
        raise error.at(logs[0].place) from None
    holes = with_beliefs(holes, logs, rows, kept.codes, base)
    faults.sort(key=lambda fault: (not fault.mended, fault.place, fault.row))
    if options.strict and faults and faults[0].mended:
        first = faults[0]
        raise InputError(f"{first.place}, row {first.row}: {first.problem} Correct it, or leave out --strict.")
    read = (
        f"Read {totals[0]:,} hole{'s' * (totals[0] > 1)}, {totals[1]:,} intervals, {totals[2]:,.2f} {unit} along hole."
    )
    notes = [
        read,
        *notes,
        *_unlogged_note(holes),
        *_fault_notes(faults, len({each.sheet.place for each in layouts}) > 1),
    ]
    return Reading(replace(holes, notes=tuple(dict.fromkeys(notes))), tuple(faults), *totals)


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
    for each in layouts:
        if each.doubt:
            headers = ", ".join(filter(None, each.sheet.headers))
            raise InputError(f"{each.sheet.place}: {each.doubt} The columns are: {headers[:300]}.")
    if all(each.kind != "logs" for each in layouts):
        raise InputError(f"{place}: no sheet holds logs. Say which does with --sheet NAME=logs.")


def _joined(columns: Sequence[Column]) -> Column:
    offsets = np.cumsum([0, *(len(each.texts) for each in columns)])
    codes = np.concatenate([each.codes + offset for each, offset in zip(columns, offsets, strict=False)])
    return Column([text for each in columns for text in each.texts], codes)


def _elevations(
    collars: Collars,
    surveys: Sequence[Table],
    hole: Ints,
    start: Floats,
    end: Floats,
    along: np.ndarray,
    options: ImportOptions,
    notes: list[str],
    faults: list[Fault],
) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Return the elevations of tops and bases, and the courses of the holes that lean. Rows are sorted by hole."""
    count, courses = len(collars.names), dict[str, Floats]()
    ground, reach = collars.ground(np.bincount(hole[along], minlength=count) > 0, notes), np.zeros(count)
    np.maximum.at(reach, hole[along], end[along])
    down = np.array([start, end])
    for i, course in read_courses(collars, surveys, reach, options.angle, faults).items():
        rows = slice(*np.searchsorted(hole, [i, i + 1]))
        down[:, rows] = np.interp(down[:, rows], course[:, 0], course[:, 3]) + np.minimum(down[:, rows], 0)
        courses[collars.names[i]] = np.round(
            np.column_stack([ground[i] - course[:, 3], course[:, 1:3]])[::-1], 6
        ).astype(float)
    if courses:
        notes.append(f"Holes that lean: {len(courses):,}. Their beds' thicknesses are measured vertically.")
    top, base = np.round(np.where(along, ground[hole], 0) - down, 9) + 0.0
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


def _unlogged_note(holes: Boreholes) -> list[str]:
    lengths = sorted(holes.unlogged.items(), key=lambda item: -item[1])
    listed = ", ".join(f"{label[:40] or 'blank'} ({length:.6g} {holes.unit})" for label, length in lengths[:8])
    more = f", and {len(lengths) - 8:,} more" * (len(lengths) > 8)
    return [f"Taken as not logged: {listed}{more}."] if lengths else []


def _fault_notes(faults: Sequence[Fault], several: bool) -> list[str]:
    notes = []
    for (kind, place, changed), count in Counter((fault.kind, fault.place, fault.mended) for fault in faults).items():
        rows = [fault.row for fault in faults if (fault.kind, fault.place) == (kind, place)]
        where = f"{place.rpartition(', ')[2].replace(chr(92), '/').rpartition('/')[2]}, " * several
        notes.append(f"{'Mended' if changed else 'Found'} ({kind}, {count:,}): {where}{cite(rows)}.")
    return notes
