"""Editing the log of one hole. A log is its intervals from the top down: top, base and raw label."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from geomarkov.arrays import frozen
from geomarkov.errors import InputError
from geomarkov.site.boreholes import NOT_LOGGED, TOUCHING, Boreholes

Interval = tuple[float, float, str]


def painted(log: Sequence[Interval], top: float, base: float, label: str) -> list[Interval]:
    """Return a log with a label laid over a stretch, which may lengthen it. Like neighbours join the stretch."""
    top, base = max(top, base), min(top, base)
    if not top - base > TOUCHING:
        raise InputError("the stretch has no thickness. Give a top above its base.")
    above = [(high, max(low, top), name) for high, low, name in log if high > top + TOUCHING]
    below = [(min(high, base), low, name) for high, low, name in log if low < base - TOUCHING]
    if above and above[-1][2] == label and above[-1][1] - top <= TOUCHING:
        top = above.pop()[0]
    if below and below[0][2] == label and base - below[0][0] <= TOUCHING:
        base = below.pop(0)[1]
    return [*above, (top, base, label), *below]


def contact_moved(log: Sequence[Interval], old: float, new: float) -> list[Interval]:
    """Return a log with a contact, or an end, at another elevation. Beds that it passes are overrun."""
    above = next((each for each in log if abs(each[1] - old) <= TOUCHING), None)
    below = next((each for each in log if abs(each[0] - old) <= TOUCHING), None)
    if not above and not below:
        raise InputError(f"there is no contact at {old:g}. Give the elevation of a top or a base.")
    if abs(new - old) <= TOUCHING:
        return list(log)
    growing = below if new > old else above
    if growing is None:
        cut = painted(log, old, new, "\0")
        return [each for each in cut if each[2] != "\0"]
    grown = (new, growing[1], growing[2]) if new > old else (growing[0], new, growing[2])
    return [grown if each[2] == "\0" else each for each in painted(log, grown[0], grown[1], "\0")]


def interval_at(log: Sequence[Interval], elevation: float) -> int:
    for i, (top, base, _) in enumerate(log):
        if base <= elevation <= top:
            return i
    raise InputError(f"there is no bed at {elevation:g}. Give an elevation within one.")


def label_for(holes: Boreholes, facies: str | None) -> tuple[Boreholes, str]:
    """Return a label that stands for a facies, or for not logged, and holes that know it."""
    group = NOT_LOGGED if facies is None else holes.facies.index(facies)
    known = dict(zip(holes.labels, holes.groups, strict=True))
    names = (f"{facies or ''}{' (drawn)' * n}" for n in count())
    label = next(name for name in names if known.get(name, group) == group)
    if label not in known:
        holes = replace(holes, labels=(*holes.labels, label), groups=(*holes.groups, group))
    return holes, label


def with_log(holes: Boreholes, name: str, log: Sequence[Interval]) -> Boreholes:
    """Return the holes with one's log replaced. Its labels must be among theirs.

    An interval stays soft if the one that it overlaps most was soft, and had its label.
    """
    index, position = holes.index(name), {label: i for i, label in enumerate(holes.labels)}
    if not log:
        raise InputError(f"hole {name} would have no interval left. Remove the hole instead.")
    tops, bases, labels = zip(*log, strict=True)
    own = Boreholes.from_intervals([name] * len(log), [0] * len(log), [0] * len(log), tops, bases, labels)
    start, end = np.searchsorted(holes.hole, [index, index + 1])
    new = {
        "hole": own.hole + index,
        "top": own.top,
        "base": own.base,
        "label": [position[own.labels[i]] for i in own.label],
    }
    old = {key: getattr(holes, key) for key in new}
    spliced = {key: frozen(np.concatenate([old[key][:start], new[key], old[key][end:]]), old[key].dtype) for key in new}
    soft = dict(holes.soft)
    if name in soft:
        before, kept = holes.log(name), soft.pop(name)
        for top, base, label in log:
            source = max(before, key=lambda each: min(top, each[0]) - max(base, each[1]))
            if source[2] == label and source[1] in kept:
                soft[name] = {**soft.get(name, {}), float(base): kept[source[1]]}
    return replace(
        holes, hole=spliced["hole"], top=spliced["top"], base=spliced["base"], label=spliced["label"], soft=soft
    )
