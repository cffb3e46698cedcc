"""Annealing one field: from random, through a schedule, to one of the ways of stopping."""

from dataclasses import astuple, fields
from functools import partial

import numpy as np
from scipy.special import chdtri

from geomarkov.arrays import INACTIVE, Cells, Floats, Ints, Mask, apportioned
from geomarkov.chains.model import Model
from geomarkov.errors import InputError, Stopped
from geomarkov.methods.annealing import kernels
from geomarkov.methods.annealing.objective import Objective
from geomarkov.methods.annealing.schedules import AutomaticSchedule, PaperSchedule, State
from geomarkov.methods.annealing.settings import AnnealingSettings
from geomarkov.methods.method import Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor, Progress
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_WORK_A_BATCH = 3_000_000
_LEVELS = (0.2, 0.05, 0.01)
_ENDINGS = {
    "objective": "the objective reached its goal",
    "chi-square": "χ² could not tell the field from the model",
    "floor": "whole counts can come no closer",
    "budget": "the budget ran out",
    "stalled": "the objective fell no further",
}


class Annealer:
    def __init__(
        self, model: Model, grid: Grid, data: Conditioning, settings: AnnealingSettings, active: Mask | None = None
    ) -> None:
        size, self._settings, self._grid = len(model.facies), settings, grid
        if not grid.axes:
            raise InputError("annealing swaps cells, and the grid has only one. Give it more.")
        self.fixed = np.full(grid.size + 1, 2 * size, np.uint8)
        cells = self.fixed[1:].reshape(grid.array_shape)
        cells[True if active is None else active] = 0
        cells[tuple(data.cells.T)] = data.facies + np.uint8(size)
        self.objective = objective = Objective(
            model, grid, self.fixed, lags=settings.lags, wrap=settings.wrap, second_order=settings.second_order,
            data_weight=settings.data_weight,
        )  # fmt: skip
        free, held = int((self.fixed == 0).sum()), np.bincount(data.facies, minlength=size)
        self._drawn: Ints = apportioned(((free + len(data)) * objective.shares - held).clip(1e-9), free)
        self._floor, self._budget = objective.floor(self._drawn), max(1, round(settings.budget * grid.size))
        freedom = (size - 1) ** 2
        self._marks = (
            {f"χ² at {level:g}": float(chdtri(freedom, level)) for level in _LEVELS} if objective.plain else {}
        )
        self._threshold = float(chdtri(freedom, settings.significance)) if settings.significance else -1.0
        self._schedule: AutomaticSchedule | PaperSchedule = PaperSchedule(settings, grid.size)
        if settings.schedule == "automatic":
            coldest = objective.weights[objective.weights > 0].min(initial=1) / 4
            self._schedule = AutomaticSchedule(grid.size, coldest, self._floor, self._budget)
        self._batch = max(1000, _WORK_A_BATCH // (len(objective.lags) + 2 * len(objective.triples)))

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        objective, schedule, random = self.objective, self._schedule, random_stream(seed, index)
        field = self.fixed.copy()
        field[self.fixed == 0] = random.permutation(np.repeat(np.arange(objective.size, dtype=np.uint8), self._drawn))
        misses, key = objective.misses(field), int(random.integers(2**62))
        start = max(objective.value(misses), 1e-9)
        state = State(start, objective.value(misses), schedule.first_temperature(start), stage_best=start)
        if parked:
            field, misses = parked["field"].copy(), parked["misses"].copy()
            state = State(*(each.type(value) for each, value in zip(fields(State), parked["state"], strict=True)))  # type: ignore[operator]
        goal = max(
            self._settings.objective * start, self._floor * (1 + 1e-6) + 1e-10, self._threshold * objective.plain
        )
        tables = (objective.pair_axes, objective.pair_steps, objective.triple_axes, objective.triple_steps)
        share = np.nan if parked else 1.0  # the last batch's is not parked
        bins = np.empty(8 * len(objective.lags) + 12 * len(objective.triples), np.int64)
        while True:
            ending = self._ending(state, misses)
            monitor.report(self._progress(index, state, field, misses, share, goal))
            if ending:
                return Realization(self.facies_of(field), self._details(ending, state, misses))
            try:
                monitor.checkpoint()
            except Stopped:
                raise Stopped({"field": field, "misses": misses, "state": np.array(astuple(state))}) from None
            most_tries, most_accepted = schedule.room(state)
            most_tries = min(most_tries, self._budget - state.tries, self._batch, 2000 + state.tries // 8)
            tries, accepted, _ = kernels.swap(
                field, self._grid.shape, objective.size, tables, misses, objective.weights, state.value,
                state.temperature * start, (most_tries, most_accepted, goal * (1 - 1e-9)), schedule.at_contacts,
                np.uint64(key + 2 * state.tries), bins, np.zeros(objective.size**2, np.uint64),
            )  # fmt: skip
            state.value, state.tries, share = objective.value(misses), state.tries + tries, accepted / max(tries, 1)
            state.stage_tries, state.stage_accepted = state.stage_tries + tries, state.stage_accepted + accepted
            schedule.advance(state)

    def facies_of(self, field: Cells) -> Cells:
        facies = np.r_[np.tile(np.arange(self.objective.size), 2), INACTIVE].astype(np.uint8)
        return facies[field[1:]].reshape(self._grid.array_shape)

    def _ending(self, state: State, misses: Floats) -> str | None:
        reached = {
            "objective": state.value <= self._settings.objective * state.start,
            "chi-square": self._threshold > 0 and self.objective.chi_square(misses) <= self._threshold,
            "floor": state.value <= self._floor * (1 + 1e-6) + 1e-10,
            "budget": state.tries >= self._budget,
            "stalled": state.stalled or np.count_nonzero(self._drawn) < 2,
        }
        return next((name for name, met in reached.items() if met), None)

    def _progress(self, index: int, state: State, field: Cells, misses: Floats, share: float, goal: float) -> Progress:
        fallen = np.log(state.start / max(state.value, goal)) / max(np.log(state.start / goal), 1e-9)
        targets, counts = self.objective.whole, self.objective.actual(misses)
        levels = {**self._marks, "floor": self._floor, "target": goal}
        stage = "cooling" if state.temperature else "improving"
        if isinstance(self._schedule, AutomaticSchedule) and state.failures and state.temperature:
            stage = "reheating"
        return Progress(
            index,
            float(np.clip(max(fallen, state.tries / self._budget), 0, 0.99)),
            stage,
            state.value / state.start,
            partial(self.facies_of, field),
            tries=state.tries,
            figures={"Temperature": state.temperature, "Acceptance": share},
            marks={name: level / state.start for name, level in levels.items() if level},
            counts={axis: (targets[i], counts[i]) for i, axis in enumerate(self._grid.axes)},
        )

    def _details(self, ending: str, state: State, misses: Floats) -> dict[str, object]:
        share, chi_square = state.value / state.start, self.objective.chi_square(misses)
        words = f"Stopped after {state.tries:,} tried swaps, as {_ENDINGS[ending]}: "
        words += f"objective {share:.2g}, χ² {chi_square:.3g}."
        figures = {"objective": share, "chi_square": chi_square, "floor": self._floor / state.start}
        return {"summary": words, "stop": ending, "tries": state.tries, **figures}
