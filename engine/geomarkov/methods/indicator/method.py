"""The settings and the description of the indicator method. Its kernels load only when it runs."""

from dataclasses import dataclass

from geomarkov.chains.model import Model
from geomarkov.methods.method import Method, Simulator
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.settings import setting
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


@dataclass(frozen=True)
class IndicatorSettings:
    neighbours: int = setting(12, "Neighbours", "How many known cells inform the first draw of each cell.", 1, 24)
    sweeps: int = setting(
        12, "Quench sweeps", "The most passes over each level that tidy it toward the model; 0 for none.", 0, 1000
    )
    tolerance: float = setting(
        0.5,
        "Tolerance",
        "The quench stops within this share of the band that the grid's size allows; 0 uses every sweep.",
        0,
        10,
    )
    data_weight: float = setting(
        5.0, "Borehole weight", "How much more a pair of cells counts when one of them is in a borehole.", 0, 100
    )


def _prepare(model: Model, grid: Grid, data: Conditioning, settings: IndicatorSettings, monitor: Monitor) -> Simulator:
    from geomarkov.methods.indicator.simulator import IndicatorSimulator

    return IndicatorSimulator(model, grid, data, settings, monitor)


INDICATOR = Method("indicator", "Indicator simulation and quench", IndicatorSettings, _prepare, bytes_a_cell=8)
