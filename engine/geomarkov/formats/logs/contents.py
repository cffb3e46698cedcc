"""What the cells of a table say of its columns, whatever those are called."""

import re
from functools import cache

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.formats.delimited import is_missing
from geomarkov.formats.logs.units import bare_unit
from geomarkov.formats.sheet import Column, Sheet
from geomarkov.site.keywords import group_by_keywords

# So many rows hold several holes of any usual log, and keep the cost the same for a table of any length.
_ROWS_LOOKED_AT = 2000
SAME_LEVEL = 0.02
"""Levels that differ by less agree: each of two may have been rounded to a centimetre."""
NEARLY_ALL = 0.9
"""The share of rows that must obey a rule, such as one ground level to a hole. The rest may be slips."""
_NUMBER = re.compile(r"([-+−]?)([.,]?\d[\d.,' \xa0]*?)\s*([^\W\d_][^\d]*|'|[eE][-+]?\d+)?")
_LIKE_A_NUMBER = re.compile(r"[-+−NSEW'<>~]?\s*[.,]?\d")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}\b")


class Contents:
    """The first rows of a sheet. Its methods take the position of a column."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, min(len(sheet), _ROWS_LOOKED_AT)
        self.text = cache(self._text)
        self.numbers = cache(self._numbers)

    def _text(self, column: int) -> Column:
        whole = self.sheet.columns[column]
        used, codes = np.unique(whole.codes[: self.rows], return_inverse=True)
        return Column([whole.texts[i] for i in used], codes)

    def _numbers(self, column: int) -> Floats:
        """Return a column as numbers, with NaN for other cells. They serve to compare columns, and nothing else."""
        text = self.text(column)
        return np.array([_rough_number(each) for each in text.texts], float)[text.codes]

    def is_empty(self, column: int) -> bool:
        return bool(self.rows) and all(map(is_missing, self.sheet.columns[column].texts))

    def filled_share(self, column: int) -> float:
        return _share(~self.text(column).where(is_missing))

    def holds_numbers(self, column: int) -> bool:
        """Whether nearly every filled cell is a number."""
        filled = ~self.text(column).where(is_missing)
        return _share(np.isfinite(self.numbers(column))[filled]) >= 0.8

    def holds_words(self, column: int) -> bool:
        """Whether hardly any filled cell even begins like a number."""
        text = self.text(column)
        filled = ~text.where(is_missing)
        return bool(filled.any()) and _share(text.where(_LIKE_A_NUMBER.match)[filled]) < 0.2

    def holds_units(self, column: int) -> bool:
        filled = [text for text in self.text(column).texts if not is_missing(text)]
        return bool(filled) and all(bare_unit(text) for text in filled)

    def holds_names(self, column: int) -> bool:
        """Whether the cells could name holes: they are short, and are neither measurements nor dates."""
        longest = 60
        fractions = np.nan_to_num(self.numbers(column)) % 1 != 0
        unlike = self.text(column).where(lambda text: len(text) > longest or _DATE.match(text))
        return _share(fractions | unlike) < 0.2

    def is_varied(self, column: int) -> bool:
        filled = (text for text in self.sheet.columns[column].texts if not is_missing(text))
        return next(filled, None) is not None and next(filled, None) is not None

    def soil_share(self, column: int) -> float:
        """Return the share of rows that name a soil or a rock."""
        text = self.text(column)
        return _share(text.where(group_by_keywords(text.texts).get))

    def groups(self, column: int) -> Ints:
        """Return a code for each row's text. A blank cell has that of the cell above."""
        text = self.text(column)
        return text.codes[np.maximum.accumulate(np.where(text.where(bool), np.arange(self.rows), 0))]

    def chained_share(self, top: int, base: int) -> float:
        """Return the share of rows whose top is the base of the row above. It is 0 unless nearly all go one way."""
        tops, bases = self.numbers(top), self.numbers(base)
        ways = np.nan_to_num(np.sign(bases - tops))
        if abs(ways.sum()) < 0.8 * np.isfinite(bases - tops).sum():
            return 0.0
        return _share((tops[1:] == bases[:-1]) & (ways[1:] != 0))


def _rough_number(text: str) -> float:
    found = _NUMBER.fullmatch(text)
    exponent = found[3] if found and found[3] and found[3][-1].isdecimal() else ""
    if not found or (found[3] and not exponent and not bare_unit(found[3])):
        return np.nan
    digits = re.sub(r"[' \xa0]", "", found[2]).replace(",", ".")
    whole, _, decimals = digits.rpartition(".")
    value = float(f"{whole.replace('.', '')}.{decimals}{exponent}" if "." in digits else digits + exponent)
    if not value < 1e12:
        return np.nan
    return -value if found[1] in ("-", "−") else value


def _share(flags: np.ndarray) -> float:
    return float(flags.mean()) if len(flags) else 0.0


def steady_share(values: Floats, hole: Ints) -> float:
    """Return the share of values that equal the one before them in their hole. It is 1 if no hole has two."""
    known = np.flatnonzero(np.isfinite(values))
    order = known[np.argsort(hole[known], kind="stable")]
    within = np.diff(hole[order]) == 0
    return _share(np.abs(np.diff(values[order]))[within] <= SAME_LEVEL) if within.any() else 1.0


def hole_fit(hole: Ints, levels: list[Floats], place: Ints | None) -> float:
    """Return how well a grouping of rows behaves like holes: near 1 if well, 0 if each row is alone, else below.

    A row counts for the grouping if it carries on from another of its group. It counts twice against if it goes over
    the same depths again, or stands somewhere else. `levels` holds the tops and the bases, one of them, or neither.
    """
    if len(levels) == 2:
        low, high = np.minimum(*levels), np.maximum(*levels)
        order = np.lexsort((low, hole))
        again = low[order][1:] < high[order][:-1] - SAME_LEVEL
    elif levels:
        order, steps = np.arange(len(hole)), np.nan_to_num(np.diff(levels[0]))
        usual_way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
        again = steps * usual_way < 0
    else:
        order, again = np.arange(len(hole)), np.zeros(max(len(hole) - 1, 0), bool)
    if place is not None:
        again = again | (np.diff(place[order]) != 0)
    together = np.diff(hole[order]) == 0
    return float((together & ~again).sum() - 2 * (together & again).sum()) / max(len(hole), 1)
