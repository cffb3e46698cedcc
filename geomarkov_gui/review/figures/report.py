"""The page that lists a project's figures, and saves the report."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QWidget

import geomarkov as gm
from geomarkov.project.figures import FigureDescription
from geomarkov_gui.document import Document
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_save
from geomarkov_gui.workers import Worker

_CONTENTS = (
    "The report has the holes, the model, the volumes, the report card, what is needed to make the run again, and the "
    "figures listed here. The project keeps these figures, and draws them from whichever run is chosen."
)
_NONE_KEPT = (
    "No figure has been chosen, so the report will have two sections and the thickness of each facies. "
    "To choose your own, press Add to the report under a section or a map."
)


class ReportPage(QWidget):
    opened = Signal(object)
    """A kept figure is to be shown on its own page."""

    def __init__(self, document: Document, sitting: Sitting) -> None:
        super().__init__()
        self._document = document
        self._sitting = sitting
        self._worker = Worker(self, patient=True)
        self.list = parts.having(QListWidget(), accessibleName="The report's figures")
        self._none = parts.label(_NONE_KEPT, "faint", wrap=True)
        self._show = parts.button("Show", "Draw this figure from the run under review.", self._open)
        self._remove = parts.button("Remove", "Take this figure out of the report.", self._take_out)
        self.save = parts.button("Save the report…", "Write it as a PDF or a web page.", self._save, primary=True)
        self.list.itemActivated.connect(lambda _: self._open())
        self.list.currentRowChanged.connect(lambda _: self._enable_buttons())
        self._worker.busy_changed.connect(lambda _: self._enable_buttons())
        buttons = parts.row(self._show, self._remove, None, self.save)
        self.setLayout(
            parts.column(parts.label(_CONTENTS, wrap=True), self._none, buttons, self.list, margin=8, grow=3)
        )
        parts.Watcher(self, self._refresh, document.changed, sitting.changed)

    def _refresh(self) -> None:
        project, row = self._document.project, self.list.currentRow()
        self.list.clear()
        self.list.addItems([_describe(figure, project.unit) for figure in project.figures])
        self.list.setCurrentRow(min(max(row, 0), len(project.figures) - 1))
        self._none.setVisible(not project.figures)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for button in (self._show, self._remove):
            button.setEnabled(self.list.currentRow() >= 0)
        self.save.setEnabled(bool(self._sitting.run) and not self._worker.busy)
        self.save.setText("Writing the report…" if self._worker.busy else "Save the report…")

    def _open(self) -> None:
        self.opened.emit(self._document.project.figures[self.list.currentRow()])

    def _take_out(self) -> None:
        row, figures = self.list.currentRow(), self._document.project.figures
        self._document.edit("Remove a figure", lambda old: replace(old, figures=figures[:row] + figures[row + 1 :]))

    def _save(self) -> None:
        from geomarkov.figures.report import REPORT_FORMATS, usual_figures

        run, document = self._sitting.run, self._document
        if run and (path := ask_to_save(self, "Save the report", f"{document.title} report", REPORT_FORMATS)):
            figures = document.project.figures or usual_figures(run.project)
            self._worker.submit(
                lambda _: gm.save_site_report(run, path, figures, overwrite=True),
                lambda _: document.tell(f"The report is in {path}."),
                document.report,
            )


def _describe(figure: FigureDescription, unit: str) -> str:
    if isinstance(figure, gm.MapFigure):
        return f"Map: {figure.heading_in(unit)}"
    return f"{figure.heading}, through {', '.join(figure.through)}" if figure.through else figure.heading
