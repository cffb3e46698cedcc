"""A first model for a set of boreholes."""

import numpy as np

from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.lateral import fit_lateral
from geomarkov.chains.model import Model
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.trends import ProportionCurve


def starting_model(boreholes: Boreholes, curve: ProportionCurve | None = None) -> Interpretation:
    """Fit the vertical chain, and make the lateral ones from it by Walther's law, allowing for any `curve`.

    It is written as mean lengths and embedded probabilities, with the logged proportions and the commonest
    facies as background, so that a length can be changed without upsetting anything else.
    """
    vertical = Chain.fit(boreholes)
    lateral = fit_lateral(boreholes, vertical, curve=curve)
    model = Model.from_vertical(vertical, lateral.x_ratio, lateral.y_ratio)
    fitted = f"Fitted to {boreholes.contacts.sum():,} contacts in {len(boreholes):,} hole{'s' * (len(boreholes) > 1)}."
    bases = {"x": lateral.statement, "y": lateral.statement, "z": " ".join([fitted, *vertical.notes])}
    entries = {
        axis: Entry(Form.EMBEDDED, express(chain.rates, chain.proportions, Form.EMBEDDED, None), basis=bases[axis])
        for axis, chain in model.chains.items()
    }
    background = model.facies[int(np.argmax(model.proportions))]
    return Interpretation(model.facies, entries, background, model.proportions, "Fitted")
