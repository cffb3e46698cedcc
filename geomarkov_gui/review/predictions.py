"""The cross-validations that have been made, which the report card and the Prediction tab share."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal

import geomarkov as gm
from geomarkov.runs.ranking import best_first
from geomarkov_gui.cluster import scheduler, where_work_goes
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.workers import Worker

USUAL_COUNT = 12
"""Realizations for each group of holes that is left out."""


class Predictions(QObject):
    changed = Signal()
    advanced = Signal(float)
    """The share of the present test that is done."""
    _stepped = Signal(float)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._worker, self._done = Worker(self), 0.0
        self._tested: list[gm.Candidate] = []
        self.message = ""
        """What is being done, or why the last test failed."""
        self._stepped.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        self._worker.busy_changed.connect(lambda _: self.changed.emit())
        document.opened.connect(self._forget)

    @classmethod
    def of(cls, document: Document) -> "Predictions":
        """Return the document's own."""
        return document.findChild(cls) or cls(document)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def ranked(self, project: gm.Project) -> list[gm.Candidate]:
        """Return the tests on a project's holes and grid, with the best first. Scores on other cells do not compare."""
        return best_first([each for each in self._tested if _same_cells(each.project, project)])

    def of_project(self, project: gm.Project) -> gm.Validation | None:
        """Return the test of just this model, site and method, if there has been one."""
        same = (each for each in reversed(self._tested) if not each.refit and _same_test(each.project, project))
        return next((each.validation for each in same), None)

    def test(self, project: gm.Project, count: int = USUAL_COUNT, refit: bool = False) -> None:
        def work(**options: object) -> list[gm.Candidate]:
            found = gm.validate(project, count=count, refit=refit, **options)  # type: ignore[arg-type]
            return [gm.Candidate(project, found, refit=refit)]

        self._begin(work, [project.simulation.method])

    def rank(self, project: gm.Project, methods: Sequence[str], count: int, refit: bool) -> None:
        def work(**options: object) -> list[gm.Candidate]:
            return gm.rank_models(project, methods, count=count, refit=refit, **options)  # type: ignore[arg-type]

        self._begin(work, [project.simulation.method, *methods])

    def stop(self) -> None:
        self._worker.cancel()
        self._say("")

    def _begin(self, work: Callable[..., list[gm.Candidate]], methods: Sequence[str]) -> None:
        address = scheduler()

        def job(monitor: gm.Monitor) -> list[gm.Candidate]:
            for method in methods:
                await_kernels(monitor, method)
            return work(monitor=monitor, on_each=self._stepped.emit, scheduler=address)

        self._done = 0.0
        self._advance(0)
        self._worker.submit(job, self._take, lambda error: self._say(message_of(error)))
        self._say(f"Leaving holes out and predicting them{where_work_goes()}…")

    def _take(self, tested: list[gm.Candidate]) -> None:
        for new in tested:
            kept = (
                old for old in self._tested if not (old.refit == new.refit and _same_test(old.project, new.project))
            )
            self._tested = [*kept, new]
        self._say("")

    def _forget(self) -> None:
        self._tested = []
        self.stop()

    def _say(self, message: str) -> None:
        self.message = message
        self.changed.emit()

    def _advance(self, share: float) -> None:
        self._done += share
        self.advanced.emit(self._done)


def _same_cells(first: gm.Project, second: gm.Project) -> bool:
    """Whether two projects have the same logs on the same grid. A run that was read from disk has its own copy."""
    one, other = first.boreholes, second.boreholes
    if one is None or other is None or (first.grid, first.names) != (second.grid, second.names):
        return False
    if one is other:
        return True
    pairs = [(one.x, other.x), (one.y, other.y)]
    pairs += [(getattr(one.beds, name), getattr(other.beds, name)) for name in ("hole", "base", "top", "facies")]
    return all(np.array_equal(*pair) for pair in pairs)


def _same_test(first: gm.Project, second: gm.Project) -> bool:
    def method(project: gm.Project) -> tuple[object, ...]:
        simulation = project.simulation
        return simulation.method, simulation.all_settings, simulation.in_time, simulation.bootstrap

    def inputs(project: gm.Project) -> list[object]:
        models = [project.model_named(unit.model) for unit in project.site.units]
        return [project.interpretation, project.site, project.training_image, project.seismic, *models]

    pairs = zip(inputs(first), inputs(second), strict=False)
    return method(first) == method(second) and all(a is b for a, b in pairs) and _same_cells(first, second)
