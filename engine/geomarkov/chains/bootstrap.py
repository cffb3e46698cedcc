"""Models that differ from one as much as the boreholes leave it uncertain."""

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.chain import Chain
from geomarkov.chains.model import Model
from geomarkov.chains.rates import even_out, from_flux, to_flux
from geomarkov.site.boreholes import Boreholes

FEWEST_HOLES = 3


def resampled_model(model: Model, holes: Boreholes, random: np.random.Generator) -> Model:
    """Return the model with its proportions and contacts changed as those of the holes are by a bootstrap.

    Holes get random weights (Rubin's Bayesian bootstrap), so that no facies or contact vanishes. Applying the change
    as a ratio keeps the draws centred on the model as it was edited. Lateral contacts change as the vertical ones do.
    """
    weights, beds, size = random.exponential(size=len(holes)), holes.beds, len(model.facies)
    weights /= weights[beds.hole] @ beds.thickness / beds.thickness.sum()
    below = np.flatnonzero(beds.capped)
    pairs = beds.facies[below] * size + beds.facies[below + 1]
    drawn = np.bincount(pairs, weights[beds.hole[below]], size * size).reshape(size, size)
    thickness = np.bincount(beds.facies, beds.thickness * weights[beds.hole], size)
    change = _ratio(thickness, holes.thickness)
    shares, chains = row_shares(model.proportions * change), {}
    for axis, chain in model.chains.items():
        both = float(axis != "z")
        ratio = _ratio(drawn + both * drawn.T, holes.contacts + both * holes.contacts.T)
        flux = to_flux(chain.rates, chain.proportions) * ratio / (model.proportions @ change)
        chains[axis] = Chain(from_flux(even_out(flux), shares), model.facies)
    return Model(**chains, background=model.background, second_order=None)


def _ratio(drawn: np.ndarray, logged: np.ndarray) -> Floats:
    """Return drawn over logged: 1 where nothing was logged, and never so small that a facies all but vanishes."""
    return np.where(logged > 0, np.maximum(drawn / np.where(logged > 0, logged, 1), 0.05), 1)
