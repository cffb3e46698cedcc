"""From a project to its realizations. Threads, cross-validation and a cluster's workers all go through here."""

from dataclasses import replace

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, row_shares
from geomarkov.chains.bootstrap import FEWEST_HOLES, resampled_model
from geomarkov.chains.model import Model
from geomarkov.errors import InputError, Stopped
from geomarkov.methods.method import Case, Parked, Realization, Simulator, random_stream
from geomarkov.methods.monitor import Monitor, Progress, Relay
from geomarkov.methods.registry import find_method
from geomarkov.methods.softening import SoftDraw
from geomarkov.project.parts import Part, is_free, parts
from geomarkov.project.project import Project
from geomarkov.project.refusing import features, refusals
from geomarkov.stratigraphy.clipping import holes_in_units

_BYTES_TO_PILE_UP = 48
_BYTES_FOR_A_SITE = 40
_BYTES_FOR_A_FORECAST = 2
_BOOTSTRAP, _SOFT, _UNIT = range(1000, 1003)
"""Purposes of random streams, beyond any that a method uses."""


class Maker:
    """A project prepared once for a run. Threads share it."""

    def __init__(self, project: Project, monitor: Monitor) -> None:
        if reasons := refusals(project):
            raise InputError(" ".join(reasons))
        self._project, self._units = project, [_UnitMaker(project, part, monitor) for part in parts(project)]

    def make(self, index: int, monitor: Monitor, parked: Parked | None = None) -> tuple[Realization, Cells | None]:
        """Return a realization on the project's grid and, for a run in time, its cells as they were made."""
        project, timed = self._project, None
        if self._units[0].part.flattening:
            return self._assembled(index, monitor, parked), None
        made = self._units[0].realize(index, monitor, parked)
        if project.simulation.in_time:
            made, timed = replace(made, cells=project.timeline.to_thickness(made.cells)), made.cells
        if project.active is not None:
            made = replace(made, cells=np.where(project.active, made.cells, np.uint8(INACTIVE)))
        return made, timed

    def _assembled(self, index: int, monitor: Monitor, parked: Parked | None) -> Realization:
        """Make each unit flat, and put it in its place. One that was stopped goes on; those above it are made again."""
        cells, details = np.full(self._project.grid.array_shape, INACTIVE, np.uint8), {}
        for i, unit in enumerate(self._units):
            assert unit.part.flattening
            own = {key: parked[key] for key in parked if key != "unit"} if parked and parked.get("unit") == i else None
            try:
                made = unit.realize(index, _UnitMonitor(monitor, unit.part, cells, i, len(self._units)), own)
            except Stopped as stop:
                raise Stopped(stop.parked and {**stop.parked, "unit": np.array(i)}) from None
            unit.part.flattening.restore(made.cells, cells)
            details[unit.part.name] = made.details
        data = self._project.conditioning
        cells[tuple(data.cells.T)] = data.facies  # where a stretched layer holds several
        if "" in details or not any(details.values()):
            return Realization(cells, details.get("", {}))
        summary = " ".join(f"{name}: {each['summary']}" for name, each in details.items() if each.get("summary"))
        return Realization(cells, {"summary": summary, "units": details})


class _UnitMaker:
    """One unit. With soft data or a bootstrap each realization has its own case, and is prepared for itself."""

    def __init__(self, project: Project, part: Part, monitor: Monitor) -> None:
        self.part, self._simulation = part, project.simulation
        self._soft, self._holes = SoftDraw(part.case) if part.case.data.soft else None, None
        if project.simulation.bootstrap and project.boreholes:
            self._holes = holes_in_units(project.boreholes, project.site, [part.number])
            if self._holes is None or len(self._holes) < FEWEST_HOLES:
                raise InputError(
                    f'a bootstrap needs {FEWEST_HOLES} holes that are logged in unit "{part.name}". Switch it off.'
                )
        # Prepared even if it will not be used, so that a case that the method refuses is refused before the run.
        self._simulator = self._prepare(part.case, monitor)

    def realize(self, index: int, monitor: Monitor, parked: Parked | None) -> Realization:
        seed, case = self._simulation.seed, self.part.case
        if self.part.number:
            seed = int(random_stream(seed, 0, _UNIT, self.part.number).integers(2**63))
        if self._soft:
            case = replace(case, data=self._soft.draw(random_stream(seed, index, _SOFT)))
        if self._holes:
            case = _with_model_drawn(
                case, resampled_model(case.model, self._holes, random_stream(seed, index, _BOOTSTRAP))
            )
        simulator = self._simulator if case is self.part.case else self._prepare(case, monitor)
        made = simulator.realize(seed, index, monitor, parked)
        return replace(made, details=_with_bootstrap(made, case)) if self._holes else made

    def _prepare(self, case: Case, monitor: Monitor) -> Simulator:
        return find_method(self._simulation.method).prepare(case, self._simulation.all_settings, monitor)


class _UnitMonitor(Relay):
    """Passes on the progress of one of `count` units as that of the whole, with its cells in their places."""

    def __init__(self, monitor: Monitor, part: Part, cells: Cells, place: int, count: int) -> None:
        super().__init__(monitor)
        self._part, self._cells, self._place, self._count = part, cells, place, count

    def report(self, progress: Progress) -> None:
        def snapshot() -> Cells:
            assert self._part.flattening
            self._part.flattening.restore(progress.snapshot(), cells := self._cells.copy())
            return cells

        stage = f"{self._part.name}, {progress.stage}" if self._part.name else progress.stage
        fraction = (self._place + progress.fraction) / self._count
        self._whole.report(replace(progress, fraction=fraction, stage=stage, snapshot=snapshot))


def _with_model_drawn(case: Case, model: Model) -> Case:
    """Return a case with another model, whose change of proportions moves those of any trend too."""
    change = model.proportions / case.model.proportions
    if trend := case.guide.trend:
        trend = replace(trend, table=row_shares(trend.table * change))
    local = case.guide.local and case.guide.local.changed_by(change)
    return replace(case, model=model, guide=replace(case.guide, trend=trend, local=local))


def _with_bootstrap(made: Realization, case: Case) -> dict[str, object]:
    model = case.model
    shares = ", ".join(f"{name} {share:.0%}" for name, share in zip(model.facies, model.proportions, strict=True))
    drawn = {"proportions": model.proportions.tolist()} | {
        axis: each.rates.tolist() for axis, each in model.chains.items()
    }
    summary = f"Its bootstrap of the model has {shares}. {made.details.get('summary', '')}".strip()
    return {**made.details, "summary": summary, "bootstrap": drawn}


def bytes_needed(project: Project) -> float:
    """Return the memory that one realization takes while it is being made."""
    grid, directions = project.simulated[1], project.site.directions
    cells = float(grid.size)
    if directions.dips:
        rise = sum(
            np.abs(slope).mean() * side for slope, side in zip(directions.slopes(grid), grid.extent, strict=False)
        )
        cells *= 1 + rise / grid.extent[2]
    return cells * bytes_a_cell(project)


def bytes_a_cell(project: Project) -> float:
    each = find_method(project.simulation.method).bytes_a_cell + _BYTES_TO_PILE_UP * project.simulation.in_time
    each += _BYTES_FOR_A_FORECAST * len(project.names) * is_free(project)
    return each + _BYTES_FOR_A_SITE * bool(project.site.bounded or features(project))
