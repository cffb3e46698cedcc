"""A named model as the geologist entered it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from types import MappingProxyType

import numpy as np

from geomarkov.arrays import AXES, Floats, Mask, frozen
from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.model import Model, leading_axis
from geomarkov.chains.rates import off_diagonal, without_traces
from geomarkov.chains.resolving import closed_matrix
from geomarkov.chains.second_order import SecondOrder
from geomarkov.chains.validity import checked_proportions
from geomarkov.errors import ModelError
from geomarkov.site.facies import check_names, index_of


@dataclass(frozen=True, eq=False)
class Interpretation:
    """An entry for each axis, with the background facies and the proportions that they share.

    It may be impossible: `problem` then says why, and asking for `model` raises that error. Without
    `proportions`, the vertical matrix gives them.
    """

    facies: tuple[str, ...]
    entries: Mapping[str, Entry]
    background: str | None = None
    proportions: Floats | None = None
    name: str = "Model 1"
    second_order: SecondOrder | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "facies", check_names(self.facies))
        if not self.entries or not set(self.entries) <= set(AXES):
            raise ModelError("the model needs a matrix for x, y or z, and for no other axis. Correct it.")
        entries = {axis: self.entries[axis] for axis in AXES if axis in self.entries}
        object.__setattr__(self, "entries", MappingProxyType(entries))
        if self.proportions is not None:
            object.__setattr__(self, "proportions", frozen(self.proportions))
        if self.background is not None:
            index_of(self.background, self.facies)

    @classmethod
    def of(cls, model: Model, form: Form = Form.RATES, name: str = "Model 1") -> "Interpretation":
        """Write a model down in a form that needs no step, with the proportions left to be derived.

        In place of rates, a chain that was given over one step stays so, since it may have no valid rates.
        """
        entries = {
            axis: Entry(Form.PROBABILITIES, chain.one_step.probabilities, chain.one_step.step)
            if chain.one_step and form == Form.RATES
            else Entry(form, express(chain.rates, chain.proportions, Form(form), None))
            for axis, chain in model.chains.items()
        }
        proportions = model.proportions if Form(form).is_factors else None
        return cls(model.facies, entries, model.background, proportions, name, model.second_order)

    @property
    def model(self) -> Model:
        """The model that the entries stand for."""
        if isinstance(self._outcome, ModelError):
            raise self._outcome.with_traceback(None)
        return self._outcome

    @property
    def problem(self) -> ModelError | None:
        """Why the entries are impossible, or None."""
        return self._outcome if isinstance(self._outcome, ModelError) else None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was repaired, or derived differently from how it was entered."""
        notes = []
        for axis, chain in self.model.chains.items():
            notes += [f"{axis}: {note}" for note in chain.notes]
            typed, used = self.entries[axis].values, self.table(axis)
            if (np.abs(typed - used) > 0.01 * np.abs(used) + 1e-3 * np.abs(used).max(axis=1)[:, None]).any():
                notes.append(f"{axis}: Background and symmetric cells are derived; the numbers given differ.")
        return tuple(notes)

    def derived(self, axis: str) -> Mask:
        """Return which cells of an axis follow from the others."""
        return self.entries[axis].derived(self._background_index, self._knows_proportions(axis))

    def table(self, axis: str) -> Floats:
        """Return an axis's entries with the derived cells filled in, or NaN there if it is impossible."""
        entry, derived = self.entries[axis], self.derived(axis)
        chain = self.outcome(axis)
        if not isinstance(chain, Chain):
            return np.where(derived, np.nan, entry.values)
        values = express(chain.rates, chain.proportions, entry.form, entry.step)
        if entry.form.is_tally:
            typed = ~derived & ~np.eye(len(values), dtype=bool)
            scale = entry.values[typed].sum() / values[typed].sum()
            values = off_diagonal(values) * scale + np.diag(np.diag(values))
        elif entry.form == Form.PROBABILITIES:  # as entered, not as the nearest valid rates give them
            values = closed_matrix(entry, self.facies, *self.context(axis))[0] + np.eye(len(values))
        return np.where(derived, without_traces(values), entry.values)

    def outcome(self, axis: str) -> Chain | ModelError:
        """Return the chain along one axis, or why there is none, whatever the state of the other axes."""
        return self._chains[axis]

    def with_entry(self, axis: str, entry: Entry) -> "Interpretation":
        """Return the interpretation with one axis replaced or added."""
        return replace(self, entries={**self.entries, axis: entry})

    def context(self, axis: str) -> tuple[Floats | None, int | None]:
        """Return the proportions and the background under which an axis is read."""
        entry, lead = self.entries[axis], leading_axis(tuple(self.entries))
        if self.proportions is not None:
            return checked_proportions(self.proportions, self.facies), self._background_index
        # Nothing fixes the proportions, so a matrix that is written out in full means what it says.
        background = self._background_index if np.isnan(entry.values).any() else None
        if axis == lead:
            return None, background
        return self._lead.proportions, background

    @property
    def _background_index(self) -> int | None:
        return None if self.background is None else self.facies.index(self.background)

    def _knows_proportions(self, axis: str) -> bool:
        return self.proportions is not None or axis != leading_axis(tuple(self.entries))

    def _chain(self, axis: str) -> Chain:
        proportions, background = self.context(axis)
        try:
            shares = None if proportions is None else tuple(proportions.tolist())
            return _chain_of(self.entries[axis], self.facies, shares, background)
        except ModelError as error:
            error.axis = axis
            raise error.at(f"{axis} matrix") from None

    @cached_property
    def _lead(self) -> Chain:
        return self._chain(leading_axis(tuple(self.entries)))

    @cached_property
    def _chains(self) -> dict[str, Chain | ModelError]:
        outcomes: dict[str, Chain | ModelError] = {}
        for axis in sorted(self.entries, key=lambda axis: axis != "z"):
            try:
                outcomes[axis] = self._lead if axis == leading_axis(tuple(self.entries)) else self._chain(axis)
            except ModelError as error:
                outcomes[axis] = error
        return outcomes

    @cached_property
    def _outcome(self) -> Model | ModelError:
        chains = {}
        for axis, chain in self._chains.items():
            if isinstance(chain, ModelError):
                return chain
            chains[axis] = chain
        try:
            return Model(**chains, background=self.background, second_order=self.second_order)
        except ModelError as error:
            return error


@lru_cache(maxsize=16)
def _chain_of(
    entry: Entry, facies: tuple[str, ...], proportions: tuple[float, ...] | None, background: int | None
) -> Chain:
    """An edit leaves most axes alone, so their chains are remembered. An entry is known by its identity."""
    return Chain.from_entry(entry, facies, proportions=proportions, background=background)
