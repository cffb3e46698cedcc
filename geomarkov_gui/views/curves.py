"""K×K transiograms: the model as curves, data as points, and tangents that can be dragged.

One widget paints every panel, because 144 plots of their own could not follow an edit at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QToolTip, QWidget

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.parts import figure, tip
from geomarkov_gui.views.saving import Rows, offer_saving

Cell = tuple[int, int]
Align = Qt.AlignmentFlag
_LEFT, _TOP, _RIGHT, _BOTTOM = 44, 26, 10, 36
_GRIP = 8


@dataclass(frozen=True)
class Curves:
    facies: Sequence[gm.Facies]
    unit: str
    title: str
    lags: Floats
    model: Floats
    """[lag, from, to]"""
    sills: Floats
    slopes: Floats | None = None
    """The tangent at the origin of each curve; NaN where it cannot be dragged."""
    logged: gm.Transiogram | None = None
    """What the boreholes show, where the points are of realizations."""


class CurveGrid(QWidget):
    dragged = Signal(int, int, float)
    """The row, the column, and the slope that the tangent has been dragged to."""
    released = Signal()

    def __init__(self, counted: bool = True) -> None:
        """`counted` says that the counts of the data are pairs, and not mere weights."""
        super().__init__(mouseTracking=True)
        self._counted = counted
        self.curves: Curves | None = None
        self.data: gm.Transiogram | None = None
        self._held: Cell | None = None
        self._backdrop: tuple[tuple[object, ...], QPixmap] | None = None
        self.setMinimumSize(240, 200)
        offer_saving(self, "transiograms", self._rows)

    def draw(self, curves: Curves | None, data: gm.Transiogram | None) -> None:
        self.curves = curves
        self.data = data if curves and data and data.counts.shape[1] == len(curves.facies) else None
        self.update()

    def panel(self, cell: Cell) -> QRectF:
        assert self.curves
        size = len(self.curves.facies)
        gap = 8 if size < 8 else 3
        width = (self.width() - _LEFT - _RIGHT + gap) / size
        height = (self.height() - _TOP - _BOTTOM + gap) / size
        left, top = round(_LEFT + cell[1] * width), round(_TOP + cell[0] * height)
        return QRectF(left, top, int(width) - gap, int(height) - gap)

    def handle(self, cell: Cell) -> QPointF | None:
        """Return where a tangent is gripped."""
        if not self.curves or self.curves.slopes is None or np.isnan(slope := self.curves.slopes[cell]):
            return None
        start, reach = float(cell[0] == cell[1]), self.curves.lags[-1]
        lag = min(0.8 * reach, (1 if start else 0.7) / abs(slope) if slope else np.inf)
        box = self.panel(cell)
        return QPointF(box.left() + lag / reach * box.width(), box.bottom() - (start + slope * lag) * box.height())

    def _line(self, cell: Cell, lags: Floats, values: Floats) -> QPolygonF:
        assert self.curves
        if not len(lags):
            return QPolygonF()
        box, line = self.panel(cell), pg.functions.create_qpolygonf(len(lags))
        points = pg.functions.ndarray_from_qpolygonf(line)
        points[:, 0] = box.left() + lags / self.curves.lags[-1] * box.width()
        points[:, 1] = box.bottom() - values * box.height()
        return line

    def paintEvent(self, event: QPaintEvent) -> None:
        c, curves = theme.colours, self.curves
        with QPainter(self) as painter:
            if curves is None:
                painter.fillRect(self.rect(), QColor(c.paper))
                return
            sharpness = painter.deviceTransform().m11()
            key = (
                self.size(),
                sharpness,
                c,
                self.data,
                curves.facies,
                curves.title,
                curves.unit,
                curves.lags[-1],
                curves.logged,
            )
            if self._backdrop is None or self._backdrop[0] != key:
                self._backdrop = key, self._paint_backdrop(curves, sharpness)
            painter.drawPixmap(0, 0, self._backdrop[1])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            few = len(curves.facies) < 8
            sill, thin = QPen(QColor(c.faint), 0, Qt.PenStyle.DotLine), QPen(QColor(c.faint), 0)
            curve = QPen(QColor(c.accent), 1.8 if few else 1, j=Qt.PenJoinStyle.BevelJoin)
            painter.setBrush(QColor(c.paper))
            for j, k in np.ndindex(curves.model.shape[1:]):
                box = self.panel((j, k))
                level = round(box.bottom() - float(curves.sills[k]) * box.height()) + 0.5
                painter.setPen(sill)
                painter.drawLine(QLineF(box.left(), level, box.right(), level))
                painter.setPen(curve)
                painter.drawPolyline(self._line((j, k), curves.lags, curves.model[:, j, k]))
                if (grip := self.handle((j, k))) is not None:
                    painter.setPen(thin)
                    painter.drawLine(QLineF(box.topLeft() if j == k else box.bottomLeft(), grip))
                    painter.drawEllipse(grip, 3.5 if few else 2.0, 3.5 if few else 2.0)

    def _paint_backdrop(self, curves: Curves, sharpness: float) -> QPixmap:
        """Paint what an edit leaves alone: frames, names and data."""
        c, size, sheet = theme.colours, len(curves.facies), QPixmap(self.size() * sharpness)
        sheet.setDevicePixelRatio(sharpness)
        sheet.fill(QColor(c.paper))
        with QPainter(sheet) as painter:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * 0.9)
            painter.setFont(font)
            painter.setPen(QColor(c.line))
            painter.drawRects([self.panel((j, k)) for j, k in np.ndindex(size, size)])
            for j, each in enumerate(curves.facies):
                self._paint_names(painter, j, each, figure(curves.lags[-1]))
            painter.drawText(QRectF(0, self.height() - 20, self.width(), 18), Align.AlignCenter, curves.title)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.data:
                self._paint_data(painter, self.data, curves)
            if curves.logged:
                self._paint_rings(painter, curves.logged, curves.lags[-1])
        return sheet

    def _paint_names(self, painter: QPainter, j: int, facies: gm.Facies, reach: str) -> None:
        box, c, elide = self.panel((j, j)), theme.colours, Qt.TextElideMode.ElideMiddle
        painter.fillRect(QRectF(box.left(), _TOP - 6, box.width() + 1, 4), QColor(facies.colour))
        painter.fillRect(QRectF(_LEFT - 6, box.top(), 4, box.height() + 1), QColor(facies.colour))
        painter.setPen(QColor(c.ink))
        name = painter.fontMetrics().elidedText(facies.name, elide, int(box.width()) + 4)
        painter.drawText(QRectF(box.left() - 4, 2, box.width() + 8, _TOP - 9), Align.AlignCenter, name)
        painter.save()
        painter.translate(4, box.bottom())
        painter.rotate(-90)
        name = painter.fontMetrics().elidedText(facies.name, elide, int(box.height()) + 4)
        painter.drawText(QRectF(-4, 0, box.height() + 8, 18), Align.AlignCenter, name)
        painter.restore()
        painter.setPen(QColor(c.faint))
        side = QRectF(20, box.top() - 2, _LEFT - 29, box.height() + 4)
        under = QRectF(box.left(), self.height() - _BOTTOM + 2, box.width(), 16)
        painter.drawText(side, Align.AlignRight | Align.AlignTop, "1")
        painter.drawText(side, Align.AlignRight | Align.AlignBottom, "0")
        painter.drawText(under, Align.AlignLeft, "0" * (box.width() > 50))
        painter.drawText(under, Align.AlignRight, reach)

    def _paint_data(self, painter: QPainter, data: gm.Transiogram, curves: Curves) -> None:
        """Paint bands, and points whose area grows with their pairs."""
        c, chances, pairs = theme.colours, data.probabilities, data.counts.sum(axis=2)
        largest = min(3.2, self.panel((0, 0)).width() / 32)
        radii = np.maximum(largest * np.sqrt(pairs / np.maximum(pairs.max(axis=0, initial=1), 1)), 1.1)
        for j, k in np.ndindex(chances.shape[1:]):
            seen = (pairs[:, j] > 0) & (data.lags <= curves.lags[-1] * 1.001)
            if data.low is not None and data.high is not None:
                banded = seen & np.isfinite(data.low[:, j, k])
                lags, low, high = data.lags[banded], data.low[banded, j, k], data.high[banded, j, k]
                painter.setBrush(QColor(blend(c.paper, c.data, 0.22)))
                painter.drawPolygon(self._line((j, k), np.r_[lags, lags[::-1]], np.r_[low, high[::-1]]))
            painter.setBrush(QColor(c.data))
            points = self._line((j, k), data.lags[seen], chances[seen, j, k])
            for i, radius in enumerate(radii[seen, j].tolist()):
                painter.drawEllipse(points.at(i), radius, radius)

    def _paint_rings(self, painter: QPainter, data: gm.Transiogram, reach: float) -> None:
        painter.setPen(QColor(theme.colours.ink))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        chances, radius = data.probabilities, min(2.8, self.panel((0, 0)).width() / 36)
        for j, k in np.ndindex(chances.shape[1:]):
            seen = np.isfinite(chances[:, j, k]) & (data.lags <= reach * 1.001)
            points = self._line((j, k), data.lags[seen], chances[seen, j, k])
            for i in range(int(seen.sum())):
                painter.drawEllipse(points.at(i), radius, radius)

    def _cell_at(self, point: QPointF) -> Cell | None:
        cells = np.ndindex(self.curves.model.shape[1:]) if self.curves else ()
        return next(((j, k) for j, k in cells if self.panel((j, k)).adjusted(-3, -3, 4, 4).contains(point)), None)

    def _gripped(self, point: QPointF) -> Cell | None:
        cell = self._cell_at(point)
        grip = self.handle(cell) if cell else None
        return cell if grip is not None and QLineF(grip, point).length() <= _GRIP else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._held = self._gripped(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._held = None
            self.released.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._held and self.curves:
            (j, k), box = self._held, self.panel(self._held)
            lag = max((point.x() - box.left()) / box.width(), 0.01) * self.curves.lags[-1]
            rise = (box.bottom() - point.y()) / box.height() - (j == k)
            self.dragged.emit(j, k, (min(rise, -0.02) if j == k else max(rise, 0)) / lag)
            return
        self.setCursor(Qt.CursorShape.OpenHandCursor if self._gripped(point) else Qt.CursorShape.ArrowCursor)
        QToolTip.showText(event.globalPosition().toPoint(), tip(self.describe(point)), self)

    def describe(self, point: QPointF) -> str:
        if not self.curves or not (cell := self._cell_at(point)):
            return ""
        (j, k), box, curves = cell, self.panel(cell), self.curves
        lines = [f"{curves.facies[j].name} → {curves.facies[k].name}"]
        lag = float(np.clip((point.x() - box.left()) / box.width(), 0, 1) * curves.lags[-1])
        if self._gripped(point):
            return f"{lines[0]}\nDrag the tangent to change {'the mean length' if j == k else 'this contact'}."
        if self.data and len(self.data.lags):
            i = int(np.argmin(np.abs(self.data.lags - lag)))
            lag, pairs = self.data.lags[i], self.data.counts[i, j]
            source = f", from {pairs.sum():,.0f} pairs" * self._counted
            lines.append(f"Measured: {figure(self.data.probabilities[i, j, k]) or 'nothing'}{source}")
        chance = np.interp(lag, curves.lags, curves.model[:, j, k])
        return "\n".join([*lines, f"Model: {figure(chance)} at {figure(lag)} {curves.unit}"])

    def _rows(self) -> Rows:
        yield ("source", "from", "to", "lag", "probability", "pairs", "low", "high")
        if curves := self.curves:
            names = [each.name for each in curves.facies]
            for j, k, i in np.ndindex(*curves.model.shape[1:], len(curves.lags)):
                yield ("model", names[j], names[k], curves.lags[i], curves.model[i, j, k])
            if logged := curves.logged:
                for (i, j, k), chance in np.ndenumerate(logged.probabilities):
                    yield ("boreholes", names[j], names[k], logged.lags[i], chance, logged.counts[i, j].sum())
            if data := self.data:
                chances, bands = data.probabilities, [band for band in (data.low, data.high) if band is not None]
                for j, k, i in np.ndindex(*chances.shape[1:], len(chances)):
                    pairs = data.counts[i, j].sum() if self._counted else ""
                    found = (chances[i, j, k], pairs, *(band[i, j, k] for band in bands))
                    yield ("data", names[j], names[k], data.lags[i], *found)
