"""The indicator correlations that kriging uses: measured on the image, or spherical."""

import numpy as np
from scipy import fft

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.errors import InputError
from geomarkov.limits import require_memory
from geomarkov.methods.mesh.frame import Frame
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.method import Case
from geomarkov.methods.settings import numbers_of

_LENGTHS_TO_A_RANGE = 2.0
_LEAST_RANGE, _MOST_RANGE = 2, 60
_WINDOW_CELLS = 2_000_000


def correlations(case: Case, settings: MeshSettings, frame: Frame) -> tuple[Floats, Ints]:
    """Return a table [facies, layer, row, column] centred on lag 0, and the search's reach, in the path's order.

    The table extends twice as far as the search, since two cells that are found may lie on opposite sides.
    """
    model, grid = case.model, case.grid
    lengths = [
        (chain.lengths * (1 - model.proportions)).max() / cell if (chain := model.chains.get(axis)) else 0
        for axis, cell in zip("xyz", grid.cell, strict=True)
    ]
    usual = np.clip(np.ceil(_LENGTHS_TO_A_RANGE * np.array(lengths)), _LEAST_RANGE, _MOST_RANGE)
    ranges = np.where(numbers_of(settings.ranges), numbers_of(settings.ranges), usual)
    turn = np.radians(settings.angle * (settings.variogram == "spherical"))
    axes = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    box = np.ceil(np.linalg.norm(axes * ranges[:, None], axis=0) - 1e-9)
    reach = frame.sizes(np.minimum(box, np.array(grid.shape) - 1)).astype(np.int64)
    size = len(model.facies)
    require_memory(8.0 * (size + 12) * np.prod(4.0 * reach + 1), "the kriging's table", "Use shorter ranges.")
    if settings.variogram == "spherical":
        lags = frame.lags(np.stack(np.meshgrid(*(np.arange(-2 * n, 2 * n + 1) for n in reach), indexing="ij"), -1))
        distance = np.minimum(np.linalg.norm(lags @ axes.T / ranges, axis=-1), 1)
        return np.tile(1 - 1.5 * distance + 0.5 * distance**3, (size, 1, 1, 1)), reach
    if case.training_image is None:
        raise InputError("an empirical variogram is measured on a training image. Give one, or choose spherical.")
    return measured(frame.enter(case.training_image.coded(model.facies)), size, 2 * reach), reach


def measured(image: Cells, facies: int, reach: Ints) -> Floats:
    """Return each facies' indicator correlations up to a reach.

    Sums are divided by all the cells rather than by the pairs at each lag, which keeps kriging solvable.
    """
    while image.size > _WINDOW_CELLS:
        image = np.split(image, [max(image.shape) * 3 // 4], int(np.argmax(image.shape)))[0]
    shape, known = (
        [fft.next_fast_len(int(n)) for n in np.maximum(image.shape + reach, 2 * reach + 1)],
        image != INACTIVE,
    )
    lags, table = np.ix_(*(np.arange(-n, n + 1) for n in reach)), np.zeros((facies, *(2 * reach + 1)))
    for j in range(facies):
        centred = ((image == j) - (image == j).sum() / max(known.sum(), 1)) * known
        sums = fft.irfftn(np.abs(fft.rfftn(centred, shape)) ** 2, shape)
        table[j] = sums[lags] / sums.flat[0] if sums.flat[0] > 1e-9 else 0
    table[:, *reach] = 1
    return table
