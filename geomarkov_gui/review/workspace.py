"""The panels of the Review workspace."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.loading import Loader
from geomarkov_gui.review.card import ReportCard
from geomarkov_gui.review.flow import FlowPanel
from geomarkov_gui.review.recovery import RecoveryTest
from geomarkov_gui.review.runs import RunList
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.review.transiograms import MeasuredCurves
from geomarkov_gui.review.validation import CrossValidation
from geomarkov_gui.review.variograms import Variograms
from geomarkov_gui.review.wheeler import Wheeler
from geomarkov_gui.runner import Runner
from geomarkov_gui.views import parts
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.views.workspace import LEFT, RIGHT, Workspace


class ReviewWorkspace(Workspace):
    def __init__(self, document: Document, library: Library, runner: Runner, files: Files, loader: Loader) -> None:
        super().__init__("Review")
        self.sitting, self.view, self._centre = (
            Sitting(document, library),
            VolumeView(document, loader),
            QStackedWidget(),
        )
        self.runs, self.card = RunList(document, library, runner, files, self.sitting), ReportCard(self.sitting)
        self.curves = MeasuredCurves(self.sitting)
        self.variograms, self.wheeler = Variograms(document, self.sitting), Wheeler(document, self.sitting)
        self.recovery = RecoveryTest(document, self.sitting)
        self.validation, self.flow = CrossValidation(document), FlowPanel(document, self.sitting, runner)
        pages: dict[str, QWidget] = {
            "Realization": self.view,
            "Transiograms": self.curves,
            "Variograms": self.variograms,
        }
        self.pages = parts.tabs(
            pages | {"Prediction": self.validation, "Recovery": self.recovery, "Flow": self.flow, "Time": self.wheeler}
        )
        words = parts.label("There are no realizations to review yet.", "faint")
        run = parts.button("Run", "Make realizations of the model.", runner.start, "play", primary=True)
        empty = parts.column(None, parts.row(None, words, None), parts.row(None, run, None), None)
        self._centre.addWidget(parts.holding(empty))
        self._centre.addWidget(self.pages)
        self.setCentralWidget(self._centre)
        self.dock("Runs", self.runs, LEFT, 0.18)
        self.dock("Report card", self.card, RIGHT, 0.27)
        parts.Watcher(self, self.sitting.follow, library.chosen)
        parts.Watcher(self, self._refresh, self.sitting.changed, self.flow.solved)

    def _refresh(self) -> None:
        run = self.sitting.run
        self._centre.setCurrentIndex(run is not None)
        self.pages.setTabVisible(self.pages.indexOf(self.wheeler), bool(run and run.project.simulation.in_time))
        if run is not None and (self.sitting.cells is not None or not len(run)):
            latest = self.flow.latest
            self.view.paths = latest[2].paths if latest and latest[:2] == (run, self.sitting.index) else ()
            self.view.display(run.project, self.sitting.cells, self.sitting.ensemble)
            self.view.caption.setText(f"Realization {self.sitting.index + 1}" if len(run) else "None is finished.")
