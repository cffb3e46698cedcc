"""Editing a model by hand. Each function returns a new model, which may be impossible: see its `problem`."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, round_number
from geomarkov.chains.balance import Cell, cell_mask
from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.model import leading_axis
from geomarkov.chains.repair import blanked, nearest_valid, settled, tally_total
from geomarkov.errors import ModelError
from geomarkov.site.facies import index_of

Typed = Mapping[str, Collection[Cell]]


def set_cells(
    model: Interpretation, axis: str, cells: Mapping[Cell, float], *, spare: Typed | None = None
) -> Interpretation:
    """Put numbers into cells (row, column) of an axis's matrix, in its present form.

    After one cell, the rest of its row makes room: the background's cell or else the unlocked ones. Where the
    proportions then cannot hold, other unlocked contacts give way. `spare` names cells, by axis, that give way
    only when nothing else in their row can, such as those just typed.
    """
    model, spare = blanked(model), spare or {}
    entry, derived = entry_of(model, axis), model.derived(axis)
    values = entry.values.copy()
    cells = {(index_of(j, model.facies), index_of(k, model.facies)): value for (j, k), value in cells.items()}
    for (row, column), value in cells.items():
        if not isinstance(value, Real):
            raise ModelError(f"{value!r} is not a number. Give one.", [(row, column)], axis)
        if derived[row, column]:
            raise ModelError(f"cell ({row}, {column}) is derived from others. Edit another.", axis=axis)
        values[row, column] = value
    if len(cells) == 1:
        values = _row_rebalanced(model, axis, values, next(iter(cells)), spare.get(axis, ()))
    edited = model.with_entry(axis, replace(entry, values=values, basis=""))
    return settled(edited, {**spare, axis: {*cells, *spare.get(axis, ())}})


def _row_rebalanced(model: Interpretation, axis: str, values: Floats, cell: Cell, spare: Collection[Cell]) -> Floats:
    """Return the values with the free rest of a cell's row scaled so that the row keeps its total."""
    entry, (row, column), size = model.entries[axis], cell, len(values)
    form, derived = entry.form, model.derived(axis)[row]
    if form in (Form.COUNTS, Form.ENTROPY_FACTORS) or (row == column and form.has_lengths):
        return values
    weights = np.where(np.arange(size) == row, form == Form.PROBABILITIES, 1.0)
    if form == Form.PROPORTION_FACTORS and model.proportions is not None:
        weights *= model.proportions / (1 - model.proportions[row])
    line, whole = np.where(derived, np.nan_to_num(model.table(axis)[row]), values[row]), 1.0
    if form == Form.RATES:
        whole = -line[row]
    elif form == Form.FREQUENCIES:
        whole = float(np.nansum(model.table(axis)[row] * weights))
    closing = derived & ~cell_mask(entry.symmetric, size)[row]
    if closing.any():
        weights[closing] = 0
        if line @ weights <= whole:
            return values
    unlocked = (weights > 0) & ~derived & ~cell_mask({cell, *entry.locked}, size)[row]
    untyped = unlocked & ~cell_mask(spare, size)[row]
    for free in (untyped, *([] if closing.any() else [unlocked])):
        room, held = whole - line[~free] @ weights[~free], line[free] @ weights[free]
        if free.any() and room >= -1e-9 * abs(whole) and np.isfinite(room) and line[column] * (row != column) >= 0:
            room = room if room > 1e-9 * abs(whole) else 0.0
            values[row, free] = room * (line[free] / held if held > 0 else 1 / weights[free].sum())
            break
    return values


def set_slope(model: Interpretation, axis: str, cell: Cell, slope: float) -> Interpretation:
    """Set the slope at the origin of one transiogram, which is its rate, whatever the form."""
    form, chain, (row, column) = entry_of(model, axis).form, chain_of(model, axis), cell
    if row == column and form.has_lengths:
        return set_cells(model, axis, {cell: -1 / slope if slope else np.inf})
    if form == Form.RATES:
        return set_cells(model, axis, {cell: slope})
    rates = replace(model.entries[axis], form=Form.RATES, values=chain.rates, step=None)
    edited = set_cells(model.with_entry(axis, rates), axis, {cell: slope})
    if edited.problem:
        return edited
    return set_chain(model, axis, edited.model.chains[axis])


def set_chain(model: Interpretation, axis: str, chain: Chain, basis: str = "") -> Interpretation:
    """Put a chain on an axis, in that axis's form. If its proportions differ, the other axes follow them."""
    if chain.facies != model.facies:
        raise ModelError("the chain and the model have different facies. Give them the same.", axis=axis)
    entry = model.entries.get(axis, Entry(Form.EMBEDDED, chain.rates))
    total = tally_total(model, axis) if axis in model.entries else 1.0
    flux = chain.frequencies
    marks = frozenset((j, k) for j, k in entry.symmetric if np.isclose(flux[j, k], flux[k, j], rtol=1e-5))
    values = express(chain.rates, chain.proportions, entry.form, entry.step, total)
    model = blanked(model).with_entry(axis, replace(entry, values=values, symmetric=marks, basis=basis))
    if model.proportions is not None and not np.allclose(model.proportions, chain.proportions, rtol=1e-4):
        model = replace(model, proportions=chain.proportions)
    return settled(blanked(model), {})


def set_form(model: Interpretation, axis: str, form: Form, step: float | None = None) -> Interpretation:
    """Write an axis in another form, or at another `step`. The model stays what it was."""
    entry, chain = entry_of(model, axis), chain_of(model, axis)
    form = replace(entry, form=form).form
    if form == Form.PROBABILITIES:
        step = step if step is not None else entry.step or round_number(chain.lengths.min() / 4)
        if not 0 < step < np.inf:
            raise ModelError(f"a step of {step:g} is impossible. Make it more than zero.", axis=axis)
    else:
        step = None
    if (form, step) == (entry.form, entry.step):
        return model
    if form.is_factors:
        model = fix_proportions(model, True)
    values = express(chain.rates, chain.proportions, form, step, 100.0 if form == Form.COUNTS else 1.0)
    marks = entry.symmetric
    if Form.PROBABILITIES in (form, entry.form):  # one pair can be symmetric in rates and not over a step
        joint = chain.proportions[:, None] * (values if step else chain.rates)
        marks = frozenset((j, k) for j, k in marks if np.isclose(joint[j, k], joint[k, j], rtol=1e-7, atol=1e-12))
    changed = blanked(model.with_entry(axis, replace(entry, form=form, values=values, step=step, symmetric=marks)))
    after = changed.outcome(axis)
    same = isinstance(after, Chain) and np.abs((after.rates - chain.rates) * chain.lengths[:, None]).max() < 0.01
    if not same and form == Form.PROBABILITIES:
        raise ModelError(
            f"over a step of {step:g} the chain forgets where it began, so the probabilities cannot hold it. "
            f"Choose a step near the shortest mean length, {chain.lengths.min():.3g}, or less.",
            axis=axis,
        )
    return changed


def set_background(model: Interpretation, facies: str | None) -> Interpretation:
    """Choose the facies whose row and column are derived, or none."""
    return settled(blanked(replace(filled(model), background=facies)), {})


def fix_proportions(model: Interpretation, typed: bool) -> Interpretation:
    """Make the proportions something to type in, or derive them from the vertical matrix."""
    if typed == (model.proportions is not None):
        return model
    lead, model = leading_axis(tuple(model.entries)), filled(model)
    if typed:
        return blanked(replace(model, proportions=nearest_valid(model).model.proportions))
    if model.entries[lead].form.is_factors:
        model = filled(set_form(model, lead, Form.EMBEDDED))
    return blanked(
        replace(model.with_entry(lead, replace(model.entries[lead], symmetric=frozenset())), proportions=None)
    )


def set_proportion(
    model: Interpretation, facies: str | int, value: float, *, spare: Typed | None = None, keep: Collection[int] = ()
) -> Interpretation:
    """Set one proportion. The background takes up the difference, or else the facies not in `keep` share it."""
    model, j = blanked(fix_proportions(model, True)), index_of(facies, model.facies)
    shares = np.array(model.proportions)
    shares[j] = value
    others = np.arange(len(shares)) != j
    background = np.array([name == model.background for name in model.facies])
    for free in (others & background, others & ~np.isin(np.arange(len(shares)), list(keep)), others):
        room = 1 - shares[~free].sum()
        if free.any() and room > 0 and value > 0 and shares[free].min() > 0:
            shares[free] *= room / shares[free].sum()
            break
    return settled(_with_proportions(model, shares), spare or {})


def set_proportions(model: Interpretation, proportions: ArrayLike) -> Interpretation:
    """Set every proportion at once."""
    return settled(_with_proportions(blanked(fix_proportions(model, True)), np.array(proportions, float)), {})


def _with_proportions(model: Interpretation, proportions: Floats) -> Interpretation:
    """Return the model with other proportions. What its matrices said of their origin then no longer holds."""
    entries = {axis: replace(entry, basis="") for axis, entry in model.entries.items()}
    return replace(model, entries=entries, proportions=proportions)


def set_symmetric(
    model: Interpretation, axis: str, cells: Collection[Cell], on: bool = True, *, spare: Typed | None = None
) -> Interpretation:
    """Make cells follow their mirrors, so that those contacts are as common one way as the other, or stop."""
    if on and axis == leading_axis(tuple(model.entries)):
        model = fix_proportions(model, True)
    model, marks = filled(model), set(entry_of(model, axis).symmetric)
    for row, column in sorted(cells):
        marks -= {(row, column), (column, row)}
        if on and row != column and model.background not in (model.facies[row], model.facies[column]):
            marks.add((row, column))
    return settled(
        blanked(model.with_entry(axis, replace(model.entries[axis], symmetric=frozenset(marks)))), spare or {}
    )


def set_locked(model: Interpretation, axis: str, cells: Collection[Cell], on: bool = True) -> Interpretation:
    """Lock cells against rebalancing and fitting, or unlock them."""
    entry = entry_of(model, axis)
    return model.with_entry(axis, replace(entry, locked=entry.locked | {*cells} if on else entry.locked - {*cells}))


def entry_of(model: Interpretation, axis: str) -> Entry:
    if axis not in model.entries:
        raise ModelError(f"the model has no matrix for {axis}. Choose from: {', '.join(model.entries)}.")
    return model.entries[axis]


def chain_of(model: Interpretation, axis: str) -> Chain:
    entry_of(model, axis)
    outcome = model.outcome(axis)
    if isinstance(outcome, ModelError):
        raise ModelError(f"mend the matrix first: {outcome}", outcome.cells, outcome.axis)
    return outcome


def filled(model: Interpretation) -> Interpretation:
    """Return the model with numbers in its derived cells, ready for them to stop being derived."""
    valid, entries = nearest_valid(model), {}
    for axis, entry in model.entries.items():
        values = model.table(axis)
        entries[axis] = replace(entry, values=np.where(np.isnan(values), valid.table(axis), values))
    return replace(model, entries=entries)
