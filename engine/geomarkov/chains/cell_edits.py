"""Typing into any cell of a matrix, derived or not, without losing the symmetry of the lateral matrices."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.chains.balance import Cell
from geomarkov.chains.chain import Chain
from geomarkov.chains.editing import Typed, entry_of, filled, set_cells
from geomarkov.chains.forms import Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.model import leading_axis
from geomarkov.chains.rates import from_flux, stationary, to_flux
from geomarkov.chains.repair import blanked, settled
from geomarkov.chains.validity import reachable
from geomarkov.errors import BalanceError, ModelError
from geomarkov.site.facies import index_of

Edit = Callable[[Interpretation], Interpretation]
_STAND_INS = 3
"""How many of the commonest facies are tried as the one whose length gives way. Rarer ones have less room to give."""


def symmetric_axes(model: Interpretation) -> tuple[str, ...]:
    """Return the lateral axes along which every contact is as common one way as the other."""
    outcomes = {axis: model.outcome(axis) for axis in model.entries if axis != "z"}
    return tuple(axis for axis, chain in outcomes.items() if isinstance(chain, Chain) and chain.is_symmetric)


def type_cell(
    model: Interpretation,
    axis: str,
    cell: tuple[str | int, str | int],
    value: float,
    *,
    symmetric: Collection[str] | None = None,
    spare: Typed | None = None,
) -> Interpretation:
    """Give one cell a number, as typing it in the window does, and let the other cells make room.

    Unlike `set_cells`, this also takes a cell of the background facies, or one that follows its mirror image.
    Other contacts give way first. If that is not enough, the mean length of one other facies does, or at last
    the lengths of all. The proportions stay as they are, if they are fixed.

    Parameters
    ----------
    model : Interpretation
        The model to change.
    axis : {"x", "y", "z"}
        The matrix that holds the cell.
    cell : tuple
        The row and the column, by name or by position.
    value : float
        The number, in the form in which the matrix is written.
    symmetric : collection of str, optional
        The axes that are to stay symmetric. By default, the lateral ones that are so now.
    spare : mapping, optional
        By axis, the cells that give way last, such as those typed just before.

    Returns
    -------
    Interpretation
        The new model. If the number is impossible, it stays in its cell and `problem` says why.

    Raises
    ------
    ModelError
        If the cell belongs to the background facies, and no other cells can make room for the number.
    """
    entry_of(model, axis)
    place = index_of(cell[0], model.facies), index_of(cell[1], model.facies)
    earlier = spare or {}
    mirrored = symmetric_axes(model) if symmetric is None else symmetric
    model = _leading_its_mirror(model, axis, place)

    def edit(marked: Interpretation) -> Interpretation:
        if marked.derived(axis)[place]:
            return _with_room_made(marked, axis, place, value, earlier, axis in mirrored) or _refuse(
                marked, axis, value
            )
        plain = set_cells(marked, axis, {place: value}, spare=earlier)
        if axis in mirrored and _is_unbalanced(plain, axis, True):
            return _with_room_made(marked, axis, place, value, earlier, True) or plain
        return plain

    moves_proportions = model.proportions is None and axis == leading_axis(tuple(model.entries))
    affected = [each for each in mirrored if each == axis or moves_proportions]
    leaders = {**earlier, axis: {*earlier.get(axis, ()), place} - _mirror_of(place)}
    return keep_symmetry(model, edit, affected, leaders)


def keep_symmetry(model: Interpretation, edit: Edit, axes: Collection[str], leaders: Typed) -> Interpretation:
    """Make an edit while each pair of cells along some axes is tied together. A cell in `leaders` leads its pair.

    If only the symmetry makes the edit impossible, the pairs stay tied, so that the table shows why.
    """
    lead = leading_axis(tuple(model.entries))
    axes = [axis for axis in axes if axis in model.entries]
    if not axes:
        return edit(model)
    tied = filled(model) if not model.problem else model
    # Only known proportions can tie the cells of the axis that otherwise gives them.
    lent = lead in axes and model.proportions is None
    if lent and model.problem:
        return edit(model)
    if lent:
        tied = replace(tied, proportions=model.model.proportions)
    for axis in axes:
        followers = _followers(model, axis, leaders.get(axis, ()))
        tied = tied.with_entry(axis, replace(tied.entries[axis], symmetric=followers))
    edited = edit(blanked(tied))
    if edited.problem:
        plain = edit(model)
        return plain if plain.problem else edited
    untied = filled(edited)
    for axis in axes:
        untied = untied.with_entry(axis, replace(untied.entries[axis], symmetric=model.entries[axis].symmetric))
    if lent and edited.proportions is not None and np.array_equal(edited.proportions, model.model.proportions):
        untied = replace(untied, proportions=None)
    return blanked(untied)


def _mirror_of(cell: Cell) -> set[Cell]:
    return set() if cell[0] == cell[1] else {(cell[1], cell[0])}


def _followers(model: Interpretation, axis: str, leaders: Collection[Cell]) -> frozenset[Cell]:
    """Return one cell of each pair outside the background's row and column: the one that follows the other."""
    entry = model.entries[axis]
    others = [j for j, name in enumerate(model.facies) if name != model.background]
    followers = set(entry.symmetric)
    for lower in ((j, k) for j in others for k in others if j > k):
        upper = lower[1], lower[0]
        if lower not in followers and upper not in followers:
            lower_leads = lower in leaders or (lower in entry.locked and upper not in leaders)
            followers.add(upper if lower_leads else lower)
    return frozenset(followers)


def _leading_its_mirror(model: Interpretation, axis: str, cell: Cell) -> Interpretation:
    """If a cell follows its mirror image, turn the pair round."""
    if cell not in model.entries[axis].symmetric:
        return model
    model = filled(model)
    entry = model.entries[axis]
    return blanked(model.with_entry(axis, replace(entry, symmetric=entry.symmetric - {cell} | _mirror_of(cell))))


def _is_unbalanced(model: Interpretation, axis: str, symmetric: bool) -> bool:
    """Whether an axis cannot hold with the proportions, or holds only by being passed off as rounded."""
    outcome = model.outcome(axis)
    if not isinstance(outcome, Chain):
        return isinstance(outcome, BalanceError)
    proportions = model.context(axis)[0]
    drifted = proportions is not None and not np.allclose(outcome.proportions, proportions, rtol=1e-4)
    return drifted or (symmetric and not outcome.is_symmetric)


def _with_room_made(
    model: Interpretation, axis: str, cell: Cell, value: float, spare: Typed, tied: bool
) -> Interpretation | None:
    """Make the edit in the first way that works and keeps the locked cells. The model keeps its own background."""
    whole = filled(model)
    entry = whole.entries[axis]
    alone = Interpretation(model.facies, {axis: entry}, None, model.context(axis)[0])
    for trial in _ways_to_make_room(alone, axis, cell, value, {*spare.get(axis, ())} - _mirror_of(cell), tied):
        if trial.problem or _is_unbalanced(trial, axis, tied):
            continue
        values = trial.table(axis)
        kept = all(np.isclose(values[each], entry.values[each]) for each in entry.locked - {cell})
        result = settled(blanked(whole.with_entry(axis, replace(entry, values=values, basis=""))), {})
        if kept and np.isclose(result.table(axis)[cell], values[cell], rtol=1e-4, atol=1e-9):
            return result
    return None


def _ways_to_make_room(
    alone: Interpretation, axis: str, cell: Cell, value: float, earlier: set[Cell], tied: bool
) -> Iterator[Interpretation]:
    """Yield ever larger changes to a model of one axis: to its contacts, to one mean length too, or to all of them."""
    entry, names = alone.entries[axis], alone.facies
    commonest_first = [] if alone.proportions is None else np.argsort(-alone.proportions, kind="stable").tolist()
    for keeping in (earlier, set[Cell]()):
        free = [j for j in commonest_first if j not in cell and (j, j) not in keeping | entry.locked]
        for background in (None, *(names[j] for j in free[:_STAND_INS])):
            trial = replace(alone, background=background)
            marks = _followers(trial, axis, {cell, *keeping}) if tied else entry.symmetric
            marks = frozenset((j, k) for j, k in marks if background not in (names[j], names[k]))
            trial = trial.with_entry(axis, replace(entry, symmetric=marks))
            yield set_cells(trial, axis, {cell: value}, spare={axis: keeping})
    if alone.proportions is None or entry.form != Form.EMBEDDED or cell[0] == cell[1]:
        return
    if (flux := _contacts_with(alone, axis, cell, value, tied)) is not None:
        values = express(from_flux(flux, alone.proportions), alone.proportions, entry.form, None)
        yield alone.with_entry(axis, replace(entry, values=values, symmetric=frozenset()))


def _contacts_with(alone: Interpretation, axis: str, cell: Cell, value: float, tied: bool) -> Floats | None:
    """Return contacts per unit length that have this embedded probability, whatever mean lengths they imply."""
    chain, (row, column) = alone.outcome(axis), cell
    if not isinstance(chain, Chain) or not 0 <= value <= 1 or chain.embedded[cell] > 1 - 1e-9:
        return None
    embedded = chain.embedded
    embedded[row] *= (1 - value) / (1 - embedded[cell])
    embedded[row, column] = value
    flux = to_flux(chain.rates, chain.proportions)
    beds = flux.sum(axis=1)
    if tied:
        flux[row] = flux[:, row] = beds[row] * embedded[row]
        return flux if reachable(flux).all() else None
    if not reachable(embedded).all():
        return None
    return beds.sum() * stationary(embedded)[:, None] * embedded


def _refuse(model: Interpretation, axis: str, value: float) -> Interpretation:
    raise ModelError(
        f'"{model.background}" is the background, so this cell follows from the others, and none of them can make '
        f"room for {value:g}. Try another number, change the shares, or use no background.",
        axis=axis,
    )
