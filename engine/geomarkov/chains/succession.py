"""The order of succession: the loops in which facies tend to follow each other.

Each facies is entered as often as it is left, so the net contacts f[j, k] − f[k, j] run round in closed loops.
Unlike the eigenvalues, these loops do not depend on how much the thicknesses vary.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats

_ROUNDING = 1e-9
"""A net share of the contacts below this is what rounding leaves of none."""


@dataclass(frozen=True)
class Loop:
    """Facies that follow each other in a ring.

    Attributes
    ----------
    facies : tuple of str
        The facies in the order in which they follow. The first follows the last.
    share : float
        The share of all contacts that step round the loop, less the share that step against it.
    thickness : float
        The sum of the facies' mean lengths: the length of one turn, in the chain's unit.
    """

    facies: tuple[str, ...]
    share: float
    thickness: float

    def __str__(self) -> str:
        return " → ".join([*self.facies, self.facies[0]])


def find_loops(frequencies: Floats, lengths: Floats, facies: Sequence[str], least: float) -> tuple[Loop, ...]:
    """Split the net contacts into loops, and return those that hold at least the share `least`, largest first.

    The split is not unique. The loop whose rarest step is commonest is taken out first, and then the next.
    """
    net = np.maximum(frequencies - frequencies.T, 0)
    loops = []
    # A loop has a step for each facies at most, so weaker steps cannot make up the share that is asked for.
    weakest = max(least / len(facies), _ROUNDING)
    while ring := _strongest_ring(net, weakest):
        steps = (ring, ring[1:] + ring[:1])
        strength = net[steps].min()
        net[steps] -= strength
        start = ring.index(min(ring))
        names = tuple(facies[j] for j in ring[start:] + ring[:start])
        loops.append(Loop(names, float(strength * len(ring)), float(lengths[ring].sum())))
    kept = [loop for loop in loops if loop.share >= least]
    return tuple(sorted(kept, key=lambda loop: -loop.share))


def _strongest_ring(net: Floats, weakest: float) -> list[int]:
    """Add steps, the commonest first, until one closes a ring. Return the longest ring that it closes, or none."""
    size = len(net)
    followers: list[list[int]] = [[] for _ in range(size)]
    reach = np.eye(size, dtype=bool)
    for position in np.argsort(-net, axis=None, kind="stable").tolist():
        source, target = divmod(position, size)
        if net[source, target] < weakest:
            break
        if reach[target, source]:
            return _longest_path(followers, target, source, {})
        followers[source].append(target)
        reach[reach[:, source]] |= reach[target]
    return []


def _longest_path(followers: list[list[int]], start: int, end: int, known: dict[int, list[int]]) -> list[int]:
    """Return the longest way from one facies to another by steps that hold no ring, or nothing if there is none."""
    if start == end:
        return [end]
    if start not in known:
        onward = max((_longest_path(followers, each, end, known) for each in followers[start]), key=len, default=[])
        known[start] = [start, *onward] if onward else []
    return known[start]
