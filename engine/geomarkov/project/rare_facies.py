"""Facies that the holes meet too seldom to give them lengths and contacts of their own."""

from dataclasses import dataclass

import numpy as np

from geomarkov.analysis.standard import RARE_SHARE
from geomarkov.arrays import Floats, Ints, Mask, row_shares
from geomarkov.project.edits import merge_facies
from geomarkov.project.parts import units_of
from geomarkov.project.project import Project

_FEW_BEDS = 10
"""The mean thickness of n beds has a relative error of 1 / √n, so fewer leave it uncertain by over a third."""
_MINOR_SHARE = 0.03
"""A facies with more than this share matters to the site, however few its beds: think of one thick basement."""
_FREQUENT = 0.4
"""A host needs this share of the contacts of the most frequent neighbour, so that one chance contact cannot decide."""


@dataclass(frozen=True)
class RareFacies:
    """A facies that is too rare to model.

    Attributes
    ----------
    name
        The facies.
    share, beds
        Its share of the logged thickness, and its number of beds.
    into
        The facies to merge it into: of those that are not rare, the one that it keeps closest company with.
    """

    name: str
    share: float
    beds: int
    into: str

    def __str__(self) -> str:
        if not self.beds:
            return f'"{self.name}" is too rare to model: no hole logs it.'
        beds = "1 bed" if self.beds == 1 else f"{self.beds:,} beds"
        return f'"{self.name}" is too rare to model well: it is {100 * self.share:.2g}% of the logs, in {beds}.'


def rare_facies(project: Project) -> list[RareFacies]:
    """Return the facies that are too rare to model, with the rarest first.

    A facies is too rare if it has under 1 % of both the logs and the model, or under 3 % in fewer than 10 beds. It is
    still simulated, but the report card does not judge its lengths and contacts.

    Parameters
    ----------
    project
        One without boreholes has no rare facies, since its model is all that is known.

    Examples
    --------
    >>> import geomarkov as gm
    >>> gm.rare_facies(gm.load_example("valley"))
    []
    """
    holes = project.boreholes
    if holes is None or not len(holes.beds.hole):
        return []
    logged = row_shares(holes.thickness, 0)
    beds = np.bincount(holes.beds.facies, minlength=len(logged))
    modelled = [project.model_named(unit.model).proportions for unit in units_of(project)]
    shares = np.max([logged, *modelled], axis=0)
    rare = (shares < RARE_SHARE) | ((shares < _MINOR_SHARE) & (beds < _FEW_BEDS))
    contacts = holes.contacts + holes.contacts.T
    return [
        RareFacies(project.names[j], float(logged[j]), int(beds[j]), project.names[_host(contacts[j], shares, rare)])
        for j in np.argsort(logged, kind="stable")
        if rare[j]
    ]


def _host(contacts: Ints, shares: Floats, rare: Mask) -> int:
    """Return the facies that a rare one keeps company with: the one that it touches most, for that facies' volume.

    Everything touches the commonest facies often, so plain counts would put peat with sand, and not with clay.
    """
    contacts = np.where(rare, 0, contacts)
    if not contacts.any():
        return int(shares.argmax())
    frequent = contacts >= _FREQUENT * contacts.max()
    return int(np.where(frequent, contacts / shares, 0).argmax())


def merge_rare_facies(project: Project) -> Project:
    """Merge each facies that is too rare to model into the common one that it keeps closest company with.

    Parameters
    ----------
    project
        Its boreholes keep their raw labels, so `regroup` can part the facies again.

    Returns
    -------
    Project
        It keeps two facies at least. To choose what a facies is merged into, use `merge_facies`.
    """
    for each in rare_facies(project):
        if len(project.names) > 2:
            project = merge_facies(project, each.name, each.into)
    return project
