"""A continuous-lag Markov chain along one direction (Carle 1997, section 4)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Floats, divide, frozen, row_shares
from geomarkov.chains.entropy import entropy_terms, max_entropy_flux
from geomarkov.chains.exponential import expm
from geomarkov.chains.fitting import fit_contacts
from geomarkov.chains.forms import Entry, Form, square
from geomarkov.chains.rates import from_flux, off_diagonal, reverse_rates, stationary, to_flux
from geomarkov.chains.resolving import closed_matrix, resolve
from geomarkov.chains.steps import OneStep
from geomarkov.chains.succession import Loop, find_loops
from geomarkov.chains.validity import checked_proportions
from geomarkov.errors import ModelError
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.facies import check_names, index_of

_LEAST_LOOP = 0.01
"""The least share of the contacts for which a loop is listed. A dozen facies can have fifty smaller ones."""
_SYMMETRY = 2e-3
"""How far a contact may be from its reverse, as a share of the rarer facies' beds. Printing leaves about this."""


class Chain:
    """How facies follow each other along one direction, given by rates per unit length.

    The row is "from" and the column is "to". Without names, facies are called "A", "B" and so on.
    """

    def __init__(self, rates: ArrayLike, facies: Sequence[str] | None = None) -> None:
        entry = Entry(Form.RATES, square(rates))
        self._facies = _names(facies, len(entry.values))
        matrix, notes = resolve(entry, self._facies, None, None)
        self._rates, self._notes = frozen(matrix), tuple(notes)
        self._one_step: OneStep | None = None

    @classmethod
    def from_entry(
        cls,
        entry: Entry,
        facies: Sequence[str] | None = None,
        *,
        proportions: ArrayLike | None = None,
        background: str | int | None = None,
    ) -> "Chain":
        """Make a chain from a matrix in any form.

        The column of a `background` facies is derived, and so is its row if `proportions` are given.
        """
        names = _names(facies, len(entry.values))
        shares = None if proportions is None else checked_proportions(np.array(proportions, float), names)
        closing = None if background is None else index_of(background, names)
        rates, notes = resolve(entry, names, shares, closing)
        chain = cls(rates, names)
        chain._notes = tuple(notes)
        if entry.step and entry.form == Form.PROBABILITIES:
            given = closed_matrix(entry, names, shares, closing)[0] + np.eye(len(names))
            chain._one_step = OneStep(entry.step, frozen(given))
        return chain

    @classmethod
    def from_probabilities(cls, probabilities: ArrayLike, step: float, facies: Sequence[str] | None = None) -> "Chain":
        """Make a chain from the probabilities over one step. If no rates give them, `notes` says so."""
        return cls.from_entry(Entry(Form.PROBABILITIES, square(probabilities), step), facies)

    @classmethod
    def from_embedded(
        cls,
        lengths: ArrayLike,
        embedded: ArrayLike,
        facies: Sequence[str] | None = None,
        *,
        proportions: ArrayLike | None = None,
        background: str | int | None = None,
    ) -> "Chain":
        """Make a chain from mean lengths and the probabilities of what comes next at a contact."""
        entry = Entry(Form.EMBEDDED, with_lengths(square(embedded), np.array(lengths, float)))
        return cls.from_entry(entry, facies, proportions=proportions, background=background)

    @classmethod
    def fit(cls, boreholes: Boreholes) -> "Chain":
        """Fit the upward chain from contacts and thicknesses, allowing for beds that are cut short."""
        names = check_names(boreholes.facies)
        rates, notes = fit_contacts(boreholes.contacts, boreholes.thickness, names)
        chain = cls(rates, names)
        chain._notes = tuple(notes)
        return chain

    def __repr__(self) -> str:
        return f"Chain(facies={self.facies}, lengths={np.round(self.lengths, 4).tolist()})"

    @property
    def facies(self) -> tuple[str, ...]:
        return self._facies

    @property
    def rates(self) -> Floats:
        return self._rates

    @property
    def notes(self) -> tuple[str, ...]:
        """What was repaired or assumed in making the chain."""
        return self._notes

    @property
    def one_step(self) -> OneStep | None:
        """The probabilities as given, if the chain was made from those over one step."""
        return self._one_step

    @cached_property
    def proportions(self) -> Floats:
        """The share of each facies in a long succession."""
        return frozen(stationary(self.rates))

    @property
    def lengths(self) -> Floats:
        """The mean length of each facies."""
        return -1 / np.diag(self.rates)

    @property
    def typical_length(self) -> float:
        """The mean distance between contacts."""
        return float(1 / (self.proportions / self.lengths).sum())

    @property
    def embedded(self) -> Floats:
        """The probability of each next facies, given that the row's facies ends."""
        return row_shares(off_diagonal(self.rates))

    @property
    def frequencies(self) -> Floats:
        """The share of each kind of contact among all contacts."""
        return to_flux(self.rates, self.proportions) * self.typical_length

    @cached_property
    def loops(self) -> tuple[Loop, ...]:
        """The order of succession: the loops that the facies tend to go round, the commonest first."""
        return find_loops(self.frequencies, self.lengths, self.facies, _LEAST_LOOP)

    @property
    def is_symmetric(self) -> bool:
        """Whether each contact is as common one way as the other."""
        frequencies = self.frequencies
        beds = frequencies.sum(axis=1)
        return bool((np.abs(frequencies - frequencies.T) <= _SYMMETRY * np.minimum.outer(beds, beds)).all())

    @property
    def eigenvalues(self) -> np.ndarray:
        """The complex eigenvalues of the rates, from zero downward."""
        values = np.linalg.eigvals(self.rates).astype(complex)
        # Rounding splits a repeated real eigenvalue into a pair with a trace of an imaginary part.
        values.imag[np.abs(values.imag) < 1e-5 * np.abs(values).max()] = 0
        values = values[np.lexsort((-values.imag, -values.real))]
        values[0] = 0
        return values

    @property
    def wavelength(self) -> float | None:
        """The wavelength of the most persistent oscillation, or None if every eigenvalue is real. See also `loops`."""
        return next((float(2 * np.pi / value.imag) for value in self.eigenvalues if value.imag > 0), None)

    @property
    def entropy(self) -> float:
        """The disorder of the contacts, −Σ f ln f over the embedded frequencies."""
        return float(entropy_terms(self.frequencies).sum())

    @property
    def max_entropy(self) -> float:
        """The greatest entropy that these proportions and lengths allow."""
        return self._most_disordered.entropy

    @property
    def entropy_after(self) -> Floats:
        """For each facies, the entropy of what follows it."""
        return entropy_terms(self.embedded).sum(axis=1)

    @property
    def entropy_before(self) -> Floats:
        """For each facies, the entropy of what precedes it."""
        return entropy_terms(row_shares(self.frequencies.T)).sum(axis=1)

    @property
    def preference(self) -> Floats:
        """How many times commoner each contact is than at maximum entropy; NaN on the diagonal."""
        return divide(self.frequencies, self._most_disordered.frequencies)

    def longer_than(self, lengths: ArrayLike) -> Floats:
        """Return the share of bodies [length, facies] that are longer than each of these lengths."""
        return np.exp(-np.asarray(lengths, float)[..., None] / self.lengths)

    def transition(self, lag: ArrayLike) -> Floats:
        """Return T(h) = exp(Rh) for a lag, or a stack of them for many. A negative lag goes the other way."""
        lags = np.asarray(lag, float)[..., None, None]
        backward = reverse_rates(self.rates, self.proportions)
        return np.maximum(expm(np.where(lags < 0, backward, self.rates) * np.abs(lags)), 0)

    def variograms(self, lags: ArrayLike) -> Floats:
        """Return the indicator variogram [lag, facies] that the chain implies."""
        return self.proportions * (1 - np.diagonal(self.transition(lags), axis1=-2, axis2=-1))

    def over(self, step: float) -> Floats:
        """Return the probabilities over a step: from `one_step` as given, if the step is a whole number of those."""
        times = step / self.one_step.step if self.one_step else 0
        if self.one_step and round(times) and abs(times - round(times)) < 1e-6:
            return np.linalg.matrix_power(self.one_step.probabilities, round(times))
        return self.transition(step)

    def reversed(self) -> "Chain":
        """Return the chain met when travelling the other way."""
        return Chain(reverse_rates(self.rates, self.proportions), self.facies)

    def symmetrised(self) -> "Chain":
        """Return the mean of the chain and its reverse: the same lengths, and no preferred direction."""
        return Chain((self.rates + reverse_rates(self.rates, self.proportions)) / 2, self.facies)

    def stretched(self, ratio: float) -> "Chain":
        """Return the chain with every length multiplied by `ratio`."""
        if not 0 < ratio < np.inf:
            raise ModelError(f"a length ratio of {ratio:g} is impossible. Make it more than zero.")
        return Chain(self.rates / ratio, self.facies)

    def disordered(self, share: float = 1.0) -> "Chain":
        """Return the chain moved this share of the way to maximum entropy, with the same lengths."""
        if not 0 <= share <= 1:
            raise ModelError(f"the share of disorder is {share:g}. Give a number from 0 to 1.")
        return Chain((1 - share) * self.rates + share * self._max_entropy_rates, self.facies)

    @cached_property
    def _most_disordered(self) -> "Chain":
        return self.disordered()

    @cached_property
    def _max_entropy_rates(self) -> Floats:
        return from_flux(max_entropy_flux(self.proportions / self.lengths), self.proportions)

    def sample(self, beds: int, seed: int = 1) -> tuple[np.ndarray, Floats]:
        """Return the facies and lengths of a random succession of beds, starting at a random point."""
        draws = np.random.default_rng(seed).random((beds, 2))
        ladder, facies = np.cumsum(self.embedded, axis=1), np.zeros(beds, int)
        steps = np.cumsum(self.proportions)
        for bed in range(beds):
            facies[bed] = np.searchsorted(steps, draws[bed, 0] * steps[-1], side="right")
            steps = ladder[facies[bed]]
        return facies, -np.log1p(-draws[:, 1]) * self.lengths[facies]


def with_lengths(matrix: Floats, lengths: Floats) -> Floats:
    """Return the matrix with mean lengths on its diagonal."""
    if lengths.shape != (len(matrix),):
        raise ModelError(f"there are {lengths.size} lengths for {len(matrix)} rows. Give one for each facies.")
    return np.where(np.eye(len(matrix), dtype=bool), lengths, matrix)


def _names(facies: Sequence[str] | None, size: int) -> tuple[str, ...]:
    letters = (chr(65 + i % 26) * (1 + i // 26) for i in range(size))
    return check_names(letters if facies is None else facies)
