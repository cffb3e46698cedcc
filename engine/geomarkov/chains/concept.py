"""A model from a geologist's idea of a deposit, with all that the idea leaves open at maximum entropy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Mask
from geomarkov.chains.entropy_fit import most_disordered
from geomarkov.chains.forms import Entry, Form, express
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.rates import from_flux
from geomarkov.chains.repair import blanked
from geomarkov.chains.validity import reachable
from geomarkov.errors import ModelError
from geomarkov.site.facies import check_names, index_of
from geomarkov.wording import listed

USUALLY = 0.8
"""What "usually" stands for: four beds in five. It is a convention, and any cell can be changed afterwards."""
_NOTICEABLE = 0.01
"""A length or a share of beds that comes out within this of what was asked is not remarked on."""


@dataclass(frozen=True)
class Concept:
    """An idea of a deposit, in the terms of a facies model.

    Attributes
    ----------
    facies : sequence of str
        The names of the facies.
    shares : sequence of float
        The share of the volume that each takes. Only their ratios matter.
    thicknesses, widths, lengths : sequence of float
        The mean extent of each facies' bodies: upward, along x, and along y.
    lies_on : sequence of (str, str)
        Pairs (upper, lower), of which the first usually lies on the second.
    never_touches : sequence of (str, str)
        Pairs that have no contact, along any of the axes.
    source : str
        The published figures that the idea rests on, or that it is illustrative.
    """

    facies: Sequence[str]
    shares: Sequence[float]
    thicknesses: Sequence[float]
    widths: Sequence[float]
    lengths: Sequence[float]
    lies_on: Sequence[tuple[str, str]] = ()
    never_touches: Sequence[tuple[str, str]] = ()
    source: str = ""


def model_from_concept(concept: Concept, name: str = "Model 1") -> tuple[Interpretation, list[str]]:
    """Make the most disordered model that agrees with an idea of a deposit.

    The shares and the forbidden contacts are always kept. "A usually lies on B" gives that contact at least four in
    five of the beds of whichever facies has fewer, shared out among its arrows. By Walther's law it holds sideways
    too, half in each direction. Where the sizes leave no room for that, the arrow is weakened; and where the sizes
    cannot hold together at all, as few of them as possible are changed.

    Parameters
    ----------
    concept : Concept
        The facies, their shares and sizes, and the rules on their contacts.
    name : str
        The name of the model.

    Returns
    -------
    model : Interpretation
        Mean lengths and embedded probabilities along x, y and z.
    notes : list of str
        A sentence for each way in which the model falls short of the idea.

    Examples
    --------
    >>> loop = [("sand", "gravel"), ("clay", "sand"), ("gravel", "clay")]
    >>> idea = Concept(["gravel", "sand", "clay"], [2, 1, 4], [2, 1, 4], [40, 20, 80], [80, 40, 160], loop)
    >>> str(model_from_concept(idea)[0].model.z.loops[0])
    'gravel → sand → clay → gravel'
    """
    facies = check_names(concept.facies)
    shares = _positive(concept.shares, "share", facies)
    shares /= shares.sum()
    allowed = _allowed_contacts(concept, facies)
    arrows = _arrows(concept, facies, allowed)
    sizes = {"z": (concept.thicknesses, "thickness"), "x": (concept.widths, "width"), "y": (concept.lengths, "length")}
    basis = " ".join(["Made from an idea of the deposit, with the rest at maximum entropy.", concept.source]).strip()
    entries, notes = {}, []
    for axis, (given, what) in sizes.items():
        lengths = _positive(given, what, facies)
        beds = shares / lengths
        flux = most_disordered(beds, allowed, _wanted(arrows, beds), symmetric=axis != "z")
        values = express(from_flux(flux, shares), shares, Form.EMBEDDED, None)
        entries[axis] = Entry(Form.EMBEDDED, values, basis=basis)
        notes += _changed_sizes(facies, what, lengths, np.diag(values))
        if axis == "z":
            notes += _weakened_arrows(facies, arrows, flux)
    return blanked(Interpretation(facies, entries, _background(facies, shares, allowed), shares, name)), notes


def _positive(given: Sequence[float], what: str, facies: Sequence[str]) -> Floats:
    if len(given) != len(facies):
        raise ModelError(f"there are {len(facies)} facies. Give each of them a {what}.")
    for name, value in zip(facies, given, strict=True):
        if not 0 < value < np.inf:
            raise ModelError(f'the {what} of "{name}" is {value:g}. Make it more than zero.')
    return np.array(given, float)


def _allowed_contacts(concept: Concept, facies: Sequence[str]) -> Mask:
    allowed = ~np.eye(len(facies), dtype=bool)
    for one, other in concept.never_touches:
        j, k = index_of(one, facies), index_of(other, facies)
        allowed[j, k] = allowed[k, j] = False
    for j, k in np.argwhere(~reachable(allowed.astype(float))):
        raise ModelError(
            f'no chain of contacts leads from "{facies[j]}" to "{facies[k]}", so they cannot be in one deposit. '
            "Allow one more contact."
        )
    return allowed


def _arrows(concept: Concept, facies: Sequence[str], allowed: Mask) -> list[tuple[int, int]]:
    """Return the preferred contacts as (from, to), going upward."""
    arrows = [(index_of(lower, facies), index_of(upper, facies)) for upper, lower in concept.lies_on]
    for lower, upper in arrows:
        if lower == upper:
            raise ModelError(f'"{facies[lower]}" on itself is one thicker bed. Choose two different facies.')
        if not allowed[lower, upper]:
            raise ModelError(
                f'"{facies[upper]}" cannot both lie on "{facies[lower]}" and never touch it. Remove one of the two.'
            )
    return list(dict.fromkeys(arrows))


def _wanted(arrows: Sequence[tuple[int, int]], beds: Floats) -> Floats:
    """Return the fewest contacts, per unit length, that each arrow asks for."""
    leaving = Counter(lower for lower, _ in arrows)
    entering = Counter(upper for _, upper in arrows)
    wanted = np.zeros((len(beds), len(beds)))
    for lower, upper in arrows:
        wanted[lower, upper] = USUALLY * min(beds[lower] / leaving[lower], beds[upper] / entering[upper])
    return wanted


def _changed_sizes(facies: Sequence[str], what: str, given: Floats, found: Floats) -> list[str]:
    changed = np.flatnonzero(np.abs(found / given - 1) > _NOTICEABLE).tolist()
    if not changed:
        return []
    changes = listed(f"{facies[j]} is {found[j]:.3g} in place of {given[j]:.3g}" for j in changed)
    return [f"With these shares, some facies have too few beds to part the others, so the {what} of {changes}."]


def _weakened_arrows(facies: Sequence[str], arrows: Sequence[tuple[int, int]], flux: Floats) -> list[str]:
    beds = flux.sum(axis=1)
    wanted, notes = _wanted(arrows, beds), []
    for lower, upper in arrows:
        if flux[lower, upper] < (1 - _NOTICEABLE) * wanted[lower, upper]:
            share = flux[lower, upper] / beds[upper]
            notes.append(f"These figures let only {share:.0%} of the beds of {facies[upper]} lie on {facies[lower]}.")
    return notes


def _background(facies: Sequence[str], shares: Floats, allowed: Mask) -> str | None:
    """Return the commonest facies that may touch all others. A background takes up every edit, so no other will do."""
    touches_all = allowed.sum(axis=1) == len(facies) - 1
    return facies[int(np.argmax(shares * touches_all))] if touches_all.any() else None
