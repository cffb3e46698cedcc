"""The description of the indicator method. The kernels load only when it runs."""

from geomarkov.chains.model import Model
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.method import Method, Simulator
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid


def _prepare(model: Model, grid: Grid, data: Conditioning, settings: IndicatorSettings, monitor: Monitor) -> Simulator:
    from geomarkov.methods.indicator.simulator import IndicatorSimulator

    return IndicatorSimulator(model, grid, data, settings, monitor)


INDICATOR = Method("indicator", "Indicator simulation and quench", IndicatorSettings, _prepare, bytes_a_cell=8)
