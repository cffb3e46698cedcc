"""The part of the quench's objective that holds each group of a trend's zones to its proportions."""

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lattice import Lattice

_PULL = 3.0
_BAND = 0.03


class Steering:
    """The sum of (count − due)² / (due + floor) over groups and facies. Without a trend it is empty."""

    def __init__(self, lattice: Lattice, field: Cells) -> None:
        due = found = np.zeros((0, lattice.facies))
        groups = np.zeros((0, 1), np.int64)
        if trend := lattice.guide.trend:
            facies = np.r_[np.tile(np.arange(lattice.facies), 2), lattice.nothing].astype(np.uint8)
            (due, found), groups = trend.tally(facies[lattice.nodes(field)]), np.ascontiguousarray(trend.groups)
        self._nodes, self.excess = due.sum(axis=1, keepdims=True), found - due
        self._pulls = np.where(due > 1e-5 * self._nodes, _PULL / (due + 0.02 * self._nodes + 2), 1e3)
        self._zones, self._groups = lattice.zones, groups

    def arrays(self, excess: Floats) -> tuple[np.ndarray, Ints, Floats, Floats]:
        """Return the trend as `kernels.sweep` takes it, with the excess of nodes that the sweep is to work off."""
        return self._zones, self._groups, excess, self._pulls

    @property
    def misfit(self) -> float:
        """The worst miss in a group's proportions, as a share of the band that it is allowed."""
        return float((np.abs(self.excess) / (_BAND * self._nodes + np.sqrt(self._nodes) + 1)).max(initial=0))
