"""Where each hole is: from the table of logs itself, or from tables of collars."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.logs.hole_names import match_names
from geomarkov.formats.logs.register import Register
from geomarkov.formats.logs.table import LEFT_OUT, Fault, Table

_GIVEN = ("x", "y", "surface", "end", "azimuth", "angle")
# A UTM zone is 6° wide, and its scale is within 0.5% up to as far again on either side of its middle.
_WIDEST_LONGITUDE = 12
_HIGHEST_LATITUDE = 84


class Collars:
    """The holes that have logs, and for each a value of every role that is given once for a hole, or NaN."""

    def __init__(self, logs: Sequence[Table], collars: Sequence[Table], faults: list[Fault], notes: list[str]) -> None:
        self._faults, self._notes, self._logs, self._collars = faults, notes, logs, collars
        register = Register(logs, collars, notes)
        self.names, self.holes, self.find = register.names, register.holes, register.find
        self.values = {role: np.full(len(self.names), np.nan) for role in _GIVEN}
        self.givers: dict[str, Table] = {}
        """The first table that gives each role."""
        self.angle_rows: dict[int, tuple[Table, int]] = {}
        """The table and the row that give the angle of each hole."""
        for table, hole in zip(logs, self.holes, strict=True):
            self._take(table, hole)
        for table in collars:
            self._take(table, hole := self.find(table))
            for row in np.flatnonzero(hole < 0).tolist():
                faults.append(table.fault("no log", row, f"hole {table.text('hole')[row]} has no log.", LEFT_OUT))
        for table, hole in zip(logs, self.holes, strict=True):
            self._take_ground_from_levels(table, hole)

    def _take(self, table: Table, hole: Ints) -> None:
        for role in (role for role in _GIVEN if role in table):
            values, known = table.optional(role), self.values[role]
            rows = np.flatnonzero(np.isfinite(values) & (hole >= 0))
            fresh = rows[np.isnan(known[hole[rows]])][::-1]
            known[hole[fresh]] = values[fresh]
            self.givers.setdefault(role, table)
            if role == "angle":
                self.angle_rows |= {int(hole[row]): (table, row) for row in fresh.tolist()}
            odd = rows[np.abs(values[rows] - known[hole[rows]]) > 1e-6]
            for row in odd[np.unique(hole[odd], return_index=True)[1]]:
                problem = f"hole {self.names[hole[row]]} has a second {table.name(role)}, {values[row]:.10g}."
                repair = f"The first, {known[hole[row]]:.10g}, is used."
                self._faults.append(table.fault("two collars", row, problem, repair))

    def _take_ground_from_levels(self, table: Table, hole: Ints) -> None:
        """Where a table gives a contact both as a level and as a depth, their sum is the ground level."""
        for level, role in (("z_top", "top"), ("z_base", "base")):
            if level not in table or role not in table:
                continue
            depth = np.abs(table.numbers(role))
            ground, known = np.round(table.numbers(level) + depth, 6), self.values["surface"]
            rows = np.flatnonzero(np.isfinite(ground) & np.isnan(known[hole]))
            rows = rows[np.argsort(-depth[rows])]  # the shallowest is written last, and errs least if the hole leans
            known[hole[rows]] = ground[rows]
            if len(rows):
                table.note(f"{table.name(level)} is the level of each {role}, which gives the ground level.")

    def wanted(self, omitted: Collection[str]) -> Mask:
        """Return which holes are not among those that the user has left out."""
        names, wanted = list(omitted), np.ones(len(self.names), bool)
        for name, i in zip(names, match_names(names, self.names), strict=True):
            if i < 0:
                raise InputError(
                    f'{self._logs[0].place}: there is no hole "{name}" to leave out. The holes are: '
                    f"{', '.join(self.names[:40])[:300]}."
                )
            wanted[i] = False
        if not wanted.any():
            raise InputError(f"{self._logs[0].place}: every hole is left out. Keep at least one.")
        if names:
            self._notes.append(f"Left out as asked: {', '.join(names)}.")
        return wanted

    def locate(self, wanted: Mask, coordinates: str | None) -> Mask:
        """Settle x and y as lengths, and return which of the wanted holes have them."""
        x, y = self.values["x"], self.values["y"]
        x[~wanted] = np.nan
        if np.isnan(x).all():
            if wanted.sum() > 1 or any("x" in table for table in self._collars if len(table) > 1):
                raise self._unplaced(int(wanted.sum()))
            self._notes.append("There are no coordinates, so the hole stands at x = 0, y = 0.")
            x[wanted] = y[wanted] = 0
            return wanted
        if np.isnan(y).all():
            self._notes.append("There is no y column, so the holes lie on one section.")
            y[:] = 0
        placed, giver = np.isfinite(x + y), self.givers["x"]
        self.report(wanted & ~placed, "no collar", "has no collar with an x and a y.", lambda _: LEFT_OUT)
        if not placed.any():
            raise InputError(f"{giver.place}: no hole has both an x and a y. Fill them in.")
        unsurveyed = _unsurveyed(x, y, placed)
        self.report(unsurveyed, "no collar", "has 0 for x and y, so it has no position.", lambda _: LEFT_OUT)
        placed &= ~unsurveyed
        if coordinates == "degrees" or (coordinates is None and giver.in_degrees("x")):
            placed = self._project(placed, giver)
        elif coordinates is None and _like_degrees(x[placed], y[placed]):
            raise InputError(
                f"{giver.place}: x and y look like longitude and latitude. Say whether they are degrees or lengths "
                "with --coordinates."
            )
        x[~placed] = np.nan
        return placed

    def _unplaced(self, count: int) -> InputError:
        place = self._logs[0].place
        for table in self._collars:
            if "x" in table and (self.find(table) < 0).all():
                return InputError(
                    f'{place}: none of its holes, such as "{self.names[0]}", is in {table.place}, which has '
                    f'"{table.text("hole")[0]}". Spell the names alike, or name the column with --column hole=NAME.'
                )
        return InputError(
            f"{place}: the {count:,} holes have no coordinates. Add a table of collars, or name the columns with "
            "--column x=NAME."
        )

    def _project(self, placed: Mask, giver: Table) -> Mask:
        """Project longitude and latitude to UTM, and return which holes lie near enough to the rest for that."""
        from pyproj import Proj

        x, y = self.values["x"], self.values["y"]
        longitude, latitude = x / giver.scales.get("x", 1.0), y / giver.scales.get("y", 1.0)
        possible = placed & (np.abs(latitude) <= _HIGHEST_LATITUDE) & (np.abs(longitude) <= 360)
        if possible.sum() <= placed.sum() / 2:
            raise InputError(
                f"{giver.place}: x and y are not longitude and latitude within {_HIGHEST_LATITUDE}°. Check which "
                "column is which."
            )
        middle = np.sort(longitude[possible])[possible.sum() // 2]
        offsets = (longitude - middle + 180) % 360 - 180
        near = possible
        if np.ptp(offsets[possible]) > _WIDEST_LONGITUDE:
            near = possible & (np.abs(offsets) <= _WIDEST_LONGITUDE / 2)
        if near.sum() < 2 * placed.sum() / 3:
            raise InputError(
                f"{giver.place}: the holes span {np.ptp(offsets[possible]):.0f}° of longitude, too much for one UTM "
                "zone. Look for a wrong sign, or project them yourself."
            )
        problem = "has a longitude or a latitude that is impossible, or too far from the others' for one UTM zone."
        self.report(placed & ~near, "no collar", problem, lambda _: LEFT_OUT)
        zone = int((middle + np.median(offsets[near]) + 180) % 360 // 6) + 1
        south = bool(np.median(latitude[near]) < 0)
        self._notes.append(
            f"Longitude and latitude were taken as WGS 84, and projected to UTM zone {zone}{'S' if south else 'N'}."
        )
        projection = Proj(proj="utm", zone=zone, south=south, ellps="WGS84")
        x[near], y[near] = np.round(projection(longitude[near], latitude[near]), 3)
        return near

    def ground(self, needed: Mask) -> Floats:
        """Return the ground level of each hole. Where one is needed and missing, the nearest hole lends its own."""
        level = self.values["surface"].copy()
        places = np.column_stack([self.values["x"], self.values["y"]])
        known = np.isfinite(level + places.sum(axis=1))
        if not known.any():
            return np.zeros(len(level))
        if (lacking := needed & ~known).any():
            from scipy.spatial import KDTree

            level[lacking] = level[known][KDTree(places[known]).query(places[lacking])[1]]
            self.report(
                lacking,
                "no ground level",
                "has no ground level.",
                lambda i: f"The nearest hole's, {level[i]:g}, is used.",
            )
        return level

    def report(self, holes: Mask, kind: str, problem: str, repair: Callable[[int], str]) -> None:
        """Add a fault for each of these holes, at its first row."""
        for table, hole in zip(self._logs, self.holes, strict=True):
            for i, row in zip(*np.unique(hole, return_index=True), strict=True) if holes.any() else ():
                if holes[i]:
                    self._faults.append(table.fault(kind, row, f"hole {self.names[i]} {problem}", repair(i)))


def _unsurveyed(x: Floats, y: Floats, placed: Mask) -> Mask:
    """Return the holes at 0, 0, if that is so far from the others that it can only stand for no position."""
    at_origin = placed & (x == 0) & (y == 0)
    others = np.column_stack([x, y])[placed & ~at_origin]
    if len(others) < 2:
        return at_origin & (np.abs(others).max(initial=0) > 100_000)
    width = np.ptp(others, axis=0).max()
    return at_origin & (np.linalg.norm(others, axis=1).min() > 20 * width) & (width > 0)


def _like_degrees(x: Floats, y: Floats) -> bool:
    spread, precise = max(np.ptp(x), np.ptp(y)), (np.abs(np.round([x, y], 3) - [x, y]) > 1e-9).any()
    possible = 1 < np.abs([x, y]).max() <= 180 and min(np.abs(x).max(), np.abs(y).max()) <= 90
    return bool(len(x) > 1 and possible and (spread < 0.5 or (precise and spread < 10)))
