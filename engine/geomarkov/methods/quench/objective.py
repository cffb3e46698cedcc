"""What the quench aims at: the model's pair counts at a set of lags."""

from copy import copy
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, divide, row_shares
from geomarkov.chains.balance import nudged_to
from geomarkov.chains.margins import with_margins
from geomarkov.chains.model import Model
from geomarkov.methods.guide import Expected
from geomarkov.methods.lattice import REACH, Lattice
from geomarkov.methods.quench.kernels import ALL, EDGE, FROM_DATUM, TO_DATUM
from geomarkov.methods.quench.misfit import worst_miss
from geomarkov.methods.quench.profiles import Profiles
from geomarkov.methods.quench.segments import Segments
from geomarkov.methods.tolerance import length_bands, probability_bands, proportion_bands
from geomarkov.site.grid import Grid

# Lags in nodes. Coarse levels are cheap, so they also hold the lags that the finest leaves out.
_FINE_LAGS, _FINE_DIAGONALS = (1, 2, 3, 5, 8, 12, 16, 20), (1, 2)
_COARSE_LAGS, _COARSE_DIAGONALS = (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 21, 24), (1, 2, 4)
_FREE_LAGS = (1, 2, 3, 5)
_FARTHEST_UNDER_PROFILES = 24
_LENGTHS_UNDER_PROFILES = 3
"""Without this weight on adjacent nodes, holding slices leaves rare facies up to 0.3 too short
(benchmarks/indicator.py)."""
_FARTHEST_CELLS = 30
_NEAR_DATA = 2.3
_NARROWEST_BAND = 0.02
"""Half of the least that the report card allows. A large grid would spend most of its sweeps on less."""

# Interpolated rates can ask for more than any field can give, most of all between the vertical and a lateral
# chain. Steep diagonals therefore weigh little: enough to round off corners, not enough to spoil the axes.
_LEVEL_DIAGONAL, _STEEP_DIAGONAL = 0.7, 0.1


@dataclass(frozen=True)
class Targets:
    """Expected counts and their weights, indexed [family, lag, from, to]."""

    counts: Floats
    weights: Floats
    aim: Expected


class Objective:
    """The sum of (count − expected)² / (expected + floor) over lags and pairs of facies, near lags first.

    Besides all pairs, it counts pairs that join a datum to a free node, so that boreholes are not left as
    spikes, and nodes whose partner lies off the grid. Without those, the facies that is hardest to fit drifts
    to the edges, where it is in fewer pairs.
    """

    def __init__(self, model: Model, lattice: Lattice, data_weight: float, room: Grid | None = None) -> None:
        """`room` is the size of the active part of the grid."""
        guide, room = lattice.guide, room or lattice.grid
        reach = np.minimum((np.array(room.array_shape) - 1) // lattice.strides + 1, lattice.shape) // 2
        lags, self._axial = _lags(lattice, reach, *self._steps(lattice))
        self.lattice, self.lags, self.segments = lattice, lags[0], Segments(lattice)
        self.offsets = lags @ lattice.steps
        """By sector and lag."""
        lengths = np.array([model.chains[axis].typical_length if axis in model.chains else 0 for axis in "yx"])
        self.nodes_to_a_body = float(np.clip(lengths / lattice.spacing[1:], 1, lattice.shape[1:]).prod())
        """In plan."""
        self._shares, self._expected = guide.proportions(model), guide.expected(model, lags, lattice.spacing)
        distance = np.linalg.norm(lags, axis=2).mean(axis=0)
        self._adjacent = distance == 1
        slant = np.where(self._axial, 1, np.where(self.lags[:, 0], _STEEP_DIAGONAL, _LEVEL_DIAGONAL))
        self._emphasis = np.tile(slant / distance**0.75, (4, 1))
        # Around data, level diagonals count in full and far lags not at all, or a cross forms about each hole.
        around = np.where(self.lags[:, 0], slant, 1) / distance**2 * (distance <= _NEAR_DATA)
        self._emphasis[[FROM_DATUM, TO_DATUM]] = data_weight * around
        self._emphasis[ALL, self._adjacent] *= 2  # these set the mean lengths
        self._emphasis[EDGE] *= distance / 8
        chance_bands = np.maximum(probability_bands(model, room), _NARROWEST_BAND)
        self._bands = np.array([chance_bands, proportion_bands(model, room), length_bands(model, room)])
        self._data = bool(self._emphasis[FROM_DATUM].any())

    @staticmethod
    def _steps(lattice: Lattice) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the lags, in nodes, along the axes and along the diagonals."""
        return (_FINE_LAGS, _FINE_DIAGONALS) if max(lattice.strides) == 1 else (_COARSE_LAGS, _COARSE_DIAGONALS)

    def with_proportions(self, shares: Floats) -> "Objective":
        """Return the objective with the pairs at each lag scaled to slightly different proportions."""
        joint, varied = nudged_to(self._shares[:, None] * self._expected.forward, shares), copy(self)
        each = np.tile(shares, (len(joint), 1))
        varied._shares, varied._expected = shares, Expected(each, row_shares(joint), each)
        return varied

    def with_profiles(self, profiles: Profiles) -> "Objective":
        """Return the objective with the pairs at each lag scaled to the proportions of their slices."""
        leaving, entering = (np.maximum(each, 1e-9) for each in profiles.ends(self.lattice, self.lags))
        joint = _nearest_with_ends(self._expected.forward, leaving, entering)
        # A node lacks a partner ahead if it begins no pair, and behind if it ends none.
        pairs = (self.lattice.shape - np.abs(self.lags)).prod(axis=1)[:, None]
        unpaired = row_shares(np.maximum(2 * self.lattice.size * profiles.shares - pairs * (leaving + entering), 0))
        varied = copy(self)
        varied._shares, varied._expected = profiles.shares, Expected(leaving, row_shares(joint), unpaired)
        varied._bands = self._bands.copy()
        varied._bands[0] = np.maximum(self._bands[0] / 2, _NARROWEST_BAND)  # the profiles have taken the other half
        # Holding slices works against the longest bodies. Far lags weigh more for it, and the farthest are let go.
        near = np.abs(self.lags * self.lattice.strides).max(axis=1, initial=0) <= _FARTHEST_UNDER_PROFILES
        near |= np.abs(self.lags).max(axis=1, initial=0) < 4
        varied._axial = self._axial & near
        varied._emphasis = self._emphasis * near
        varied._emphasis[ALL, self._axial] *= np.abs(self.lags[self._axial]).sum(axis=1)
        varied._emphasis[ALL, self._adjacent] *= _LENGTHS_UNDER_PROFILES
        return varied

    def targets(self, counts: Floats) -> Targets:
        """Return the targets for a field with these pair counts. They depend only on where its data lie."""
        aim = self._aim(counts)
        forward = aim.forward
        joint = aim.leaving[..., None] * forward
        pairs, unpaired = counts[[ALL, EDGE]].sum(axis=(2, 3), keepdims=True)
        leaving, entering = (counts[FROM_DATUM].sum(axis=2, keepdims=True), counts[TO_DATUM].sum(1, keepdims=True))
        expected, floors = np.zeros_like(counts), np.full_like(counts, 2)
        expected[ALL] = pairs * joint
        expected[FROM_DATUM] = leaving * forward
        expected[TO_DATUM] = divide(entering * joint, joint.sum(axis=1, keepdims=True), 0)
        expected[EDGE] = unpaired * (aim.unpaired[..., None] * np.eye(len(self._shares)))
        floors[ALL] += 0.02 * pairs * np.minimum.outer(self._shares, self._shares)
        floors[FROM_DATUM] += 0.05 * leaving
        floors[TO_DATUM] += 0.05 * entering
        return Targets(expected, self._emphasis[..., None, None] / (expected + floors), aim)

    def _aim(self, counts: Floats) -> Expected:
        return self._expected

    def value(self, counts: Floats, targets: Targets) -> float:
        """Return the objective for each node, so that levels can be compared."""
        return float((targets.weights * (counts - targets.counts) ** 2).sum() / self.lattice.size)

    def misfit(self, counts: Floats, targets: Targets) -> float:
        """Return the worst miss along the axes, as a share of the band that the grid's size allows it."""
        if not len(self.lags):
            return 0.0
        forward, shares = np.ascontiguousarray(targets.aim.forward), targets.aim.leaving[0].copy()
        return worst_miss(counts, targets.counts, forward, shares, self._axial, self._adjacent, self._bands, self._data)


class FreeObjective(Objective):
    """The objective of a realization that keeps the proportions that it was drawn with, at its edges too.

    Only short lags are held. They set the lengths, the contacts and the smoothness of bodies, and leave the rest to the
    coarser levels, the forecast and chance.
    """

    def __init__(self, model: Model, lattice: Lattice, room: Grid) -> None:
        super().__init__(model, lattice, 0, room)  # the forecast, and no weight on data, joins holes to their bodies
        self._contacts = np.ones((lattice.facies, lattice.facies))
        # Chance is drawn, so no band is needed for it. A facies of few nodes still cannot be matched closely.
        nodes = np.maximum(self._shares * lattice.size, 1)
        self._bands = np.array([_NARROWEST_BAND + nodes**-0.5, np.ones_like(nodes), 0.04 + nodes**-0.5])

    @staticmethod
    def _steps(lattice: Lattice) -> tuple[tuple[int, ...], tuple[int, ...]]:
        assert lattice.guide.local
        far = lattice.guide.local.as_modelled and max(lattice.strides) > 1
        return (_COARSE_LAGS if far else _FREE_LAGS), _FINE_DIAGONALS

    def with_contacts(self, factors: Floats) -> "FreeObjective":
        """Return the objective with the odds of each contact [from, to] multiplied by a factor."""
        varied = copy(self)
        varied._contacts = factors
        return varied

    def _aim(self, counts: Floats) -> Expected:
        return _with_ends(self._expected, self._contacts, counts)


def _nearest_with_ends(forward: Floats, leaving: Floats, entering: Floats) -> Floats:
    """Return joint probabilities [lag, from, to] with these ends, and transition probabilities close to `forward`.

    Adding the shortfall to every row alike moves no probability as far as scaling alone would move some.
    """
    shortfall = entering - np.einsum("lj,ljk->lk", leaving, forward)
    forward = forward + np.clip(shortfall[:, None], -forward / 2, forward / 2)
    return with_margins(leaving[..., None] * forward + 1e-15, leaving, entering)


def _with_ends(expected: Expected, contacts: Floats, counts: Floats) -> Expected:
    """Return what is expected, given the proportions that a field has at the two ends of its pairs.

    The factors on the `contacts` fade with the correlation, since far cells are independent whatever the contacts.
    """
    leaving, entering = row_shares(counts[ALL].sum(axis=2), 0), row_shares(counts[ALL].sum(axis=1), 0)
    joint, usual = expected.leaving[..., None] * expected.forward, expected.leaving
    chance = (usual**2).sum(axis=1)
    correlation = divide(np.einsum("ljj->l", joint) - chance, 1 - chance, 0).clip(0, 1)
    joint = _nearest_with_ends(row_shares(joint * contacts ** correlation[:, None, None], 0), leaving, entering)
    return Expected(leaving, row_shares(joint, 0), row_shares(np.einsum("ljj->lj", counts[EDGE]), 0))


def _lags(lattice: Lattice, reach: Ints, steps: tuple[int, ...], diagonals: tuple[int, ...]) -> tuple[Ints, Mask]:
    """Return the lags [sector, lag, 3] in the objective, up to a reach (z, y, x), and which lie along axes.

    They run along the axes and the diagonals. Where the model's axes are turned, the far lags turn with them, and the
    nearest stay along the grid's, where they keep contacts smooth.
    """
    unit, guide = np.eye(3, dtype=np.int64), lattice.guide
    turned = guide.turning and lattice.shape[1:].min() > 1

    every = np.ones((len(guide.angles), 1), np.int64)

    def along(axis: int, n: int) -> Ints:
        return guide.along("zyx"[axis], n, lattice.spacing) if axis and turned else every * (unit[axis] * n)

    axial = np.array([along(axis, n) for n in steps for axis in range(3)])
    held = (np.repeat(steps, 3) <= 4) | ((np.abs(axial) * lattice.strides).max(axis=(1, 2)) <= _FARTHEST_CELLS)
    lags = [(lag, True) for lag in axial[held]]
    if turned:
        lags += [(every * lag, False) for lag in (*unit[1:], (0, 1, 1), (0, 1, -1))]
    lags += [
        (along(first, n) + sign * along(second, n), False)
        for n in diagonals
        for first, second in combinations(range(3), 2)
        for sign in (1, -1)
    ]
    kept: dict[bytes, tuple[Ints, bool]] = {}
    sizes = np.abs([lag for lag, _ in lags])
    fits = np.asarray((sizes <= np.minimum(reach, REACH)).all(axis=2) & sizes.any(axis=2))
    for lag, on_axis in compress(lags, np.asarray(fits.all(axis=1))):
        if (-lag).tobytes() not in kept:
            kept.setdefault(lag.tobytes(), (lag, on_axis))
    found = np.array([lag for lag, _ in kept.values()], np.int64).reshape(-1, len(guide.angles), 3)
    return np.ascontiguousarray(found.swapaxes(0, 1)), np.array([on_axis for _, on_axis in kept.values()], bool)
