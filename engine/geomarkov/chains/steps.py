"""A chain seen one step at a time, as Parks et al. write it."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, divide, row_shares
from geomarkov.chains.rates import off_diagonal


@dataclass(frozen=True, eq=False)
class OneStep:
    """Transition probabilities over one `step`. Some such matrices have no valid rates."""

    step: float
    probabilities: Floats

    @property
    def eigenvalues(self) -> np.ndarray:
        """The complex eigenvalues, from one downward."""
        values = np.linalg.eigvals(self.probabilities).astype(complex)
        return values[np.lexsort((-values.imag, -values.real))]

    @property
    def runs(self) -> Floats:
        """The mean length of a run of steps in each facies, Δ / (1 − p)."""
        return divide(self.step, 1 - np.diag(self.probabilities), np.inf)

    @property
    def embedded(self) -> Floats:
        """The probability of each next facies at a step that changes facies."""
        return row_shares(off_diagonal(self.probabilities))
