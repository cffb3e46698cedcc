"""What the panels of the Boreholes workspace share: the tool in hand, the facies being painted, the section."""

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov_gui.boreholes.site.inferred import Inferred
from geomarkov_gui.document import Document

LOOK, DRAW, SECTION, SITE = "Look", "Draw", "Section", "Site"
PAGES = SURFACES, DIRECTIONS, TREND, UNITS = "Surfaces", "Directions", "Trend", "Units"
BOUNDARY, APEX = "boundary", "apex"


class Desk(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document, self.mode, self._brush = document, LOOK, 0
        self.line: gm.SectionLine | None = None
        self.page, self.armed = SURFACES, ""
        """The page of the Site tool, and what the next gesture on the map draws."""
        self.inferred = Inferred(document)
        document.opened.connect(self._begin)

    @property
    def brush(self) -> int:
        """The position of the facies that is painted, or -1 for not logged."""
        return min(self._brush, len(self.document.project.names) - 1)

    @property
    def facies(self) -> str | None:
        return self.document.project.names[self.brush] if self.brush >= 0 else None

    @property
    def colour(self) -> str | None:
        return self.document.project.facies[self.brush].colour if self.brush >= 0 else None

    def use(self, mode: str) -> None:
        self.mode, self.armed = mode, ""
        if mode == SECTION and self.line is None:
            project = self.document.project
            corners = project.grid.outline()
            across = gm.SectionLine(tuple((corners[0] + corners[3]) / 2), tuple((corners[1] + corners[2]) / 2))
            self.line = project.sketches[-1].line if project.sketches else across
        self.changed.emit()

    def turn_to(self, page: str) -> None:
        if page != self.page:
            self.page, self.armed = page, ""
            self.changed.emit()

    def arm(self, shape: str) -> None:
        self.armed = shape
        self.changed.emit()

    def dip(self, brush: int) -> None:
        if brush < len(self.document.project.names):
            self._brush = brush
            self.changed.emit()

    def cut(self, line: gm.SectionLine) -> None:
        self.line = line
        self.changed.emit()

    def _begin(self) -> None:
        self._brush, self.line = 0, None
        self.use(LOOK if self.document.project.boreholes else DRAW)
