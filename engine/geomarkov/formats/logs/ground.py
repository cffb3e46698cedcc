"""Which column of a table gives the ground level, from how its numbers go with the depths."""

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.formats.logs.contents import NEARLY_ALL, SAME_LEVEL, steady_share
from geomarkov.formats.logs.headers import ideas, suggested_roles
from geomarkov.formats.logs.roles import Roles
from geomarkov.formats.logs.units import LEVEL_ROLES

# From the shore of the Dead Sea to the highest drilling, in metres.
_LOWEST_GROUND, _HIGHEST_GROUND = -450, 6000


def find_ground(roles: Roles) -> None:
    """Beside intervals, or in a table of collars, give a role to the one level that says where the ground is.

    The ground level keeps one value in each hole. Failing that, the level of each top or base gives it, with that
    depth. Last comes a column of unknown name that stands where a ground level usually does, after x and y.
    """
    columns, headers = roles.columns, roles.sheet.headers
    given = [role for role in LEVEL_ROLES if role in roles.fixed & columns.keys()]
    named = [columns.pop(role) for role in LEVEL_ROLES if role in columns and role not in given]
    if given == ["z"]:
        columns["surface"] = columns["z"]
    if given or "surface" in roles.fixed:
        return
    named += [i for role in ("surface", "z") for _, i in roles.candidates(role) if i not in named]
    meanings = {i: _meaning(roles, i) for i in named}
    if grounds := [i for i in named if meanings[i] == "surface" and "base" not in ideas(headers[i])]:
        _take_one_of(roles, grounds)
        return
    if roles.may_infer:
        meanings |= {i: _meaning(roles, i) for i in roles.unnamed_numbers() if i not in named}
    for i, meaning in meanings.items():
        if meaning in ("z_top", "z_base") and roles.is_open(meaning):
            columns[meaning] = i
            return
    for i in named:
        if not ideas(headers[i]) & {"top", "base"}:
            columns["surface"] = i  # its second value in a hole is reported with its row
            return
    after_position = max(columns.get("x", -2), columns.get("y", -2)) + 1
    if meanings.get(after_position) == "surface" and _could_be_ground(roles, after_position):
        roles.guess("surface", after_position, "the ground level")


def _meaning(roles: Roles, column: int) -> str | None:
    """Return "surface" if a column has one value in each hole, or the role by which it and a depth have."""
    hole = roles.hole_of_rows()
    if steady_share(roles.contents.numbers(column), hole) >= NEARLY_ALL:
        return "surface"
    ends = [role for role in ("top", "base") if role in roles.columns]
    for role in ends:
        depth = roles.metres(roles.columns[role], like=column)
        level = roles.metres(column, like=roles.columns[role])
        if steady_share(level + np.abs(depth), hole) >= NEARLY_ALL:
            return f"z_{role}"
    # In a hole that leans, a level and a depth do not add up to one value, so the name must say.
    by_name = suggested_roles(roles.sheet.headers[column])
    return next((f"z_{role}" for role in ends if f"z_{role}" in by_name), None)


def _take_one_of(roles: Roles, grounds: list[int]) -> None:
    """Of several levels take the best named, unless it is the foot of each hole."""
    best, others = grounds[0], grounds[1:]
    for other in others:
        if _is_total_depth(roles, roles.metres(other) - roles.metres(best)):
            roles.columns["surface"] = other
            return
    roles.columns["surface"] = best
    rivals = [
        i
        for i in others
        if not roles.same_cells(best, i) and not _is_total_depth(roles, roles.metres(best) - roles.metres(i))
    ]
    ranks = {i: suggested_roles(roles.sheet.headers[i]).get("surface") for i in grounds}
    rivals = [i for i in rivals if ranks[best] is None or ranks[i] == ranks[best]]
    if rivals:
        roles.guesses["surface"] = (
            f"{roles.quoted(best)} is taken as the ground level, but {roles.quoted(rivals[0])} could be. Choose with "
            "--column surface=NAME."
        )


def _is_total_depth(roles: Roles, lengths: Floats) -> bool:
    """Whether most rows have the depth of their hole as their length."""
    role = next((role for role in ("end", "base") if role in roles.columns), None)
    if role is None or not len(lengths):
        return False
    hole = roles.hole_of_rows()
    deepest = np.zeros(hole.max() + 1)
    np.fmax.at(deepest, hole, np.abs(roles.metres(roles.columns[role])))
    return bool(np.mean(np.abs(lengths - deepest[hole]) <= SAME_LEVEL) >= 0.5)


def _could_be_ground(roles: Roles, column: int) -> bool:
    levels = roles.metres(column)
    on_earth = np.nanmin(levels) > _LOWEST_GROUND and np.nanmax(levels) < _HIGHEST_GROUND
    unexplained = ideas(roles.sheet.headers[column]) <= {"unknown"}
    return bool(on_earth and unexplained and roles.contents.is_varied(column) and not _is_total_depth(roles, levels))
