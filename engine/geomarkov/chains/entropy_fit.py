"""The most disordered contacts when some are forbidden, and others must be at least so common."""

import numpy as np

from geomarkov.arrays import Floats, Mask
from geomarkov.chains.rates import even_out

_LEAST_CONTACT = 0.02
"""While room is sought, each facies keeps this share of its beds for contacts that no rule speaks of. With none,
the answer could lie where those contacts vanish, which proportional fitting approaches only slowly."""
_ROUNDS = 4000
"""Most ideas need a few hundred. One at the edge of the possible is cut short, leaving its lengths a little off."""
_CONVERGED = 1e-9


def most_disordered(beds: Floats, allowed: Mask, wanted: Floats, symmetric: bool) -> Floats:
    """Return the contacts [from, to] of greatest entropy that enter and leave each facies as often as it has beds.

    Only `allowed` contacts occur, each at least as often as `wanted`. If that cannot be, the wishes are lowered;
    and if the numbers of beds cannot hold even so, they are changed.
    """
    scale = beds.sum()
    if symmetric:
        wanted = (wanted + wanted.T) / 2
    totals, least = _possible(beds / scale, allowed, wanted / scale)
    if symmetric:
        least = (least + least.T) / 2
    flux = even_out(_fitted(totals, allowed, least)) * scale
    return (flux + flux.T) / 2 if symmetric else flux


def _possible(beds: Floats, allowed: Mask, wanted: Floats) -> tuple[Floats, Floats]:
    """Return numbers of beds, and least numbers of contacts, that can hold together and are nearest to those given.

    This is a linear programme. Its unknowns are, for each allowed contact, the part that meets its wish and the rest;
    and for each facies, the beds that are added and those that are taken away.
    """
    from scipy.optimize import linprog

    size = len(beds)
    sources, targets = np.nonzero(allowed)
    wishes = wanted[sources, targets]
    floors = _LEAST_CONTACT / size * np.minimum(beds[sources], beds[targets])
    leaves, enters = (np.eye(size)[:, ends] for ends in (sources, targets))
    change = np.hstack([-np.eye(size), np.eye(size)])
    sums = np.block([[leaves, leaves, change], [enters, enters, change]])
    # A wish that is wholly met is worth more than doubling or removing every facies' beds would cost.
    rewards = np.divide(-2 * size, wishes, out=np.zeros_like(wishes), where=wishes > 0)
    costs = np.concatenate([rewards, np.zeros_like(wishes), 1 / beds, 1 / beds])
    contact_bounds = [*((0, wish) for wish in wishes), *((floor, None) for floor in floors)]
    for most_change in (0, None):
        bounds = contact_bounds + [(0, most_change)] * (2 * size)
        solution = linprog(costs, A_eq=sums, b_eq=np.tile(beds, 2), bounds=bounds)
        if solution.success:
            break
    met, rest = np.split(solution.x[: 2 * len(wishes)], 2)
    least = np.zeros((size, size))
    least[sources, targets] = met
    return leaves @ (met + rest), least


def _fitted(totals: Floats, allowed: Mask, least: Floats) -> Floats:
    """Scale rows, columns and the wished-for contacts in turn. A contact's own factor never falls below 1."""
    flux = np.outer(totals, totals) * allowed
    wished = least > 0
    factors = np.ones(int(wished.sum()))
    for _ in range(_ROUNDS):
        flux *= (totals / flux.sum(axis=1))[:, None]
        flux *= totals / flux.sum(axis=0)
        raised = np.maximum(factors * least[wished] / flux[wished], 1)
        flux[wished] *= raised / factors
        factors = raised
        sums = np.array([flux.sum(axis=0), flux.sum(axis=1)])
        if np.abs(sums / totals - 1).max() < _CONVERGED:
            break
    return flux
