"""The seven ways in which MCMOD takes a matrix, as entries that give the same rates."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.editing import set_form
from geomarkov.chains.entropy import max_entropy_flux
from geomarkov.chains.forms import Entry, Form
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.rates import off_diagonal
from geomarkov.chains.repair import blanked, nearest_valid
from geomarkov.chains.validity import ROUNDING
from geomarkov.errors import BalanceError, InputError
from geomarkov.formats.tprogs_parameters import OPTIONS, SYMMETRIC, AxisModel, Mcmod, named_beside
from geomarkov.formats.tprogs_tables import read_transiograms

_AS_WRITTEN = {1: Form.RATES, 3: Form.EMBEDDED, 6: Form.PROPORTION_FACTORS}
_RESTATED = {4: Form.FREQUENCIES, 5: Form.ENTROPY_FACTORS}


def model_of(given: Mcmod, names: Sequence[str], path: Path, notes: list[str]) -> Interpretation:
    """Return the model. One that MCMOD would let pass with a warning gives way to the nearest valid one."""
    if not given.axes:
        raise InputError(f"{path}: no axis has any lags, so there is no model. Give one a matrix.")
    entries = {}
    for axis, own in given.axes.items():
        try:
            entries[axis] = _entry(own, given, path, notes, axis)
        except InputError as error:
            raise error.at(f"{path}, {axis}") from None
    background = None if given.background is None else names[given.background]
    model = blanked(Interpretation(tuple(names), entries, background, row_shares(given.proportions), "T-PROGS"))
    if problem := model.problem:
        negative = problem.axis and any(j != k and entries[problem.axis].values[j, k] < 0 for j, k in problem.cells)
        if not negative and not isinstance(problem, BalanceError):
            raise problem.at(path)
        model = nearest_valid(model)
        notes.append(f"The nearest valid model is used, since in {path.name}, {str(problem).partition('. ')[0]}.")
    for axis, own in given.axes.items():
        if own.option in _RESTATED:
            restated = set_form(model, axis, _RESTATED[own.option])
            model = model if restated.problem else restated
    return model


def _entry(own: AxisModel, given: Mcmod, path: Path, notes: list[str], axis: str) -> Entry:
    shares, background, size = given.proportions, given.background, len(given.proportions)
    basis = f"From {path.name}, option {own.option}: {OPTIONS[own.option]}."
    if own.option == 2:
        step, chances = _at_lag(own, path, size)
        return Entry(Form.PROBABILITIES, chances, step, basis=basis)
    typed = np.arange(size) != background
    marked = (off_diagonal(own.table) == SYMMETRIC) & typed & typed[:, None]
    marks, lengths = frozenset((int(j), int(k)) for j, k in np.argwhere(marked)), np.diag(own.table).copy()
    if own.option in _AS_WRITTEN:
        return Entry(_AS_WRITTEN[own.option], np.where(marked, np.nan, own.table), symmetric=marks, basis=basis)
    for j in np.flatnonzero((lengths <= 0) & (typed | (own.option == 5)))[:1]:
        raise InputError(f"the mean length of category {j + 1} is {lengths[j]:g}. Make it more than zero.")
    beds = shares / np.where(lengths > 0, lengths, np.inf)
    if own.option == 4:
        if not beds.all():
            notes.append(f"{axis}: The background has no mean length, so as in MCMOD its beds are not in the total.")
        reference = np.tile(beds.sum() / np.where(beds > 0, beds, np.inf)[:, None], size)
    elif own.option == 5:
        reference = max_entropy_flux(beds) / beds[:, None]
        notes.append(f"{axis}: The factors are restated against the lengths that result. The rates are MCMOD's.")
    else:
        reference = _by_frequency(beds, background)
        notes.append(f"{axis}: Option 7 has no form here, so its rates are written as embedded probabilities.")
    values = off_diagonal(own.table * reference)
    totals = np.maximum((values * (typed & typed[:, None] & ~marked)).sum(axis=1), 1)
    for j in np.flatnonzero(totals > 1 + ROUNDING):
        notes.append(f"{axis}: Row {j + 1} is {totals[j] - 1:.0%} over full, and is scaled down.")
    values = values / totals[:, None] + np.diag(lengths)
    return Entry(Form.EMBEDDED, np.where(marked, np.nan, values), symmetric=marks, basis=basis)


def _by_frequency(beds: Floats, background: int | None) -> Floats:
    """Return embedded probabilities in proportion to the numbers of beds.

    The background's number is that which its column then gives it, which MCMOD takes twenty rounds to approach.
    """
    beds = beds.copy()
    if background is not None:
        beds[background] = beds[background] or beds.mean()
        for _ in range(19):
            beds[background] = np.delete(beds * beds[background] / (beds.sum() - beds), background).sum()
    return row_shares(off_diagonal(np.tile(beds, (len(beds), 1))))


def _at_lag(own: AxisModel, path: Path, size: int) -> tuple[float, Floats]:
    file = named_beside(path, own.file)
    if file is None:
        raise InputError(f'the transiogram file "{own.file}" is not there. Put it beside {path.name}.')
    lags, chances = read_transiograms(file)
    if chances.shape[1] != size:
        raise InputError(f"{file.name} has {chances.shape[1]} categories, and the model {size}. Name the right file.")
    if own.lag >= len(lags) or lags[own.lag] <= 0:
        raise InputError(f"{file.name} has no lag {own.lag} above zero; its first row is lag 0. Choose another.")
    return float(lags[own.lag]), chances[own.lag]


def axis_of(model: Interpretation, axis: str, factors: Floats) -> AxisModel:
    """Return a matrix as rates if it was entered so, and otherwise as lengths and embedded probabilities.

    Each facies' mean length is multiplied by its entry in `factors`.
    """
    chain, entry = model.model.chains[axis], model.entries[axis]
    if entry.form == Form.RATES:
        option, table = 1, chain.rates / factors[:, None]
    else:
        option, table = 3, chain.embedded + np.diag(chain.lengths * factors)
    for cell in entry.symmetric:
        table[cell] = SYMMETRIC
    return AxisModel(option, table)
