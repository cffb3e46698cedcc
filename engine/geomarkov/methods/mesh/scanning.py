"""One pass of the mesh through a padded grid, and the shift of its constants that keeps the proportions."""

from collections.abc import Iterator, Sequence

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.methods.lanes import padded_width
from geomarkov.methods.mesh import drawing
from geomarkov.methods.mesh.choosing import before
from geomarkov.methods.mesh.frame import shares_of, steps_of
from geomarkov.methods.mesh.kriging import Kriging
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.monitor import Monitor

_CELLS_A_CALL = 5000
_GAIN, _MEMORY_SLABS, _LEAST_MEMORY = 0.7, 12, 1500
"""Stronger or quicker feedback lines bodies up along the rows."""
_PILOTS, _PILOT_CELLS, _PILOT_PADDING = 5, 60_000, 30
_PILOT_GAIN = 2


def kernel_mesh(model: MeshModel, layers: int, shift: Floats) -> drawing.Mesh:
    size = len(model.facies)
    weights = np.zeros((model.coefficients.shape[1], padded_width(size)), np.float32)
    weights[:, :size] = model.coefficients.T
    return drawing.Mesh(weights, model._constants_for(layers) + shift, model._frame.vertical, model._background)


def no_data(shape: Sequence[int] | Ints, facies: int) -> tuple[drawing.Wells, Kriging]:
    nowhere, known = np.zeros(3, np.int64), np.full(shape, INACTIVE, np.uint8)
    wells = drawing.Wells(known, np.zeros((0, 3), np.int64), 0, 0, False, np.zeros((0, facies), np.float32))
    return wells, Kriging(np.ones((facies, 1)), nowhere, nowhere, np.full(facies, 1 / facies))


def cells_behind(kriging: Kriging, most: int, steps: Ints, signs: Sequence[int] | Ints) -> Ints:
    """Return the field offsets and the lags of the nearest earlier cells, shell by shell."""
    near = sorted(before(np.minimum(kriging.reach, 4)), key=lambda offset: np.abs(offset).max())[:most]
    offsets = np.array(near, np.int64).reshape(-1, 3) * signs
    return np.column_stack([offsets @ steps, offsets @ kriging.steps])


class Scan:
    """The field is one flat helix: past the padding, the end of a row runs on into the start of the next.

    So it has no sides, at which bodies would be lost and never replaced. Only its beginning is an edge, and the
    padding there lets the bodies go their own way. Above and below a mesh that keeps levels lies the background.
    """

    def __init__(
        self,
        model: MeshModel,
        image: Cells | None,
        wells: drawing.Wells,
        kriging: Kriging,
        padding: int,
        shift: Floats,
        targets: Floats | None,
        both_ways: bool = False,
        gain: float = _GAIN,
    ) -> None:
        self._model, self._image, self._wells, self._kriging = model, image, wells, kriging
        shape, vertical, reach = np.array(wells.known.shape), model._frame.vertical, model._neighbourhood.reach
        wide, self._mesh = shape > 1, kernel_mesh(model, shape[vertical], shift)
        self._slowest = slowest = int(wide.argmax())
        pads = np.where((np.arange(3) == vertical) & wide.all(), -(-padding // 4), padding) * wide
        self._low, high = -(-pads // 2), pads // 2
        self._low[slowest], high[slowest] = 2 * pads[slowest], 0
        first, last = -self._low, shape + high
        if by_level := len(model.constants) > 1:
            self._low[vertical], high[vertical], first[vertical], last[vertical] = (
                reach[vertical],
                0,
                0,
                shape[vertical],
            )
        self._whole, self._by_level = self._low + shape + high, by_level
        steps = steps_of(self._whole)
        self._margin = int((reach + 4 * wide) @ steps)
        a, b = (each.ravel() for each in np.mgrid[first[0] : last[0], first[1] : last[1]])
        self._rows = np.column_stack([a, b, self._margin + self._low @ steps + a * steps[0] + b * steps[1]])
        self._columns = int(first[2]), int(last[2])
        self._ways = [
            (
                way,
                model._neighbourhood.terms(steps * np.array([1, 1, way])),
                cells_behind(kriging, wells.most_behind, steps, [1, 1, way]),
            )
            for way in ((1, -1) if both_ways else (1,))
        ]
        self._targets = model.proportions.copy() if targets is None else targets.copy()
        self._gains = (targets is not None) * gain / np.maximum(self._targets, 0.02)
        self._fading = 1 / max(_MEMORY_SLABS * float(np.prod((last - first)[slowest + 1 :])), _LEAST_MEMORY)

    def draw(self, random: np.random.Generator, monitor: Monitor) -> Iterator[tuple[float, Cells, Floats]]:
        """Yield the share that is done, a view of the grid in the path's order, and the last rows' proportions."""
        size, shape = 2 * self._margin + self._whole.prod(), self._wells.known.shape
        field = np.full(size, self._model._background, np.uint8)
        field[: self._margin] = self._beginning(random)
        inside = tuple(slice(low, low + count) for low, count in zip(self._low, shape, strict=True))
        cells = field[self._margin : size - self._margin].reshape(self._whole)[inside]
        feedback = drawing.Feedback(self._targets, 0 * self._targets, self._gains, self._fading)
        key, batch = random.integers(2**63, dtype=np.uint64), -(-_CELLS_A_CALL // int(self._whole[2]))
        for start in range(0, len(self._rows), batch):
            monitor.checkpoint()
            rows = self._rows[start : start + batch]
            for part in np.split(rows, len(rows)) if len(self._ways) > 1 else [rows]:
                way, terms, behind = self._ways[part[0, 1] % len(self._ways)]
                drawing.draw_rows(
                    field,
                    part,
                    self._columns,
                    way,
                    terms,
                    behind,
                    self._mesh,
                    feedback,
                    self._wells,
                    self._kriging,
                    key,
                )
            yield (start + len(rows)) / len(self._rows), cells, self._targets + feedback.excess

    def _beginning(self, random: np.random.Generator) -> Cells:
        """Return the cells before the first: a piece of the image, as a mesh may never start a body of its own."""
        model, step = self._model, int(self._whole[self._slowest + 1 :].prod())
        shape = [*self._whole]
        shape[self._slowest] = -(-self._margin // step)
        if self._image is None:
            piece = random.choice(len(self._targets), shape, p=self._targets).astype(np.uint8)
        else:
            image = model._frame.enter(self._image)
            lines = [(random.integers(2 * n) + np.arange(m)) % (2 * n) for n, m in zip(image.shape, shape, strict=True)]
            lines = [np.minimum(line, 2 * n - 1 - line) for line, n in zip(lines, image.shape, strict=True)]
            along, have = shape[self._slowest], image.shape[self._slowest]
            lines[self._slowest] = (random.integers(max(have - along, 0) + 1) + np.arange(along)) % have
            if self._by_level:
                vertical = model._frame.vertical
                level = (np.arange(shape[vertical]) - self._low[vertical] + 0.5) / self._wells.known.shape[vertical]
                lines[vertical] = (np.maximum(level, 0) * image.shape[vertical]).astype(int)
            piece = image[np.ix_(*lines)]
            piece[piece == INACTIVE] = model._background
        if self._by_level:
            np.moveaxis(piece, model._frame.vertical, 0)[: self._low[model._frame.vertical]] = model._background
        return piece.ravel()[len(piece.ravel()) - self._margin :]


def calibrated(
    model: MeshModel,
    image: Cells | None,
    shape: Sequence[int],
    targets: Floats,
    monitor: Monitor,
    both_ways: bool = False,
) -> Floats:
    """Return the shift of the constants with which realizations have the target proportions.

    Each pilot runs under strong feedback, and the push that the feedback had to give joins the shift.
    """
    size, shift, frame = len(targets), model.shift.copy(), model._frame
    sizes = np.array(shape)[list(frame.order)]
    free = (sizes > 1) & ((np.arange(3) != frame.vertical) | (len(model.constants) == 1))
    if free.any():
        scale = (_PILOT_CELLS * (1 + (sizes > 1).all()) / sizes.prod()) ** (1 / free.sum())
        sizes = np.where(free, np.maximum(sizes * scale, 8), sizes).astype(np.int64)
    for pilot in range(_PILOTS):
        scan = Scan(model, image, *no_data(sizes, size), _PILOT_PADDING, shift, targets, both_ways, _PILOT_GAIN * _GAIN)
        *_, (_, cells, _) = scan.draw(np.random.default_rng(pilot), monitor)
        push = _PILOT_GAIN * _GAIN * (targets - shares_of(cells, size)) / np.maximum(targets, 0.02)
        shift += np.clip(push, -2, 2) / max(pilot, 1)
    return shift
