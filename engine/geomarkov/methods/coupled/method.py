"""The settings and the description of coupled Markov chains. The kernels load only when it runs."""

from dataclasses import dataclass

from geomarkov.chains.model import Model
from geomarkov.methods.method import Method, Simulator
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.settings import choice, setting
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


@dataclass(frozen=True)
class CoupledSettings:
    form: str = choice(
        ("balanced", "published"),
        "Form",
        "Published is the paper exactly, and favours the commonest facies away from data. Balanced corrects that.",
    )
    sweep: str = choice(
        ("automatic", "+x+y", "-x+y", "+x-y", "-x-y", "alternate"),
        "Sweep",
        "The way each layer is crossed. Automatic is +x+y for the published form, and alternate for the balanced.",
    )
    faces_first: bool = setting(
        True, "Faces first", "With data, the published form fills the four sides before the inside, as the paper does."
    )
    quench: int = setting(20, "Quench sweeps", "The most passes that finish the balanced form; 0 for none.", 0, 1000)


def _prepare(model: Model, grid: Grid, data: Conditioning, settings: CoupledSettings, _: Monitor) -> Simulator:
    from geomarkov.methods.coupled.simulator import CoupledSimulator

    return CoupledSimulator(model, grid, data, settings)


COUPLED = Method("coupled", "Coupled chains (Park et al.)", CoupledSettings, _prepare, bytes_a_cell=8)
