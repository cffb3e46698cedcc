"""Facies in a ring, between which the user draws "usually lies on" and "never touches"."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.model.diagram import draw_arrow
from geomarkov_gui.theme import theme

Pair = tuple[int, int]
_RADIUS = 11
_GRIP = 24
"""How many pixels from a disc's centre a drag may begin or end."""


class RuleDiagram(QWidget):
    joined = Signal(int, int)
    """A line has been drawn from one facies to another."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Rules between facies")
        self.setMinimumSize(220, 130)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._facies: Sequence[gm.Facies] = ()
        self._lies_on: Sequence[Pair] = ()
        self._never_touches: Sequence[Pair] = ()
        self._drag: tuple[int, QPointF] | None = None

    def show_rules(self, facies: Sequence[gm.Facies], lies_on: Sequence[Pair], never_touches: Sequence[Pair]) -> None:
        self._facies, self._lies_on, self._never_touches = facies, lies_on, never_touches
        self.update()

    def place(self, facies: int) -> QPointF:
        """Return the centre of a facies' disc. The first is at the foot, as it would be in a log."""
        turn = 2 * np.pi * facies / len(self._facies)
        reach_x, reach_y = self.width() / 2 - 56, self.height() / 2 - 32
        return QRectF(self.rect()).center() + QPointF(reach_x * np.sin(turn), reach_y * np.cos(turn))

    def _facies_at(self, point: QPointF) -> int | None:
        distances = [QLineF(self.place(j), point).length() for j in range(len(self._facies))]
        return int(np.argmin(distances)) if distances and min(distances) <= _GRIP else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (start := self._facies_at(event.position())) is not None:
            self._drag = start, event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag = self._drag[0], event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        end = self._facies_at(event.position())
        if drag and end is not None and end != drag[0]:
            self.joined.emit(drag[0], end)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        c = theme.colours
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(c.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for one, other in self._never_touches:
                self._paint_ban(painter, QLineF(self.place(one), self.place(other)))
            for upper, lower in self._lies_on:
                draw_arrow(
                    painter, self.place(upper), self.place(lower), _RADIUS + 2, _RADIUS + 3, 2.5, QColor(c.accent)
                )
            if self._drag:
                painter.setPen(QPen(QColor(c.faint), 2, Qt.PenStyle.DotLine))
                painter.drawLine(self.place(self._drag[0]), self._drag[1])
            for j, facies in enumerate(self._facies):
                self._paint_facies(painter, facies, self.place(j))

    def _paint_ban(self, painter: QPainter, line: QLineF) -> None:
        colour, middle = QColor(theme.colours.bad), line.center()
        painter.setPen(QPen(colour, 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(line)
        painter.setPen(QPen(colour, 2.5))
        for arm in (QPointF(5, 5), QPointF(5, -5)):
            painter.drawLine(middle - arm, middle + arm)

    def _paint_facies(self, painter: QPainter, facies: gm.Facies, place: QPointF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(facies.colour))
        painter.drawEllipse(place, _RADIUS, _RADIUS)
        name = self.fontMetrics().elidedText(facies.name, Qt.TextElideMode.ElideRight, 108)
        width, height = self.fontMetrics().horizontalAdvance(name) + 4, self.fontMetrics().height()
        below = place.y() >= self.height() / 2
        room = QRectF(
            place.x() - width / 2, place.y() + (_RADIUS + 1 if below else -_RADIUS - 1 - height), width, height
        )
        veil = QColor(theme.colours.paper)
        veil.setAlphaF(0.8)
        painter.fillRect(room, veil)
        painter.setPen(QColor(theme.colours.ink))
        painter.drawText(room, Qt.AlignmentFlag.AlignCenter, name)
