"""Taking a whole matrix exactly as it is printed, and letting the rest of the model follow it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats
from geomarkov.chains.chain import Chain, with_lengths
from geomarkov.chains.editing import entry_of, filled
from geomarkov.chains.forms import Entry, Form, express, square
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.model import leading_axis
from geomarkov.chains.operations import PLACEHOLDER
from geomarkov.chains.recognition import RecognisedMatrix, recognise_matrix
from geomarkov.chains.repair import blanked, nearest_valid, rebalanced
from geomarkov.chains.validity import disagreement
from geomarkov.chains.wording import describe_proportions
from geomarkov.errors import ModelError
from geomarkov.wording import listed


def set_matrix(
    model: Interpretation, axis: str, printed: ArrayLike, step: float = 1.0
) -> tuple[Interpretation, list[str]]:
    """Put a published matrix on an axis, in whichever form it is printed.

    No number of the matrix is changed, so the model loses its background facies, and its proportions become those
    that the matrix implies. The other axes keep their mean lengths where those proportions allow it. Where they do not,
    or where an axis is still a placeholder, it is made from the new matrix by Walther's law.

    Parameters
    ----------
    model : Interpretation
        The model to change.
    axis : {"x", "y", "z"}
        The direction that the matrix describes.
    printed : array_like
        A row and a column for each facies: rates, probabilities, per cent or counts. NaN is a blank.
    step : float
        The distance over which the matrix applies, if it turns out to hold one-step probabilities.

    Returns
    -------
    model : Interpretation
        The new model. If the matrix has a misprint, its `problem` points at the row.
    notes : list of str
        Sentences on how the matrix was read, and on what followed from it.

    Examples
    --------
    >>> import geomarkov as gm
    >>> model, notes = gm.set_matrix(gm.blank_project().interpretation, "z", [[60, 30, 10], [10, 70, 20], [10, 10, 80]])
    >>> model.model.proportions.round(2).tolist()
    [0.2, 0.35, 0.45]
    """
    if len(square(printed)) != len(model.facies):
        raise ModelError(f"the matrix must have a row for each of the {len(model.facies)} facies.", axis=axis)
    found = recognise_matrix(printed, entry_of(model, axis).form)
    if found is None:
        raise ModelError(
            "the rows of this matrix add up to neither 0, 1 nor 100, and it does not hold counts. Check its numbers.",
            axis=axis,
        )
    before = nearest_valid(model)
    entry, notes = _entry_as_printed(before, axis, found, step)
    changed = replace(filled(before), background=None).with_entry(axis, entry)
    chain = Interpretation(model.facies, {axis: entry}).outcome(axis)
    is_lead = axis == leading_axis(tuple(model.entries))
    if is_lead:
        changed = replace(changed, proportions=None)
    if not isinstance(chain, Chain):
        return blanked(changed), notes

    notes.insert(1, f"The proportions that follow are {describe_proportions(chain)}.")
    if not is_lead and disagreement(chain.proportions, before.model.proportions) is not None:
        changed = replace(changed, proportions=chain.proportions)
    changed, adjustments = _others_following(blanked(changed), before, axis, chain)
    notes += adjustments
    if model.background:
        notes.append("There is now no background facies, so that every number stands as printed.")
    return changed, notes


def _entry_as_printed(
    before: Interpretation, axis: str, found: RecognisedMatrix, step: float
) -> tuple[Entry, list[str]]:
    """Return the entry for a matrix, with the step or the mean lengths that a printed table leaves out."""
    notes, values = [found.statement], found.values
    if found.form == Form.PROBABILITIES:
        notes.append(f"Its step is taken to be {step:g}.")
    elif np.isnan(np.diag(values)).any():
        values, note = _with_assumed_lengths(before, axis, found)
        notes.append(note)
    own_step = step if found.form == Form.PROBABILITIES else None
    return Entry(found.form, values, own_step, basis="This matrix was taken as printed."), notes


def _with_assumed_lengths(before: Interpretation, axis: str, found: RecognisedMatrix) -> tuple[Floats, str]:
    """Keep the present lengths. A lateral matrix with none gets those that leave the proportions as they are."""
    present, printed = before.model.chains[axis], np.diag(found.values)
    kept = with_lengths(found.values, np.where(np.isnan(printed), present.lengths, printed))
    chain = Interpretation(before.facies, {axis: Entry(found.form, kept)}).outcome(axis)
    if axis == leading_axis(tuple(before.entries)) or np.isfinite(printed).any() or not isinstance(chain, Chain):
        return kept, "The mean lengths that it lacks were kept: type them on the diagonal."
    share_of_beds = chain.frequencies.sum(axis=1)
    lengths = present.typical_length * present.proportions / share_of_beds
    return with_lengths(found.values, lengths), "It has no mean lengths, so they were chosen to keep the proportions."


def _others_following(
    model: Interpretation, before: Interpretation, axis: str, chain: Chain
) -> tuple[Interpretation, list[str]]:
    """Bring the other axes to the proportions of `chain`, and say what that took."""
    scaled, remade = [], []
    for other in sorted(set(model.entries) - {axis}, reverse=True):
        entry = model.entries[other]
        if isinstance(model.outcome(other), Chain) and entry.basis != PLACEHOLDER:
            continue
        if entry.basis != PLACEHOLDER and (balanced := rebalanced(model, other, entry.locked)):
            model = balanced
            scaled.append(other)
            continue
        ratio = before.model.chains[other].typical_length / before.model.chains[axis].typical_length
        copy = chain.symmetrised().stretched(ratio)
        values = express(copy.rates, copy.proportions, Form.EMBEDDED, None)
        basis = f"An assumption: the {axis} matrix by Walther's law, {ratio:.3g} times as long."
        model = model.with_entry(other, Entry(Form.EMBEDDED, values, basis=basis))
        remade.append(other)
    notes = []
    if scaled:
        notes.append(f"Along {listed(sorted(scaled))}, the contacts were scaled to these proportions.")
    if remade:
        notes.append(f"Along {listed(sorted(remade))}, the matrix was made anew from this one, by Walther's law.")
    return model, notes
