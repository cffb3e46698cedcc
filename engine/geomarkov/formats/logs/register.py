"""The holes of an import: which rows of which tables belong to each, and what it is called."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.errors import InputError
from geomarkov.formats.logs.hole_names import core_of, match_names, name_of_sheet, name_within
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sheet import Column

# Two surveys of one collar may differ by this much, in metres or feet. Holes further apart are two holes.
_SAME_PLACE = 2.0
_SAME_PLACE_IN_DEGREES = 2e-5


class Register:
    """The holes that have logs. Names that differ only in spelling are joined, and namesakes are told apart."""

    def __init__(self, logs: Sequence[Table], collars: Sequence[Table], notes: list[str]) -> None:
        self.logs, self._collars, self._notes = logs, collars, notes
        self.names: list[str] = []
        self.holes: list[Ints] = []
        """For each table of logs, the hole of each row."""
        self._own: list[dict[str, int]] = []
        """For each table of logs, the hole of each name as that table has it."""
        self._places: list[Floats] = []
        self._by_name: dict[str, list[int]] = {}
        self._renamed: list[str] = []
        listed = [name for table in collars for name in table.text("hole").texts]
        for table in logs:
            self._enter(table, self._split(table, self._joined(table, self._names(table, listed), set(listed))))
        if self._renamed:
            notes.append(
                "Holes at different places share a name, so the later ones were renamed: "
                f"{', '.join(self._renamed[:8])}{' and more' * (len(self._renamed) > 8)}."
            )

    def _names(self, table: Table, listed: Sequence[str]) -> Column:
        """Return the name of each row's hole: from its column, from its position, or from the name of the table."""
        if "hole" in table:
            names = table.text("hole")
            if len(names.texts) == len(table) > 3 and not {"top", "base"} <= table.roles.keys():
                raise InputError(
                    f"{table.place}: every row has its own {table.name('hole')}, so that is not the hole. Name the "
                    "right column, or none, with --column hole=NAME."
                )
            return names
        places = _places_of_rows(table)
        known = np.isfinite(places).all(axis=1)
        _, first, place = np.unique(places[known] @ [1, 1j], return_index=True, return_inverse=True)
        if len(first) > 1:
            table.note("There are no hole names, so each position is one hole.")
            codes = np.full(len(table), len(first))
            codes[known] = np.argsort(np.argsort(first))[place]
            if (blank := table.text("x").where(lambda text: not text)).any():  # a position on the first row alone
                codes = codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))]
            return Column([f"Hole {i + 1}" for i in range(len(first) + 1)], codes).taking(np.arange(len(table)))
        name = "Hole 1"
        if len(self.logs) > 1 or listed:
            title = name_of_sheet(table.sheet)
            name = listed[0] if len(listed) == len(self.logs) == 1 else name_within(title, listed) or title
            table.note("There is no hole column, so the table is one hole, with the name of its file or sheet.")
        return Column([name], np.zeros(len(table), int))

    def _joined(self, table: Table, names: Column, listed: set[str]) -> Column:
        """Join spellings of one name, unless they stand apart, begin at the same level, or each has a collar."""
        cores = [core_of(name) for name in names.texts]
        if len(set(cores)) == len(cores):
            return names
        first_rows = np.unique(names.codes, return_index=True)[1]
        places, starts = _first_places(table, names), table.numbers("top")[first_rows]
        earliest, spelled = dict[str, int](), list(names.texts)
        for i in np.argsort(first_rows).tolist():
            j = earliest.setdefault(cores[i], i)
            both_listed = {names.texts[i], names.texts[j]} <= listed
            if i != j and not (both_listed or starts[i] == starts[j] or _apart(table, places[i], places[j])):
                spelled[i] = names.texts[j]
                table.note(f'"{names.texts[i]}" is taken as another spelling of the hole "{names.texts[j]}".')
        return names.spelled(spelled)

    def _split(self, table: Table, names: Column) -> Column:
        """Give a name of its own to a log that begins again, under the same name, at another place."""
        if not ("x" in table and "top" in table):
            return names
        first_row = np.unique(names.codes, return_index=True)[1][names.codes]
        places, tops = _places_of_rows(table), table.numbers("top")
        again = np.flatnonzero((tops == tops[first_row]) & _apart(table, places, places[first_row]))
        texts, codes = list(names.texts), names.codes.copy()
        for row in again.tolist():
            own = names.codes[row]
            if codes[row] == own:
                codes[(codes == own) & (np.abs(places - places[row]) < 1e-9).all(axis=1)] = len(texts)
                texts.append(_unused(names.texts[own], "", texts))
                self._renamed.append(texts[-1])
        return Column(texts, codes)

    def _enter(self, table: Table, names: Column) -> None:
        """Add a table's holes. One that an earlier table has, at the same place as far as is known, is that hole."""
        places = _first_places(table, names)
        for collars in (each for each in self._collars if table in self._partners(each)):
            rows = np.array(match_names(names.texts, collars.text("hole").texts))
            lacking = np.isnan(places).any(axis=1) & (rows >= 0)
            places[lacking] = _first_places(collars, collars.text("hole"))[rows[lacking]]
        own = {}
        for name, place in zip(names.texts, places, strict=True):
            namesakes = self._by_name.setdefault(name, [])
            same = next((i for i in namesakes if not _apart(table, place, self._places[i])), None)
            if same is None:
                same = len(self.names)
                self.names.append(_unused(name, PurePath(table.sheet.source).stem, self.names) if namesakes else name)
                self._renamed += self.names[-1:] if namesakes else []
                self._places.append(place)
                namesakes.append(same)
            own[name] = same
        self._own.append(own)
        self.holes.append(np.array(list(own.values()))[names.codes])

    def _partners(self, table: Table) -> list[Table]:
        """Return the logs that go with collars or a survey: those of its file, or else those in the same turn."""
        same_file = [each for each in self.logs if each.sheet.source == table.sheet.source]
        if same_file or table not in self._collars or len(self._collars) != len(self.logs):
            return same_file
        return [self.logs[self._collars.index(table)]]

    def find(self, table: Table) -> Ints:
        """Return the hole of each row of a table of collars or surveys, or -1."""
        partners = self._partners(table)
        known = {name: i for each in partners for name, i in self._own[self.logs.index(each)].items()}
        for i, name in enumerate(self.names):
            # A hole that its own file has placed is not this file's hole of the same name.
            if not (partners and table.sheet.standard and np.isfinite(self._places[i]).all()):
                known.setdefault(name, i)
        column, spellings = table.text("hole"), list(known)
        matched = match_names(column.texts, spellings)
        respelled = [(name, spellings[i]) for name, i in zip(column.texts, matched, strict=True) if i >= 0]
        respelled = [pair for pair in respelled if pair[0] != pair[1]]
        if respelled:
            table.note(
                f'Names that the logs spell otherwise were matched, such as "{respelled[0][0]}" with '
                f'"{respelled[0][1]}": {len(respelled):,}.'
            )
        return np.array([*known.values(), -1])[matched][column.codes]


def _places_of_rows(table: Table) -> Floats:
    """Return x and y for each row, with NaN where they are not given."""
    x = table.numbers("x")
    return np.column_stack([x, table.numbers("y") if "y" in table else 0 * x])


def _first_places(table: Table, names: Column) -> Floats:
    return _places_of_rows(table)[np.unique(names.codes, return_index=True)[1]]


def _apart(table: Table, one: Floats, other: Floats) -> np.ndarray:
    """Whether two positions are both known, and differ."""
    tolerance = _SAME_PLACE_IN_DEGREES if "x" in table and table.in_degrees("x") else _SAME_PLACE
    return np.linalg.norm(one - other, axis=-1) > tolerance


def _unused(name: str, suffix: str, taken: Sequence[str]) -> str:
    offers = [f"{name} ({suffix})"] if suffix else []
    offers += [f"{name} ({number})" for number in range(2, len(taken) + 3)]
    return next(offer for offer in offers if offer not in taken)
