"""What converges where a method has no objective: the proportions as the grid fills, or the blocks accepted."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt

import geomarkov as gm
from geomarkov_gui.theme import theme
from geomarkov_gui.views.parts import tip
from geomarkov_gui.views.plot import Plot


class SharePlot(Plot):
    def __init__(self) -> None:
        super().__init__("proportions as the grid fills")
        self.setToolTip(tip("Each facies' share of the cells that are drawn. The dashed line is its target."))

    def draw(self, project: gm.Project, path: Sequence[gm.Progress]) -> None:
        self.clear()
        if path and path[0].tries is not None:
            self._draw_acceptance(path, project.simulation.all_settings.iterations)
            return
        by_layers = project.simulation.method == "coupled"
        steps = list(range(1, len(path) + 1)) if by_layers else [100 * at.fraction for at in path]
        title = "Layers drawn, from the top" if by_layers else "Cells drawn (%)"
        model, grid, _ = project.simulated
        end = max(grid.shape[2], len(path)) if by_layers else 100
        self.entitle(f"{title}. Dashed lines are the targets", "Proportion")
        self._keep_rows(title, steps, path)
        highest = model.proportions.max()
        for facies, target in zip(project.facies, model.proportions, strict=True):
            shares = [at.figures.get(facies.name, 0) for at in path]
            highest = max([highest, *shares])
            self.plot([0, end], [target, target], pen=pg.mkPen(facies.colour, style=Qt.PenStyle.DashLine))
            if len(path) == 1:
                self.join_dots(steps, shares, facies.colour)
            else:
                self.plot(steps, shares, pen=pg.mkPen(facies.colour, width=2))
        self.setRange(xRange=(0, end), yRange=(0, min(1.1 * highest, 1)), padding=0.04)

    def _draw_acceptance(self, path: Sequence[gm.Progress], blocks: int) -> None:
        steps = [at.tries or 0 for at in path]
        self.entitle("Blocks proposed", "Share accepted")
        self._keep_rows("Blocks proposed", steps, path)
        self.plot(steps, [at.figures["acceptance"] for at in path], pen=pg.mkPen(theme.colours.accent, width=2))
        self.setRange(xRange=(0, blocks), yRange=(0, 1), padding=0.04)

    def _keep_rows(self, title: str, steps: Sequence[float], path: Sequence[gm.Progress]) -> None:
        names = list(path[0].figures) if path else []
        self.rows = [(title, *names), *((step, *at.figures.values()) for step, at in zip(steps, path, strict=True))]
