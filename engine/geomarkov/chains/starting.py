"""A first model for a set of boreholes."""

import numpy as np

from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.lateral import fit_lateral
from geomarkov.chains.model import Model
from geomarkov.chains.rates import from_flux, to_flux
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.depths import grid_floor
from geomarkov.site.grid import Grid
from geomarkov.site.trends import ProportionCurve

_FINEST_BODIES = 1.5
"""The least correlation length, in cells of the finest grid that would be suggested. Shorter bodies would be
speckle."""


def starting_model(
    boreholes: Boreholes, curve: ProportionCurve | None = None, follow_ground: bool = False
) -> Interpretation:
    """Fit the vertical chain, and make the lateral ones from it by Walther's law, as `fit_lateral` says.

    It is written as mean lengths and embedded probabilities, with the logged proportions and the commonest
    facies as background, so that a length can be changed without upsetting anything else.
    """
    vertical = Chain.fit(boreholes)
    small = float(np.hypot(np.ptp(boreholes.x), np.ptp(boreholes.y))) / 10 or 1.0
    finest = Grid.around(boreholes, (small, small, vertical.typical_length), floor=grid_floor(boreholes, "logs"))
    shortest = _FINEST_BODIES * finest.cell[0]
    sideways = sideways_chain(boreholes, vertical)
    lateral = fit_lateral(boreholes, sideways, curve=curve, follow_ground=follow_ground, shortest=shortest)
    model = Model(sideways.stretched(lateral.x_ratio), sideways.stretched(lateral.y_ratio), vertical)
    fitted = f"Fitted to {boreholes.contacts.sum():,} contacts in {len(boreholes):,} hole{'s' * (len(boreholes) > 1)}."
    bases = {"x": lateral.statement, "y": lateral.statement, "z": " ".join([fitted, *vertical.notes])}
    entries = {
        axis: Entry(Form.EMBEDDED, express(chain.rates, chain.proportions, Form.EMBEDDED, None), basis=bases[axis])
        for axis, chain in model.chains.items()
    }
    background = model.facies[int(np.argmax(model.proportions))]
    return Interpretation(model.facies, entries, background, model.proportions, "Fitted")


def sideways_chain(boreholes: Boreholes, vertical: Chain) -> Chain:
    """Return the symmetric chain that has the contacts of the logs, whichever facies lay on top.

    A basement or a fill is only ever entered or only ever left. The upward chain cannot show that, and makes such a
    facies very thick instead. Its mirror image would give the facies almost no contacts sideways, and so a level
    boundary.
    """
    counted = (boreholes.contacts + boreholes.contacts.T) / 2 / boreholes.thickness.sum()
    assumed = to_flux(vertical.symmetrised().rates, vertical.proportions)
    return Chain(from_flux(np.where(counted > 0, counted, assumed), vertical.proportions), vertical.facies)
