"""The role of each column of one table, from its name and from what it holds."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.formats.logs.contents import NEARLY_ALL, SAME_LEVEL, Contents, hole_fit, steady_share
from geomarkov.formats.logs.headers import BY_WORDS, ROLES, ideas, is_whole_name, key, suggested_roles
from geomarkov.formats.logs.units import METRES, unit_of
from geomarkov.formats.sheet import Sheet

# In a log of two beds to a hole, half of the rows begin where the one above ends.
_CHAINED = 0.45
# A column takes the place of the one named as the hole only if its `hole_fit` is this good, and better by as much.
_CLEARLY = 0.25
# No depth or level is as large as this, and nearly every coordinate on a national grid is larger.
_LEAST_COORDINATE = 10_000
_MOST_UNNAMED = 40
# These may name the facies, or something else beside it.
_VAGUE_NAMES = ("unit", "code", "class", "category", "geology", "geol")


def named(headers: Sequence[str], name: str) -> list[int]:
    """Return the columns that a user means by a name."""
    exact = [i for i, header in enumerate(headers) if header == name]
    return exact or [i for i, header in enumerate(headers) if key(header) == key(name)]


class Roles:
    """The search for one sheet's roles. `chosen` gives the user's column for some of them, or "" for none."""

    def __init__(self, sheet: Sheet, chosen: Mapping[str, str]) -> None:
        self.sheet, self.contents = sheet, Contents(sheet)
        self.columns: dict[str, int] = {}
        """The column of each role that was found."""
        self.doubts: dict[str, str] = {}
        """For each role that the user must settle, why."""
        self.guesses: dict[str, str] = {}
        """For each role that was found on slight evidence, what the user should check."""
        self.fixed = self._take_chosen(chosen)
        """The roles that the user has settled."""
        self.may_infer = not (sheet.standard or sheet.headerless) and len(sheet) > 1
        """Whether a column may be given a role that its name does not suggest."""
        for role in ROLES:
            if role not in ("hole", "facies"):
                self._take_by_name(role)
        self._find_intervals()
        self._find_hole()
        self._take_by_name("facies")
        if self.may_infer:
            self._find_position()

    def free(self) -> list[int]:
        """Return the columns that hold something and have no role."""
        used = set(self.columns.values())
        return [i for i in range(len(self.sheet.headers)) if i not in used and not self.contents.is_empty(i)]

    def is_open(self, role: str) -> bool:
        return role not in self.columns and role not in self.fixed

    def quoted(self, column: int) -> str:
        return f'"{self.sheet.headers[column]}"'

    def guess(self, role: str, column: int, what: str) -> None:
        self.columns[role] = column
        self.guesses[role] = (
            f"{self.quoted(column)} is taken as {what}, from what it holds and not from its name. If that is wrong, "
            f"choose another column, or none, with --column {role}=NAME."
        )

    def _take_chosen(self, chosen: Mapping[str, str]) -> set[str]:
        for role, name in chosen.items():
            matches = named(self.sheet.headers, name) if name else []
            if len(matches) > 1:
                self.doubts[role] = f'{len(matches)} columns are called "{name}". Rename all but one.'
            if matches:
                self.columns[role] = matches[0]
        return {role for role, name in chosen.items() if not name or role in self.columns}

    def candidates(self, role: str) -> list[tuple[float, int]]:
        """Return the rank and the position of each free column that could have a role by its name, best first."""
        found = []
        for i, header in enumerate(self.sheet.headers):
            rank = suggested_roles(header).get(role)
            if rank is None or i in self.columns.values() or self.contents.is_empty(i):
                continue
            if self.sheet.standard and rank >= BY_WORDS:
                continue
            if self._suits(role, i, rank):
                found.append((rank + self._handicap(role, i), i))
        return sorted(found)

    def _suits(self, role: str, column: int, rank: float) -> bool:
        contents = self.contents
        if role == "facies":
            is_level = "ground" in ideas(self.sheet.headers[column]) and not contents.holds_words(column)
            return not is_level and not contents.holds_units(column)
        if role == "hole":  # "Name" may be that of the soil
            return "hole" in ideas(self.sheet.headers[column]) or contents.soil_share(column) < NEARLY_ALL
        if role == "confidence" or not contents.rows:
            return True
        return contents.holds_numbers(column) if rank >= BY_WORDS else not contents.holds_words(column)

    def _handicap(self, role: str, column: int) -> float:
        """Put last a column that is all but unused: a facies that never changes, or an AGS field filled with 0."""
        contents, last = self.contents, 10 * BY_WORDS
        if role == "facies":
            scant = contents.filled_share(column) < 0.5 and not is_whole_name(self.sheet.headers[column])
            return last * (scant or not contents.is_varied(column))
        if role in ("x", "y", "surface") and self.sheet.standard:
            return last * (not np.nan_to_num(contents.numbers(column)).any() and contents.holds_numbers(column))
        return 0

    def _take_by_name(self, role: str) -> None:
        candidates = self.candidates(role) if self.is_open(role) else []
        best = [i for rank, i in candidates if rank == candidates[0][0]]
        if not best:
            return
        if role == "facies" and len(best) > 1:
            best.sort(key=lambda i: -self.contents.soil_share(i))
        elif role in ("top", "base"):  # "End depth" may be that of the hole, which changes less often
            best.sort(key=lambda i: -len(self.contents.text(i).texts))
        self.columns[role] = best[0]
        if role in ("surface", "z"):
            return  # which of several levels is the ground is for `find_ground` to say
        rivals = [i for i in best[1:] if not self.same_cells(best[0], i)]
        is_doubt = bool(rivals) and is_whole_name(self.sheet.headers[best[0]])
        if role == "facies" and not rivals and key(self.sheet.headers[best[0]]) in _VAGUE_NAMES:
            rivals = [i for _, i in candidates[1:] if ideas(self.sheet.headers[i]) & {"lithology", "soil"}]
        if not rivals:
            return
        names = " and ".join(self.quoted(i) for i in (best[0], *rivals))
        if is_doubt:
            self.doubts[role] = f"{names} could each be the {role} column. Choose one with --column {role}=NAME."
        else:
            self.guesses[role] = (
                f"{names} could each be the {role} column, and the first is used. Choose another with "
                f"--column {role}=NAME."
            )

    def same_cells(self, one: int, other: int) -> bool:
        """Whether two columns say the same, if in different units."""
        first, second = self.contents.text(one), self.contents.text(other)
        if all(first[row] == second[row] for row in range(self.contents.rows)):
            return True
        return bool(np.allclose(self.metres(one), self.metres(other), rtol=0, atol=5 * SAME_LEVEL))

    def metres(self, column: int, like: int | None = None) -> Floats:
        """Return a column's numbers in metres. If it states no unit, it has that of the column that it is `like`."""
        unit = unit_of(self.sheet.headers[column]) or (like is not None and unit_of(self.sheet.headers[like]))
        return self.contents.numbers(column) * METRES[unit or "m"]

    def unnamed_numbers(self) -> list[int]:
        """Return the free columns of numbers whose names do not say that they are codes, or about something else."""
        unlike = {"other", "lithology", "soil", "class", "formation", "label"}
        free = [i for i in self.free() if not unlike & ideas(self.sheet.headers[i])]
        free = [i for i in free if suggested_roles(self.sheet.headers[i]).get("facies", BY_WORDS) > 1]
        return [i for i in free[:_MOST_UNNAMED] if self.contents.holds_numbers(i)]

    def _find_intervals(self) -> None:
        """Settle the top and the base: depths if the table has them, or else levels, or else two columns that chain."""
        columns = self.columns
        if {"top", "base"} <= columns.keys() or self.fixed & {"depth", "z"} & columns.keys():
            return
        levels = {role: f"z_{role}" for role in ("top", "base") if f"z_{role}" in columns.keys() - self.fixed}
        if len(levels) == 2 and not self.fixed & {"top", "base"}:
            columns |= {role: columns.pop(level) for role, level in levels.items()}
            return
        if self.may_infer and self._find_chain():
            return
        for role in ("depth", "z"):
            if role in columns and "thickness" in columns and not columns.keys() & {"top", "base"}:
                self._place_by_thickness(role)
        for role, level in levels.items():
            if self.is_open(role) and not columns.keys() & {"top", "base", "depth"}:
                columns[role] = columns.pop(level)

    def _find_chain(self) -> bool:
        """Find two columns in which each row begins where the one above ends, and say whether there are such."""
        columns = self.columns
        loose = [role for role in ("depth", "end", "z", "z_top", "z_base") if role in columns.keys() - self.fixed]
        pool = [*self.unnamed_numbers(), *(columns[role] for role in (*loose, "top", "base") if role in columns)]
        pairs = [
            (top, base)
            for top, base in permutations(pool, 2)
            if all(columns.get(role, i) == i for role, i in (("top", top), ("base", base)))
            and self.contents.chained_share(top, base) >= _CHAINED
        ]
        if not pairs or self.contents.rows < 3 or self.fixed & {"top", "base"} - columns.keys():
            return False
        # Of depths and levels, take the depths: they grow from top to base.
        top, base = max(pairs, key=lambda pair: np.nansum(np.sign(self.metres(pair[1]) - self.metres(pair[0]))))
        for role in loose:
            if columns[role] in (top, base):
                del columns[role]
        unnamed = not any(suggested_roles(self.sheet.headers[i]) for i in (top, base))
        columns |= {"top": top, "base": base}
        if unnamed:
            self.guesses["top"] = (
                f"{self.quoted(top)} and {self.quoted(base)} are taken as the top and the base, as each row begins "
                "where the one above ends. If that is wrong, choose others with --column top=NAME."
            )
        return True

    def _place_by_thickness(self, given: str) -> None:
        """A depth or a level is each bed's base if it moves by that bed's thickness, and its top if by the last's."""
        column = self.columns[given]
        steps = np.diff(self.metres(column)) * (1 if given == "depth" else -1)
        thickness = self.metres(self.columns["thickness"], like=column)
        agreed = {
            "base": (np.abs(steps - thickness[1:]) <= SAME_LEVEL).sum(),
            "top": (np.abs(steps - thickness[:-1]) <= SAME_LEVEL).sum(),
        }
        role = max(agreed, key=agreed.__getitem__)
        if agreed[role] > max(min(agreed.values()), _CHAINED * len(steps)) and self.is_open(role):
            self.columns[role] = self.columns.pop(given)

    def _places(self) -> Ints | None:
        """Return a code for the position of each row, if the table has positions."""
        axes = [self.contents.groups(self.columns[axis]) for axis in "xy" if axis in self.columns]
        return axes[0] * (axes[-1].max(initial=0) + 1) + axes[-1] if axes else None

    def fit_as_hole(self, groups: Ints) -> float:
        """Return the `hole_fit` of a grouping of this table's rows."""
        ends = self.columns.keys() & {"top", "base"}
        roles = sorted(ends) or sorted(self.columns.keys() & {"depth", "z"})[:1]
        return hole_fit(groups, [self.contents.numbers(self.columns[role]) for role in roles], self._places())

    def hole_of_rows(self) -> Ints:
        if "hole" in self.columns:
            return self.contents.groups(self.columns["hole"])
        places = self._places()
        return np.zeros(self.contents.rows, int) if places is None else places

    def _find_hole(self) -> None:
        """Take the column named as the hole, unless depths and positions show that another is."""
        if not self.is_open("hole"):
            return
        candidates = [i for _, i in self.candidates("hole")]
        has_levels = self.columns.keys() & {"top", "base", "depth", "z", "thickness"}
        if not (self.may_infer and has_levels):
            self.columns |= {"hole": candidates[0]} if candidates else {}
            return
        without = self.fit_as_hole(self.hole_of_rows())
        others = [i for i in self.free() if i not in candidates and self._could_name_holes(i)][:_MOST_UNNAMED]
        others.sort(key=self.contents.holds_numbers)
        fits = {i: self.fit_as_hole(self.contents.groups(i)) for i in (*candidates, *others)}
        best = max(fits, key=fits.__getitem__, default=None)
        if best is None:
            return
        if candidates:
            first = candidates[0]
            bar = max(fits[first], 0) + _CLEARLY
            # Of two columns that are both named as holes, the better need not be better by much.
            if fits[best] >= bar or (best in candidates and fits[best] > max(fits[first], _CLEARLY)):
                first = best
            numbers_rows = len(self.contents.text(first).texts) == self.contents.rows
            if numbers_rows and without >= bar and "hole" not in ideas(self.sheet.headers[first]):
                return
            best = first
        elif fits[best] < max(without, _CLEARLY) or (fits[best] == without and self.contents.holds_numbers(best)):
            return
        if best in candidates:
            self.columns["hole"] = best
        else:
            self.guess("hole", best, "the hole")

    def _could_name_holes(self, column: int) -> bool:
        header, contents = self.sheet.headers[column], self.contents
        if suggested_roles(header).keys() - {"facies", "hole"} and contents.holds_numbers(column):
            return False
        if "other" in ideas(header) or suggested_roles(header).get("facies") == 0:
            return False
        return contents.is_varied(column) and contents.holds_names(column) and contents.soil_share(column) < 0.5

    def _find_position(self) -> None:
        """Take as x and y two neighbouring columns of large numbers that keep one value in each hole."""
        if not (self.is_open("x") and self.is_open("y")):
            return
        hole = self.hole_of_rows()
        has_holes = "hole" in self.columns and self.columns.keys() & {"top", "base"}
        large = [i for i in self.unnamed_numbers() if np.nanmedian(np.abs(self.metres(i))) > _LEAST_COORDINATE]
        steady = [i for i in large if not has_holes or steady_share(self.metres(i), hole) >= NEARLY_ALL]
        pairs = [(x, y) for x, y in pairwise(steady) if y == x + 1]
        if len(pairs) == 1:
            x, y = pairs[0]
            self.columns |= {"x": x, "y": y}
            self.guesses["x"] = (
                f"{self.quoted(x)} and {self.quoted(y)} are taken as x (east) and y (north), from what they hold and "
                "not from their names. If that is wrong, choose others with --column x=NAME."
            )

    def find_facies(self, by_elimination: bool) -> None:
        """Take the column that names soils or, `by_elimination`, the only one whose words change down a hole."""
        if not (self.is_open("facies") and self.may_infer):
            return
        contents = self.contents
        words = [i for i in self.free() if contents.holds_words(i) and contents.is_varied(i)][:_MOST_UNNAMED]
        words = [i for i in words if by_elimination or "other" not in ideas(self.sheet.headers[i])]
        found = [i for i in words if contents.soil_share(i) >= 0.5]
        if not found and by_elimination:
            hole = self.hole_of_rows()
            plain = [i for i in words if "other" not in ideas(self.sheet.headers[i])]
            found = [i for i in plain if steady_share(contents.groups(i).astype(float), hole) < NEARLY_ALL]
        if len(found) == 1:
            self.guess("facies", found[0], "the facies")
        elif found:
            names = " and ".join(map(self.quoted, found[:6]))
            self.doubts["facies"] = f"{names} could each be the facies column. Choose one with --column facies=NAME."
