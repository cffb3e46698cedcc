"""What a run would infer from the holes, worked out in the background for the Trend page, its curve and the map."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.project.parts import proportion_map
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.workers import Worker

_HELD = (
    "Nothing is inferred, because each realization is held to the model. To infer proportions, choose the default "
    "method in Simulate, with free realizations."
)


@dataclass(frozen=True, eq=False)
class _Found:
    units: list[gm.Inference]
    drift_map: gm.ProportionCube | None = None
    notice: str = ""
    """Why there is no inference."""


class Inferred(QObject):
    """The `found` inference of the latest project for which it was asked."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._worker = document, Worker(self)
        self._asked: gm.Project | None = None
        self.found = _Found([])
        document.opened.connect(lambda: self._show(_Found([])))

    @property
    def busy(self) -> bool:
        return self._worker.busy

    @property
    def curve(self) -> gm.ProportionCurve | None:
        """The site's own curve, or else the first that was inferred."""
        project = self._document.project
        inferred = (each.curve for each in self.found.units if each.curve and each.curve.facies == project.names)
        return project.site.curve or (next(inferred, None) if project.site.infer_curve else None)

    def update(self) -> None:
        if (project := self._document.project) is not self._asked:
            self._asked = project
            self._worker.submit(lambda _: _infer(project), self._show, self._fail)

    def _show(self, found: _Found) -> None:
        self.found = found
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, gm.InputError):
            self._document.report(error)
        self._show(_Found([], notice=message_of(error)))


def _infer(project: gm.Project) -> _Found:
    if project.boreholes is None:
        return _Found([], notice="There are no boreholes from which to infer proportions.")
    if reasons := gm.refusals(project):
        return _Found([], notice=reasons[0])
    if not (units := gm.infer_proportions(project)):
        return _Found([], notice=_HELD)
    return _Found(units, proportion_map(project) if any(each.drift for each in units) else None)
