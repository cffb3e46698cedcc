"""A grid as a CSV table, with a row for each active cell."""

from itertools import compress
from pathlib import Path

import numpy as np

from geomarkov.formats.delimited import to_text
from geomarkov.formats.fields import Fields, as_words, is_active


def write_cell_table(path: Path, fields: Fields) -> None:
    """Write the east, north and elevation of each centre, and a column for each array. Facies go by name."""
    grid, names = fields.grid, [to_text([[name]]).removesuffix("\n") for name in fields.facies]
    east, north = (values.ravel().tolist() for values in grid.columns())
    places = np.array([f"{x:.14g},{y:.14g}" for x, y in zip(east, north, strict=True)], object)
    levels = np.array([f"{round(z, 9) + 0:.14g}" for z in grid.centres("z").tolist()], object)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(to_text([["x", "y", "z", *fields.names]]))
        for first, columns in fields.side_by_side(path.parent):
            layer, column = np.divmod(first + np.arange(len(columns[0])), len(places))
            rows = zip(places[column], levels[layer], *(as_words(each, names, "") for each in columns), strict=True)
            active = np.any([is_active(each) for each in columns], axis=0)
            file.write("".join([",".join(row) + "\n" for row in compress(rows, active.tolist())]))
