"""How the temperature falls. Temperatures are shares of the starting objective, as in the paper."""

from dataclasses import dataclass

from geomarkov.methods.annealing.settings import AnnealingSettings

_EXHAUSTED_STAGES = 3
_REHEATS = 4


@dataclass
class State:
    """Where a realization stands. With its field, this is all that is needed to go on."""

    start: float
    value: float
    temperature: float
    tries: int = 0
    stage_tries: int = 0
    stage_accepted: int = 0
    stage_best: float = float("inf")
    failures: int = 0
    """How many stages in a row have achieved nothing, or how often the field has been reheated."""
    warm: float = 0.0
    """The last temperature at which the objective fell well."""
    frozen_at: float = float("inf")
    """The objective before the last reheating."""
    stalled: bool = False

    def enter(self, temperature: float) -> None:
        self.temperature, self.stage_tries, self.stage_accepted, self.stage_best = temperature, 0, 0, self.value


class PaperSchedule:
    """Cool once enough swaps are accepted, or too many are tried. Iterative improvement is a temperature of 0."""

    at_contacts = False

    def __init__(self, settings: AnnealingSettings, cells: int) -> None:
        self._settings = settings
        self._most = max(1, round(settings.tried * cells)), max(1, round(settings.accepted * cells))

    def first_temperature(self, start: float) -> float:
        return 0.0 if self._settings.schedule == "improvement" else self._settings.temperature

    def room(self, state: State) -> tuple[int, int]:
        """Return how many more swaps may be tried, and accepted, in this stage."""
        return self._most[0] - state.stage_tries, self._most[1] - state.stage_accepted

    def advance(self, state: State) -> None:
        if min(self.room(state)) > 0:
            return
        if not state.temperature:
            state.stalled = state.value > state.stage_best * (1 - 1e-4)
            state.enter(0.0)
            return
        state.failures = state.failures + 1 if state.stage_accepted < self._most[1] else 0
        frozen = state.failures >= _EXHAUSTED_STAGES or state.temperature < 1e-18
        state.stalled = frozen and self._settings.schedule == "annealing"
        state.enter(0.0 if frozen and not state.stalled else state.temperature * self._settings.cooling)


class AutomaticSchedule:
    """Stay at a temperature while the objective still falls, then halve it. A field that freezes short of its goal
    is reheated and cooled more slowly, for as long as that pays.

    Entropy holds each count off its target by about the temperature times that target, in units of χ². So every
    grid orders itself between 1 and the smallest weight in those units, whatever its size.
    """

    at_contacts = True

    def __init__(self, cells: int, coldest: float, floor: float, budget: int) -> None:
        self._window, self._coldest, self._floor, self._budget = max(10 * cells, 50_000), coldest, floor, budget

    def first_temperature(self, start: float) -> float:
        return 0.25 / start

    def room(self, state: State) -> tuple[int, int]:
        return (self._window << state.failures) - state.stage_tries, 2**62

    def advance(self, state: State) -> None:
        if state.temperature and state.tries > 0.85 * self._budget:
            state.enter(0.0)  # so that the budget does not end on a hot field
        if self.room(state)[0] > 0:
            return
        if state.value < 0.97 * state.stage_best:
            state.warm = state.temperature
            state.enter(state.temperature)
        elif state.value < 2 * self._floor and state.temperature * state.start < 100 * self._coldest:
            state.stalled = True
        elif state.temperature * state.start > self._coldest and state.temperature > state.warm / 50:
            state.enter(state.temperature / 2)
        else:
            worthwhile = 2 * self._floor < state.value < 0.8 * state.frozen_at
            state.stalled = not worthwhile or state.failures == _REHEATS or not state.temperature
            if not state.stalled:
                state.failures, state.frozen_at = state.failures + 1, state.value
                state.enter(state.warm * 2**state.failures)
