"""The description of coupled chains. The kernels load only when it runs."""

from geomarkov.chains.model import Model
from geomarkov.methods.coupled.settings import CoupledSettings
from geomarkov.methods.method import Method, Simulator
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


def _prepare(model: Model, grid: Grid, data: Conditioning, settings: CoupledSettings, _: Monitor) -> Simulator:
    from geomarkov.methods.coupled.simulator import CoupledSimulator

    return CoupledSimulator(model, grid, data, settings)


COUPLED = Method("coupled", "Coupled chains (Park et al.)", CoupledSettings, _prepare, bytes_a_cell=8)
