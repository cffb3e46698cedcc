"""The stretch of hole that each row describes, from tops and bases, either alone, thicknesses, or samples."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.headers import ideas
from geomarkov.formats.logs.table import LEFT_OUT, Fault, Table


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
        if "thickness" in table:
            return _stacked(table, hole, vertical, faults)
        return _sampled(table, hole, collars, faults)
    values = {role: table.needed(role) for role in given}
    negative = vertical != "elevation" and _are_negative_depths(table, hole, values, collars, vertical == "depth")
    if negative:
        values = {role: 0 - each for role, each in values.items()}
    depths = negative or (vertical or _guess_vertical(table, hole, values)) == "depth"
    what = " and ".join(f"{role}s" for role in given).capitalize()
    if negative:
        table.note(f"{what} are depths below ground, written as negative numbers. If not, say so with --vertical.")
    elif not vertical:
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
        thickness = table.needed("thickness", among=np.isfinite(level))
        return Spans(*((level, level + thickness) if "top" in down else (level - thickness, level)), depths)
    ground = np.zeros(len(hole)) if depths else -collars.values["surface"][hole]
    if "base" in down:
        other = _neighbours(hole, level, -1, ground)
        words = "top is unknown, as there is no ground level"
    else:
        other = _neighbours(hole, level, 1, ground + collars.values["end"][hole])
        words = "base is unknown, as there is no total depth"
    labelled = table.text("facies").where(bool)
    # A bed that has lost its level must not be given to its neighbour, which would then reach over it.
    lost = np.isnan(level) & labelled
    step = -1 if "top" in down else 1
    beside_lost = np.roll(lost, step) & (np.roll(hole, step) == hole)
    other[beside_lost] = np.nan
    for row in np.flatnonzero(np.isnan(other) & np.isfinite(level) & labelled):
        cause = "other end is in a row that cannot be read" if beside_lost[row] else words
        problem = f"in hole {collars.names[hole[row]]}, this bed's {cause}."
        faults.append(table.fault("open end", row, problem, LEFT_OUT))
    table.note(f"There are only {given[0]}s, so each bed reaches to the next.")
    return Spans(*((level, other) if "top" in down else (other, level)), depths)


def _steps(hole: Ints, values: dict[str, Floats]) -> Floats:
    """Return how the numbers change on the way down: from top to base, or else from row to row in a hole."""
    if len(values) == 2:
        return values["base"] - values["top"]
    return np.diff(next(iter(values.values())))[np.diff(hole) == 0]


def _are_negative_depths(table: Table, hole: Ints, values: dict[str, Floats], collars: Collars, said: bool) -> bool:
    """Whether numbers that count down from 0 are depths: they are `said` or named so, or hang from a ground level."""
    role, level = next(iter(values.items()))
    steps = _steps(hole, values)
    if any((each > 0).any() for each in values.values()) or (steps < 0).sum() <= (steps > 0).sum():
        return False
    if said or "depth" in ideas(table.header(role)):
        return True
    highest = np.full(len(collars.names), np.nan)
    np.fmax.at(highest, hole, level)
    from_zero = role == "top" and np.mean(highest[np.unique(hole)] == 0) > 0.5
    has_ground = np.nan_to_num(collars.values["surface"][hole]).any()
    return bool(from_zero and has_ground and "level" not in ideas(table.header(role)))


def _guess_vertical(table: Table, hole: Ints, values: dict[str, Floats]) -> str:
    named, steps = ideas(table.header(next(iter(values)))), _steps(hole, values)
    if "depth" in named:
        return "depth"
    is_named_level = "level" in named and "ground" not in named
    if is_named_level and (len(values) == 1 or "elev" in table.key("top")):
        return "elevation"
    return "depth" if (steps > 0).sum() >= (steps < 0).sum() else "elevation"


def _neighbours(hole: Ints, level: Floats, way: int, otherwise: Floats) -> Floats:
    """Return the level of the next row down (1) or up (-1) in each row's hole."""
    order, found = np.lexsort((way * level, hole)), otherwise.copy()
    order = order[np.isfinite(level[order])]
    same = np.diff(hole[order]) == 0
    found[order[:-1][same]] = level[order[1:][same]]
    return found


def _stacked(table: Table, hole: Ints, vertical: str | None, faults: list[Fault]) -> Spans:
    """Pile thicknesses up: down a borehole, or up a measured section."""
    repair = "It is left out, with the beds that follow it in its hole."
    thickness, order = table.needed("thickness", repair), np.argsort(hole, kind="stable")
    for row in np.flatnonzero(thickness < 0):
        faults.append(table.fault("no number", row, f"{table.name('thickness')} is negative.", repair))
    unusable = ~(thickness >= 0)
    thickness = np.where(unusable, 0, thickness)
    downward = vertical == "depth" if vertical else "hole" in table or "x" in table
    table.note(f"The beds are listed from the {'top down' if downward else 'bottom up'}.")
    reached, first = np.cumsum(thickness[order]), np.searchsorted(hole[order], hole[order])
    far = np.empty_like(thickness)
    far[order] = reached - (reached - thickness[order])[first]
    lost = np.cumsum(unusable[order])
    far[order[lost > (lost - unusable[order])[first]]] = np.nan
    return Spans(far - thickness, far, True) if downward else Spans(-far, thickness - far, False)


def _sampled(table: Table, hole: Ints, collars: Collars, faults: list[Fault]) -> Spans:
    """Let each sample reach halfway to the next, unless one is missing between."""
    level, depths = _sample_levels(table, hole, collars)
    order, labels = np.lexsort((level, hole)), table.text("facies").codes
    order = order[np.isfinite(level[order])]
    again: Mask = np.r_[False, (np.diff(hole[order]) == 0) & (np.diff(level[order]) == 0)]
    for i in np.flatnonzero(again):
        row, earlier = order[i], order[i - 1]
        kind, how = ("duplicate", "repeats") if labels[row] == labels[earlier] else ("overlap", "contradicts")
        faults.append(table.fault(kind, row, f"this sample {how} that of row {table.sheet.lines[earlier]}.", LEFT_OUT))
    order = order[~again]
    gaps = np.where(np.diff(hole[order]) == 0, np.diff(level[order]), np.nan)
    if np.isnan(gaps).all():
        raise InputError(f"{table.place}: no hole has two samples, so their spacing is unknown. Give tops and bases.")
    spacing, within = float(np.nanmedian(gaps)), np.isfinite(gaps)
    regular = np.abs(gaps[within] / spacing - np.round(gaps[within] / spacing)) < 0.1
    if regular.mean() < 0.6 and (np.diff(labels[order]) != 0)[within].mean() > 0.8 and not table.insisted:
        if depths and (role := _role_of_uneven_depths(table, hole, level, collars)):
            table.note(f"{table.name('depth')} is taken as the {role} of each bed.")
            table.roles[role], table.scales[role] = table.roles.pop("depth"), table.scales["depth"]
            return read_spans(table, hole, collars, "depth", faults)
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


def _role_of_uneven_depths(table: Table, hole: Ints, depth: Floats, collars: Collars) -> str | None:
    """Return "base" if the last depth of each hole is its total depth, and "top" if the first is 0."""
    first, last = np.full((2, len(collars.names)), np.nan)
    np.fmin.at(first, hole, depth)
    np.fmax.at(last, hole, depth)
    known = np.isfinite(last + collars.values["end"])
    if not known.any():
        return None
    from_zero = (first[known] == 0).mean() > 0.5
    to_the_end = np.isclose(last, collars.values["end"])[known].mean() > 0.5
    if from_zero:
        return "top"
    return "base" if to_the_end else None


def _sample_levels(table: Table, hole: Ints, collars: Collars) -> tuple[Floats, bool]:
    if "depth" not in table:
        table.note(f"{table.name('z')} is the elevation of each sample, positive upward.")
        return -table.needed("z"), False
    depth = table.needed("depth")
    if not (depth > 0).any():
        if np.isnan(collars.values["surface"]).all():
            raise InputError(
                f"{table.place}: {table.name('depth')} is never positive. If it is an elevation, name it with "
                "--column z=NAME."
            )
        table.note(f"{table.name('depth')} is the depth below ground, written as a negative number.")
        depth = 0 - depth
    if "z" in table:
        level, ground = table.numbers("z"), np.full(len(collars.names), np.nan)
        ground[hole[np.isfinite(level)]] = level[np.isfinite(level)]
        if (np.abs(level - ground[hole]) > 1e-6).any():
            table.note(f"{table.name('z')} is the elevation of each sample; the depths are not used.")
            return -table.needed("z"), False
        known = collars.values["surface"]
        known[np.isnan(known)] = ground[np.isnan(known)]
        table.note(f"{table.name('z')} is the ground level.")
    return depth, True
