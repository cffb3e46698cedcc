"""The size of cell that shows the holes best within a budget of cells."""

from collections.abc import Callable, Sequence

import numpy as np

from geomarkov.arrays import Floats, round_number
from geomarkov.site.boreholes import Boreholes, collars_of, ends_of

_CELLS_TO_A_BODY = 12
_FEWEST_CELLS = np.array([60, 60, 40])
"""Along x, y and z. A grid has at most a hundred times as many along one axis."""
_MOST_OBLONG = 2
"""Holes must be told apart both ways, however long the bodies are."""
_LITTLE_SHARING, _FINEST_FOR_HOLES = 0.02, 3
"""Cells are made up to so many times finer, until under this share of the logs has to share them with another hole."""
_DISAGREEMENT = 0.3
"""About how often two holes in one cell log different facies."""
_ROUND_SIZES = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10])


def suggest_cell(
    holes: Boreholes, places: Floats, lengths: Sequence[float], span: Floats, fits: Callable[[Floats], bool]
) -> Floats:
    """Return a cell (x, y, z) for which `fits` is true, given the holes' `places`, the bodies' `lengths` and the
    `span`.

    If the cell that the bodies and the holes ask for is too small, the one is taken that misplaces the least of the
    logs: by moving contacts to the faces of cells, and by putting two holes in one cell.
    """
    bodies, sharing = np.array(lengths, float), _Sharing(holes, places)
    coarsest = np.array([span[:2].max(), span[:2].max(), span[2]]) / _FEWEST_CELLS
    wanted = bodies / _CELLS_TO_A_BODY
    wanted[:2] = np.minimum(wanted[:2], _MOST_OBLONG * wanted[:2].min())
    wanted = np.where(coarsest > 0, np.clip(wanted, coarsest / 100, coarsest), wanted)
    finer = (factor for factor in np.geomspace(1, _FINEST_FOR_HOLES, 6) if sharing(wanted / factor) < _LITTLE_SHARING)
    wanted[:2] /= next(finer, _FINEST_FOR_HOLES)

    def rounded(across: float, upward: float, rounding: Callable[[float], float] = _round) -> Floats:
        cell = np.array([rounding(size) for size in wanted * [across, across, upward]])
        if spacing := holes.sample_spacing:
            cell[2] = spacing * max(1, round(cell[2] / spacing))
        return cell

    if fits(cell := rounded(1, 1, round_number)):
        return cell
    candidates = []
    for upward in np.geomspace(1, 2 * span[2] / wanted[2], 60):
        across = 1.0
        while not fits(rounded(across, upward)) and across * wanted[:2].min() < 2 * span[:2].max():
            across *= 1.1
        if fits(rounded(across, upward)):
            candidates.append(rounded(across, upward))
        if across == 1:
            break
    # A contact that is moved to a face moves by a quarter of a cell, on average.
    return min(candidates, key=lambda cell: (cell / bodies / 4)[span > 0].sum() + _DISAGREEMENT * sharing(cell))


def _round(size: float) -> float:
    power = 10.0 ** np.floor(np.log10(size))
    return float(f"{_ROUND_SIZES[np.abs(np.log(_ROUND_SIZES * power / size)).argmin()] * power:.6g}")


class _Sharing:
    """The share of the logged length that lies in one cell with a neighbouring hole, wherever the cells' faces fall."""

    def __init__(self, holes: Boreholes, places: Floats) -> None:
        from scipy.spatial import KDTree

        base, top = ends_of(holes), collars_of(holes)
        near = KDTree(places).query(places, np.arange(min(len(holes), 5)) + 1)[1]
        self._apart = np.abs(places[near] - places[:, None])
        common = np.minimum(top[near], top[:, None]) - np.maximum(base[near], base[:, None])
        # No cell parts two holes at one place, nor a hole from itself.
        self._common = np.maximum(common, 0) * self._apart.any(axis=2) / (top - base).sum()

    def __call__(self, cell: Floats) -> float:
        together = np.maximum(1 - self._apart / cell[:2], 0).prod(axis=2)
        return float((together * self._common).max(axis=1).sum())
