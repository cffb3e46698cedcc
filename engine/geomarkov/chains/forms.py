"""The forms in which one axis's matrix can be written, and a matrix as it was entered."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from geomarkov.arrays import Floats, Mask, divide, frozen
from geomarkov.chains.balance import Cell, cell_mask
from geomarkov.chains.entropy import max_entropy_flux
from geomarkov.chains.exponential import expm
from geomarkov.chains.rates import off_diagonal, to_flux
from geomarkov.errors import ModelError


class Form(StrEnum):
    """A way to write a chain. The value is its key in the project file."""

    RATES = "rates"
    PROBABILITIES = "probabilities"
    EMBEDDED = "embedded"
    FREQUENCIES = "frequencies"
    ENTROPY_FACTORS = "entropy_factors"
    PROPORTION_FACTORS = "proportion_factors"
    COUNTS = "counts"

    @property
    def has_lengths(self) -> bool:
        """Whether the diagonal holds mean lengths."""
        return self not in (Form.RATES, Form.PROBABILITIES)

    @property
    def is_tally(self) -> bool:
        """Whether only the ratios within a row matter."""
        return self in (Form.FREQUENCIES, Form.COUNTS)

    @property
    def is_factors(self) -> bool:
        """Whether the entries multiply a reference matrix, which needs the proportions."""
        return self in (Form.ENTROPY_FACTORS, Form.PROPORTION_FACTORS)


@dataclass(frozen=True, eq=False)
class Entry:
    """One axis's matrix as it was entered, possible or not.

    The diagonal of `values` holds mean lengths, except for rates and for probabilities over one `step`. NaN
    marks a cell left to be derived. A `symmetric` cell follows from its mirror; a `locked` one is never
    rebalanced or refitted. `basis` says where the numbers came from.
    """

    form: Form
    values: Floats
    step: float | None = None
    symmetric: frozenset[Cell] = frozenset()
    locked: frozenset[Cell] = frozenset()
    basis: str = ""

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "form", Form(self.form))
        except ValueError:
            raise ModelError(f"there is no form {self.form!r}. Choose one of: {', '.join(Form)}.") from None
        object.__setattr__(self, "values", square(self.values))
        for name in ("symmetric", "locked"):
            cells = frozenset((int(row), int(column)) for row, column in getattr(self, name))
            if any(not 0 <= index < len(self.values) for cell in cells for index in cell):
                raise ModelError(f"a {name} cell lies outside the matrix. Count rows and columns from 0.")
            object.__setattr__(self, name, cells)

    def derived(self, background: int | None, proportions_known: bool) -> Mask:
        """Return which cells follow from the others."""
        mask = cell_mask(self.symmetric, len(self.values))
        if background is not None and self.form != Form.ENTROPY_FACTORS:
            mask[background] = proportions_known
            mask[np.arange(len(mask)) != background, background] = not self.form.is_tally
        return mask


def square(values: object) -> Floats:
    """Return a read-only square matrix of numbers."""
    try:
        matrix = frozen(values)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        matrix = np.zeros(0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ModelError("the matrix is not a square table of numbers. Give a row and a column for each facies.")
    return matrix


def reference_embedded(form: Form, lengths: Floats, proportions: Floats) -> Floats:
    """Return the embedded probabilities that a table of ones stands for, in a form of factors."""
    if form == Form.PROPORTION_FACTORS:
        return off_diagonal(proportions / (1 - proportions[:, None]))
    margins = proportions / lengths
    return max_entropy_flux(margins) / margins[:, None]


def express(rates: Floats, proportions: Floats, form: Form, step: float | None, total: float = 1.0) -> Floats:
    """Return valid rates written in a form. Frequencies and counts add up to `total`."""
    if form == Form.RATES:
        return rates.copy()
    if form == Form.PROBABILITIES:
        assert step
        return np.maximum(expm(rates * step), 0)
    lengths = -1 / np.diag(rates)
    values = off_diagonal(rates) * lengths[:, None]
    if form.is_tally:
        flux = to_flux(rates, proportions)
        values = flux * total / flux.sum()
    elif form.is_factors:
        values = off_diagonal(divide(values, reference_embedded(form, lengths, proportions), 1.0))
    return values + np.diag(lengths)
