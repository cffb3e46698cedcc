"""Marking the cells around some points."""

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.methods.lanes import kernel


@kernel
def stamp(marks: Mask, centres: Ints, radii: Floats) -> None:
    """Mark the cells that lie strictly inside an ellipsoid around any of the centres. All is ordered z, y, x."""
    layers, rows, columns = marks.shape
    high, wide = int(min(radii[0], layers)), int(min(radii[1], rows))
    for z, y, x in centres:
        for layer in range(max(z - high, 0), min(z + high + 1, layers)):
            for row in range(max(y - wide, 0), min(y + wide + 1, rows)):
                room = 1 - ((layer - z) / radii[0]) ** 2 - ((row - y) / radii[1]) ** 2
                if room > 0:
                    reach = int(np.ceil(min(np.sqrt(room) * radii[2], columns))) - 1
                    marks[layer, row, max(x - reach, 0) : x + reach + 1] = True
