"""The stretch of hole that each row describes, from tops and bases, either alone, thicknesses, or samples."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.table import Fault, Table


@dataclass(frozen=True, eq=False)
class Spans:
    """For each row, where it starts and ends going down: depths, or else elevations with their sign turned."""

    start: Floats
    end: Floats
    depths: bool
    """Whether they are measured along the hole from its collar."""

    def shown(self, value: float) -> str:
        return f"{(value if self.depths else -value) + 0:.8g}"


def read_spans(table: Table, hole: Ints, collars: Collars, vertical: str | None, faults: list[Fault]) -> Spans:
    """Return the spans. Those of rows that cannot be used are NaN, and have a fault."""
    given = [role for role in ("top", "base") if role in table]
    if not given:
        return _stacked(table, hole, vertical) if "thickness" in table else _sampled(table, hole, collars, faults)
    values = {role: table.whole(role) for role in given}
    depths = (vertical or _guess_vertical(table, hole, values, collars)) == "depth"
    if not vertical:
        what = " and ".join(f"{role}s" for role in given).capitalize()
        table.note(f"{what} are {'depths below ground' if depths else 'elevations'}.")
    down = {role: each if depths else -each for role, each in values.items()}
    if len(given) == 2:
        if (down["top"] > down["base"]).all() and len(hole) > 1:
            raise table.error(
                [0],
                f"every base is above its top. Say what they are with --vertical {'elevation' if depths else 'depth'}.",
            )
        return Spans(down["top"], down["base"], depths)
    level = down[given[0]]
    if "thickness" in table:
        thickness = table.whole("thickness")
        return Spans(*((level, level + thickness) if "top" in down else (level - thickness, level)), depths)
    ground = 0 if depths else -collars.values["surface"][hole]
    if "base" in down:
        other, words = _neighbours(hole, level, -1, ground + 0 * level), "top is unknown, as there is no ground level"
    else:
        other, words = (
            _neighbours(hole, level, 1, ground + collars.values["end"][hole]),
            "base is unknown, as there is no total depth",
        )
    for row in np.flatnonzero(np.isnan(other) & table.text("facies").where(bool)):
        faults.append(
            table.fault("open end", row, f"in hole {collars.names[hole[row]]}, this bed's {words}.", "It is left out.")
        )
    table.note(f"There are only {given[0]}s, so each bed reaches to the next.")
    return Spans(*((level, other) if "top" in down else (other, level)), depths)


def _guess_vertical(table: Table, hole: Ints, values: dict[str, Floats], collars: Collars) -> str:
    role, level = next(iter(values.items()))
    steps = values["base"] - level if len(values) == 2 else np.diff(level)[np.diff(hole) == 0]
    if "depth" in table.key(role) or ("elev" not in table.key(role) and (steps > 0).sum() >= (steps < 0).sum()):
        return "depth"
    highest = np.full(len(collars.names), -np.inf)
    np.maximum.at(highest, hole, level)
    if role == "top" and not highest[hole].any() and np.nan_to_num(collars.values["surface"][hole]).any():
        raise InputError(
            f"{table.place}: every hole starts at 0 and counts down, though it has a ground level. If these are "
            "depths, make them positive; if they are elevations, say so with --vertical elevation."
        )
    return "elevation"


def _neighbours(hole: Ints, level: Floats, way: int, otherwise: Floats) -> Floats:
    """Return the level of the next row down (1) or up (-1) in each row's hole."""
    order, found = np.lexsort((way * level, hole)), otherwise.copy()
    same = np.diff(hole[order]) == 0
    found[order[:-1][same]] = level[order[1:][same]]
    return found


def _stacked(table: Table, hole: Ints, vertical: str | None) -> Spans:
    """Pile thicknesses up: down a borehole, or up a measured section."""
    thickness, order = table.whole("thickness"), np.argsort(hole, kind="stable")
    if (negative := np.flatnonzero(thickness < 0)[:1]).size:
        raise table.error(negative, f"{table.name('thickness')} is negative. Correct it.")
    downward = vertical == "depth" if vertical else "hole" in table or "x" in table
    table.note(f"The beds are listed from the {'top down' if downward else 'bottom up'}.")
    reached, first = np.cumsum(thickness[order]), np.searchsorted(hole[order], hole[order])
    far = np.empty_like(thickness)
    far[order] = reached - (reached - thickness[order])[first]
    return Spans(far - thickness, far, True) if downward else Spans(-far, thickness - far, False)


def _sampled(table: Table, hole: Ints, collars: Collars, faults: list[Fault]) -> Spans:
    """Let each sample reach halfway to the next, unless one is missing between."""
    level, depths = _sample_levels(table, hole, collars)
    order, labels = np.lexsort((level, hole)), table.text("facies").codes
    again: Mask = np.r_[False, (np.diff(hole[order]) == 0) & (np.diff(level[order]) == 0)]
    for i in np.flatnonzero(again):
        row, earlier = order[i], order[i - 1]
        kind, how = ("duplicate", "repeats") if labels[row] == labels[earlier] else ("overlap", "contradicts")
        faults.append(
            table.fault(kind, row, f"this sample {how} that of row {table.sheet.lines[earlier]}.", "It is left out.")
        )
    order = order[~again]
    gaps = np.where(np.diff(hole[order]) == 0, np.diff(level[order]), np.nan)
    if np.isnan(gaps).all():
        raise InputError(f"{table.place}: no hole has two samples, so their spacing is unknown. Give tops and bases.")
    spacing, within = float(np.nanmedian(gaps)), np.isfinite(gaps)
    regular = np.abs(gaps[within] / spacing - np.round(gaps[within] / spacing)) < 0.1
    if regular.mean() < 0.6 and (np.diff(labels[order]) != 0)[within].mean() > 0.8 and not table.insisted:
        raise InputError(
            f"{table.place}: the levels are uneven, and the facies changes at most, so they may be samples, tops or "
            f"bases. Give the column the role {'depth' if depths else 'z'}, top or base with --column ROLE=NAME."
        )
    gaps = np.r_[np.nan, gaps, np.nan]
    reach, (start, end) = np.where(gaps <= 1.5 * spacing, gaps, spacing) / 2, np.full((2, len(level)), np.nan)
    start[order], end[order] = level[order] - reach[:-1], level[order] + reach[1:]
    table.note(
        f"The rows are point samples, usually {spacing:.6g} {table.unit} apart. Each reaches halfway to the next."
    )
    return Spans(start, end, depths)


def _sample_levels(table: Table, hole: Ints, collars: Collars) -> tuple[Floats, bool]:
    if "depth" not in table:
        table.note(f"{table.name('z')} is the elevation of each sample, positive upward.")
        return -table.whole("z"), False
    depth = table.whole("depth")
    if (depth <= 0).all():
        raise InputError(
            f"{table.place}: {table.name('depth')} is never positive. If an elevation, name it with --column z=NAME."
        )
    if "z" in table:
        level, ground = table.numbers("z"), np.full(len(collars.names), np.nan)
        ground[hole[np.isfinite(level)]] = level[np.isfinite(level)]
        if (np.abs(level - ground[hole]) > 1e-6).any():
            table.note(f"{table.name('z')} is the elevation of each sample; the depths are not used.")
            return -table.whole("z"), False
        known = collars.values["surface"]
        known[np.isnan(known)] = ground[np.isnan(known)]
        table.note(f"{table.name('z')} is the ground level.")
    return depth, True
