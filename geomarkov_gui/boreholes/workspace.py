"""The panels of the Boreholes workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget

from geomarkov_gui.boreholes.charts import ProportionCurve, Thicknesses
from geomarkov_gui.boreholes.holes import HoleList
from geomarkov_gui.boreholes.logs import StripLogs
from geomarkov_gui.boreholes.map import HoleMap
from geomarkov_gui.boreholes.notes import Notes
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.facies import FaciesPanel
from geomarkov_gui.views.workspace import LEFT, RIGHT, Workspace


class BoreholesWorkspace(Workspace):
    def __init__(self, document: Document, files: Files) -> None:
        super().__init__("Boreholes")
        self._document, self._centre = document, QStackedWidget()
        self.map, self.logs, self.holes = HoleMap(document), StripLogs(document), HoleList(document)
        self.facies, self.notes = FaciesPanel(document), Notes(document, files)
        views = QSplitter(Qt.Orientation.Vertical)
        views.addWidget(self.map)
        views.addWidget(self.logs)
        views.setSizes([450, 550])
        words = parts.label("This project has no boreholes, so its realizations follow the model alone.", "faint")
        importer = parts.button(
            "Import boreholes…", "Start a project from a table of logs.", files.ask_import, "import", primary=True
        )
        empty = parts.column(None, parts.row(None, words, None), parts.row(None, importer, None), None)
        self._centre.addWidget(parts.holding(empty))
        self._centre.addWidget(views)
        self.setCentralWidget(self._centre)
        self.dock("Facies", self.facies, LEFT, 0.2, 0.4)
        self.dock("Holes", self.holes, LEFT, 0.2, 0.6)
        charts = parts.tabs({"Proportions": ProportionCurve(document), "Thicknesses": Thicknesses(document)})
        self.dock("Statistics", charts, RIGHT, 0.24, 0.55)
        self.dock("Notes", self.notes, RIGHT, 0.24, 0.45)
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        self._centre.setCurrentIndex(self._document.project.boreholes is not None)
