"""How fast each facies builds up."""

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.site.facies import Facies

RATE, COMPACTION = "deposition_rate", "compaction"


def deposition_of(facies: Facies) -> tuple[float, float]:
    """Return a facies' rate of deposition, and the share of its thickness that compaction takes away."""
    rate, loss = facies.properties.get(RATE, 1.0), facies.properties.get(COMPACTION, 0.0)
    if type(rate) not in (int, float) or not (rate == 0 or 1e-9 < rate < 1e9):
        raise InputError(f'facies "{facies.name}": the {RATE} is {rate!r}. Give a number above 0, or 0 for a hiatus.')
    if type(loss) not in (int, float) or not 0 <= loss < 1:
        raise InputError(f'facies "{facies.name}": the {COMPACTION} is {loss!r}. Give a share from 0 to below 1.')
    return float(rate), float(loss)


def preserved_rates(facies: tuple[Facies, ...]) -> Floats:
    """Return the thickness of each facies that is left, after compaction, from one unit of time."""
    rates = np.array([rate * (1 - loss) for rate, loss in map(deposition_of, facies)])
    if not rates.any():
        raise InputError(f"every facies is a hiatus, so nothing is deposited. Give one a {RATE} above 0.")
    return rates
