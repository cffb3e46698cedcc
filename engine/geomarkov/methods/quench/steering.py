"""The part of the quench's objective that keeps each facies where a trend, or a forecast, has it."""

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.quench.kernels import tally

_PULL = 3.0
_FORECAST_PULL = 100.0
_BAND = 0.03
_FEW_BODIES, _MANY_BODIES = 2, 16
"""A group with room for few bodies keeps the proportions that were drawn, and one with room for many is held to the
trend's. Holding the first would crowd its rarer facies into the gaps between the holes."""


class Steering:
    """The sum of (count − due)² / (due + floor) over groups and facies. Without a trend it is empty."""

    def __init__(self, lattice: Lattice, field: Cells, nodes_to_a_body: float) -> None:
        """A body covers so many nodes in plan."""
        due = found = np.zeros((0, lattice.facies))
        groups = np.zeros((0, 1), np.int64)
        if trend := lattice.guide.trend:
            facies = np.r_[np.tile(np.arange(lattice.facies), 2), lattice.nothing].astype(np.uint8)
            (due, found), groups = trend.tally(facies[lattice.nodes(field)]), np.ascontiguousarray(trend.groups)
        self._nodes = due.sum(axis=1, keepdims=True)
        bodies = self._nodes / nodes_to_a_body
        forgiven = np.clip(np.log(_MANY_BODIES / (bodies + 1e-9)) / np.log(_MANY_BODIES / _FEW_BODIES), 0, 1)
        due = due + forgiven * (found - due) * (due > 1e-5 * self._nodes)
        self.excess = found - due
        self._pulls = np.where(due > 1e-5 * self._nodes, _PULL / (due + 0.02 * self._nodes + 2), 1e3)
        self._zones, self._groups = lattice.zones, groups
        self._forecast = np.zeros((0, lattice.facies), np.uint8)

    def arrays(self, excess: Floats) -> tuple[np.ndarray, Ints, Cells, Floats, Floats]:
        """Return the groups as `kernels.sweep` takes them, with the excess of nodes that the sweep is to work off."""
        return self._zones, self._groups, self._forecast, excess, self._pulls

    @property
    def misfit(self) -> float:
        """The worst miss in a group's proportions, as a share of the band that it is allowed."""
        return float((np.abs(self.excess) / (_BAND * self._nodes + np.sqrt(self._nodes) + 1)).max(initial=0))


class ForecastSteering(Steering):
    """Keeps the count that each facies was drawn with, in each class of its forecast probability.

    So sand that was drawn in seven of ten nodes where its forecast is 70 % stays as common there, and the quench cannot
    move a facies to where the holes say that it is not.
    """

    def __init__(self, lattice: Lattice, field: Cells, forecast: Cells) -> None:
        nodes, found = tally(field, forecast).astype(float)
        self._nodes, self.excess = nodes, np.zeros_like(nodes)
        self._pulls = _FORECAST_PULL / (np.minimum(found, nodes - found) + 2)
        self._zones, self._groups, self._forecast = lattice.zones, np.zeros((0, 1), np.int64), forecast
