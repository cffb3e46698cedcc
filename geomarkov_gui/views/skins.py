"""The outer faces of the cells that are shown, for bodies and for blocks with inactive cells."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints

_MOST_FACES, _MOST_CELLS = 120_000, 16_000_000


@dataclass(frozen=True, eq=False)
class Skin:
    """Faces in a row that share a code are one rectangle, which keeps software rendering quick."""

    corners: Floats
    """[face, corner, x y z], in cells from the grid's corner."""
    codes: Cells
    axes: Ints
    """The axis that each face lies across."""
    stride: int
    """1, or more if the grid had to be thinned."""
    shown: Cells
    """The thinned grid that it wraps."""

    def first_on(self, start: Floats, way: Floats) -> Floats | None:
        """Return the first place on a ray, in cells, that is within the skin."""
        size = np.array(self.shown.shape[::-1]) * self.stride
        ends = np.sort((np.array([0 * size, size]) - start) / np.where(way == 0, 1e-12, way), axis=0)
        enter, leave = max(ends[0].max(), 0), ends[1].min()
        if enter >= leave:
            return None
        count = int(8 * np.abs(way * (leave - enter)).sum() / self.stride) + 2
        places = start + np.linspace(enter, leave, 2 * count + 1)[1::2, None] * way
        at = np.clip(places // self.stride, 0, np.array(self.shown.shape[::-1]) - 1).astype(int)
        hits = np.flatnonzero(self.shown[tuple(at.T[::-1])] != INACTIVE)
        return places[hits[0]] if len(hits) else None


def skin_of(codes: Cells, without: tuple[slice, ...] | None = None) -> Skin:
    """Return the faces between the cells of a [z, y, x] grid and inactive ones, the outside, or the part left out."""
    if without:
        codes = codes.copy()
        codes[without] = INACTIVE
    stride = int(np.ceil((codes.size / _MOST_CELLS) ** (1 / 3)))
    while True:
        shown = codes[::stride, ::stride, ::stride]
        sides = [_faces(shown, axis, side) for axis in range(3) for side in (0, 1)]
        corners, found, axes = (np.concatenate(each) for each in zip(*sides, strict=True))
        if len(found) <= _MOST_FACES:
            return Skin(np.minimum(corners * stride, codes.shape[::-1]), found, axes, stride, shown)
        stride = max(stride + 1, int(stride * (len(found) / _MOST_FACES) ** 0.4))


def _faces(codes: Cells, axis: int, side: int) -> tuple[Floats, Cells, Ints]:
    along, up = (other for other in range(3) if other != axis)
    layers = codes.transpose(2 - axis, 2 - up, 2 - along)
    bare = np.pad(layers, ((0, 0), (0, 0), (1, 1)), constant_values=INACTIVE)
    inner, beside = (np.s_[:-1], np.s_[1:]) if side else (np.s_[1:], np.s_[:-1])
    bare[inner, :, 1:-1][layers[beside] != INACTIVE] = INACTIVE
    flat = bare.ravel()
    changes = np.flatnonzero(flat[1:] != flat[:-1]) + 1
    kept = flat[changes[:-1]] != INACTIVE
    starts, lengths = changes[:-1][kept], np.diff(changes)[kept]
    layer, row, column = np.unravel_index(starts, bare.shape)
    corners = np.empty((len(starts), 4, 3))
    corners[..., axis] = layer[:, None] + side
    corners[..., up] = row[:, None] + np.array([0, 0, 1, 1])
    corners[..., along] = column[:, None] - 1 + lengths[:, None] * np.array([0, 1, 1, 0])
    return corners, flat[starts], np.full(len(starts), axis)
