"""Placing holes and editing their logs. Levels are elevations, and a facies of None is not logged."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from geomarkov.arrays import frozen
from geomarkov.errors import InputError
from geomarkov.project.project import Project
from geomarkov.site import logs
from geomarkov.site.boreholes import TOUCHING, Boreholes
from geomarkov.site.facies import index_of
from geomarkov.site.soft import Belief, checked_belief


def add_hole(project: Project, x: float, y: float, name: str | None = None) -> Project:
    """Add a hole, last in the list, that reaches through the grid and is not logged yet."""
    holes, floor = project.boreholes, project.grid.origin[2]
    taken = set(holes.names if holes else ())
    name = _new_name(name, taken) if name is not None else next(f"BH-{n}" for n in count(1) if f"BH-{n}" not in taken)
    new = Boreholes.from_intervals([name], [x], [y], [round(floor + project.grid.extent[2], 9)], [floor], [""])
    if holes is None:
        return replace(project, boreholes=replace(new, unit=project.unit))
    holes, label = logs.label_for(holes, None)
    added: dict[str, Any] = {
        "x": x,
        "y": y,
        "hole": len(holes),
        "top": new.top,
        "base": floor,
        "label": holes.labels.index(label),
    }
    columns: dict[str, Any] = {
        key: frozen(np.append(getattr(holes, key), value), getattr(holes, key).dtype) for key, value in added.items()
    }
    return replace(project, boreholes=replace(holes, names=(*holes.names, name), **columns))


def move_hole(project: Project, name: str, x: float, y: float, top: float | None = None) -> Project:
    """Move a hole's collar, and with `top` raise or lower its whole log."""
    holes = _holes(project)
    index, (east, north) = holes.index(name), np.array([holes.x, holes.y])
    east[index], north[index], rise = x, y, 0 if top is None else top - holes.log(name)[0][0]
    if not (np.abs([x, y, rise]) < 1e12).all():
        raise InputError(f"hole {name} would have a missing or absurd coordinate. Correct it.")
    courses = {key: np.add(each, [rise * (key == name), 0, 0]) for key, each in holes.courses.items()}
    tops, bases = (frozen(np.round(level + rise * (holes.hole == index), 9)) for level in (holes.top, holes.base))
    soft = {
        key: {float(np.round(base + rise * (key == name), 9)): belief for base, belief in each.items()}
        for key, each in holes.soft.items()
    }
    moved = replace(holes, x=frozen(east), y=frozen(north), top=tops, base=bases, courses=courses, soft=soft)
    return replace(project, boreholes=moved)


def rename_hole(project: Project, name: str, new: str) -> Project:
    """Give a hole another name."""
    holes = _holes(project)
    renamed = {holes.names[holes.index(name)]: _new_name(new, set(holes.names) - {name})}
    names, off = (tuple(renamed.get(each, each) for each in group) for group in (holes.names, holes.off))
    courses = {renamed.get(key, key): each for key, each in holes.courses.items()}
    soft = {renamed.get(key, key): each for key, each in holes.soft.items()}
    return replace(project, boreholes=replace(holes, names=names, off=frozenset(off), courses=courses, soft=soft))


def remove_holes(project: Project, names: Collection[str]) -> Project:
    """Take holes out of the project."""
    holes = _holes(project)
    return replace(project, boreholes=holes.only(set(holes.names) - _known(holes, names)))


def switch_holes(project: Project, names: Collection[str], on: bool) -> Project:
    """Switch holes off, so that statistics and realizations ignore them, or on again."""
    holes = _holes(project)
    chosen = _known(holes, names)
    return replace(project, boreholes=replace(holes, off=holes.off - chosen if on else holes.off | chosen))


def set_log(project: Project, name: str, beds: Iterable[tuple[float, float, str | None]]) -> Project:
    """Replace a hole's log with beds of top, base and facies."""
    holes, log = _holes(project), []
    for top, base, facies in beds:
        holes, label = _labelled(holes, facies)
        log.append((top, base, label))
    return replace(project, boreholes=logs.with_log(holes, name, log))


def paint_log(project: Project, name: str, top: float, base: float, facies: str | None) -> Project:
    """Lay a facies over a stretch of a hole, lengthening the hole if need be."""
    holes, label = _labelled(_holes(project), facies)
    return replace(project, boreholes=logs.with_log(holes, name, logs.painted(holes.log(name), top, base, label)))


def move_contact(project: Project, name: str, old: float, new: float) -> Project:
    """Move a contact, or an end of the hole. Beds that it passes are overrun."""
    return _relogged(project, name, logs.contact_moved(_holes(project).log(name), old, new))


def split_bed(project: Project, name: str, elevation: float) -> Project:
    """Cut an interval in two, so that one part can be given another facies."""
    log = _holes(project).log(name)
    top, base, label = log[i := logs.interval_at(log, elevation)]
    if min(top - elevation, elevation - base) <= TOUCHING:
        raise InputError(f"there is a contact at {elevation:g} already. Split the bed between its top and base.")
    return _relogged(project, name, [*log[:i], (top, elevation, label), (elevation, base, label), *log[i + 1 :]])


def merge_beds(project: Project, name: str, elevation: float) -> Project:
    """Let the interval at an elevation take in the one below it."""
    log = _holes(project).log(name)
    top, _, label = log[i := logs.interval_at(log, elevation)]
    if i + 1 == len(log):
        raise InputError("this is the lowest bed, so there is none below to merge. Choose the one above.")
    return _relogged(project, name, [*log[:i], (top, log[i + 1][1], label), *log[i + 2 :]])


def delete_bed(project: Project, name: str, elevation: float) -> Project:
    """Delete the interval at an elevation, which leaves a gap or a shorter hole."""
    log = _holes(project).log(name)
    del log[logs.interval_at(log, elevation)]
    return _relogged(project, name, log)


def set_belief(project: Project, name: str, belief: Belief, elevation: float | None = None) -> Project:
    """Make the interval at an elevation, or a whole log, soft data.

    `belief` is a confidence in the logged facies, of which 1 makes it certain again, or the probability of each facies.
    With probabilities, the interval is logged as the likeliest.
    """
    holes, checked = _holes(project), checked_belief(belief, project.names)
    log = holes.log(name)
    chosen = range(len(log)) if elevation is None else [logs.interval_at(log, elevation)]
    beliefs = dict(zip((base for _, base, _ in log), holes.beliefs(name), strict=True)) | {
        log[i][1]: checked for i in chosen
    }
    if isinstance(checked, dict) and checked:
        likeliest = max(checked, key=checked.__getitem__)
        holes, label = _labelled(holes, likeliest)
        for i in chosen:
            if checked.get(holes.grouping.get(log[i][2], ""), 0) < checked[likeliest]:
                log[i] = (*log[i][:2], label)
        holes = logs.with_log(holes, name, log)
    soft = {**holes.soft, name: {base: each for base, each in beliefs.items() if each is not None}}
    return replace(project, boreholes=replace(holes, soft={key: each for key, each in soft.items() if each}))


def _relogged(project: Project, name: str, log: list[logs.Interval]) -> Project:
    return replace(project, boreholes=logs.with_log(_holes(project), name, log))


def _labelled(holes: Boreholes, facies: str | None) -> tuple[Boreholes, str]:
    return logs.label_for(holes, None if facies is None else holes.facies[index_of(facies, holes.facies)])


def _holes(project: Project) -> Boreholes:
    if project.boreholes is None:
        raise InputError("the project has no boreholes. Add a hole first.")
    return project.boreholes


def _known(holes: Boreholes, names: Collection[str]) -> frozenset[str]:
    for stranger in set(names) - set(holes.names):
        holes.index(stranger)
    return frozenset(names)


def _new_name(name: str, taken: Collection[str]) -> str:
    if not name.strip() or name.strip() in taken:
        raise InputError(f'the name "{name}" is empty, or is that of another hole. Choose another.')
    return name.strip()
