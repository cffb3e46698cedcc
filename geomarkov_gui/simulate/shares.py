"""What Markov mesh reports as it runs: proportions along the path, or the share of blocks that are accepted."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt

import geomarkov as gm
from geomarkov_gui.theme import theme
from geomarkov_gui.views.plot import Plot


class MeshPlot(Plot):
    def __init__(self) -> None:
        super().__init__("progress of the mesh")

    def draw(self, project: gm.Project, path: Sequence[gm.Progress]) -> None:
        updating, names = bool(path) and path[0].tries is not None, list(path[0].figures) if path else []
        steps = [at.tries if updating else 100 * at.fraction for at in path]
        titles = (
            ("Blocks proposed", "Accepted") if updating else ("Along the path, padding included (%)", "Proportions")
        )
        self.clear()
        self.entitle(*titles)
        self.rows = [(titles[0], *names), *((step, *at.figures.values()) for step, at in zip(steps, path, strict=True))]
        for name, facies, share in zip(names, project.facies, project.model.proportions, strict=False):
            colour = theme.colours.accent if updating else facies.colour
            self.plot(steps, [at.figures[name] for at in path], pen=pg.mkPen(colour, width=2))
            if not updating:
                self.plot([0, 100], [share, share], pen=pg.mkPen(theme.colours.faint, style=Qt.PenStyle.DotLine))
        end = project.simulation.all_settings.iterations if updating else 100
        self.setRange(xRange=(0, end), yRange=(0, 1), padding=0.04)
