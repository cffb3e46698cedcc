"""A small realization that shows what an edit to the model does."""

import numpy as np

from geomarkov.arrays import AXES, Cells, round_number
from geomarkov.chains.chain import Chain
from geomarkov.chains.model import Model
from geomarkov.errors import InputError
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.method import random_stream
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import put_on_grid
from geomarkov.site.grid import Grid

_CELLS_TO_A_BODY = {"x": 10, "y": 10, "z": 4}
_ACROSS = {1: (400, 400, 400), 2: (240, 240, 120), 3: (50, 50, 40)}
_SETTINGS = IndicatorSettings(sweeps=6, tolerance=0)
_SWEEPS = 20
_MOST_STRETCH = 1.8


class Preview:
    """Small realizations of a model and of edits to it, which differ only as far as the edits demand.

    Two realizations made afresh from one seed soon part ways, however alike their models. So each preview is
    one realization of the first model, quenched toward the edited one.
    """

    def __init__(self, model: Model, seed: int = 1) -> None:
        chains = model.chains
        x, y, z = (n if axis in chains else 1 for axis, n in zip(AXES, _ACROSS[len(chains)], strict=True))
        dx, dy, dz = (round_number(_usual(chains[a]) / _CELLS_TO_A_BODY[a]) if a in chains else 1 for a in AXES)
        self.grid = Grid((x, y, z), (dx, dy, dz))
        self._first, self._seed = model, seed
        self._start: Cells | None = None

    def suits(self, model: Model) -> bool:
        """Whether a model is near enough to the first to be shown. If not, make a new `Preview`."""
        first = self._first
        if (len(model.facies), tuple(model.chains)) != (len(first.facies), tuple(first.chains)):
            return False
        ratios = [chain.lengths / first.chains[axis].lengths for axis, chain in model.chains.items()]
        ratios.append(model.proportions / first.proportions)
        return all(max(ratio.max(), 1 / ratio.min()) < _MOST_STRETCH for ratio in ratios)

    def realize(self, model: Model, monitor: Monitor | None = None) -> Cells:
        """Return a [z, y, x] realization on `grid`. If the monitor is stopped, `Stopped` is raised."""
        from geomarkov.methods.quench.objective import Objective
        from geomarkov.methods.quench.quench import quench

        if not self.suits(model):
            raise InputError("this model is too far from the one that the preview began with. Make a new Preview.")
        monitor, lattice = monitor or Monitor(), Lattice(self.grid, (1, 1, 1), len(model.facies))
        field = lattice.empty()
        lattice.nodes(field)[...] = self._starting_cells(monitor)
        for _ in quench(field, Objective(model, lattice, 0), _SWEEPS, 0, random_stream(self._seed, 0), monitor):
            pass
        return lattice.facies_at_nodes(field)

    def _starting_cells(self, monitor: Monitor) -> Cells:
        from geomarkov.methods.indicator.simulator import IndicatorSimulator

        if self._start is None:
            x, y, z = (int(count > 1) for count in self.grid.shape)
            strides = [(stride**z, stride**y, stride**x) for stride in (4, 2, 1)]
            nothing = put_on_grid(None, self.grid)
            simulator = IndicatorSimulator(self._first, self.grid, nothing, _SETTINGS, monitor, strides)
            self._start = simulator.realize(self._seed, 0, monitor).cells
        return self._start


def _usual(chain: Chain) -> float:
    """Return the geometric mean length of bodies, which one long facies does not dominate."""
    return float(np.exp(chain.frequencies.sum(axis=1) @ np.log(chain.lengths)))
