"""The vertical rates that contacts and thicknesses imply."""

from collections.abc import Sequence

import numpy as np

from geomarkov.arrays import Floats, positions
from geomarkov.chains.rates import even_out, from_flux, off_diagonal
from geomarkov.chains.validity import reachable
from geomarkov.errors import InputError


def fit_contacts(contacts: np.ndarray, thickness: Floats, names: Sequence[str]) -> tuple[Floats, list[str]]:
    """Return upward rates, and a note if anything had to be assumed.

    The likeliest rate is contacts over thickness. A bed cut by a gap or by the end of a hole adds thickness
    and no contact, which is what keeps lengths unbiased. Holes that tend to begin in one facies and end in
    another leave the contacts out of balance; evening them out makes the chain keep the logged proportions.
    """
    for j in positions(thickness <= 0):
        raise InputError(f'"{names[j]}" is in no borehole, so nothing can be fitted. Merge or remove it first.')
    proportions, counts, notes = thickness / thickness.sum(), contacts.astype(float), []
    reach = reachable(counts)
    if not reach.all():
        common = int(np.argmax(thickness))
        stranded = ~(reach[common] & reach[:, common])
        counts[common, ~reach[common]] += 0.5
        counts[~reach[:, common], common] += 0.5
        listed = ", ".join(f'"{names[j]}"' for j in positions(stranded))
        notes.append(
            f"The holes do not show both a way into and a way out of {listed}. Half a contact with "
            f'"{names[common]}" is assumed, so the mean lengths there are rough.'
        )
    return from_flux(even_out(off_diagonal(counts)) / thickness.sum(), proportions), notes
