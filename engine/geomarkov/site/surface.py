"""A map of the facies at the surface, which fixes the grid's top layer."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints, frozen
from geomarkov.errors import InputError
from geomarkov.site.grid import Grid


@dataclass(frozen=True, eq=False)
class SurfaceMap:
    """Points, usually on a raster, each with the name of its facies."""

    x: Floats
    y: Floats
    facies: tuple[str, ...]

    def __post_init__(self) -> None:
        for name, value in (("x", frozen(self.x)), ("y", frozen(self.y)), ("facies", tuple(self.facies))):
            object.__setattr__(self, name, value)
        if not self.x.shape == self.y.shape == (len(self.facies) or -1,) or not (np.abs([self.x, self.y]) < 1e12).all():
            raise InputError("a surface map needs an x, a y and a facies for each point. Correct it.")

    def renamed(self, names: Mapping[str, str | None]) -> "SurfaceMap | None":
        """Return the map with facies renamed, and without the points of those that become None."""
        new = [names.get(name, name) or "" for name in self.facies]
        kept = np.array(new) != ""
        return SurfaceMap(self.x[kept], self.y[kept], tuple(filter(None, new))) if kept.any() else None

    def cells(self, grid: Grid) -> tuple[Ints, Ints]:
        """Return the z, y, x of the top cells that lie on the map, and the point that is nearest to each.

        A point reaches about half of the map's spacing, or of a cell if that is more.
        """
        from scipy.spatial import KDTree

        tree, (row, column) = KDTree(np.column_stack([self.x, self.y])), np.indices(grid.array_shape[1:]).reshape(2, -1)
        spacing = float(np.median(tree.query(tree.data, [2])[0])) if len(self.x) > 1 else 0
        centres = np.reshape(grid.columns(), (2, -1)).T
        distance, point = tree.query(centres, p=np.inf)
        near = distance <= 0.501 * max(spacing, *grid.cell[:2])
        return np.column_stack([np.full(near.sum(), grid.shape[2] - 1), row[near], column[near]]), point[near]
