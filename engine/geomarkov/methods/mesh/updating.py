"""The local update: a Markov chain on the cells inside a mask, whose stationary law is the mesh given the rest."""

from collections.abc import Iterator

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Floats, Mask
from geomarkov.methods.mesh import proposing
from geomarkov.methods.mesh.drawing import Wells
from geomarkov.methods.mesh.frame import steps_of
from geomarkov.methods.mesh.kriging import Kriging
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.mesh.scanning import cells_behind, kernel_mesh
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.settings import numbers_of

_WELL_WEIGHT = 4


class Update:
    """Arrays are in the order of the path. Beyond the grid lies the mirror image of the realization as it was."""

    def __init__(
        self,
        model: MeshModel,
        shift: Floats,
        cells: Cells,
        mask: Mask,
        wells: Wells,
        kriging: Kriging,
        settings: MeshSettings,
    ) -> None:
        frame, hood, shape = model._frame, model._neighbourhood, np.array(cells.shape)
        self._mesh, self._kriging, self._forward = (
            kernel_mesh(model, shape[frame.vertical], shift),
            kriging,
            settings.forward,
        )
        self._cells, self._frame = (
            np.where(mask & (wells.known != INACTIVE) & (cells != INACTIVE), wells.known, cells),
            frame,
        )
        margin, free = np.maximum(hood.reach, 4) * (shape > 1), mask & (wells.known == INACTIVE) & (cells != INACTIVE)
        pads = margin[:, None].repeat(2, axis=1)
        field = np.ascontiguousarray(np.pad(self._cells, pads, "symmetric"))
        field[field == INACTIVE] = model._background
        if len(model.constants) > 1 and (above := margin[frame.vertical]):
            layers = np.moveaxis(field, frame.vertical, 0)
            layers[:above] = layers[-above:] = model._background
        steps, numbers = steps_of(field.shape), np.where(cells == INACTIVE, -1, np.arange(cells.size).reshape(shape))
        cell_of = np.pad(numbers, pads, constant_values=-1).ravel()
        self._state = state = proposing.State(
            field.ravel(), np.pad(free, pads).ravel(), np.zeros(field.size), cell_of, shape, np.r_[field.size, steps],
            int(margin @ steps), wells.factors,
        )  # fmt: skip
        turned = np.where(np.arange(3) == frame.vertical, 1, -1)
        self._ways = [
            proposing.Way(signs, hood.terms(steps * signs), cells_behind(kriging, settings.backward, steps, signs))
            for signs in [np.ones(3, np.int64), turned][: 1 + (settings.path == "varying")]
        ]
        self._offsets, self._centres, self._marks = (
            np.r_[0, hood.cells @ steps],
            np.argwhere(free),
            np.zeros(field.size, bool),
        )
        self._nodes = state.corner + self._centres @ steps
        self._contradicting = state.corner + np.argwhere(self._cells != cells) @ steps
        self._scored = proposing.affected(state, self._nodes, self._offsets, self._marks)
        state.logs[self._scored] = proposing.log_chances(state, self._scored, self._ways[0].terms, self._mesh)
        least, most = (frame.sizes(numbers_of(each)) for each in (settings.block_least, settings.block_most))
        most = most if most.any() else kriging.reach
        self._halves, self._small_first = (least, np.maximum(least, most)), settings.form == "extended"

    @property
    def cells(self) -> Cells:
        """The realization as it stands, as [z, y, x]."""
        cells = self._cells.copy()
        cells[tuple(self._centres.T)] = self._state.field[self._nodes]
        return self._frame.leave(cells)

    @property
    def cost(self) -> float:
        """Minus the mean log-probability of the cells that the update bears on."""
        return -float(self._state.logs[self._scored].sum()) / max(len(self._scored), 1)

    def iterate(self, count: int, random: np.random.Generator) -> Iterator[bool]:
        """Propose blocks, and yield whether each was accepted."""
        for _ in range(count):
            yield self._propose(random) if len(self._centres) else True

    def redraw(self, tries: int, random: np.random.Generator) -> None:
        """If new wells contradict the realization, go on from the best of several fresh draws of the whole mask.

        Small steps seldom bring a body to a well that has been set down far from any.
        """
        if not tries or not len(self._contradicting) or not len(self._centres):
            return
        state, way, best = self._state, self._ways[0], -np.inf
        free, fixed = proposing.block_cells(state, self._centres.min(axis=0), self._centres.max(axis=0) + 1, way.signs)
        for _ in range(tries):
            key = random.integers(2**63, dtype=np.uint64)
            there = proposing.walk(state, free, fixed, way, self._mesh, self._kriging, self._forward, key, True)
            logs = proposing.log_chances(state, self._scored, way.terms, self._mesh)
            at_wells = proposing.log_chances(state, self._contradicting, way.terms, self._mesh)
            if (score := logs.sum() - there + _WELL_WEIGHT * at_wells.sum()) > best:
                best, cells, state.logs[self._scored] = score, state.field[self._nodes], logs
        state.field[self._nodes] = cells

    def _propose(self, random: np.random.Generator) -> bool:
        state, (least, most), draws = self._state, self._halves, random.random(7)
        centre, way = self._centres[int(draws[0] * len(self._centres))], self._ways[int(draws[1] * len(self._ways))]
        # Large blocks are seldom accepted and cost most, so the extended form draws small ones more often.
        half = least + (draws[2:5] * (draws[5] if self._small_first else 1) * (most - least + 1)).astype(np.int64)
        free, fixed = proposing.block_cells(state, centre - half, centre + half + 1, way.signs)
        nodes, key = free[:, 3], random.integers(2**63, dtype=np.uint64)
        walked, old = (state, free, fixed, way, self._mesh, self._kriging, self._forward, key), state.field[nodes]
        there = proposing.walk(*walked, True)
        new = state.field[nodes]
        if not len(changed := nodes[new != old]):
            return True
        touched = proposing.affected(state, changed, self._offsets, self._marks)
        logs = proposing.log_chances(state, touched, self._ways[0].terms, self._mesh)
        state.field[nodes] = old
        back = proposing.walk(*walked, False)
        if accepted := bool(np.log1p(-draws[6]) < logs.sum() - state.logs[touched].sum() + back - there):
            state.field[nodes], state.logs[touched] = new, logs
        return accepted
