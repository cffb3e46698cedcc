"""Where each hole is: from the table of logs itself, or from tables of collars."""

from collections.abc import Callable, Sequence

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.logs.columns import DEGREES
from geomarkov.formats.logs.table import Fault, Table
from geomarkov.formats.sheet import Column

_GIVEN = ("x", "y", "surface", "end", "azimuth", "angle")


class Collars:
    """The holes that have logs, and for each a value of every role that is given once for a hole, or NaN."""

    def __init__(self, logs: Sequence[Table], collars: Sequence[Table], faults: list[Fault]) -> None:
        self._faults, self._logs = faults, logs
        self.names: list[str] = []
        self.holes: list[Ints] = []
        """For each table of logs, the hole of each row."""
        own = [_names(table) for table in logs]
        apart = not collars and len({name for each in own for name in each.texts}) < sum(len(e.texts) for e in own)
        for table, column in zip(logs, own, strict=True):
            names = [f"{table.sheet.name}: {name}" if apart else name for name in column.texts]
            known = {name: i for i, name in enumerate(self.names)}
            self.holes.append(np.array([known.setdefault(name, len(known)) for name in names])[column.codes])
            self.names = list(known)
        self.values = {role: np.full(len(self.names), np.nan) for role in _GIVEN}
        self.givers: dict[str, Table] = {}
        for table, hole in zip(logs, self.holes, strict=True):
            self._take(table, hole)
        for table in collars:
            self._take(table, hole := self.find(table))
            for row in np.flatnonzero(hole < 0).tolist():
                problem = f"hole {table.text('hole')[row]} has no log."
                faults.append(table.fault("no log", row, problem, "It is left out."))

    def find(self, table: Table) -> Ints:
        """Return the hole of each row of a table of collars or surveys, or -1. Case and spaces do not count."""
        exact = {name: i for i, name in enumerate(self.names)}
        loose, column = {_loose(name): i for name, i in exact.items()}, table.hole_names()
        return np.array([exact.get(name, loose.get(_loose(name), -1)) for name in column.texts])[column.codes]

    def _take(self, table: Table, hole: Ints) -> None:
        for role in (role for role in _GIVEN if role in table):
            values, known = table.numbers(role), self.values[role]
            rows = np.flatnonzero(np.isfinite(values) & (hole >= 0))
            fresh = rows[np.isnan(known[hole[rows]])][::-1]
            known[hole[fresh]] = values[fresh]
            self.givers.setdefault(role, table)
            odd = rows[np.abs(values[rows] - known[hole[rows]]) > 1e-6]
            for row in odd[np.unique(hole[odd], return_index=True)[1]]:
                problem = f"hole {self.names[hole[row]]} has a second {table.name(role)}, {values[row]:.10g}."
                self._faults.append(
                    table.fault("two collars", row, problem, f"The first, {known[hole[row]]:.10g}, is used.")
                )

    def locate(self, coordinates: str | None, notes: list[str]) -> Mask:
        """Settle x and y as lengths, and return which holes have them."""
        x, y, place = self.values["x"], self.values["y"], self._logs[0].place
        if np.isnan(x).all():
            if len(x) > 1:
                raise InputError(
                    f"{place}: the {len(x):,} holes have no coordinates. Add a table of collars, or name the columns "
                    "with --column x=NAME."
                )
            notes.append("There are no coordinates, so the hole stands at x = 0, y = 0.")
            x[:] = y[:] = 0
            return np.ones(1, bool)
        if np.isnan(y).all():
            notes.append("There is no y column, so the holes lie on one section.")
            y[:] = 0
        placed, giver = np.isfinite(x + y), self.givers["x"]
        self.report(~placed, "no collar", "has no collar with an x and a y.", lambda _: "It is left out.")
        if not placed.any():
            raise InputError(f"{giver.place}: no hole has both an x and a y. Fill them in.")
        if coordinates == "degrees" or (coordinates is None and giver.key("x") in DEGREES):
            scale = giver.scales.get("x", 1.0)
            x[placed], y[placed] = _projected(x[placed] / scale, y[placed] / scale, giver.place, notes)
        elif coordinates is None and _like_degrees(x[placed], y[placed]):
            raise InputError(
                f"{giver.place}: x and y look like longitude and latitude. Say whether they are degrees or lengths "
                "with --coordinates."
            )
        return placed

    def ground(self, needed: Mask, notes: list[str]) -> Floats:
        """Return the ground level of each hole. Where one is needed and missing, the nearest hole lends its own."""
        level, places = self.values["surface"], np.column_stack([self.values["x"], self.values["y"]])
        known = np.isfinite(level + places.sum(axis=1))
        if not known.any():
            if needed.any():
                notes.append("There is no ground level, so every hole starts at elevation 0.")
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


def _names(table: Table) -> Column:
    if "hole" in table:
        names = table.hole_names()
        if len(names.texts) == len(table) > 3 and not {"top", "base"} <= table.roles.keys():
            raise InputError(
                f"{table.place}: every row has its own {table.name('hole')}, so that is not the hole. Name the right "
                "column, or none, with --column hole=NAME."
            )
        return names
    places = [table.whole(axis) for axis in "xy" if axis in table] or [np.zeros(len(table))]
    _, first, place = np.unique(places[0] + 1j * places[-1], return_index=True, return_inverse=True)
    if len(first) > 1:
        table.note("There are no hole names, so each position is one hole.")
    return Column([f"Hole {i + 1}" for i in range(len(first))], np.argsort(np.argsort(first))[place])


def _loose(name: str) -> str:
    return "".join(name.casefold().split())


def _like_degrees(x: Floats, y: Floats) -> bool:
    spread, precise = max(np.ptp(x), np.ptp(y)), (np.abs(np.round([x, y], 3) - [x, y]) > 1e-9).any()
    possible = 1 < np.abs([x, y]).max() <= 180 and min(np.abs(x).max(), np.abs(y).max()) <= 90
    return bool(len(x) > 1 and possible and (spread < 0.5 or (precise and spread < 10)))


def _projected(longitude: Floats, latitude: Floats, place: str, notes: list[str]) -> tuple[Floats, Floats]:
    from pyproj import Proj

    if np.abs(latitude).max() > 84 or np.abs(longitude).max() > 360:
        raise InputError(f"{place}: x and y are not longitude and latitude within 84°. Check which column is which.")
    offsets = (longitude - longitude[0] + 180) % 360 - 180
    if np.ptp(offsets) > 12:
        raise InputError(
            f"{place}: the holes span {np.ptp(offsets):.0f}° of longitude, too much for one UTM zone. Look for a "
            "wrong sign, or project them yourself."
        )
    zone, south = int((longitude[0] + np.median(offsets) + 180) % 360 // 6) + 1, bool(np.median(latitude) < 0)
    notes.append(f"Longitude and latitude were taken as WGS 84, and projected to UTM zone {zone}{'NS'[south]}.")
    x, y = Proj(proj="utm", zone=zone, south=south, ellps="WGS84")(longitude, latitude)
    return np.round(x, 3), np.round(y, 3)
