"""Telling from its numbers in which form a printed matrix is written."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.forms import Form, square
from geomarkov.chains.rates import off_diagonal

_NEAR = 0.03
"""How far a sum may be from 1 and still be meant as 1. A dozen entries printed to two decimals miss by about this."""
_AS_NEAR = 1e-3
"""Two readings whose sums miss by amounts closer than this fit equally well."""


@dataclass(frozen=True, eq=False)
class RecognisedMatrix:
    """A printed matrix, and the form that it is in.

    Attributes
    ----------
    form : Form
        The form in which `values` are written.
    values : ndarray
        The numbers as fractions, with the row as "from". The diagonal is NaN where no mean length was printed.
    statement : str
        What the matrix was taken for, and why.
    """

    form: Form
    values: Floats
    statement: str


def recognise_matrix(printed: ArrayLike, expected: Form | None = None) -> RecognisedMatrix | None:
    """Find out whether a matrix holds rates, probabilities, per cent or counts.

    Most rows decide, so that a misprint in one does not change the form. Blank cells count as zero.

    Parameters
    ----------
    printed : array_like
        A square matrix, with NaN for blanks and dashes.
    expected : Form, optional
        The form to prefer where the numbers fit several. Factors, which can be any numbers, are never recognised.

    Returns
    -------
    RecognisedMatrix or None
        None if the numbers fit no form, or if a whole row is blank.

    Examples
    --------
    >>> recognise_matrix([[90, 10], [30, 70]]).form.value
    'probabilities'
    """
    given = square(printed)
    is_blank = np.isnan(given) | np.eye(len(given), dtype=bool)
    if np.isinf(given).any() or is_blank.all(axis=1).any():
        return None
    values = np.nan_to_num(given)
    if expected == Form.COUNTS and _are_counts(off_diagonal(values)) and np.diag(values).min() >= 0:
        return _contact_counts(values)
    found = _by_rows(values, expected)
    if found is None and (turned := _by_rows(values.T, expected)):
        statement = f'{turned.statement.replace("Its rows", "Its columns")} It was turned, so that a row is "from".'
        found = replace(turned, statement=statement)
    if found is None and not (expected and expected.is_factors):
        found = _as_tally(values)
    if found and (np.isnan(given) & ~np.isnan(found.values)).any():
        found = replace(found, statement=f"{found.statement} Its blank cells were taken as 0.")
    return found


def _by_rows(values: Floats, expected: Form | None) -> RecognisedMatrix | None:
    """Return the reading under which the rows come nearest to their totals, if any comes near."""
    diagonal, leaving = np.diag(values), off_diagonal(values).sum(axis=1)
    readings: list[tuple[float, RecognisedMatrix]] = []
    if (diagonal < 0).all():
        statement = "Its rows add up to 0, so it holds rates."
        readings.append((_miss(leaving / -diagonal), RecognisedMatrix(Form.RATES, values, statement)))
    for whole in (1, 100):
        reason = f"Its rows add up to {whole}"
        in_per_cent = " in per cent" if whole == 100 else ""
        if diagonal.max() > 0:
            statement = f"{reason}, so it holds one-step probabilities{in_per_cent}."
            reading = RecognisedMatrix(Form.PROBABILITIES, values / whole, statement)
            readings.append((_miss((leaving + diagonal) / whole), reading))
        statement = f"{reason} off the diagonal, so it holds embedded probabilities{in_per_cent}."
        reading = RecognisedMatrix(Form.EMBEDDED, _with_printed_lengths(values / whole, diagonal), statement)
        readings.append((_miss(leaving / whole), reading))
    miss, best = min(readings, key=lambda each: each[0] - _AS_NEAR * (each[1].form == expected))
    return best if miss <= _NEAR else None


def _miss(sums: Floats) -> float:
    """Return how far from 1 the sums are, leaving out the worst third of them."""
    misses = np.sort(np.abs(sums - 1))
    return float(misses[len(misses) - 1 - len(misses) // 3])


def _as_tally(values: Floats) -> RecognisedMatrix | None:
    """Return the reading as counts, or as shares of all the contacts or steps."""
    diagonal, contacts = np.diag(values), off_diagonal(values)
    if values.min() < 0 or not contacts.any(axis=1).all():
        return None
    if diagonal.any() and _are_counts(values):
        statement = "Its whole numbers were read as counts of steps, and each row was divided by its total."
        return RecognisedMatrix(Form.PROBABILITIES, row_shares(values), statement)
    if _are_counts(contacts):
        return _contact_counts(values)
    for whole in (1, 100):
        if abs(contacts.sum() / whole - 1) <= _NEAR:
            statement = f"Its contacts together add up to {whole}, so it holds embedded frequencies."
            return RecognisedMatrix(Form.FREQUENCIES, _with_printed_lengths(values / whole, diagonal), statement)
        if abs(values.sum() / whole - 1) <= _NEAR:
            statement = (
                f"All its cells add up to {whole}, so it holds shares of steps. Each row was divided by its total."
            )
            return RecognisedMatrix(Form.PROBABILITIES, row_shares(values), statement)
    return None


def _contact_counts(values: Floats) -> RecognisedMatrix:
    statement = "Its whole numbers were read as counts of contacts."
    return RecognisedMatrix(Form.COUNTS, _with_printed_lengths(values, np.diag(values)), statement)


def _are_counts(values: Floats) -> bool:
    return bool((values == np.round(values)).all() and values.min() >= 0)


def _with_printed_lengths(values: Floats, diagonal: Floats) -> Floats:
    """Return the values with mean lengths on the diagonal, and NaN where none was printed."""
    return off_diagonal(values) + np.diag(np.where(diagonal == 0, np.nan, diagonal))
