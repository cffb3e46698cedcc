"""The description of coupled chains. The kernels load only when it runs."""

from geomarkov.methods.coupled.settings import CoupledSettings
from geomarkov.methods.method import FROM_A_MODEL, Case, Method, Simulator
from geomarkov.methods.monitor import Monitor


def _prepare(case: Case, settings: CoupledSettings, _: Monitor) -> Simulator:
    from geomarkov.methods.coupled.simulator import CoupledSimulator

    return CoupledSimulator(case.model, case.grid, case.data, settings)


COUPLED = Method(
    "coupled", "Coupled chains (Park et al.)", CoupledSettings, _prepare, bytes_a_cell=8, honours=FROM_A_MODEL
)
