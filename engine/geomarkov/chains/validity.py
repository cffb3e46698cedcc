"""What makes a matrix or a set of proportions impossible, each with its own message."""

from collections.abc import Sequence

import numpy as np

from geomarkov.arrays import Floats, Mask, positions
from geomarkov.chains.rates import off_diagonal
from geomarkov.errors import ModelError

ROUNDING = 0.021
"""A row or a set of proportions that misses its total by less than this share was rounded, and is repaired."""
AGREEMENT = 0.01
"""Two sets of proportions agree if no facies differs by more than this."""


def reachable(links: Floats) -> Mask:
    """Return whether the column's facies can follow the row's, after any number of contacts."""
    reach = (off_diagonal(links) > 0) | np.eye(len(links), dtype=bool)
    for _ in range(len(links).bit_length()):
        reach = reach @ reach
    return reach


def check_connected(rates: Floats, names: Sequence[str]) -> None:
    """Refuse a chain in which some facies never ends, never begins, or cannot be reached from another."""
    links, everyone = off_diagonal(rates) > 0, range(len(names))
    for j in positions(~links.any(axis=1)):
        raise ModelError(
            f'"{names[j]}" is absorbing: once entered, it never ends. Let it pass into another facies.',
            [(j, k) for k in everyone],
        )
    for k in positions(~links.any(axis=0)):
        raise ModelError(
            f'"{names[k]}" is unreachable: no facies passes into it. Put a number above zero in its column.',
            [(j, k) for j in everyone if j != k],
        )
    reach = reachable(rates)
    for j, k in np.argwhere(~reach):
        raise ModelError(
            f'"{names[k]}" is unreachable from "{names[j]}": the facies fall into separate groups. '
            "Allow a contact from the one group to the other.",
            np.argwhere(np.outer(reach[j], ~reach[j])),
        )


def checked_proportions(proportions: Floats, names: Sequence[str]) -> Floats:
    """Return typed proportions scaled to add up to exactly 1."""
    if proportions.shape != (len(names),):
        raise ModelError(f"there are {proportions.size} proportions for {len(names)} facies. Give one each.")
    for j in positions(~(proportions > 0)):
        raise ModelError(
            f'the proportion of "{names[j]}" is {proportions[j]:g}. Make it more than zero, or remove the facies.'
        )
    if abs(proportions.sum() - 1) > ROUNDING:
        raise ModelError(f"the proportions add up to {proportions.sum():.4g}. Make them add up to 1.")
    return proportions / proportions.sum()


def disagreement(found: Floats, wanted: Floats) -> int | None:
    """Return the facies whose proportions differ most, or None if they all agree."""
    excess = np.abs(found - wanted) / np.minimum(AGREEMENT, 0.25 * wanted)
    return int(np.argmax(excess)) if excess.max() > 1 else None
