"""Sequential simulation of one level by transition-probability cokriging.

Nodes are visited by parity class, so nearly all have one of a few patterns of known neighbours. The weights are
solved once for each pattern in a run; only edges and boreholes add patterns of their own. Where directions vary,
each sector has its own.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.limits import require_memory
from geomarkov.methods.crew import FEWEST_NODES, both
from geomarkov.methods.guide import turned_back
from geomarkov.methods.indicator import kernels
from geomarkov.methods.lanes import WIDTH, padded_width
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.monitor import Monitor

_Stage = tuple[list[Any], list[Any]]
"""Two lists of batches, which may be worked on at once."""
_CANDIDATES = (0, 8, 36, 62)
"""How many nearby nodes are searched, by the number of axes. A pattern is a bit for each."""
_MOST_UNKNOWNS = 120
_NODES_A_CALL = 500_000
_TREND_FIRST, _TREND_LATER = 0.8, 0.35
"""The powers of local over global proportions that weigh a draw. Neighbours carry the rest of the trend."""


class Transitions(Protocol):
    """What cokriging needs of a `Model`."""

    @property
    def proportions(self) -> Floats: ...

    def transition(self, lag: ArrayLike) -> Floats: ...


class Fill:
    """The path through a lattice's unknown nodes, and the cokriging weights along it."""

    def __init__(
        self,
        model: Transitions,
        lattice: Lattice,
        coarser: Lattice | None,
        anchors: Ints,
        scale: Floats,
        neighbours: int,
        monitor: Monitor,
    ) -> None:
        self._lattice, facies = lattice, lattice.facies
        ratio = np.array(coarser.strides) // lattice.strides if coarser else np.minimum(lattice.shape, 2)
        self._inherited = tuple(slice(None, None, step) for step in ratio)
        angles = lattice.guide.angles
        candidates = np.array([_candidates(lattice, scale, angle) for angle in angles])
        offsets = candidates @ lattice.steps
        neighbours = min(neighbours, max(4, _MOST_UNKNOWNS // (facies - 1)))
        self._factors = np.zeros((0, facies))
        if trend := lattice.guide.trend:
            self._factors = (trend.table / model.proportions) ** (_TREND_LATER if coarser else _TREND_FIRST)

        known = self.inherit(np.zeros(coarser.shape, np.uint8) if coarser else None)
        known[anchors] = 0
        self.step = int(ratio[2])

        def trace(rows: Ints, length: int) -> Ints:
            monitor.checkpoint()
            return kernels.trace(known, rows, length, self.step, offsets, lattice.sectors, neighbours, lattice.nothing)

        stages = _stages(lattice, ratio, coarser is None, int(np.abs(offsets).max(initial=0)))
        self._path = [_walk(stage, lambda batch: trace(*batch)) for stage in stages]
        every = [runs for stage in self._path for half in stage for runs in half]
        patterns = np.unique(np.concatenate([runs[:, 2] for runs in every]))
        keys = [runs[:, 3] * len(patterns) + np.searchsorted(patterns, runs[:, 2]) for runs in every]
        systems = np.unique(np.concatenate(keys))
        for runs, key in zip(every, keys, strict=True):
            runs[:, 2] = np.searchsorted(systems, key)

        shape = (len(systems), neighbours + 1, facies, padded_width(facies))
        require_memory(4 * float(np.prod(shape)), "cokriging around the boreholes", "Use fewer neighbours or facies.")
        self.weights = np.zeros(shape, np.float32)
        self.offsets = np.zeros((len(systems), neighbours + 1), np.int64)
        batch = WIDTH * max(1, 20_000_000 // (neighbours * facies) ** 3)
        bounds = np.searchsorted(systems, np.arange(len(angles) + 1) * len(patterns))
        for sector in np.flatnonzero(np.diff(bounds)):
            pairs, covariances = _covariances(model, lattice, candidates[sector], angles[sector])
            for start in range(bounds[sector], bounds[sector + 1], batch):
                monitor.checkpoint()
                part = slice(start, min(start + batch, bounds[sector + 1]))
                kernels.solve(
                    patterns[systems[part] % len(patterns)], offsets[sector], pairs, covariances,
                    model.proportions.copy(), self.weights[part], self.offsets[part],
                )  # fmt: skip

    def inherit(self, coarse: Cells | None, lattice: Lattice | None = None) -> Cells:
        """Return a new field that holds only the nodes of the coarser level. A `lattice` may have other facies."""
        lattice = lattice or self._lattice
        field = lattice.empty()
        if coarse is not None:
            lattice.nodes(field)[self._inherited] = coarse
        return field

    def draw(self, field: Cells, random: np.random.Generator, monitor: Monitor) -> None:
        """Give every unknown node of the field a facies."""
        key = random.integers(2**63, dtype=np.uint64)

        def draw(runs: Ints) -> None:
            monitor.checkpoint()
            kernels.draw(field, runs, self.step, self.weights, self.offsets, self._lattice.zones, self._factors, key)

        self.walk(draw)

    def walk(self, work: Callable[[Ints], None]) -> None:
        """Do some work on each batch of runs of the path. A run is a start, a count, a pattern and a sector."""
        for stage in self._path:
            _walk(stage, work)


def _walk(stage: _Stage, work: Callable[[Any], Any]) -> _Stage:
    """Return the result of some work on each batch of a stage, in the same arrangement."""
    first, second = (partial(lambda half: [work(batch) for batch in half], half) for half in stage)
    return both(first, second) if stage[1] else (first(), [])


def _candidates(lattice: Lattice, scale: Floats, angle: float) -> Ints:
    """Return the lags (z, y, x) at which neighbours are sought, closest first.

    `scale` is the length of a body, in cells, along the model's axes, which are turned by `angle`.
    """
    axes = int((lattice.shape > 1).sum())
    reach = np.minimum(lattice.margin, (0, 4, 3, 2)[axes])
    lags = np.array([lag for lag in product(*(range(-r, r + 1) for r in reach)) if any(lag)], np.int64)
    lags = lags.reshape(-1, 3)
    # Anisotropy is only half heeded, or a long axis would crowd out the neighbours along a short one.
    stretch = np.sqrt(lattice.strides / scale)
    stretch = np.minimum(stretch, 1.8 * stretch[lattice.shape > 1].min(initial=np.inf))
    turned = turned_back(lattice.lengths(lags), np.array(angle))[:, ::-1] / lattice.spacing if angle else lags
    return lags[np.argsort(((turned * stretch) ** 2).sum(axis=1), kind="stable")[: _CANDIDATES[axes]]]


def _stages(lattice: Lattice, ratio: Ints, first: bool, reach: int) -> list[_Stage]:
    """Return the path. A batch is the flat starts of some rows, and their common length.

    Nodes in the middle of the known ones come first, then those on faces, then those on edges. On a large lattice each
    of these classes begins with a slab through its middle, wider than a neighbour's flat `reach`. The rows below it
    and those above then know nothing of each other.
    """
    classes = sorted(product(*(range(step) for step in ratio)), key=lambda parity: (any(parity), -sum(parity)))
    stages: list[_Stage] = []
    for parity in classes if first else classes[1:]:
        z, y, x = (np.arange(parity[i], lattice.shape[i], ratio[i]) * lattice.steps[i] for i in range(3))
        if len(x) and len(y) and len(z):
            starts = (lattice.start + x[0] + z[:, None] + y).ravel()
            middle, side = starts[len(starts) // 2], reach // 2 + lattice.steps[1]
            below, slab, above = np.split(starts, np.searchsorted(starts, [middle - side, middle + side]))
            if lattice.size >= FEWEST_NODES and len(below) and len(above):
                stages += [(_batches(slab, len(x)), []), (_batches(below, len(x)), _batches(above, len(x)))]
            else:
                stages.append((_batches(starts, len(x)), []))
    return stages


def _batches(starts: Ints, length: int) -> list[tuple[Ints, int]]:
    return [(part, length) for part in np.array_split(starts, -(-len(starts) * length // _NODES_A_CALL))]


def _covariances(model: Transitions, lattice: Lattice, candidates: Ints, angle: float = 0) -> tuple[Ints, Floats]:
    """Return the indicator covariances [lag, facies, facies], and which lag leads from each node to each other.

    The last node is the one being drawn.
    """
    nodes = np.vstack([candidates, np.zeros((1, 3), np.int64)])
    between = (nodes - nodes[:, None]).reshape(-1, 3)
    _, first, pairs = np.unique(between @ [10_000, 100, 1], return_index=True, return_inverse=True)
    # Sorted lags mirror about the middle one, zero, and the covariance of the opposite lag is the transpose.
    shares, forward = model.proportions, between[first[len(first) // 2 :]]
    half = shares[:, None] * (model.transition(turned_back(lattice.lengths(forward), np.array(angle))) - shares)
    return pairs.reshape(len(nodes), -1), np.concatenate([half[:0:-1].swapaxes(1, 2), half])
