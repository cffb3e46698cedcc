"""What a view of a grid shows: one realization, the bodies of one facies, or something that many say together."""

import colorsys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox

import geomarkov as gm
from geomarkov.analysis.bodies import Bodies, find_bodies
from geomarkov.arrays import INACTIVE, Cells, Floats, Ints
from geomarkov.runs.body_surfaces import smooth_surface
from geomarkov_gui.views import parts
from geomarkov_gui.workers import Worker

SHELLS = ((0.1, "#d9c8f0", 0.18), (0.5, "#a678dd", 0.5), (0.9, "#6a2fb5", 1.0))
"""The probability, colour and opacity of each iso-surface: shades of one hue, so as not to be taken for facies."""
SHELL_KEY = tuple(gm.Facies(f"probability {level:g}", colour) for level, colour, _ in SHELLS)
_STEPS, _HUES, _NAMED_BODIES = 200, 250, 5


@dataclass(frozen=True, eq=False)
class Layer:
    """A code for each cell, the name and colour of each code, and those that the legend shows."""

    codes: Cells | None
    palette: Sequence[gm.Facies]
    key: Sequence[gm.Facies]
    chances: np.ndarray | None = None
    title: str = ""
    """The name of a summary."""
    bodies: Bodies | None = None
    alone: bool = False
    """Whether it is of one facies."""
    surface: tuple[Floats, Ints] | None = None
    """The points and triangles of its bodies, if they are to be drawn smooth."""

    def describe(self, cell: tuple[int, int, int]) -> str:
        if self.codes is None or (code := self.codes[cell]) >= len(self.palette):
            return ""
        if self.bodies:
            label = self.bodies.labels[cell]
            return f"{self.title}body {label:,}, of {self.bodies.sizes[label]:,} cells"
        return f"{self.title}: " * bool(self.title) + self.palette[code].name


class Layers(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.choice = parts.combo("What is shown.", lambda _: self.remake(), letters=11)
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)  # as far as the bar has room
        parts.having(self.choice, minimumWidth=110, maximumWidth=240)
        self.apart = QCheckBox("By body")
        self.apart.setToolTip("Give each connected body a colour of its own.")
        self.apart.toggled.connect(lambda _: self.remake())
        self.smooth = QCheckBox("Smooth")
        self.smooth.setToolTip("Draw the bodies as smooth surfaces, and not as cells.")
        self.smooth.toggled.connect(lambda _: self.remake())
        self.layer: Layer | None = None
        """The chosen bodies or summary, or None for the realization."""
        self.worker, self._facies, self._made = Worker(self), tuple[gm.Facies, ...](), object()
        self._ensemble: gm.Ensemble | None = None
        self._cells: Cells | None = None
        self._grid: gm.Grid | None = None
        self._shown = 0

    @property
    def of_bodies(self) -> bool:
        return 0 < self.choice.currentIndex() <= len(self._facies)

    def follow(self, project: gm.Project, cells: Cells | None, ensemble: gm.Ensemble | None, title: str = "") -> None:
        """Take up a realization and its run's summary. With a `title`, choose that if it is on offer."""
        if project.grid != self._grid or (cells is None if self.of_bodies else ensemble is not self._ensemble):
            self.worker.cancel()
            self.layer, self._made = None, object()
        self._shown += cells is not self._cells
        self._cells, self._ensemble, self._facies, self._grid = cells, ensemble, project.facies, project.grid
        titles = ["Realization", *(f"Bodies of {name}" for name in project.names)]
        if ensemble is not None:
            titles += ["Most likely facies", "Entropy", *(f"Probability of {name}" for name in project.names)]
        parts.offer(self.choice, titles, (titles.index(title) if title in titles else 0) if title else None)
        self.remake()

    def remake(self) -> None:
        """Work out what is chosen, unless that is done or something is under way."""
        cells, ensemble, facies, index = self._cells, self._ensemble, self._facies, self.choice.currentIndex()
        title, apart, summary = self.choice.currentText(), self.apart.isChecked(), index - len(facies) - 1
        if self.of_bodies and cells is not None:
            smooth = self.smooth.isChecked()
            wanted = (index, self._shown, apart, smooth, facies)
            self._begin(wanted, lambda _: _bodies(cells, facies, index - 1, apart, smooth))
        elif summary >= 0 and ensemble and ensemble.count:
            self._begin((index, ensemble.count, facies), lambda _: _summary(ensemble, facies, summary, title))
        else:
            self.worker.cancel()
            self._made = object()
            if self.layer:
                self._take(None)

    def _begin(self, wanted: tuple[object, ...], work: Callable[[gm.Monitor], Layer]) -> None:
        if wanted != self._made and not (self.worker.busy and isinstance(self._made, tuple)):
            self._made = wanted
            self.worker.submit(work, self._take, self._failed)

    def _take(self, layer: Layer | None) -> None:
        self.layer = layer
        self.changed.emit()
        if layer:
            self.remake()

    def _failed(self, error: Exception) -> None:
        self.choice.window().property("document").report(error)


def _bodies(cells: Cells, facies: Sequence[gm.Facies], code: int, apart: bool, smooth: bool) -> Layer:
    alone = np.where(cells == code, cells, np.uint8(INACTIVE))
    if not apart:
        surface = smooth_surface(cells == code) if smooth else None
        return Layer(alone, facies, facies[code : code + 1], alone=True, surface=surface)
    found = find_bodies(alone)
    count, name, hues = len(found.sizes) - 1, facies[code].name, _hues()
    shares = found.sizes[1 : _NAMED_BODIES + 1] / max(found.sizes.sum(), 1)
    key = [gm.Facies(f"body {i + 1}: {share:.0%}", hues[i].colour) for i, share in enumerate(shares)]
    key += [gm.Facies(f"and {count - len(key):,} smaller", hues[len(key)].colour)] * (count > len(key))
    codes = np.r_[INACTIVE, np.arange(count) % _HUES].astype(np.uint8)[found.labels]
    return Layer(codes, hues, key, title=f"{name}, ", bodies=found, alone=True)


def _summary(ensemble: gm.Ensemble, facies: Sequence[gm.Facies], index: int, title: str) -> Layer:
    if index == 0:
        return Layer(ensemble.most_likely(), facies, facies, title=title)
    values, most = (
        (ensemble.entropy(), float(np.log(len(facies)))) if index == 1 else (ensemble.probability(index - 2), 1.0)
    )
    palette = _ramp("magma" if index == 1 else "viridis", most)
    codes = np.where(ensemble.active, (values * (_STEPS / most) + 0.5).astype(np.uint8), np.uint8(INACTIVE))
    return Layer(codes, palette, palette[:: _STEPS // 5], None if index == 1 else values, title)


@cache
def _ramp(name: str, most: float) -> tuple[gm.Facies, ...]:
    colours = pg.colormap.get(name).getLookupTable(nPts=_STEPS + 1, alpha=False)
    return tuple(gm.Facies(f"{most * i / _STEPS:.3g}", f"#{bytes(rgb).hex()}") for i, rgb in enumerate(colours))


@cache
def _hues() -> tuple[gm.Facies, ...]:
    """Return colours that are each far from the one before, and paler than the facies' own."""
    colours = (
        colorsys.hsv_to_rgb((0.72 + i * 0.382) % 1, 0.42 + 0.14 * (i % 3), 0.95 - 0.17 * (i % 2)) for i in range(_HUES)
    )
    return tuple(
        gm.Facies(f"body {i}", f"#{bytes(int(255 * c) for c in rgb).hex()}") for i, rgb in enumerate(colours, 1)
    )
