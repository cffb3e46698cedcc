"""The vertical proportion curve, edited by dragging the divides between facies."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QMenu

from geomarkov.project.siting import set_site
from geomarkov.site.trends import ProportionCurve
from geomarkov_gui.boreholes.site.inferred import Inferred
from geomarkov_gui.document import Document
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.canvas import REACH, Canvas, Gesture

_MANY_ROWS = 25


class CurveEditor(Canvas):
    """Levels are evenly spaced whatever their values, since a fitted curve crowds them where the holes are many."""

    def __init__(self, document: Document, inferred: Inferred) -> None:
        super().__init__("proportion curve")
        self._document, self._inferred = document, inferred
        self._curve: ProportionCurve | None = None
        self._dots, self._pointed = pg.ScatterPlotItem(), 0
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.offer_menu(self.menu_at)
        parts.Watcher(self, self._refresh, document.changed, inferred.changed)

    def _refresh(self) -> None:
        project, curve = self._document.project, self._inferred.curve
        self._curve = curve and curve.over(project.names, project.model.proportions)
        self._draw(self._curve)

    def _draw(self, curve: ProportionCurve | None) -> None:
        project, c, self.rows = self._document.project, theme.colours, []
        self.clear()
        self.showAxis("left", bool(curve))
        self.showAxis("bottom", bool(curve))
        self.entitle("Proportion", f"{curve.measure.capitalize()} ({project.unit})" if curve else "")
        rows = np.arange(len(curve.levels) if curve else 1)
        self.setRange(xRange=(-0.02, 1.02), yRange=(-0.4, rows[-1] + 0.4), padding=0)
        if curve is None:
            words = pg.TextItem("There is no curve.\nSet one, then drag it here.", c.faint, anchor=(0.5, 0.5))
            words.setPos(0.5, 0)
            self.addItem(words)
            return
        self.invertY(curve.measure == "depth")
        divides, heights = np.c_[0 * rows, curve.proportions.cumsum(axis=1)], np.r_[-0.4, rows, rows[-1] + 0.4]
        edges = divides[np.r_[0, rows, -1]].T
        for facies, left, right in zip(project.facies, edges, edges[1:], strict=False):
            corners = (*zip(left, heights, strict=True), *zip(right[::-1], heights[::-1], strict=True))
            band = QGraphicsPolygonItem(QPolygonF([QPointF(*corner) for corner in corners]))
            band.setBrush(pg.mkBrush(facies.colour))
            band.setPen(pg.mkPen(None))
            self.addItem(band)
        self._dots = pg.ScatterPlotItem(size=7, pen=c.ink, brush=c.paper)
        self.addItem(self._dots)
        self._show_dots(curve)
        step = 1 + len(rows) // 9
        self.getAxis("left").setTicks([[(int(row), parts.figure(curve.levels[row], 4)) for row in rows[::-step]]])
        self.rows = [(curve.measure, *project.names), *np.column_stack([curve.levels, curve.proportions])]

    def _show_dots(self, curve: ProportionCurve) -> None:
        """Put a dot on every divide or, where so many would hide the curve, on those of the row under the pointer."""
        rows = np.arange(len(curve.levels))
        rows = rows if len(rows) <= _MANY_ROWS else rows[[min(self._pointed, rows[-1])]]
        inner = curve.proportions[rows].cumsum(axis=1)[:, :-1]
        self._dots.setData(inner.ravel(), np.repeat(rows, inner.shape[1]))

    def _row_at(self, y: float) -> int:
        return min(max(round(y), 0), len(self._curve.levels) - 1) if self._curve else 0

    def _divides_at(self, x: float, y: float) -> list[int]:
        """Return the facies whose far divide is under the pointer: several, where some have no share."""
        if self._curve is None or abs(y - self._row_at(y)) > (REACH + 2) * self.pixel[1]:
            return []
        apart = np.abs(self._curve.proportions[self._row_at(y)].cumsum()[:-1] - x) / self.pixel[0]
        return np.flatnonzero(apart <= min(apart.min() + 1, REACH + 2)).tolist()

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        curve, row, words = self._curve, self._row_at(y), ""
        if curve:
            self._pointed = row
            self._show_dots(curve)
            shares = (f"{name} {share:.0%}" for name, share in zip(curve.facies, curve.proportions[row], strict=True))
            words = f"At {curve.levels[row]:g} {self._document.project.unit}: {', '.join(shares)}"
        return words, Qt.CursorShape.SizeHorCursor if self._divides_at(x, y) else Qt.CursorShape.ArrowCursor

    def grip(self, x: float, y: float) -> Gesture | None:
        return partial(self._drag, self._row_at(y), divides, x) if (divides := self._divides_at(x, y)) else None

    def _drag(
        self, row: int, divides: list[int], start: float, x: float, _: float, moved: bool, released: bool
    ) -> None:
        if self._curve and moved:
            curve = self._curve.with_divide(row, divides[-1 if x > start else 0], x)
            self._change("drag the curve", lambda: curve) if released else self._draw(curve)

    def _change(self, text: str, made: Callable[[], ProportionCurve]) -> None:
        self._document.edit(text, lambda project: set_site(project, curve=made()))

    def menu_at(self, point: QPoint) -> QMenu:
        menu, curve, y = QMenu(self), self._curve, self.at(point)[1]
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if curve:
            row, level = self._row_at(y), float(np.interp(y, np.arange(len(curve.levels)), curve.levels))
            menu.addAction("Add a level…", partial(self._add, curve, float(f"{level:.4g}")))
            removal = partial(self._change, "remove a level", partial(curve.without_row, row))
            menu.addAction(f"Remove the level {curve.levels[row]:g}", removal)
            menu.addSeparator()
        menu.addActions(self.actions())
        return menu

    def _add(self, curve: ProportionCurve, level: float) -> None:
        field = parts.Number("Where the curve may bend.", -1e11, value=level, suffix=f" {self._document.project.unit}")
        if ask(self, "Add a level", "The curve keeps its shape.", {curve.measure.capitalize(): field}, "Add"):
            self._change("add a level", partial(curve.with_level, field.value()))
