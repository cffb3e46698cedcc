"""The description of the indicator method. The kernels load only when it runs."""

from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.method import FROM_A_MODEL, Case, Method, Simulator
from geomarkov.methods.monitor import Monitor


def _prepare(case: Case, settings: IndicatorSettings, monitor: Monitor) -> Simulator:
    from geomarkov.methods.indicator.free import FreeSimulator
    from geomarkov.methods.indicator.simulator import IndicatorSimulator

    if case.guide.local:
        return FreeSimulator(case, settings, monitor)
    return IndicatorSimulator(case.model, case.grid, case.data, settings, monitor, guide=case.guide)


INDICATOR = Method(
    "indicator",
    "Indicator simulation and quench",
    IndicatorSettings,
    _prepare,
    bytes_a_cell=8,
    honours=FROM_A_MODEL | {"azimuth", "trend", "seismic"},
    revision=2,
    is_free=IndicatorSettings.is_free,
)
