"""How a figure is judged: of each realization or of their mean, for which facies, and whether its band can tell."""

from dataclasses import replace

import numpy as np

from geomarkov.analysis.comparison import Comparison, mean_of
from geomarkov.analysis.reference import Reference, share_band, worst_of
from geomarkov.analysis.standard import Standard
from geomarkov.analysis.survey import Key
from geomarkov.arrays import Floats, Mask, divide

_AT_MOST = ("forbidden", "speckle", "patterns", "coarse")
FACIES_AXIS = {"proportions": 0, "lengths": 0} | dict.fromkeys(
    ("transiograms", "distributions", "connection", "levels", "trend"), 1
)
"""The kinds of figure that each facies has, and which of their axes runs over the facies."""
_CHANCE_COUNTS_FOR = 3
"""The spread that chance should give is pooled with the measured one, as if it came from so many realizations."""
_VANISHED = 0.1
"""A facies has vanished if less than this share of what is due lies between the holes."""
_SURE_TO_APPEAR = 8
"""Realizations with room for fewer bodies of a facies than this may lack it by chance, unless they are held."""
_FEWEST_CELLS = 50
_WIDEST = {"distributions": 0.35, "connection": 0.35, "forbidden": 0.15, "speckle": 0.15, "patterns": 0.5}
_WIDEST_FOR_A_SHARE = 0.3
"""A band that is wider, on either side of a probability, takes in most of the values that it could have."""


def compared(key: Key, reference: Reference, measured: Floats, standard: Standard) -> Comparison:
    """Return a figure [realization, ...] of some realizations beside its reference."""
    kind, expected = key[0], reference.expected[key]
    found = Comparison(expected, measured, reference.bands[key], kind in _AT_MOST)
    if reference.spreads is not None:
        found = _of_the_mean(found, kind, reference.spreads.get(key))
    if kind == "proportions":
        return replace(found, least=_least_shares(found, standard, reference.name == "model" and found.mean is None))
    if kind not in FACIES_AXIS:
        return found
    rare = standard.rare_among(reference.expected["proportions", ""])
    rare = rare.reshape(-1, *[1] * (expected.ndim - 1 - FACIES_AXIS[kind]))
    return replace(found, excused=np.broadcast_to(rare | reference.excused.get(key, False), expected.shape))


def _of_the_mean(found: Comparison, kind: str, chance: Floats | None) -> Comparison:
    """Return a comparison of the mean, whose band is the allowance plus what the count of realizations leaves open."""
    measured, mean = found.measured, mean_of(found.measured)
    if kind == "lengths":  # a realization with few contacts has a huge mean length, so it is contacts that are averaged
        contacts = divide(1, measured)
        mean = divide(1, mean_of(contacts))
        measured = mean * (2 - contacts * mean)
    if chance is None:
        return replace(found, mean=mean)
    count = np.isfinite(measured).sum(axis=0).clip(1)
    squares = np.nansum((measured - mean) ** 2, axis=0)
    error = np.sqrt((squares + _CHANCE_COUNTS_FOR * chance**2) / (count - 1 + _CHANCE_COUNTS_FOR) / count)
    if kind in ("levels", "trend"):
        by_chance = np.fmax(share_band(found.model, error, error.size), worst_of(error.size) * error)
    else:
        by_chance = worst_of(1) * error
    return replace(found, mean=mean, band=np.asarray(found.band + by_chance))


def _least_shares(found: Comparison, standard: Standard, held: bool) -> Floats:
    """Return the share below which each facies has vanished. Its cells in the holes are there in any case."""
    logged = np.bincount(standard.data.facies, minlength=len(found.model)) / standard.cells
    bodies = standard.bodies * (1 if found.mean is None else len(found.measured))
    due = found.model - logged
    sure = (due * standard.cells >= _FEWEST_CELLS) & (held | (bodies >= _SURE_TO_APPEAR))
    return np.where(sure, logged + _VANISHED * due, 0)


def telling(kind: str, found: Comparison) -> Mask:
    """Return which figures have a band narrow enough to rule out a plainly wrong run."""
    model = found.model
    widest: Floats | float = _WIDEST.get(kind, _WIDEST_FOR_A_SHARE)
    if kind == "proportions":  # it must catch a facies that has lost most of its volume
        widest = np.minimum(0.75 * np.minimum(model, 1 - model), 0.2)
    elif kind == "lengths":  # and this, bodies of half their length
        widest = 0.5 * model
    elif kind == "cyclicity":  # and this, an order that is reversed, or a strong one where the model has none
        widest = np.clip(1.5 * model, 0.2, 0.5)
    return np.broadcast_to(found.band <= widest, model.shape)
