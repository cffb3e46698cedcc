"""The seismic cube and its exponent."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.workers import Worker

_KINDS = "Probability cubes (*.txt *.dat *.gslib *.sgems *.npy *.vti);;All files (*)"


class SeismicRow(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker, self._name = document, Worker(self), parts.label()
        self._name.setMinimumWidth(1)
        hint = "Steer the realizations by the probability of each facies in each cell of the grid."
        self.add = parts.button("Add a seismic cube…", hint, self._ask)
        self.exponent = parts.Number("How much the seismic counts: 0 for not at all, 1 for in full.", 0, 1)
        self.exponent.valueChanged.connect(self._weigh)
        remove = parts.action(self, "Remove the seismic cube", lambda: self._use(None), "Remove the cube.", "close")
        self._chosen = parts.holding(parts.row(self._name, "β", self.exponent, parts.tool(remove), grow=0))
        self.setLayout(parts.column(parts.row(self.add, None), self._chosen))
        document.opened.connect(self._worker.cancel)
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        seismic, method = self._document.project.seismic, self._document.project.simulation.method
        self.add.setVisible(seismic is None and method in ("indicator", "mesh"))
        self._chosen.setVisible(seismic is not None)
        if seismic:
            self._name.setText(seismic.path.name if seismic.path else "Seismic cube")
            parts.show_value(self.exponent, seismic.exponent)

    def _ask(self) -> None:
        project = self._document.project
        if paths := ask_to_open(self, "Open a seismic cube", _KINDS):
            self._worker.submit(lambda _: gm.read_seismic(paths[0], project), self._use, self._document.report)

    def _weigh(self, exponent: float) -> None:
        if seismic := self._document.project.seismic:
            self._use(replace(seismic, exponent=exponent))

    def _use(self, seismic: gm.Seismic | None) -> None:
        self._document.edit("change the seismic", lambda project: replace(project, seismic=seismic))
