"""The panels of the Model workspace."""

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QWidget

from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.model.charts import Eigenvalues, Lengths, SyntheticLogs
from geomarkov_gui.model.diagram import Diagram
from geomarkov_gui.model.figures import Comparison, Embedded, Figures
from geomarkov_gui.model.intervals import Intervals
from geomarkov_gui.model.lag_map import LagMap
from geomarkov_gui.model.measuring import Measuring
from geomarkov_gui.model.panel import MatrixPanel
from geomarkov_gui.model.preview import PreviewView
from geomarkov_gui.model.second_order import SecondOrderPanel
from geomarkov_gui.model.significance import Tests
from geomarkov_gui.model.time import TimePanel
from geomarkov_gui.model.training import TrainingPanel
from geomarkov_gui.model.transiograms import Transiograms
from geomarkov_gui.views import parts
from geomarkov_gui.views.facies import FaciesPanel
from geomarkov_gui.views.workspace import LEFT, RIGHT, Workspace


class ModelWorkspace(Workspace):
    def __init__(self, document: Document, library: Library) -> None:
        super().__init__("Model")
        bench = self.bench = Bench(document)
        measuring = self.measuring = Measuring(bench, library)
        self.matrix, self.transiograms = MatrixPanel(bench, measuring), Transiograms(bench, measuring, library)
        self.lag_map, self.tests, self.intervals = LagMap(bench), Tests(bench), Intervals(document)
        self.figures, self.embedded, self.facies = Figures(bench), Embedded(bench), FaciesPanel(document)
        self.preview, self.eigenvalues, self.comparison = PreviewView(document), Eigenvalues(bench), Comparison(bench)
        self.second_order, self.time = SecondOrderPanel(document), TimePanel(document)
        centre: dict[str, QWidget] = {"Transiograms": self.transiograms, "T(h) map": self.lag_map, "Tests": self.tests}
        tables: dict[str, QWidget] = {
            "Figures": self.figures,
            "Embedded": self.embedded,
            "Facies": self.facies,
            "Models": self.comparison,
        }
        charts: dict[str, QWidget] = {"Cycles": self.eigenvalues, "Diagram": Diagram(bench), "Lengths": Lengths(bench)}
        self._document, self.training = document, TrainingPanel(document, library)
        centre |= {"Intervals": self.intervals, "Second order": self.second_order, "Training image": self.training}
        self._pages = parts.tabs(centre)
        self.setCentralWidget(self._pages)
        self.dock("Matrix", self.matrix, LEFT, 0.35, 0.64)
        self.dock("Readouts", parts.tabs({**tables, "Time": self.time}), LEFT, 0.35, 0.36)
        self.dock("Preview", self.preview, RIGHT, 0.23, 0.45)
        self.dock("Character", parts.tabs({**charts, "Logs": SyntheticLogs(bench)}), RIGHT, 0.23, 0.55)
        self._pages.currentChanged.connect(lambda _: self._show_docks())
        document.opened.connect(self._choose_page)
        self.matrix.table.cells.modelReset.connect(lambda: QTimer.singleShot(0, self, self._share_out))

    def wanted_size(self, dock: QDockWidget) -> QSize:
        """The matrix takes room from the other panels as facies are added."""
        if dock.widget() is not self.matrix:
            return QSize(0, 0)
        return self.matrix.whole_size() + QSize(0, self.fontMetrics().height() + 10)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_docks()

    def _show_docks(self) -> None:
        """The docks are about matrices, so a training image has the whole workspace."""
        wanted = self._pages.currentWidget() is not self.training
        if hidden := [dock for dock, *_ in self._docks if dock.isHidden() == wanted]:
            for dock in hidden:
                dock.setVisible(wanted)
            if wanted:
                QTimer.singleShot(0, self, self._share_out)

    def _choose_page(self) -> None:
        if self._document.project.simulation.method == "mesh":
            self._pages.setCurrentWidget(self.training)
        elif self._pages.currentWidget() is self.training:
            self._pages.setCurrentIndex(0)
