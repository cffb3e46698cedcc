"""The courses of holes that are not vertical, from a survey or from the angles at their collars."""

from collections.abc import Sequence

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.formats.logs.collars import Collars
from geomarkov.formats.logs.table import Fault, Table
from geomarkov.site.courses import FLATTEST, minimum_curvature


def read_courses(
    collars: Collars, surveys: Sequence[Table], reach: Floats, angle: str | None, faults: list[Fault]
) -> dict[int, Floats]:
    """Return, for each hole that leans, rows of depth along it and how far east, north and down that is.

    `reach` is the greatest depth that is logged in each hole.
    """
    stations: dict[int, tuple[Table, int, Floats]] = {}
    if giver := collars.givers.get("angle"):
        tilt, azimuth = _from_vertical(giver, collars.values["angle"], angle), collars.values["azimuth"]
        for i in np.flatnonzero(tilt > 0).tolist():
            stations[i] = giver, 0, np.array([[0, tilt[i], azimuth[i]]])
    for table in surveys:
        hole, depth = collars.find(table), table.whole("depth")
        columns = np.column_stack([depth, _from_vertical(table, table.whole("angle"), angle), table.numbers("azimuth")])
        order = np.lexsort((depth, hole))
        for rows in np.split(order, np.flatnonzero(np.diff(hole[order])) + 1):
            if hole[rows[0]] < 0:
                faults += [
                    table.fault("no log", row, "this survey's hole has no log.", "It is left out.") for row in rows
                ]
            else:
                stations[int(hole[rows[0]])] = table, int(rows[0]), columns[rows]
    courses = {}
    for i, (table, row, found) in stations.items():
        place = f"hole {collars.names[i]}"
        if found[:, 1].max() > FLATTEST or found[:, 1].min() < 0 or found[0, 0] < 0:
            raise table.error(
                [row],
                f"{place} runs within {90 - FLATTEST:g}° of the horizontal, or upward, and such a log has no vertical "
                "order. Remove it, or say how the angle is measured with --angle.",
            )
        if np.isnan(found[found[:, 1] > 0, 2]).any():
            faults.append(
                table.fault("no azimuth", row, f"{place} leans, and has no azimuth.", "It is taken as vertical.")
            )
        elif found[:, 1].any() and reach[i] > 0:
            courses[i] = minimum_curvature(found[:, 0], found[:, 1], np.nan_to_num(found[:, 2]), float(reach[i]))
    return courses


def _from_vertical(table: Table, angles: Floats, convention: str | None) -> Floats:
    known = angles[np.isfinite(angles)]
    if convention is None and len(known):
        from_level = (
            table.key("angle") not in ("inclination", "incl", "inc") or np.median(known) > 60 or known.min() < 0
        )
        convention = "dip" if from_level else "inclination"
        if (np.abs(known) != 90 * from_level).any():
            table.note(
                f"{table.name('angle')} is taken as the angle from the {'horizontal' if from_level else 'vertical'}. "
                f"If it is from the {'vertical' if from_level else 'horizontal'}, say so with --angle."
            )
    return 90 - np.abs(angles) if convention == "dip" else angles
