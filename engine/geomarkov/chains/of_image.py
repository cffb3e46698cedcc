"""The chains that a grid of facies has along its axes."""

from collections.abc import Mapping, Sequence

import numpy as np

from geomarkov.arrays import AXES, Cells, Floats
from geomarkov.chains.fitting import fit_contacts
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.transiogram import pair_counts


def image_model(cells: Cells, names: Sequence[str], cell: Sequence[float]) -> Interpretation:
    """Return the model with the proportions, mean runs and contacts of a [z, y, x] grid."""
    totals = np.diag(pair_counts(cells, len(names), (0, 0, 0))).astype(float)
    contacts = {}
    for axis, size, count in zip(AXES, cell, cells.shape[::-1], strict=True):
        if count > 1:
            contacts[axis] = (
                pair_counts(cells, len(names), [axis == each for each in "zyx"]) * count / (count - 1),
                size,
            )
    return model_of_contacts(contacts, totals, names, "Measured on the training image.")


def model_of_contacts(
    contacts: Mapping[str, tuple[Floats, float]], totals: Floats, names: Sequence[str], basis: str
) -> Interpretation:
    """Return the model of cells counted by facies, and of pairs of them and the cell size along each axis."""
    shares, entries = totals / totals.sum(), {}
    for axis, (pairs, size) in contacts.items():
        rates = fit_contacts(pairs * (1 - np.eye(len(names))), totals * size, names)[0]
        entries[axis] = Entry(Form.EMBEDDED, express(rates, shares, Form.EMBEDDED, None), basis=basis)
    return Interpretation(tuple(names), entries, names[int(shares.argmax())], shares, "From the image")
