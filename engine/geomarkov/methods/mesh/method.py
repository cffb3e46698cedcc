"""The description of Markov mesh. The kernels load only when it runs."""

from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.mesh.suiting import check_sizes
from geomarkov.methods.method import Case, Method, Simulator
from geomarkov.methods.monitor import Monitor


def _prepare(case: Case, settings: MeshSettings, monitor: Monitor) -> Simulator:
    from geomarkov.methods.mesh.simulator import MeshSimulator

    check_sizes(case)
    return MeshSimulator(case, settings, monitor)


MESH = Method("mesh", "Markov mesh (Stien et al.)", MeshSettings, _prepare, bytes_a_cell=32, revision=2)
