"""Strip logs side by side, from west to east.

The part in view is sampled into an image, so drawing costs the same for ten holes and for ten thousand.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

import geomarkov as gm
from geomarkov.formats.logs.writing import interval_rows
from geomarkov.site.soft import belief_words
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.canvas import Canvas

WIDTH = 0.7
"""The share of its place that a log fills."""


class _Names(pg.AxisItem):
    """An axis that names as many of the holes as there is room for."""

    names: Sequence[str] = ()
    letters = 1

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[int]]]:
        step = max(1, int(np.ceil((high - low) * (7.5 * self.letters + 12) / max(size, 1))))
        first = max(0, int(np.ceil(low / step)) * step)
        return [(step, list(range(first, min(len(self.names), int(high) + 1), step)))]

    def tickStrings(self, values: list[int], scale: float, spacing: float) -> list[str]:
        return [self.names[int(i)] for i in values]


class StripLogs(Canvas):
    def __init__(self) -> None:
        self._axis = _Names("bottom")
        super().__init__("strip logs", {"bottom": self._axis})
        self.holes: gm.Boreholes | None = None
        self.order = np.zeros(0, int)
        """The holes on show, from left to right."""
        self._image, self._bounds = pg.ImageItem(levels=(0, 255)), pg.PlotCurveItem(pen=None)
        self._keys, self._colours = np.zeros(0), np.zeros((0, 4), np.uint8)
        self._floor, self._height, self._soft = 0.0, 1.0, np.zeros(0, bool)
        self.addItem(self._image, ignoreBounds=True)
        self.addItem(self._bounds)
        self.getViewBox().sigRangeChanged.connect(self._sample)
        self.getViewBox().sigResized.connect(self._sample)

    def show_holes(self, holes: gm.Boreholes | None, facies: Sequence[gm.Facies], chosen: Collection[str] = ()) -> None:
        """Show the chosen holes, or else all. The view stays while the same ones are on show."""
        self.holes, c, wanted = holes, theme.colours, set(chosen)
        self.entitle("", f"Elevation ({holes.unit})" if holes else "Elevation")
        self.order = np.lexsort((holes.y, holes.x)) if holes else np.zeros(0, int)
        if holes and wanted & {*holes.names}:
            self.order = self.order[np.array([name in wanted for name in holes.names])[self.order]]
        before, self._axis.names = self._axis.names, [holes.names[i] for i in self.order] if holes else []
        self._axis.letters, self._axis.picture = max(map(len, self._axis.names), default=1), None
        self._axis.update()
        if holes:
            self._floor = holes.base.min()
            self._height = 2 * (holes.top.max() - self._floor)
            self._keys = holes.hole * self._height + (holes.base - self._floor)
            names = [*(each.colour for each in facies), c.line]
            table = [QColor(each).getRgb() for each in (*names, *(blend(c.paper, name, 0.3) for name in names))]
            off = np.array([name in holes.off for name in holes.names])[holes.hole]
            self._colours = np.array(table, np.uint8)[holes.codes % len(names) + off * len(names)]
            self._soft = np.array([each is not None for each in holes.interval_beliefs] if holes.soft else [], bool)
            visible, spare = np.isin(holes.hole, self.order), max(0, 8 - len(self.order)) / 2 + 0.5
            span = [holes.base[visible].min(), holes.top[visible].max()]
            self._bounds.setData([-spare, len(self.order) - 1 + spare], span, pen=None)
            self.rows = _Intervals(holes, self._axis.names)
            if set(before) != set(self._axis.names):
                self.autoRange(padding=0.04)
        self._sample()

    def _sample(self) -> None:
        if not (holes := self.holes):
            self._image.clear()
            return
        box, ((left, right), (low, high)) = self.getViewBox(), self.viewRange()
        columns, rows = (max(1, int(length * self.devicePixelRatioF())) for length in (box.width(), box.height()))
        across = left + (np.arange(columns) + 0.5) * (right - left) / columns
        levels, place = low + (np.arange(rows) + 0.5) * (high - low) / rows, np.round(across).astype(int)
        filled = (place >= 0) & (place < len(self.order))
        filled &= (np.abs(across - place) <= WIDTH / 2) | (right - left > columns / 4)
        shown, column = np.unique(self.order[place[filled]], return_inverse=True)
        row = np.searchsorted(self._keys, shown[:, None] * self._height + (levels - self._floor), "right") - 1
        logged = (holes.hole[row] == shown[:, None]) & (levels >= holes.base[row]) & (levels < holes.top[row])
        image = np.zeros((columns, rows), np.uint32)
        image[filled] = (self._colours.view(np.uint32)[row, 0] * logged)[column]
        if len(self._soft):  # soft intervals are hatched
            image[filled] *= ~(self._soft[row][column] & ((np.flatnonzero(filled)[:, None] + np.arange(rows)) % 7 < 2))
        pixels = np.ascontiguousarray(image.T).view(np.uint8).reshape(rows, columns, 4)
        self._image.setImage(pixels, autoLevels=False, levels=None, rect=QRectF(left, low, right - left, high - low))

    def hole_at(self, x: float) -> str | None:
        near = 0 <= round(x) < len(self.order) and abs(x - round(x)) <= max(WIDTH / 2, self.pixel[0])
        return self._axis.names[round(x)] if near else None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        holes, name, words = self.holes, self.hole_at(x), ""
        for top, base, label in holes.log(name) if holes and name else ():
            if holes and base <= y < top:
                facies = holes.grouping.get(label, "not logged")
                words = f"{name}: {facies}\n{base:.6g} to {top:.6g} {holes.unit}" + f"\n{label}" * (
                    label not in (facies, "")
                )
                if (belief := holes.soft.get(name or "", {}).get(base)) is not None:
                    words += f"\nThis bed is uncertain: {belief_words(belief)}"
        return words, Qt.CursorShape.ArrowCursor


class _Intervals:
    def __init__(self, holes: gm.Boreholes, names: Sequence[str]) -> None:
        self._holes, self._names = holes, names

    def __iter__(self) -> Iterator[tuple[object, ...]]:
        return interval_rows(self._holes.only(set(self._names)) or self._holes)
