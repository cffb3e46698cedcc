"""From a project to its realizations. Threads, cross-validation and a cluster's workers all go through here."""

from dataclasses import replace

from geomarkov.arrays import Cells
from geomarkov.methods.method import Parked, Realization
from geomarkov.methods.monitor import Monitor
from geomarkov.methods.registry import find_method
from geomarkov.project.project import Project

_BYTES_TO_PILE_UP = 48


class Maker:
    """A project prepared once for a run. Threads share it."""

    def __init__(self, project: Project, monitor: Monitor) -> None:
        self._project, simulation = project, project.simulation
        self._simulator = find_method(simulation.method).prepare(project._case, simulation.all_settings, monitor)

    def make(self, index: int, monitor: Monitor, parked: Parked | None = None) -> tuple[Realization, Cells | None]:
        """Return a realization on the project's grid and, for a run in time, its cells as they were made."""
        project = self._project
        made = self._simulator.realize(project.simulation.seed, index, monitor, parked)
        if project.simulation.in_time:
            return replace(made, cells=project.timeline.to_thickness(made.cells)), made.cells
        return made, None


def bytes_needed(project: Project) -> float:
    """Return the memory that one realization takes while it is being made."""
    simulation = project.simulation
    each = find_method(simulation.method).bytes_a_cell + _BYTES_TO_PILE_UP * simulation.in_time
    return project.simulated[1].size * each
