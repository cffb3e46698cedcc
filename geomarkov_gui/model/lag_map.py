"""A map of one transition probability over a plane of lags."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Floats
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.workers import Worker

_SIDE = 61
_SECTION, _PLAN = "Section", "Plan"


class LagMap(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self.worker, self.plot, self.image = bench, Worker(self), Plot("map of T(h)"), pg.ImageItem()
        self._found: tuple[Floats, Floats, Floats] | None = None
        self.start = parts.combo("The facies at the centre.", lambda _: self._draw(), letters=6)
        self.end = parts.combo("The facies whose chance is mapped.", lambda _: self._draw(), letters=6)
        self.plane = parts.combo("The plane of the map.", lambda _: self._refresh())
        self.azimuth = parts.Number("The bearing of the section, clockwise from +y.", -360, 360, 90, "°")
        self.azimuth.setMaximumWidth(56)
        self.azimuth.valueChanged.connect(lambda _: self._refresh())
        self.plot.addItem(self.image)
        self._scale = pg.ColorBarItem(colorMap="viridis", interactive=False, width=12)
        self._scale.setImageItem(self.image, insert_in=self.plot.getPlotItem())
        bar = parts.row(self.start, "→", self.end, self.plane, self.azimuth, margin=5)
        bar.setStretch(0, 1)
        bar.setStretch(2, 1)
        self.setLayout(parts.column(bar, self.plot, grow=1))
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        project = self._bench.document.project
        model, axes = project.model, set(project.model.chains)
        for box in (self.start, self.end):
            parts.offer(box, project.names, colours=[each.colour for each in project.facies])
        parts.offer(
            self.plane, [_SECTION] * ("z" in axes) + [_PLAN] * (axes != {"z"} and ("z" not in axes or len(axes) == 3))
        )
        section, both = self.plane.currentText() == _SECTION, {"x", "y"} <= axes
        self.azimuth.setVisible(section and both)
        bearing = np.radians(self.azimuth.value() if both else 90 * ("x" in axes))
        across = np.round([np.sin(bearing), np.cos(bearing), 0], 12) if section else np.eye(3)[0]
        ways = np.array([across, np.eye(3)[2 if section else 1]]) * [axis in axes for axis in AXES]
        self.worker.submit(lambda _: _mapped(model, ways), self._take, self._bench.refuse)

    def _take(self, found: tuple[Floats, Floats, Floats]) -> None:
        self._found = found
        self._draw()

    def _draw(self) -> None:
        if self._found is None or self._found[2].shape[-1] != self.start.count():
            return
        (u, v, chances), unit = self._found, self._bench.document.project.unit
        values = chances[..., self.start.currentIndex(), self.end.currentIndex()]
        titles = ("across", "upward") if self.plane.currentText() == _SECTION else ("along x", "along y")
        self.plot.entitle(f"Lag {titles[0]} ({unit})", f"Lag {titles[1]} ({unit})")
        box = QRectF(u[0], v[0], 2 * u[-1], 2 * v[-1])
        self.image.setImage(values, autoLevels=False, rect=box)
        self._scale.setLevels((0, max(values.max(), 1e-3)))
        self._scale.getAxis("right").setTextPen(theme.colours.faint)
        self.plot.setRange(box, padding=0)
        self.plot.rows = [(f"lag {titles[1]} \\ {titles[0]}", *u), *np.column_stack([v, values])]


def _mapped(model: gm.Model, ways: Floats) -> tuple[Floats, Floats, Floats]:
    """Return lags along two directions, out to a few typical lengths, and T(h) [second, first, from, to]."""
    lengths = [model.chains[a].lengths.max() + model.chains[a].typical_length if a in model.chains else 1 for a in AXES]
    u, v = (np.linspace(-1, 1, _SIDE) / (np.linalg.norm(way / lengths) or 1) for way in ways)
    return u, v, model.transition(u[:, None] * ways[0] + v[:, None, None] * ways[1])
