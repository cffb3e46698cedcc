"""From a proportion curve and a cube of proportions to the zones of a trend."""

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, divide, row_shares, spread
from geomarkov.methods.guide import Trend

_MOST_KINDS, _ALIKE, _SAMPLE = 32, 0.025, 20_000
MOST_LEVELS = 2000
"""With the most kinds, the zones can still be numbered in 16 bits."""


def kinds_of(cube: np.ndarray, inside: Mask) -> tuple[Ints, Floats]:
    """Gather proportions [z, y, x, facies] into kinds. Return the kind of each cell, and the mean of each kind.

    The kind that varies most is cut in two, until all vary little. A cube of one layer stands for all layers.
    """
    from scipy.cluster.vq import vq

    cells = np.broadcast_to(cube, (*inside.shape, cube.shape[-1]))
    places = np.flatnonzero(inside)
    sample = cells[np.unravel_index(places[spread(len(places), _SAMPLE)], inside.shape)].astype(float)
    parts, widths = [sample], [sample.std(axis=0)]
    while len(parts) < _MOST_KINDS and np.max(widths) > _ALIKE:
        widest, facies = np.unravel_index(np.argmax(widths), np.shape(widths))
        part, _ = parts.pop(widest), widths.pop(widest)
        lower = part[:, facies] < part[:, facies].mean()
        parts += [part[lower], part[~lower]]
        widths += [each.std(axis=0) for each in parts[-2:]]
    centres = np.array([part.mean(axis=0) for part in parts], np.float32)
    kinds = vq(cube.reshape(-1, cube.shape[-1]).astype(np.float32), centres, check_finite=False)[0].reshape(
        cube.shape[:3]
    )
    own = np.broadcast_to(kinds, inside.shape)[inside]
    sums = np.column_stack([np.bincount(own, cells[..., j][inside], len(parts)) for j in range(cube.shape[-1])])
    return kinds, row_shares(sums + 1e-9 * centres)


def zoned(levels: tuple[Ints, Floats] | None, kinds: tuple[Ints, Floats] | None, active: Mask, shift: bool) -> Trend:
    """Return the trend of levels, of kinds, or of both. Each is an array [z, y, x] and the proportions for its values.

    With both, the curve gives each level its proportions, and the kinds say where in the level each facies lies. With
    `shift`, the kinds are evidence that may move a level off its curve: their proportions are taken as factors.
    """
    if not levels or not kinds:
        only = levels or kinds
        assert only
        index, table = only
        return Trend(np.broadcast_to(index, active.shape).astype(np.uint16), table, np.arange(len(table))[:, None])
    (level, curve), (kind, means) = levels, kinds
    zones = np.broadcast_to(level * len(means) + kind, active.shape).astype(np.uint16)
    cells = np.bincount(zones[active], minlength=len(curve) * len(means)).reshape(len(curve), -1, 1) + 1e-6
    table = row_shares(curve[:, None] * means + 1e-12)
    for _ in range(0 if shift else 50):
        table = row_shares(table * divide(curve, row_shares((cells * table).sum(axis=1)), 1)[:, None] + 1e-12)
    groups = np.indices(table.shape[:2]).reshape(2, -1).T + np.array([0, len(curve)])
    return Trend(zones, table.reshape(-1, curve.shape[1]), groups)
