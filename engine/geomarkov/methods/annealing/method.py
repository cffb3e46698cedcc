"""The description of annealing. The kernels load only when it runs."""

from geomarkov.methods.annealing.settings import AnnealingSettings
from geomarkov.methods.method import FROM_A_MODEL, Case, Method, Simulator
from geomarkov.methods.monitor import Monitor


def _prepare(case: Case, settings: AnnealingSettings, _: Monitor) -> Simulator:
    from geomarkov.methods.annealing.simulator import Annealer

    return Annealer(case.model, case.grid, case.data, settings, case.guide.active)


ANNEALING = Method(
    "annealing", "Annealing (Parks et al.)", AnnealingSettings, _prepare, bytes_a_cell=24, honours=FROM_A_MODEL
)
