"""Operations on whole matrices."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from geomarkov.arrays import AXES, Floats
from geomarkov.chains.balance import cell_mask, fit_margins
from geomarkov.chains.chain import Chain
from geomarkov.chains.editing import chain_of, set_chain, set_symmetric
from geomarkov.chains.forms import Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.model import Model
from geomarkov.chains.rates import from_flux, off_diagonal, to_flux
from geomarkov.chains.repair import blanked, nearest_valid, tally_total
from geomarkov.errors import ModelError

PLACEHOLDER = "This model is only a placeholder: it comes from no boreholes and no idea of the deposit."
"""The basis of each matrix in a new project, until that matrix is edited or fitted."""
_BLANK_THICKNESS = 1.0
_BLANK_LENGTH = 20.0


def blank_model(
    facies: Sequence[str], thickness: float = _BLANK_THICKNESS, length: float = _BLANK_LENGTH
) -> Interpretation:
    """Return a model with equal proportions, equal lengths and no preferred contacts, to start from."""
    size = len(facies)
    vertical = Chain.from_embedded(np.full(size, thickness), np.full((size, size), 1 / max(size - 1, 1)), facies)
    model = Model.from_vertical(vertical, length / thickness, length / thickness, facies[-1])
    written = Interpretation.of(model, Form.EMBEDDED)
    entries = {axis: replace(entry, basis=PLACEHOLDER) for axis, entry in written.entries.items()}
    return replace(written, entries=entries, proportions=model.proportions)


def is_placeholder(model: Interpretation) -> bool:
    """Return whether a model is still that of a new project, with no matrix edited or fitted."""
    if all(entry.basis == PLACEHOLDER for entry in model.entries.values()):
        return True
    # Files of earlier releases have no basis to say so.
    if model.problem or any(entry.basis for entry in model.entries.values()):
        return False
    size = len(model.facies)
    even = off_diagonal(np.full((size, size), 1 / (size - 1))) - np.eye(size)
    lengths = {"x": _BLANK_LENGTH, "y": _BLANK_LENGTH, "z": _BLANK_THICKNESS}
    return all(np.allclose(chain.rates * lengths[axis], even) for axis, chain in model.model.chains.items())


def toward_max_entropy(model: Interpretation, axis: str, share: float = 1.0) -> Interpretation:
    """Move an axis this share of the way to the greatest disorder that its lengths and locked cells allow."""
    chain = chain_of(model, axis)
    moved, shares = chain.disordered(share), chain.proportions
    if locked := [(j, k) for j, k in model.entries[axis].locked if j != k]:
        flux = to_flux(chain.rates, shares)
        seed = np.where(cell_mask(locked, len(flux)), flux, to_flux(chain.disordered().rates, shares))
        limit = fit_margins(seed, flux.sum(axis=1), locked, model.entries[axis].symmetric)
        if limit is None:
            raise ModelError("the locked cells leave the others no freedom. Unlock some.", locked, axis)
        moved = Chain(from_flux((1 - share) * flux + share * limit, shares), chain.facies)
    return set_chain(model, axis, moved)


def symmetrise(model: Interpretation, axis: str) -> Interpretation:
    """Make each contact as common one way as the other, and mark the lower triangle as following the upper."""
    lower = [(j, k) for j in range(len(model.facies)) for k in range(j)]
    return set_symmetric(set_chain(model, axis, chain_of(model, axis).symmetrised()), axis, lower)


def reverse(model: Interpretation, axis: str) -> Interpretation:
    """Turn an axis round: a fining-upward succession becomes a coarsening-upward one."""
    return set_chain(model, axis, chain_of(model, axis).reversed())


def walther(model: Interpretation, x_ratio: float, y_ratio: float) -> Interpretation:
    """Make the lateral matrices from the vertical one, symmetrised and so many times longer."""
    lateral = chain_of(model, "z").symmetrised()
    for axis, ratio in (("x", x_ratio), ("y", y_ratio)):
        chain = lateral.stretched(ratio)
        if axis in model.entries and model.entries[axis].step:
            step = (model.entries["z"].step or lateral.lengths.min() / 4) * ratio
            model = model.with_entry(axis, replace(model.entries[axis], step=step))
        model = set_chain(model, axis, chain, f"The vertical matrix by Walther's law, {ratio:g} times as long.")
    return model


def add_axis(model: Interpretation, axis: str) -> Interpretation:
    """Give a model a matrix for an axis that it lacks, as a symmetric copy of one that it has."""
    if axis in model.entries or axis not in AXES:
        return model
    source = min(model.entries)
    ratio = (1 if axis == "z" else 20) / (1 if source == "z" else 20)
    copy = chain_of(model, source).symmetrised().stretched(ratio)
    return set_chain(model, axis, copy, f"An assumption: the {source} matrix, {ratio:g} times as long.")


def with_facies(
    model: Interpretation,
    facies: Sequence[str],
    source: Sequence[int | None],
    change: Callable[[Floats, Floats], tuple[Floats, Floats]],
) -> Interpretation:
    """Return the model over other facies. `source` is the old position of each; `change` maps contacts per
    unit length and proportions to the new ones."""
    position, entries = {old: new for new, old in enumerate(source)}, {}
    shares = model.model.proportions
    for axis, chain in model.model.chains.items():
        flux, shares = change(to_flux(chain.rates, chain.proportions), chain.proportions)
        entry, flux = model.entries[axis], off_diagonal(flux)
        symmetric, locked = (
            frozenset((position[j], position[k]) for j, k in cells if j in position and k in position)
            for cells in (entry.symmetric, entry.locked)
        )
        symmetric = frozenset((j, k) for j, k in symmetric if np.isclose(flux[j, k], flux[k, j], rtol=1e-5))
        values = express(from_flux(flux, shares), shares, entry.form, entry.step, tally_total(model, axis))
        same = len(facies) == len(model.facies)
        locked = frozenset((j, k) for j, k in locked if np.isclose(values[j, k], entry.values[source[j], source[k]]))
        basis = entry.basis if same or is_placeholder(model) else ""
        entries[axis] = replace(entry, values=values, symmetric=symmetric, locked=locked, basis=basis)
    background = None
    if model.background is not None:
        background = facies[position.get(model.facies.index(model.background), int(np.argmax(shares)))]
    proportions = None if model.proportions is None else shares
    second = None
    if model.second_order and len(facies) == len(model.facies):
        order = np.array(source)
        second = replace(model.second_order, tables=model.second_order.tables[order][:, order][:, :, order])
    return nearest_valid(blanked(Interpretation(tuple(facies), entries, background, proportions, model.name, second)))
