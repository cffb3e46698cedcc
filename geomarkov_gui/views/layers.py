"""What a view of a grid shows: one realization, or something that many say together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov_gui.views import parts
from geomarkov_gui.workers import Worker

SHELLS = ((0.1, "#d9c8f0", 0.18), (0.5, "#a678dd", 0.5), (0.9, "#6a2fb5", 1.0))
"""The probability, colour and opacity of each iso-surface: shades of one hue, so as not to be taken for facies."""
SHELL_KEY = tuple(gm.Facies(f"probability {level:g}", colour) for level, colour, _ in SHELLS)
_STEPS = 200


@dataclass(frozen=True, eq=False)
class Layer:
    """A code for each cell, the name and colour of each code, and those that the legend shows."""

    codes: Cells | None
    palette: Sequence[gm.Facies]
    key: Sequence[gm.Facies]
    chances: np.ndarray | None = None


class Layers(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.choice = parts.combo("What is shown.", lambda _: self._make(), letters=12)
        self.choice.hide()
        self.layer: Layer | None = None
        """The chosen summary, or None for the realization."""
        self._worker, self._facies, self._made = Worker(self), tuple[gm.Facies, ...](), object()
        self._ensemble: gm.Ensemble | None = None

    def follow(self, project: gm.Project, ensemble: gm.Ensemble | None) -> None:
        if ensemble is not self._ensemble:
            self._worker.cancel()
            self.layer, self._made = None, object()
        self._ensemble, self._facies = ensemble, project.facies
        titles = ["Realization", "Most likely facies", "Entropy", *(f"Probability of {name}" for name in project.names)]
        parts.offer(self.choice, titles)
        self.choice.setVisible(ensemble is not None)
        self._make()

    def _make(self) -> None:
        """Work out the chosen summary, unless that is done or one is under way."""
        ensemble, facies, index = self._ensemble, self._facies, self.choice.currentIndex()
        if not index or not ensemble or not ensemble.count:
            self._worker.cancel()
            self._made = object()
            if self.layer:
                self._take(None)
        elif (wanted := (index, ensemble.count, facies)) != self._made and not self._worker.busy:
            self._made = wanted
            self._worker.submit(lambda _: _summary(ensemble, facies, index), self._take, self._failed)

    def _take(self, layer: Layer | None) -> None:
        self.layer = layer
        self.changed.emit()
        if layer:
            self._make()

    def _failed(self, error: Exception) -> None:
        self.choice.window().property("document").report(error)


def _summary(ensemble: gm.Ensemble, facies: Sequence[gm.Facies], index: int) -> Layer:
    if index == 1:
        return Layer(ensemble.most_likely(), facies, facies)
    values, most = (
        (ensemble.entropy(), float(np.log(len(facies)))) if index == 2 else (ensemble.probability(index - 3), 1.0)
    )
    palette = _ramp("magma" if index == 2 else "viridis", most)
    codes = (values * (_STEPS / most) + 0.5).astype(np.uint8)
    return Layer(codes, palette, palette[:: _STEPS // 5], None if index == 2 else values)


@cache
def _ramp(name: str, most: float) -> tuple[gm.Facies, ...]:
    colours = pg.colormap.get(name).getLookupTable(nPts=_STEPS + 1, alpha=False)
    return tuple(gm.Facies(f"{most * i / _STEPS:.3g}", f"#{bytes(rgb).hex()}") for i, rgb in enumerate(colours))
