"""Coupled chains through a grid, as published or balanced."""

import numpy as np

from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints
from geomarkov.chains.model import Model
from geomarkov.chains.rates import reverse_rates, stationary
from geomarkov.methods.coupled import kernels
from geomarkov.methods.coupled.finishing import Finish
from geomarkov.methods.coupled.settings import CoupledSettings
from geomarkov.methods.lanes import padded_width
from geomarkov.methods.method import Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor, Progress
from geomarkov.methods.tolerance import drawn_proportions
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_CELLS_A_CALL = 500_000
_FARTHEST = 2000
_COLLAPSE = 0.1


class CoupledSimulator:
    def __init__(self, model: Model, grid: Grid, data: Conditioning, settings: CoupledSettings) -> None:
        self._model, self._grid, self._settings, self._data = model, grid, settings, data
        self._balanced, size = settings.form == "balanced", len(model.facies)
        self._known = np.full(grid.array_shape, INACTIVE, np.uint8)
        self._known[tuple(data.cells.T)] = data.facies
        steps = []
        for axis, cell in zip(AXES, grid.cell, strict=True):
            forward = model.chains[axis].over(cell) if axis in grid.axes else np.tile(model.proportions, (size, 1))
            steps += [forward, reverse_rates(forward, stationary(forward - np.eye(size)))]
        behind, reach = np.array([*steps[:4], steps[5]]), min(max(grid.shape[:2]), _FARTHEST) if len(data) else 1
        powers = np.tile(np.eye(size), (reach + 1, 4, 1, 1))
        for n in range(reach):
            powers[n + 1] = powers[n] @ behind[:4]
        ahead = powers.transpose(1, 0, 3, 2)
        if self._balanced:  # each chain then tells only how far its neighbour moves the odds from the proportions
            # Three chains at full strength order into pillars, of which a quench leaves traces.
            strength = 1 if len(grid.axes) < 3 else 0.5 if settings.quench else 0.75
            behind, ahead = (behind / model.proportions) ** strength, (ahead / model.proportions[:, None]) ** strength
        self._behind = np.ones((5, size + 1, padded_width(size)), np.float32)
        self._ahead = np.ones((4, reach + 1, size, padded_width(size)), np.float32)
        self._behind[:, :size, :size], self._ahead[:, 1:, :, :size] = behind, ahead[:, 1:]
        self._ways = _ways(
            settings.sweep if settings.sweep != "automatic" else "alternate" if self._balanced else "+x+y", grid
        )
        # The feedback on proportions acts over about half a layer in 3-D, and half a row in 2-D.
        self._gain = 1 / (grid.size ** (1 - 1 / max(len(grid.axes), 1)) * 0.5 + 50) * self._balanced
        self._quench = Finish(model, grid, data, settings.quench) if self._balanced and settings.quench else None

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        random, cells, layers = random_stream(seed, index), self._known.copy(), self._grid.shape[2]
        shares = drawn_proportions(self._model, self._grid, random)
        stuck, excess, key = 0, np.zeros(len(shares)), random.integers(2**62, dtype=np.uint64)
        if not self._balanced and self._settings.faces_first and len(self._data) and min(self._grid.shape[:2]) > 2:
            stuck += self._draw_faces(cells, random)
        batch, weight = 1 if monitor.watched else max(1, _CELLS_A_CALL // cells[0].size), 0.3 if self._quench else 1
        prior = shares if self._balanced else self._model.proportions.copy()
        tally = np.zeros(len(shares))
        for top in range(layers - 1, -1, -batch):
            monitor.checkpoint()
            last = max(top - batch + 1, 0)
            stuck += kernels.draw_layers(
                cells, (top, last), self._ways, self._behind, self._ahead, prior, excess, self._gain, key
            )
            stage = f"layer {layers - last} of {layers}"
            if monitor.watched:
                tally += np.bincount(cells[last : top + 1].ravel(), minlength=len(shares))
                so_far = dict(zip(self._model.facies, (tally / tally.sum()).tolist(), strict=True))
                fraction = 0.99 * weight * (1 - last / layers)
                monitor.report(Progress(index, fraction, stage, None, cells.copy, figures=so_far))
        if self._quench:
            for sweep, (stage, objective, marks, snapshot) in enumerate(
                self._quench.quench(cells, shares, random, monitor)
            ):
                fraction = weight + (1 - weight) * sweep / (sweep + self._settings.quench / 2)
                monitor.report(Progress(index, fraction, stage, objective, snapshot, marks=marks))
        drawn = np.bincount(cells.ravel(), minlength=len(shares)) if self._balanced else excess
        return Realization(cells, self._details(drawn / cells.size, stuck))

    def _draw_faces(self, cells: Cells, random: np.random.Generator) -> int:
        """Fill the four sides with the 2-D form, whose top rows are the 1-D form: the paper's step 4."""
        stuck, (back_x, back_y, _), shares = 0, self._ways[-1], self._model.proportions.copy()
        for near in (True, False):
            for face in (np.s_[:, [-int(near == back_y)], :], np.s_[:, :, [-int(near == back_x)]]):
                part, key = np.ascontiguousarray(cells[face]), random.integers(2**62, dtype=np.uint64)
                layers = (len(cells) - 1, 0)
                stuck += kernels.draw_layers(
                    part, layers, self._ways, self._behind, self._ahead, shares, 0 * shares, 0.0, key
                )
                cells[face] = part
        return stuck

    def _details(self, found: Floats, stuck: int) -> dict[str, object]:
        wanted, names = self._model.proportions, self._model.facies
        j, words = int(np.argmax(found - wanted)), []
        collapsed = bool(not self._balanced and found[j] - wanted[j] > _COLLAPSE)
        if not self._balanced:
            share = f'"{names[j]}" takes {found[j]:.0%} of the grid, against {wanted[j]:.0%} in the model'
            words.append(
                f"The published form has collapsed: {share}. The balanced form corrects this."
                if collapsed
                else f"{share}."
            )
        if stuck:
            words.append(f"In {stuck:,} cells the neighbours together allowed no facies, so one of them decided.")
        return {
            "summary": " ".join(words),
            "proportions": found.tolist(),
            "collapsed": collapsed,
            "fallbacks": int(stuck),
        }


def _ways(sweep: str, grid: Grid) -> Ints:
    """Return, for each layer, whether x and y are crossed backward, and whether x alternates from row to row."""
    depth = np.arange(grid.shape[2])[::-1]
    if sweep == "alternate":
        return np.column_stack(
            [depth % 2, (depth + depth // 2 * (grid.shape[0] > 1)) % 2, 0 * depth + (len(depth) == 1)]
        )
    return np.tile([sweep[0] == "-", sweep[2] == "-", False], (len(depth), 1)).astype(np.int64)
