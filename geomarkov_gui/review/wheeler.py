"""A Wheeler diagram beside the section that it piles up into. The pointer in one is marked in the other."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Cells, Floats
from geomarkov_gui.document import Document
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.canvas import Canvas
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.plot import painted
from geomarkov_gui.workers import Worker


class _Panel(Canvas):
    def __init__(self, name: str, pointed: Callable[[float, float], str]) -> None:
        super().__init__(name)
        self._pointed, self.image = pointed, pg.ImageItem(levels=(0, 255))
        self.line, self.dot = (
            pg.PlotCurveItem(pen=pg.mkPen("#ff3ea5", width=2)),
            pg.ScatterPlotItem(size=10, pen="k", brush="w"),
        )
        self.addItem(self.image)
        for item in (self.line, self.dot):
            self.addItem(item, ignoreBounds=True)

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        return self._pointed(x, y), Qt.CursorShape.CrossCursor


class Wheeler(QWidget):
    def __init__(self, document: Document, sitting: Sitting) -> None:
        super().__init__()
        self._document, self._sitting, self._worker, self._legend = document, sitting, Worker(self), Legend()
        self._found: tuple[gm.Project, Cells, Cells, Floats] | None = None
        self._across: Floats = np.zeros(0)
        self._times: Floats = np.zeros(0)
        self._levels: Floats = np.zeros((0, 0))
        self.time, self.thickness = _Panel("Wheeler diagram", self._at_time), _Panel("section", self._at_level)
        self.axis = parts.combo("The direction of the section.", lambda _: self._draw())
        self.position = parts.having(
            QSlider(Qt.Orientation.Horizontal), maximum=1000, value=500, toolTip="Where it cuts."
        )
        self.position.valueChanged.connect(lambda _: self._draw())
        hint = parts.label("Point at either side to see that moment's surface.", "faint")
        bar = parts.row("Along", self.axis, self.position, None, hint, margin=5)
        layout = parts.column(bar, parts.row(self.time, self.thickness), self._legend, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, sitting.changed)

    def _refresh(self) -> None:
        run, index = self._sitting.run, self._sitting.index
        if run and run.project.simulation.in_time:

            def work(_: gm.Monitor) -> tuple[gm.Project, Cells, Cells, Floats]:
                timed = run.in_time(index)
                return run.project, timed, run[index], run.project.timeline.heights(timed)

            self._worker.submit(work, self._take, self._document.report)

    def _take(self, found: tuple[gm.Project, Cells, Cells, Floats]) -> None:
        self._found = found
        parts.offer(self.axis, [axis for axis in found[0].grid.axes if axis != "z"] or ["x"])
        self._draw()

    def _draw(self) -> None:
        if not self._found:
            return
        (project, timed, cells, heights), i = self._found, AXES.index(self.axis.currentText())
        grid, clock = project.grid, project.timeline.grid
        cut = (slice(None),) * (1 + i) + (round(self.position.value() / 1000 * (grid.shape[1 - i] - 1)),)
        self.position.setVisible(grid.shape[1 - i] > 1)
        self._across, self._levels = grid.centres(AXES[i]), heights[cut] + grid.origin[2]
        self._times = np.arange(len(heights), dtype=float) * clock.cell[2]
        self._legend.show_facies(project.facies)
        names = np.array([*project.names, *[""] * (256 - len(project.names))])
        for panel, plane, box, title in (
            (self.time, timed[cut], clock, "Time"),
            (self.thickness, cells[cut], grid, f"Elevation ({project.unit})"),
        ):
            rect = (box.origin[i], box.origin[2], box.extent[i], box.extent[2])
            panel.image.setImage(painted(plane, project.facies), autoLevels=False, rect=rect)
            panel.entitle(f"{AXES[i]} ({project.unit})", title)
            panel.line.setData([], [])
            panel.dot.clear()
            panel.autoRange(padding=0.01)
            panel.rows = [
                (title, *self._across),
                *((z, *row) for z, row in zip(box.centres("z"), names[plane], strict=True)),
            ]

    def _at_level(self, x: float, level: float) -> str:
        if not len(self._across):
            return ""
        return self._at_time(
            x, float(np.interp(level, self._levels[:, np.abs(self._across - x).argmin()], self._times))
        )

    def _at_time(self, x: float, time: float) -> str:
        if not len(self._across):
            return ""
        steps = float(np.interp(time, self._times, np.arange(len(self._times))))
        step, column = min(int(steps), len(self._times) - 2), np.abs(self._across - x).argmin()
        surface = self._levels[step] + (steps - step) * (self._levels[step + 1] - self._levels[step])
        for panel, line in ((self.time, np.full(len(surface), time)), (self.thickness, surface)):
            panel.line.setData(self._across, line)
            panel.dot.setData([x], [line[column]])
        return f"Time {time:.4g}, elevation {surface[column]:.4g}"
