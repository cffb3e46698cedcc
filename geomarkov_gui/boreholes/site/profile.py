"""A section through the middle of the grid, showing the surfaces, the units and the lie of the strata."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

import geomarkov as gm
from geomarkov.stratigraphy.profile import Profile, profile_of
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.parts import Watcher
from geomarkov_gui.views.plot import Plot

_BANDS = 14


class SiteProfile(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("section of the site")
        self._document = document
        self.setToolTip("The bands show how the layers lie, not the facies. Blank cells are inactive.")
        Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project, self.rows = self._document.project, []
        self.clear()
        try:
            profile = profile_of(project.site, project.grid)
        except gm.InputError as error:
            self.setToolTip(message_of(error))
            return
        self.entitle(
            f"Along the grid's {profile.axis}, through its middle ({project.unit})", f"Elevation ({project.unit})"
        )
        box = (0, project.grid.origin[2], profile.distances[-1] + profile.distances[0], project.grid.extent[2])
        self.addItem(pg.ImageItem(self._painted(profile), levels=(0, 255), rect=box))
        for surface in profile.surfaces:
            self.addItem(
                pg.PlotCurveItem(profile.distances, surface, pen=theme.colours.ink, connect="finite"), ignoreBounds=True
            )
        for i, unit in enumerate(project.site.units):
            if len(columns := np.flatnonzero((profile.units == i).any(axis=0))):
                middle, name = columns[len(columns) // 2], pg.TextItem(unit.name, theme.colours.ink, anchor=(0.5, 0.5))
                height = np.flatnonzero(profile.units[:, middle] == i).mean() / len(profile.units)
                name.setPos(profile.distances[middle], box[1] + height * box[3])
                self.addItem(name, ignoreBounds=True)
        self.setRange(xRange=(0, box[2]), yRange=(box[1], box[1] + box[3]), padding=0.02)
        names = ["ground", *(f"base of {unit.name}" for unit in project.site.units[:-1]), "base"]
        self.rows = [("distance", *names), *np.column_stack([profile.distances, *profile.surfaces])]

    def _painted(self, profile: Profile) -> np.ndarray:
        c = theme.colours
        shades = [
            QColor(blend(c.paper, ink, share)).getRgb() for ink in (c.accent, c.data, c.good) for share in (0.2, 0.38)
        ]
        bands = profile.strata * _BANDS // len(profile.strata) % 2
        return np.array(shades, np.uint8)[profile.units % 3 * 2 + bands] * (profile.units >= 0)[..., None]
