"""Making entries hold together: rebalancing contacts, and finding the nearest valid model."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.balance import Cell, cell_mask, fit_margins
from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.rates import (
    close_background_column,
    close_background_row,
    even_out,
    from_flux,
    off_diagonal,
    to_flux,
    without_traces,
)
from geomarkov.chains.resolving import LARGEST, literal_rates
from geomarkov.chains.validity import reachable
from geomarkov.errors import BalanceError, ModelError

_TRACE = 0.02
"""The share given to a contact that has to be opened."""


def blanked(model: Interpretation) -> Interpretation:
    """Return the model with its derived cells emptied, so that they follow later edits."""
    entries = dict(model.entries)
    for axis, entry in model.entries.items():
        derived = model.derived(axis)
        if not np.isnan(entry.values[derived]).all():
            entries[axis] = replace(entry, values=np.where(derived, np.nan, entry.values))
    return replace(model, entries=entries)


def settled(model: Interpretation, keep: Mapping[str, Collection[Cell]]) -> Interpretation:
    """Rebalance each axis that is at odds with the proportions, if its lengths and kept cells allow it."""
    for axis in _lead_first(model):
        if _needs_balancing(model, axis):
            model = rebalanced(model, axis, {*model.entries[axis].locked, *keep.get(axis, ())}) or model
    return model


def _needs_balancing(model: Interpretation, axis: str) -> bool:
    outcome = model.outcome(axis)
    if isinstance(outcome, ModelError):
        return isinstance(outcome, BalanceError)
    proportions = model.context(axis)[0]
    scaled = model.entries[axis].form == Form.ENTROPY_FACTORS and bool(outcome.notes)
    return scaled or (proportions is not None and not np.allclose(outcome.proportions, proportions, rtol=1e-4))


def rebalanced(model: Interpretation, axis: str, fixed: Collection[Cell], opened: float = 0) -> Interpretation | None:
    """Scale an axis's other contacts to fit its lengths, the proportions and the `fixed` cells, if they can.

    With `opened`, forbidden contacts may be allowed too.
    """
    try:
        proportions, background = model.context(axis)
    except ModelError:
        return None
    if proportions is None:
        return None
    entry, derived = model.entries[axis], model.derived(axis)
    matrix = literal_rates(entry, proportions, background)
    margins = -np.diag(matrix) * proportions
    if background is not None and entry.form != Form.ENTROPY_FACTORS:
        matrix = close_background_row(close_background_column(matrix, background), proportions, background)
    flux, smaller = to_flux(matrix, proportions), np.fmin.outer(margins, margins)
    held = cell_mask(fixed, len(flux)) & ~derived
    flux = np.where(held, flux, np.where(flux < -1e-9 * smaller, _TRACE * smaller, flux.clip(0) + opened * smaller))
    fitted = fit_margins(flux, margins, [(j, k) for j, k in np.argwhere(held)], entry.symmetric)
    return None if fitted is None or not reachable(fitted).all() else _written(model, axis, fitted, proportions, held)


def _written(
    model: Interpretation, axis: str, flux: Floats, proportions: Floats, held: np.ndarray
) -> Interpretation | None:
    """Return the model with these contacts on an axis, or None if they make no chain. Held cells stay as typed."""
    entry, matrix = model.entries[axis], from_flux(flux, proportions)
    if entry.form == Form.PROBABILITIES:
        values = matrix + np.eye(len(matrix))
    else:
        values = express(matrix, proportions, entry.form, None, tally_total(model, axis))
    typed = (held & (not entry.form.is_tally)) | np.isclose(values, entry.values, rtol=1e-8, atol=0)
    values = np.where(model.derived(axis), np.nan, np.where(typed, entry.values, without_traces(values)))
    changed = model.with_entry(axis, replace(entry, values=values))
    return changed if isinstance(changed.outcome(axis), Chain) else None


def tally_total(model: Interpretation, axis: str) -> float:
    """Return what an axis's frequencies or counts add up to."""
    if model.entries[axis].form != Form.COUNTS:
        return 1.0
    return float(np.nansum(off_diagonal(model.table(axis)))) or 100.0


def nearest_valid(model: Interpretation) -> Interpretation:
    """Return a valid model that keeps as much as it can: first the locked cells, then the mean lengths."""
    if not model.problem:
        return model
    size = len(model.facies)
    if model.proportions is not None or any(e.form.is_factors or e.symmetric for e in model.entries.values()):
        shares = np.ones(size)
        if model.proportions is not None and model.proportions.shape == (size,):
            shares = np.nan_to_num(model.proportions, posinf=1)
        model = replace(model, proportions=row_shares(np.where(shares > 0, shares, _TRACE)))
    model = blanked(model)
    for axis in _lead_first(model):
        if isinstance(model.outcome(axis), ModelError):
            model = next(each for each in _repairs(model, axis) if each and isinstance(each.outcome(axis), Chain))
    return settled(model, {}) if model.problem else model


def _repairs(model: Interpretation, axis: str) -> Iterator[Interpretation | None]:
    """Yield ever larger changes to an axis. The last is always valid."""
    entry = _possible_cells(model.entries[axis], len(model.facies))
    yield (model := blanked(model.with_entry(axis, entry)))
    for fixed, opened in ((entry.locked, 0), (entry.locked, _TRACE), ((), 0), ((), _TRACE)):
        yield rebalanced(model, axis, fixed, opened)

    proportions, background = model.context(axis)
    matrix = literal_rates(entry, proportions, background)
    leaving = -np.diag(matrix)
    leaving = np.where(leaving > 0, leaving, np.nanmedian(leaving))
    embedded = off_diagonal(matrix) / leaving[:, None]
    spare = np.maximum(1 - np.nansum(embedded, axis=1), 0) / np.maximum(np.isnan(embedded).sum(axis=1), 1)
    embedded = np.where(np.isnan(embedded), spare[:, None], embedded)
    nothing, unmarked = np.zeros_like(matrix, bool), replace(entry, symmetric=frozenset())
    for links in (embedded + _TRACE * ~reachable(embedded), np.ones_like(embedded)):
        rates = row_shares(off_diagonal(links)) * leaving[:, None]
        if proportions is None:
            yield (_written(model, axis, rates, np.ones(len(rates)), nothing) if not entry.form.is_tally else None)
            yield _restated(model, axis, rates)
            continue
        flux = even_out(to_flux(rates, proportions))
        if entry.form == Form.PROBABILITIES:
            flux /= max(1, 1.01 * (flux.sum(axis=1) / proportions).max())
        for marked in (model, model.with_entry(axis, unmarked)):
            yield _written(marked, axis, flux, proportions, nothing)
    assert proportions is not None
    plain = from_flux(np.outer(proportions, proportions) * np.median(leaving) / (entry.step or 1), proportions)
    yield blanked(model.with_entry(axis, Entry(Form.RATES, plain)))


def _restated(model: Interpretation, axis: str, leaving: Floats) -> Interpretation:
    """Write rates, given off the diagonal, into a tally row by row, so that each row keeps its total."""
    entry = model.entries[axis]
    totals = np.nansum(off_diagonal(entry.values), axis=1, keepdims=True)
    values = row_shares(leaving) * np.where(totals > 0, totals, totals.max() / 10 or 1) + np.diag(1 / leaving.sum(1))
    return blanked(model.with_entry(axis, replace(entry, values=values)))


def _possible_cells(entry: Entry, size: int) -> Entry:
    """Return the entry with each cell that is impossible by itself moved to a possible value."""
    if len(entry.values) != size:
        return Entry(Form.EMBEDDED, row_shares(off_diagonal(np.ones((size, size)))) + np.eye(size))
    form, own = entry.form, np.diag(entry.values)
    values = off_diagonal(np.where(entry.values < LARGEST, entry.values, 0).clip(0))
    if form == Form.PROBABILITIES:
        whole = values + np.diag(np.where(own < LARGEST, own, 0).clip(0))
        whole[whole.sum(axis=1) > 2] /= 100
        own = np.where(np.isnan(own), np.nan, np.diag(whole).clip(0, 1) - _TRACE * (np.diag(whole) >= 1))
        values, good = off_diagonal(whole).clip(0, 1), np.isfinite(own)
    else:
        own = np.abs(own)
        good = (own > 1 / LARGEST) & (own < LARGEST)
        if form == Form.EMBEDDED:
            values = np.where(values.max(axis=1, keepdims=True) > 1, row_shares(values, 0), values)
    own = np.where(good, own, np.median(own[good]) if good.any() else 0.5) * (-1 if form == Form.RATES else 1)
    step = entry.step if form != Form.PROBABILITIES or 1 / LARGEST < (entry.step or 0) < LARGEST else 1.0
    marks = frozenset((j, k) for j, k in entry.symmetric if j > k or (k, j) not in entry.symmetric)
    return replace(entry, values=values + np.diag(own), step=step, symmetric=marks)


def _lead_first(model: Interpretation) -> list[str]:
    return sorted(model.entries, key=lambda axis: axis != "z")
