"""The description of annealing. The kernels load only when it runs."""

from geomarkov.chains.model import Model
from geomarkov.methods.annealing.settings import AnnealingSettings
from geomarkov.methods.method import Method, Simulator
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


def _prepare(model: Model, grid: Grid, data: Conditioning, settings: AnnealingSettings, _: Monitor) -> Simulator:
    from geomarkov.methods.annealing.simulator import Annealer

    return Annealer(model, grid, data, settings)


ANNEALING = Method("annealing", "Annealing (Parks et al.)", AnnealingSettings, _prepare, bytes_a_cell=24)
