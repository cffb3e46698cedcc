"""The part of the quench's objective that holds groups of nodes to counts of each facies.

It is the sum, over groups and facies, of pull × (count − due)². The groups are those of a trend, the slices of the
grid, or the classes of a forecast.
"""

from dataclasses import dataclass, field

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.quench.kernels import tally, tally_slices
from geomarkov.methods.quench.profiles import Profiles

_TREND_PULL = 3.0
_SLICE_PULL = 1.0
"""At 0.3 the peat of the reference case gathers in its middle, and at 3 its bodies are cut short
(benchmarks/edges.py)."""
_FORECAST_PULL, _MODELLED_PULL = 100.0, 15.0
"""At 10 the quench loses 0.04 of the skill on the known grids, and at 1,000 bodies stay a fifth too short. Where the
holes show nothing that the model lacks, the model is trusted more. Both are from benchmarks/forecasts.py."""
_FEW_NODES = 100
"""A class of fewer nodes is held no harder than one of so many, or the quench of a section could move nothing."""
_BAND = 0.03
FEW_BODIES, _MANY_BODIES = 2, 16
"""A group with room for few bodies keeps the proportions that were drawn, and one with room for many is held to what is
due. Holding the first would crowd its rarer facies into the gaps between the holes."""


@dataclass(frozen=True, eq=False)
class Steering:
    """By group and facies: the `excess` of nodes over what is due, which the quench keeps up to date, and its pull."""

    excess: Floats
    pulls: Floats
    nodes: Floats
    """How many nodes there are in each group."""
    zones: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint16))
    groups: Ints = field(default_factory=lambda: np.zeros((0, 1), np.int64))
    """The groups [zone, way] of the `zones` of a trend."""
    slices: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """Where the groups are slices: the lattice's start, its steps along z and y, and its counts along z and y."""
    forecast: Cells = field(default_factory=lambda: np.zeros((0, 1), np.uint8))

    @classmethod
    def of_trend(cls, lattice: Lattice, field: Cells, nodes_to_a_body: float) -> "Steering":
        """Hold the lattice's trend, if it has one. A body covers so many nodes in plan."""
        if not (trend := lattice.guide.trend):
            return cls(*np.zeros((3, 0, lattice.facies)))
        facies = np.r_[np.tile(np.arange(lattice.facies), 2), lattice.nothing].astype(np.uint8)
        due, found = trend.tally(facies[lattice.nodes(field)])
        nodes = due.sum(axis=1, keepdims=True)
        due = due + _forgiven(nodes / nodes_to_a_body) * (found - due) * (due > 1e-5 * nodes)
        pulls = np.where(due > 1e-5 * nodes, _TREND_PULL / (due + 0.02 * nodes + 2), 1e3)
        return cls(found - due, pulls, nodes, lattice.zones, np.ascontiguousarray(trend.groups))

    @classmethod
    def of_slices(cls, lattice: Lattice, field: Cells, profiles: Profiles, body: Floats) -> "Steering":
        """Hold the slices along z, y and x to their profiles. A `body` is so many nodes long along each axis."""
        layout = np.array([lattice.start, *lattice.steps[:2], *lattice.shape[:2]])
        found = np.zeros((lattice.shape.sum(), lattice.facies))
        tally_slices(field, layout, lattice.shape[2], found)
        nodes = np.repeat(lattice.size / lattice.shape, lattice.shape)[:, None]
        due = nodes * np.maximum(profiles.shares + np.vstack(profiles.at_nodes(lattice)), 0)
        held = 1 - _forgiven(np.repeat(bodies_in_slices(lattice.shape, body), lattice.shape)[:, None])
        return cls((found - due) * (held > 0), held * _SLICE_PULL / (nodes * profiles.shares + 2), nodes, slices=layout)

    @classmethod
    def of_forecast(cls, lattice: Lattice, field: Cells, forecast: Cells) -> "Steering":
        """Keep the count that each facies was drawn with, in each class of its forecast probability.

        So sand that was drawn in seven of ten nodes where its forecast is 70 % stays as common there, and the quench
        cannot move a facies to where the holes say that it is not.
        """
        assert lattice.guide.local
        nodes, found = tally(field, forecast).astype(float)
        pull = _MODELLED_PULL if lattice.guide.local.as_modelled else _FORECAST_PULL
        return cls(
            np.zeros_like(nodes), pull / (np.minimum(found, nodes - found) + _FEW_NODES), nodes, forecast=forecast
        )

    def arrays(self, excess: Floats) -> tuple[np.ndarray, Ints, Ints, Cells, Floats, Floats]:
        """Return the groups as `kernels.sweep` takes them, with the excess of nodes that the sweep is to work off."""
        return self.zones, self.groups, self.slices, self.forecast, excess, self.pulls

    @property
    def misfit(self) -> float:
        """The worst miss in a group's proportions, as a share of the band that it is allowed."""
        bands = _BAND * self.nodes + np.sqrt(self.nodes) + 1
        return float((np.abs(self.excess) * (self.pulls > 0) / bands).max(initial=0))


def bodies_in_slices(shape: Ints, body: Floats) -> Floats:
    """Return for how many bodies a slice across z, y and x has room, given the lengths of the grid and of a body."""
    across = shape / np.clip(body, 1, shape)
    return across.prod() / across


def _forgiven(bodies: Floats) -> Floats:
    """Return the share of its miss that a group with room for so many bodies is let off."""
    return np.clip(np.log(_MANY_BODIES / (bodies + 1e-9)) / np.log(_MANY_BODIES / FEW_BODIES), 0, 1)
