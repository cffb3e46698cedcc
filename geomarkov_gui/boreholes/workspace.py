"""The panels of the Boreholes workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget

from geomarkov_gui.boreholes.beds import BedTable
from geomarkov_gui.boreholes.charts import ProportionCurve, Thicknesses
from geomarkov_gui.boreholes.desk import SECTION, SITE, Desk
from geomarkov_gui.boreholes.holes import HoleList
from geomarkov_gui.boreholes.logs import SiteLogs
from geomarkov_gui.boreholes.map import SiteMap
from geomarkov_gui.boreholes.notes import Notes
from geomarkov_gui.boreholes.section import SectionView
from geomarkov_gui.boreholes.site.panel import SitePanel
from geomarkov_gui.boreholes.tools import Tools
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.facies import FaciesPanel
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.workspace import LEFT, RIGHT, Workspace


class BoreholesWorkspace(Workspace):
    def __init__(self, document: Document, files: Files) -> None:
        super().__init__("Boreholes")
        desk = self.desk = Desk(document)
        self._document, self._lower, self._legend = document, QStackedWidget(), Legend()
        self.tools, self.map, self.logs = Tools(desk, files, self), SiteMap(desk), SiteLogs(desk)
        self.section, self.holes, self.beds = SectionView(desk), HoleList(document), BedTable(desk)
        self.facies, self.notes = FaciesPanel(document), Notes(document, files)
        self.site = SitePanel(desk, files)
        words = parts.label("There are no boreholes yet. Choose Draw and click the map, or import some.", "faint")
        importer = parts.button("Import boreholes…", "Start a project from files of logs.", files.ask_import, "import")
        empty = parts.column(None, parts.row(None, words, None), parts.row(None, importer, None), None)
        for page in (parts.holding(empty), self.logs, self.section, self.site):
            self._lower.addWidget(page)
        views = QSplitter(Qt.Orientation.Vertical)
        views.addWidget(self.map)
        views.addWidget(self._lower)
        views.setSizes([540, 460])
        layout = parts.column(self.tools, views, self._legend, grow=1)
        layout.setSpacing(0)
        self.setCentralWidget(parts.holding(layout))
        self.dock("Facies", self.facies, LEFT, 0.2, 0.38)
        self.dock("Holes", self.holes, LEFT, 0.2, 0.62)
        charts = parts.tabs({"Proportions": ProportionCurve(document), "Thicknesses": Thicknesses(document)})
        self.dock("Statistics", charts, RIGHT, 0.24, 0.48)
        self._details = parts.tabs({"Notes": self.notes, "Selected hole": self.beds})
        self.dock("Details", self._details, RIGHT, 0.24, 0.52)
        document.selected.connect(lambda: self._details.setCurrentIndex(len(document.holes) == 1))
        document.opened.connect(lambda: self._details.setCurrentIndex(0))
        parts.Watcher(self, self._refresh, document.changed, desk.changed)

    def _refresh(self) -> None:
        project = self._document.project
        self._lower.setCurrentIndex({SECTION: 2, SITE: 3}.get(self.desk.mode, project.boreholes is not None))
        self._legend.show_facies(project.facies)
