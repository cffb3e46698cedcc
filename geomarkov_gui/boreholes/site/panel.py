"""The pages of the Site tool, beside a picture of what they do."""

from PySide6.QtWidgets import QSplitter, QStackedWidget

from geomarkov.project.refusing import refusals
from geomarkov_gui.boreholes.desk import PAGES, TREND, Desk
from geomarkov_gui.boreholes.site.curve import CurveEditor
from geomarkov_gui.boreholes.site.directions import DirectionsPage
from geomarkov_gui.boreholes.site.profile import SiteProfile
from geomarkov_gui.boreholes.site.surfaces import SurfacesPage
from geomarkov_gui.boreholes.site.trend import TrendPage
from geomarkov_gui.boreholes.site.units import UnitsPage
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner


class SitePanel(QSplitter):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(childrenCollapsible=False)
        self._desk, self._pictures, self.notice = desk, QStackedWidget(), Banner()
        self.surfaces, self.directions = SurfacesPage(desk, files), DirectionsPage(desk, files)
        self.trend, self.units = TrendPage(desk, files), UnitsPage(desk, files)
        self.profile, self.curve = SiteProfile(desk.document), CurveEditor(desk.document, desk.inferred)
        self.pages = parts.tabs({title: parts.scrolling(getattr(self, title.lower())) for title in PAGES})
        self.pages.currentChanged.connect(lambda index: desk.turn_to(PAGES[index]))
        self.pages.setMinimumWidth(310)
        self._pictures.addWidget(self.profile)
        self._pictures.addWidget(self.curve)
        self.addWidget(self.pages)
        self.addWidget(parts.holding(parts.column(self.notice, self._pictures, grow=1)))
        self.setStretchFactor(1, 1)
        self.setSizes([340, 400])
        parts.Watcher(self, self._refresh, desk.changed, desk.document.changed)

    def _refresh(self) -> None:
        self.pages.setCurrentIndex(PAGES.index(self._desk.page))
        self._pictures.setCurrentIndex(self._desk.page == TREND)
        self.notice.say(" ".join(refusals(self._desk.document.project)[:1]), True)
