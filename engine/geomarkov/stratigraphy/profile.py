"""A section through the middle of a site, as a picture of its units and strata."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.site.grid import Grid
from geomarkov.site.site import Site
from geomarkov.stratigraphy.flattening import Flattening

_ACROSS, _UP = 360, 200


@dataclass(frozen=True, eq=False)
class Profile:
    """`units` [z, distance] holds the place of each point's unit, or -1, and `strata` counts its flat layers."""

    axis: str
    distances: Floats
    surfaces: list[Floats]
    """The ground, and the base of each unit; NaN outside the boundary."""
    units: Ints
    strata: Ints


def profile_of(site: Site, grid: Grid) -> Profile:
    """Return the section along the grid's x or, if the site's directions run mainly that way, its y."""
    way = site.directions
    toward = way.bearings(grid) if way.dip_azimuth is None or not way.dips else np.array(way.dip_azimuth)
    turned = np.radians(toward - grid.rotation)
    along_y = (way.dips or way.turns(grid)) and np.abs(np.cos(turned).mean()) > np.abs(np.sin(turned).mean())
    i = int(grid.shape[1] > 1 and (grid.shape[0] == 1 or bool(along_y)))
    shape = (1, _ACROSS, _UP) if i else (_ACROSS, 1, _UP)
    line = Grid(shape, tuple(grid.extent / shape), grid.origin, grid.rotation)
    volumes, (units, strata) = site.volumes(line), np.full((2, *line.array_shape), -1)
    for number, volume in enumerate(volumes):
        unit = site.units[number] if site.units else None
        if volume.cells.any():
            slopes = way.slopes(line) if way.dips and (unit is None or unit.directions) else None
            flat = Flattening(line, volume, (unit and unit.layers) or site.layers, slopes)
            flat.restore(np.broadcast_to(np.arange(flat.grid.shape[2])[:, None, None], flat.grid.array_shape), strata)
            units[volume.cells] = number
    shown = (units >= 0).any(axis=0).ravel()
    surfaces = [np.where(shown, each.ravel(), np.nan) for each in (volumes[0].top, *(each.base for each in volumes))]
    distances = (np.arange(_ACROSS) + 0.5) * line.cell[i]
    return Profile("xy"[i], distances, surfaces, units.reshape(_UP, -1), strata.reshape(_UP, -1))
