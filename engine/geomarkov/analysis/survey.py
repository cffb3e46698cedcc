"""What the report card measures in one grid, be it a realization or a part of a training image."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from geomarkov.analysis.bodies import Bodies, lone_cells
from geomarkov.analysis.connectivity import connectivity_function
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints, Mask, divide, row_shares
from geomarkov.chains.entropy import entropy_terms
from geomarkov.chains.rates import off_diagonal

Key = tuple[str, str]
"""A kind of figure, and its axis or ""."""
Figures = dict[Key, Floats]

_FEWEST_RUNS = 30
_CELLS_AT_ONCE = 4_000_000
_LEAST_CYCLICITY = 0.02


@dataclass(frozen=True, eq=False)
class Survey:
    """What to measure. Lags and lengths are in cells, and each mapping is by axis."""

    size: int
    pairs: Callable[[Cells, str, int], Ints]
    """Counts the pairs [from, to] that lie so many steps apart along an axis."""
    distances: dict[str, Floats]
    """The length of each of the `steps`."""
    steps: dict[str, list[int]]
    """The lags of the transiograms, from 1."""
    runs: dict[str, list[int]]
    """The lengths at which the distribution of lengths is read."""
    forbidden: dict[str, Mask]
    """The contacts [from, to] that should not occur."""
    contacts: dict[str, Floats]
    """The share [from, to] that each kind should have among the contacts between cells."""
    reach: dict[str, list[int]] = field(default_factory=dict)
    """The lags of the connectivity function, if there is something to compare it with."""
    turned: bool = False
    """Whether x and y follow an azimuth, and not the grid."""

    def of(self, cells: Cells, bodies: Bodies | None = None) -> Figures:
        layers = np.array([np.bincount(layer.ravel(), minlength=256)[: self.size] for layer in cells])
        found: Figures = {("proportions", ""): row_shares(layers.sum(axis=0)), ("levels", ""): row_shares(layers)}
        found["speckle", ""] = divide(np.count_nonzero(lone_cells(cells)), layers.sum())
        for axis, steps in self.steps.items():
            i = AXES.index(axis)
            counts = np.array([self.pairs(cells, axis, n) for n in steps])
            found["transiograms", axis] = chances = row_shares(counts)
            found["lengths", axis] = divide(self.distances[axis][0], 1 - np.diag(chances[0]))
            if axis in self.runs:
                found["distributions", axis] = longer_than(cells, self.size, i, self.runs[axis])
            found |= self.of_contacts(axis, contact_shares(counts[0]))
            if bodies and axis in self.reach:
                found["connection", axis] = connectivity_function(cells, bodies, self.size, i, self.reach[axis])
        return found

    def of_contacts(self, axis: str, shares: Floats) -> Figures:
        """Return what follows from the share of each kind of contact. Two facies can only alternate."""
        found: Figures = {}
        if self.forbidden[axis].any():
            found["forbidden", axis] = shares[self.forbidden[axis]].sum()
        if self.size > 2:
            net, wanted = shares - shares.T, self.contacts[axis] - self.contacts[axis].T
            order = wanted if np.abs(wanted).sum() / 2 > _LEAST_CYCLICITY else net
            found["entropy", axis] = entropy_terms(shares).sum()
            found["cyclicity", axis] = (net * np.sign(np.round(order, 9))).sum() / 2
        return found

    def at_forbidden_contacts(self, cells: Cells) -> Mask:
        """Return the cells on either side of a contact that should not occur."""
        marked = np.zeros(cells.shape, bool)
        for axis, forbidden in self.forbidden.items():
            if self.turned and axis != "z":  # the grid's axis may be either of the model's
                forbidden = self.forbidden.get("x", forbidden) & self.forbidden.get("y", forbidden)
            lines, marks = (np.moveaxis(each, 2 - AXES.index(axis), 0) for each in (cells, marked))
            found = np.pad(forbidden, (0, 256 - self.size))[lines[:-1], lines[1:]]
            marks[:-1] |= found
            marks[1:] |= found
        return marked


def contact_shares(pairs: np.ndarray) -> Floats:
    """Return the share of each kind of contact, from the counts or the chances of pairs of neighbours."""
    contacts = off_diagonal(np.asarray(pairs, float))
    return divide(contacts, contacts.sum())


def longer_than(cells: Cells, size: int, axis: int, lengths: Sequence[int]) -> Floats:
    """Return [length, facies] the share of runs of cells along an axis that are longer than each length.

    Only runs that begin at a contact count. Those that an edge or an inactive cell cuts short count for as long as
    they are seen (Kaplan and Meier's estimate). A facies with too few runs has NaN.
    """
    lines, most = np.moveaxis(cells, 2 - axis, -1), max(lengths) + 1
    counts = np.zeros(size * (most + 1) * 2, np.int64)
    for block in np.array_split(lines, -(-cells.size // _CELLS_AT_ONCE)):
        flat = np.pad(block, ((0, 0), (0, 0), (1, 1)), constant_values=INACTIVE).ravel()
        changes = np.flatnonzero(flat[1:] != flat[:-1]) + 1
        starts, ends = changes[:-1], changes[1:]
        seen = (flat[starts] < size) & (flat[starts - 1] != INACTIVE)
        starts, ends = starts[seen], ends[seen]
        kinds = flat[starts].astype(int) * (most + 1) + np.minimum(ends - starts, most)
        counts += np.bincount(2 * kinds + (flat[ends] != INACTIVE), minlength=len(counts))
    cut, ended = counts.reshape(size, most + 1, 2).T
    followed = (cut + ended)[::-1].cumsum(axis=0)[::-1] - cut
    left = np.cumprod(1 - divide(ended, followed, 0), axis=0)
    known = (followed[1] >= _FEWEST_RUNS) & ((followed > 0) | (left == 0))
    return np.where(known, left, np.nan)[list(lengths)]
