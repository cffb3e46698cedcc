"""The courses of holes that are not vertical, from a survey or from the angles at their collars."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Mask
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.headers import ideas
from geomarkov.formats.logs.table import LEFT_OUT, Fault, Table
from geomarkov.site.courses import FLATTEST, minimum_curvature, straight_sections

_AS_VERTICAL = "It is taken as vertical."


@dataclass(frozen=True, eq=False)
class Survey:
    """The directions of one hole, and the first row that gives them."""

    table: Table
    row: int
    depth: Floats
    angle: Floats
    """As it is written."""
    tilt: Floats
    """Degrees from the downward vertical."""
    azimuth: Floats
    sections: bool = False
    """Whether each direction holds from its depth down to the next, and is not a reading at that depth."""

    def course(self, reach: float) -> Floats:
        """Return rows of depth along the hole, and how far east, north and down that is."""
        follow = straight_sections if self.sections else minimum_curvature
        return follow(self.depth, self.tilt, np.nan_to_num(self.azimuth), reach)


def read_surveys(
    collars: Collars, tables: Sequence[Table], placed: Mask, convention: str | None, faults: list[Fault]
) -> tuple[dict[int, Survey], Mask]:
    """Return the survey of each placed hole that leans, and which holes are too flat, or rise, to be used."""
    surveys = _at_collars(collars, convention)
    for table in tables:
        surveys |= _down_holes(collars, table, convention, faults)
    all_level = not any(each.angle.any() for each in surveys.values())
    leaning, unusable = {}, np.zeros(len(placed), bool)
    for i, survey in surveys.items():
        if not placed[i] or not survey.tilt.any():
            continue
        kind, problem, repair = _flaw(survey, collars.names[i], all_level)
        if kind:
            faults.append(survey.table.fault(kind, survey.row, f"hole {collars.names[i]} {problem}.", repair))
            unusable[i] = repair != _AS_VERTICAL
        else:
            leaning[i] = survey
    return leaning, unusable


def _flaw(survey: Survey, name: str, all_level: bool) -> tuple[str, str, str]:
    """Return the kind of fault that a survey has, the problem and the repair, or empty texts."""
    worst = int(np.argmax(np.abs(survey.tilt - 90) > 90)) if (np.abs(survey.tilt - 90) > 90).any() else None
    if worst is not None:
        return "bad angle", f"has an impossible {survey.table.name('angle')}, {survey.angle[worst]:g}", _AS_VERTICAL
    # Programs write 0 where nothing was entered, so a 0 means level only if the rest bears it out.
    unfilled = all_level or not np.nan_to_num(survey.azimuth).any() or name in survey.table.sheet.upright
    if not survey.angle.any() and unfilled:
        return "bad angle", f"has 0 for {survey.table.name('angle')}, which seems to stand for no value", _AS_VERTICAL
    if (survey.tilt == 180).all():
        return (
            "bad angle",
            f"has {survey.angle[0]:g} for {survey.table.name('angle')}, which is straight up",
            _AS_VERTICAL,
        )
    hint = f"{LEFT_OUT} If the angle is measured otherwise, say how with --angle."
    if survey.tilt.max() > 180 - FLATTEST:
        return "flat or upward", "runs upward, so its log does not begin at the top", hint
    if survey.tilt.max() > FLATTEST:
        problem = f"runs within {90 - FLATTEST:g}° of the horizontal, and such a log has no vertical order"
        return "flat or upward", problem, hint
    if np.isnan(survey.azimuth[survey.tilt > 0]).any():
        return "no azimuth", "leans, and has no azimuth", _AS_VERTICAL
    return "", "", ""


def _at_collars(collars: Collars, convention: str | None) -> dict[int, Survey]:
    surveys = {}
    for table in dict.fromkeys(table for table, _ in collars.angle_rows.values()):
        holes = [i for i, (giver, _) in collars.angle_rows.items() if giver is table]
        angles = collars.values["angle"][holes]
        for i, angle, tilt in zip(holes, angles, _tilts(table, angles, convention), strict=True):
            azimuth = collars.values["azimuth"][[i]]
            surveys[i] = Survey(*collars.angle_rows[i], np.zeros(1), np.array([angle]), np.array([tilt]), azimuth)
    return surveys


def _down_holes(collars: Collars, table: Table, convention: str | None, faults: list[Fault]) -> dict[int, Survey]:
    hole, angle, azimuth = collars.find(table), table.optional("angle"), table.optional("azimuth")
    # A trial pit has a bearing and no angle, which says nothing of its course.
    given = np.isfinite(angle)
    if not given.any():
        return {}
    depth = table.needed("depth", among=given) if np.isfinite(table.numbers("depth")).any() else np.zeros(len(table))
    tilt, depth = _tilts(table, angle, convention), np.abs(depth)
    for row in np.flatnonzero(given & (hole < 0)):
        faults.append(table.fault("no log", row, "this survey's hole has no log.", LEFT_OUT))
    order = np.lexsort((depth, hole))
    order = order[(given & np.isfinite(depth) & (hole >= 0))[order]]
    groups = np.split(order, np.flatnonzero(np.diff(hole[order])) + 1) if len(order) else []
    return {
        int(hole[rows[0]]): Survey(
            table, int(rows[0]), depth[rows], angle[rows], tilt[rows], azimuth[rows], "base" in table
        )
        for rows in groups
    }


def _tilts(table: Table, angles: Floats, convention: str | None) -> Floats:
    """Return angles as degrees from the downward vertical. An impossible one comes out below 0 or above 180."""
    known = angles[np.isfinite(angles)]
    is_ags = table.key("angle") in ("hornincl", "holeincl")
    if convention is None:
        # Most holes are steep, so an "inclination" that is mostly large is from the horizontal after all.
        named_from_vertical = "inclination" in ideas(table.header("angle")) or table.key("angle") == "inc"
        from_level = is_ags or not named_from_vertical or np.median(known) > 60 or known.min() < 0
        convention = "dip" if from_level else "inclination"
        if (np.abs(known) != (90 if from_level else 0)).any():
            taken, other = ("horizontal", "vertical") if from_level else ("vertical", "horizontal")
            table.note(
                f"{table.name('angle')} is taken as the angle from the {taken}. If it is from the {other}, say so "
                "with --angle."
            )
    if convention == "inclination":
        return angles
    # AGS counts down as positive. Elsewhere either sign is used for down, and most holes go down.
    down = 1 if is_ags or (known > 0).sum() > (known < 0).sum() else -1
    return 90 - down * angles
