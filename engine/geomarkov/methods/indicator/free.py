"""Realizations that differ as much as the holes leave the ground uncertain.

Every cell first gets a forecast: the local proportions, plus the bodies kriged from the holes. A realization then draws
its own local proportions, and works from coarse levels to fine ones. On each it draws the new nodes about the forecast,
and quenches the shortest lags. The quench keeps how much of each facies was drawn where the forecast is high and where
it is low, so it gives bodies the model's lengths and contacts without undoing the forecast.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geomarkov.arrays import AXES, Cells, Ints
from geomarkov.chains.lateral import correlation_length
from geomarkov.forecast.kriging import LEAST_BODY_SHARE
from geomarkov.methods.crew import ahead
from geomarkov.methods.guide import Guide
from geomarkov.methods.indicator.forecast import Forecast
from geomarkov.methods.indicator.forecast_fill import Correlation, ForecastFill
from geomarkov.methods.indicator.settings import IndicatorSettings
from geomarkov.methods.indicator.simulator import cells_to_a_body, hidden, level_strides, report_sweeps
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.method import Case, Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.quench.objective import FreeObjective
from geomarkov.methods.quench.quench import quench
from geomarkov.methods.quench.steering import Steering
from geomarkov.methods.tolerance import drawn_contacts


@dataclass(frozen=True)
class _Level:
    lattice: Lattice
    forecast: Cells
    anchors: tuple[Ints, Cells]
    fill: ForecastFill
    objective: FreeObjective
    inactive: Ints


class FreeSimulator:
    def __init__(self, case: Case, settings: IndicatorSettings, monitor: Monitor) -> None:
        model, grid, local = case.model, case.grid, case.guide.local
        assert local
        guide = replace(case.guide, trend=None)  # the local proportions have taken it in
        self._settings, self._doubt = settings, local.doubt
        self._mean_at_doubt = local.at(*np.ix_(*local.doubt.cells(grid)))
        room = guide.room(grid)
        self._drawn_contacts = partial(drawn_contacts, model, room)

        share = max(guide.local_pairs(model).body_share, LEAST_BODY_SHARE)
        lengths = [correlation_length(model.chains[axis]) if axis in model.chains else 1 for axis in AXES]
        correlation = Correlation(np.array(lengths) * share, local.scales.modes)
        scale = cells_to_a_body(model, grid, guide) * share * max(mode.length for mode in local.scales.modes)
        along_model = cells_to_a_body(model, grid, Guide(), ("x", "y") if guide.turning else ())
        finest = Forecast(local, case.data, Lattice(grid, (1, 1, 1), len(model.facies), guide), monitor)
        # Where the holes show more than the model has, pairs of cells must not be pulled back to the model.
        guide = guide if local.as_modelled else replace(guide, forecast=finest.at)
        lattices = [Lattice(grid, each, len(model.facies), guide) for each in level_strides(scale, room)]

        def prepare(number: int) -> _Level:
            lattice, coarser = lattices[number], lattices[number - 1] if number else None
            forecast = finest.on(lattice)
            anchors = lattice.data_at_nodes(case.data)  # the forecast brings the others to a coarse level
            fill = ForecastFill(
                correlation, forecast, lattice, coarser, anchors[0], along_model, settings.neighbours, monitor
            )
            objective = FreeObjective(model, lattice, room)
            inactive = lattice.inactive[~np.isin(lattice.inactive, anchors[0], kind="table")]
            return _Level(lattice, forecast, anchors, fill, objective, inactive)

        self._lattices = lattices
        self._levels = [ahead(partial(prepare, number)) for number in range(len(lattices))]

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        settings, cells = self._settings, None
        random = random_stream(seed, index)
        factors = self._doubt.factors(self._mean_at_doubt, random)
        contacts = self._drawn_contacts(random)
        for number, level in enumerate(prepared() for prepared in self._levels):
            random = random_stream(seed, index, number)
            field = level.fill.inherit(cells)
            field[level.anchors[0]] = level.anchors[1]
            level.fill.draw(field, factors, random, monitor)
            with hidden(field, level.inactive, level.lattice):
                objective = level.objective.with_contacts(contacts)
                steering = Steering.of_forecast(level.lattice, field, level.forecast)
                passes = quench(field, objective, settings.sweeps, settings.tolerance, random, monitor, None, steering)
                report_sweeps(passes, field, self._lattices, number, settings.sweeps, index, monitor)
            cells = level.lattice.facies_at_nodes(field)
        assert cells is not None
        return Realization(cells)
