"""Checks of a whole reading against common sense. They change nothing, but say what looks wrong and what to do."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.formats.logs.units import METRES
from geomarkov.site.boreholes import Boreholes

CHECK = "Check: "
"""What begins a note that holds a concern."""

# A hole is astray if it lies this far from the middle of the site, in metres, and this many times further than the
# usual hole does. A regional study has no hole of the second kind, and a small site none of the first.
_FAR = 5000.0
_TIMES_FURTHER = 20
# A ground level is astray if it differs from the usual one by this much, in metres, and is `_TIMES_FURTHER` out too.
_FAR_IN_LEVEL = 20.0
# Beds of sediment are seldom all as thick as this, in metres; in centimetres or millimetres, they nearly always are.
_THICK = 50.0
_MUCH_UNLOGGED = 0.25
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Concern:
    """Something about a whole import that looks wrong, though no row is at fault.

    Attributes
    ----------
    text
        What was seen, and the remedy.
    holes
        The holes that cause it, if leaving them out with the option `omit` is a remedy.
    """

    text: str
    holes: tuple[str, ...] = ()

    @property
    def action(self) -> str:
        """A few words for leaving the holes out, or nothing."""
        if len(self.holes) > 1:
            return f"Leave out {len(self.holes):,} holes"
        return f"Leave out {self.holes[0][:24]}" if self.holes else ""

    def __str__(self) -> str:
        return self.text


def listed(names: Sequence[str]) -> str:
    """Return the first few names, and how many more there are."""
    shown = ", ".join(names[:_NAMES_SHOWN])
    return f"{shown} and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else shown


def piled_logs(hole: Ints, start: Floats, end: Floats) -> dict[int, int]:
    """Return how many logs seem to be piled in each hole in which unlike intervals cover the same depths many times."""
    low, high = np.minimum(start, end), np.maximum(start, end)
    rows = np.flatnonzero(high > low)
    count = hole.max(initial=0) + 1
    logged = np.bincount(hole[rows], (high - low)[rows], count)
    top, base = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(top, hole[rows], low[rows])
    np.maximum.at(base, hole[rows], high[rows])
    piled = {}
    for i in np.flatnonzero(logged > 1.5 * (base - top).clip(min=0)).tolist():
        own = rows[hole[rows] == i]
        spans = np.unique(np.column_stack([low[own], high[own]]), axis=0)  # a row that is repeated is no second log
        times = np.diff(spans).sum() / (base[i] - top[i])
        if times > 1.5 and len(spans) > 3:
            piled[i] = max(round(times), Counter(spans[:, 0].tolist()).most_common(1)[0][1])
    return piled


def piled_concern(piled: Mapping[str, int]) -> Concern:
    name = max(piled, key=piled.__getitem__)
    others = [each for each in piled if each != name]
    also = f" So does each of {listed(others)}." if others else ""
    return Concern(
        f"Hole {name} seems to hold several logs over the same depths, and only parts of them are kept.{also} "
        "If they are different holes, choose the column that names them with --column hole=NAME.",
        tuple(piled),
    )


def site_concerns(holes: Boreholes, ground: Floats, total_depth: Floats, by_depth: bool) -> Iterator[Concern]:
    """Yield what is unlikely about holes as they were read.

    Parameters
    ----------
    holes
        The holes.
    ground, total_depth
        What the tables give for each hole, in the holes' unit, or NaN.
    by_depth
        Whether the logs were read as depths below ground.
    """
    yield from _positions(holes)
    yield from _ground_levels(holes, ground) if by_depth else _tops_against_ground(holes, ground)
    yield from _depths(holes, total_depth, by_depth)
    unlogged, whole = sum(holes.unlogged.values()), float((holes.top - holes.base).sum())
    if unlogged > _MUCH_UNLOGGED * whole:
        yield Concern(
            f"{unlogged / whole:.0%} of the length of the logs has no facies. If some of the labels that are taken as "
            "not logged are facies, give them one with --groups."
        )
    if len(holes) == len(holes.hole) > 3:
        yield Concern(
            "Every hole has just one interval, so there are no contacts to learn from. If the hole column only numbers "
            "the rows, choose another with --column hole=NAME."
        )


def _positions(holes: Boreholes) -> Iterator[Concern]:
    places = np.column_stack([holes.x, holes.y]) * METRES[holes.unit]
    if len(holes) > 1 and not np.ptp(places, axis=0).any():
        yield Concern(
            f"All {len(holes):,} holes stand at one position. Check their coordinates, or choose other columns with "
            "--column x=NAME."
        )
    middle = np.median(np.unique(places, axis=0), axis=0)
    distance = np.linalg.norm(places - middle, axis=1)
    usual = np.median(np.linalg.norm(np.unique(places, axis=0) - middle, axis=1))
    astray = np.flatnonzero(distance > max(_FAR, _TIMES_FURTHER * usual))
    if not len(astray):
        return
    names = [holes.names[i] for i in astray]
    swapped = (np.linalg.norm(places[astray, ::-1] - middle, axis=1) < distance[astray] / _TIMES_FURTHER).all()
    cause = " With x and y swapped, it would not." if swapped else ""
    kilometres = f"{distance[astray].min() / 1000:,.0f} km"
    if len(names) == 1:
        seen, them = f"Hole {names[0]} lies {kilometres} from the other holes", "it"
    else:
        seen, them = f"Holes {listed(names)} lie {kilometres} or more from the other holes", "them"
    yield Concern(
        f"{seen}, which makes the grid's cells very wide.{cause} Correct the coordinates, or leave {them} out with "
        "--omit.",
        tuple(names),
    )


def _ground_levels(holes: Boreholes, ground: Floats) -> Iterator[Concern]:
    if len(holes) > 1 and not np.nan_to_num(ground).any():
        cause = "There is no ground level" if np.isnan(ground).all() else "Every ground level is 0"
        yield Concern(
            f"{cause}, so every hole starts at elevation 0, and beds are matched by depth. Unless the site is flat, "
            "add the levels, or name their column with --column surface=NAME."
        )
        return
    known = np.flatnonzero(np.isfinite(ground))
    if len(known) < 3:
        return
    usual = np.median(ground[known])
    offsets = np.abs(ground[known] - usual)
    far = offsets > max(_FAR_IN_LEVEL / METRES[holes.unit], _TIMES_FURTHER * np.median(offsets))
    # On a hillside the levels trail off; a slip, or a 0 that stands for no level, stands clear of them all.
    if not far.any() or offsets[far].min() < 3 * offsets[~far].max():
        return
    names = [holes.names[i] for i in known[far]]
    levels = listed([f"{name} ({level:g} {holes.unit})" for name, level in zip(names, ground[known[far]], strict=True)])
    yield Concern(
        f"The ground level of {levels} is far from that of the other holes, about {usual:.4g} {holes.unit}. Correct "
        "it, or leave the hole out with --omit.",
        tuple(names),
    )


def _tops_and_feet(holes: Boreholes) -> tuple[Floats, Floats]:
    first = np.searchsorted(holes.hole, np.arange(len(holes)))
    return np.maximum.reduceat(holes.top, first), holes.base[first]


def _tops_against_ground(holes: Boreholes, ground: Floats) -> Iterator[Concern]:
    above = _tops_and_feet(holes)[0] - ground
    above = above[np.isfinite(above)]
    if len(above) and np.median(above) > 1 / METRES[holes.unit]:
        yield Concern(
            f"The logs, read as elevations, begin some {np.median(above):.3g} {holes.unit} above their ground levels. "
            "Check the unit and the datum of each, or say that they are depths with --vertical depth."
        )


def _depths(holes: Boreholes, total_depth: Floats, by_depth: bool) -> Iterator[Concern]:
    thickness = holes.top - holes.base
    in_metres = holes.unit == "m"
    if by_depth and in_metres and np.median(thickness) >= _THICK and np.allclose(thickness, np.round(thickness)):
        yield Concern(
            f"The usual bed is {np.median(thickness):,.0f} m thick. If the depths are in centimetres or millimetres, "
            'write the unit in their headers, as in "top (cm)".'
        )
    tops, feet = _tops_and_feet(holes)
    known = total_depth > 0
    if by_depth and known.any() and (ratio := np.median((tops - feet)[known] / total_depth[known])) > 2:
        yield Concern(
            f"The logs are {ratio:.3g} times as long as the total depths of their holes, so the two may be in "
            'different units. Write the unit in each header, as in "top (ft)".'
        )
