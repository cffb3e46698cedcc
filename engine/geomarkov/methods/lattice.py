"""Every n-th cell of the grid, stored flat with a margin so that kernels need no bounds checks."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, blank
from geomarkov.methods.guide import Guide
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

REACH = 24
"""The longest lag, in nodes, that a kernel may look along."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes at every `strides` cells. Everything here is ordered z, y, x, as arrays are.

    A field on the lattice holds a code a node: facies j is j where it may change and K + j where data fix it,
    and 2K is nothing, as in the margin. Neighbouring rows share one margin, and so do neighbouring layers.
    """

    grid: Grid
    strides: tuple[int, int, int]
    facies: int
    whole: Guide = field(default_factory=Guide)
    """The guide on the whole grid."""

    @cached_property
    def guide(self) -> Guide:
        """The guide at the nodes."""
        return self.whole.every(self.strides)

    @cached_property
    def sectors(self) -> Cells:
        """The sector of each flat position, or nothing if there is only one."""
        turning = self.guide.turning
        return self._flat(turning.sectors) if turning and len(turning.angles) > 1 else np.zeros(0, np.uint8)

    @cached_property
    def zones(self) -> np.ndarray:
        """The trend's zone at each flat position, or nothing if there is no trend."""
        return self._flat(self.guide.trend.zones) if self.guide.trend else np.zeros(0, np.uint16)

    @cached_property
    def inactive(self) -> Ints:
        """The flat positions of the inactive nodes."""
        return np.zeros(0, np.int64) if self.guide.active is None else np.flatnonzero(self._flat(~self.guide.active))

    @cached_property
    def shape(self) -> Ints:
        return (np.array(self.grid.array_shape) - 1) // self.strides + 1

    @property
    def size(self) -> int:
        return int(self.shape.prod())

    @property
    def nothing(self) -> int:
        return 2 * self.facies

    @cached_property
    def margin(self) -> Ints:
        return np.minimum(self.shape - 1, REACH)

    @cached_property
    def steps(self) -> Ints:
        """How far apart in the flat field two neighbouring nodes lie, along each axis."""
        _, rows, columns = self.shape + self.margin
        return np.array([rows * columns, columns, 1])

    @cached_property
    def touching(self) -> Ints:
        """The steps, but 0 along an axis that has one node."""
        return self.steps * (self.shape > 1)

    @cached_property
    def start(self) -> int:
        """The flat position of the first node."""
        return int(self.margin @ self.steps)

    @property
    def spacing(self) -> Floats:
        """The distance between neighbouring nodes."""
        return np.multiply(self.strides, self.grid.cell[::-1])

    def lengths(self, lags: Ints) -> Floats:
        """Return lags in nodes (z, y, x) as vectors along the grid's axes (x, y, z)."""
        return (lags * self.strides)[..., ::-1] * np.array(self.grid.cell)

    def indices(self, positions: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the z, y and x of the nodes at flat positions."""
        z, within = np.divmod(positions - self.start, self.steps[0])
        return z, *np.divmod(within, self.steps[1])

    @property
    def length(self) -> int:
        """The length of a field."""
        return int(2 * self.start + self.shape[0] * self.steps[0])

    def empty(self) -> Cells:
        (field := blank(self.length)).fill(self.nothing)
        return field

    def nodes(self, field: Cells) -> Cells:
        """Return a [z, y, x, ...] view of the nodes of a field [flat position, ...]."""
        strides = (*(self.steps * field.strides[0]), *field.strides[1:])
        return np.lib.stride_tricks.as_strided(field[self.start :], (*self.shape, *field.shape[1:]), strides)

    def facies_at_nodes(self, field: Cells) -> Cells:
        """Return the facies of each node, whether fixed or not."""
        cells = self.nodes(field).copy()
        for _ in range(2):  # the remainder, many times faster: a code below K wraps round, and so is kept
            np.minimum(cells, cells - np.uint8(self.facies), out=cells)
        return cells

    def on_grid(self, field: Cells) -> Cells:
        """Return the facies of every cell of the grid, each taken from its nearest node."""
        cells = self.facies_at_nodes(field)
        for axis in (2, 1, 0):
            if self.strides[axis] > 1:
                cells = cells.take(self._nearest(np.arange(self.grid.array_shape[axis]), axis), axis)
        return cells

    def anchors(self, data: Conditioning, scale: Floats) -> tuple[Ints, Cells]:
        """Move each datum to its nearest node, and return their flat positions and codes.

        Where several meet, the closest wins, with distance counted in `scale` cells along each axis.
        """
        nodes = np.column_stack([self._nearest(data.cells[:, axis], axis) for axis in range(3)])
        distance = (((data.cells - nodes * self.strides) / scale) ** 2).sum(axis=1)
        order = np.argsort(distance, kind="stable")
        positions, first = np.unique(self.start + nodes[order] @ self.steps, return_index=True)
        return positions, data.facies[order[first]] + np.uint8(self.facies)

    def data_at_nodes(self, data: Conditioning) -> tuple[Ints, Cells]:
        """Return the flat positions and the codes of those data that lie exactly on nodes."""
        nodes, off = np.divmod(data.cells, self.strides)
        exact = ~off.any(axis=1)
        return self.start + nodes[exact] @ self.steps, data.facies[exact] + np.uint8(self.facies)

    def near(self, anchors: Ints, radii: Floats) -> Ints:
        """Return the flat positions of the nodes within an ellipsoid, of `radii` cells, around any anchor."""
        from geomarkov.methods.stamping import stamp

        if not len(anchors) or not radii.all():
            return anchors[:0]
        stamp(marks := np.zeros(self.shape, bool), np.column_stack(self.indices(anchors)), radii / self.strides)
        return np.flatnonzero(self._flat(marks))

    def _flat(self, values: np.ndarray) -> np.ndarray:
        field = np.zeros(self.length, values.dtype)
        self.nodes(field)[...] = values
        return field

    def _nearest(self, cells: Ints, axis: int) -> Ints:
        return np.minimum((cells + self.strides[axis] // 2) // self.strides[axis], self.shape[axis] - 1)
