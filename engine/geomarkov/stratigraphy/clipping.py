"""The parts of boreholes that lie in some stratigraphic units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geomarkov.arrays import frozen, order_by
from geomarkov.site.boreholes import TOUCHING, Boreholes
from geomarkov.site.site import Site


def holes_in_units(holes: Boreholes, site: Site, units: Sequence[int]) -> Boreholes | None:
    """Return the holes that are logged in units, given by their places from the top, cut at the units' surfaces."""
    x, y = holes.places(holes.hole, (holes.top + holes.base) / 2)
    bases = [unit.base.at(x, y) for unit in site.units if unit.base]
    levels = np.minimum.accumulate([np.full(len(x), np.inf), *bases, np.full(len(x), -np.inf)])
    top, base = np.minimum(holes.top, levels[units]), np.maximum(holes.base, levels[np.add(units, 1)])
    kept = top - base > TOUCHING
    row = np.nonzero(kept)[1]
    order = order_by(holes.hole[row], base[kept])
    clipped = replace(
        holes, hole=frozen(holes.hole[row[order]], np.int64), top=frozen(top[kept][order]),
        base=frozen(base[kept][order]), label=frozen(holes.label[row[order]], np.int64), soft={},
    )  # fmt: skip
    return clipped.only({holes.names[i] for i in np.unique(clipped.beds.hole)}) if len(row) else None
