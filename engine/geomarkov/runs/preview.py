"""A small realization that shows what an edit to the model does."""

from geomarkov.arrays import AXES, Cells, round_number
from geomarkov.chains.model import Model
from geomarkov.methods.indicator.method import IndicatorSettings
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import put_on_grid
from geomarkov.site.grid import Grid

_CELLS_TO_A_BODY = 6
_ACROSS = {1: (400, 400, 400), 2: (240, 240, 120), 3: (50, 50, 40)}
_SETTINGS = IndicatorSettings(sweeps=6, tolerance=0)


class Preview:
    """A grid that suits one model, kept as it is while the model is edited, so that only the edits show."""

    def __init__(self, model: Model) -> None:
        chains = model.chains
        shape = tuple(n if axis in chains else 1 for axis, n in zip(AXES, _ACROSS[len(chains)], strict=True))
        cell = tuple(round_number(chains[a].typical_length / _CELLS_TO_A_BODY) if a in chains else 1 for a in AXES)
        self.grid = Grid(shape, cell)  # type: ignore[arg-type]

    def suits(self, model: Model) -> bool:
        """Whether the model's bodies are still neither lost in one cell nor larger than the grid."""
        return tuple(model.chains) == self.grid.axes and all(
            2 < chain.typical_length / self.grid.cell[AXES.index(axis)] < 20 for axis, chain in model.chains.items()
        )

    def realize(self, model: Model, seed: int = 1, monitor: Monitor | None = None) -> Cells:
        """Return a [z, y, x] realization. If the monitor is stopped, `Stopped` is raised."""
        from geomarkov.methods.indicator.simulator import IndicatorSimulator

        monitor = monitor or Monitor()
        x, y, z = (int(count > 1) for count in self.grid.shape)
        strides = [(stride**z, stride**y, stride**x) for stride in (4, 2, 1)]
        simulator = IndicatorSimulator(model, self.grid, put_on_grid(None, self.grid), _SETTINGS, monitor, strides)
        return simulator.realize(seed, 0, monitor)
