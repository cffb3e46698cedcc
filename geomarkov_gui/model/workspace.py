"""The panels of the Model workspace."""

from PySide6.QtWidgets import QWidget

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
        self.setCentralWidget(parts.tabs({**centre, "Intervals": self.intervals, "Second order": self.second_order}))
        self.dock("Matrix", self.matrix, LEFT, 0.35, 0.64)
        self.dock("Readouts", parts.tabs({**tables, "Time": self.time}), LEFT, 0.35, 0.36)
        self.dock("Preview", self.preview, RIGHT, 0.23, 0.45)
        self.dock("Character", parts.tabs({**charts, "Logs": SyntheticLogs(bench)}), RIGHT, 0.23, 0.55)
