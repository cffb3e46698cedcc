"""The transition diagram: facies in a ring, joined by their likelier contacts."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from geomarkov_gui.model.bench import Bench
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views.parts import Watcher, tip
from geomarkov_gui.views.saving import Rows, offer_saving

_LEAST = 0.1


class Diagram(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        hint = "A larger disc is more of the volume, and a thicker arrow a likelier contact. Orange ones are preferred."
        self.setToolTip(tip(f"{hint} Contacts with a chance under {_LEAST:g} are left out."))
        offer_saving(self, "transition diagram", self._rows)
        Watcher(self, self.update, bench.changed)

    def _rows(self) -> Rows:
        chain = self._bench.chain
        yield ("from", "to", "probability")
        for j, k in np.argwhere(chain.embedded >= _LEAST):
            yield chain.facies[j], chain.facies[k], chain.embedded[j, k]

    def paintEvent(self, event: QPaintEvent) -> None:
        chain, facies, c = self._bench.chain, self._bench.document.project.facies, theme.colours
        turns, middle = 2 * np.pi * np.arange(len(facies)) / len(facies), QRectF(self.rect()).center()
        tall = self.height() / 2 - 36
        wide = min(self.width() / 2 - 56, 1.6 * tall)
        places = [middle + QPointF(wide * np.sin(turn), -tall * np.cos(turn)) for turn in turns]
        radii = 5 + 16 * np.sqrt(chain.proportions)
        embedded, preference = chain.embedded, chain.preference
        veil = QColor(c.paper)
        veil.setAlphaF(0.8)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(c.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for j, k in np.argwhere(embedded >= _LEAST):
                colour = QColor(c.data if preference[j, k] > 1.2 else blend(c.paper, c.faint, 0.7))
                draw_arrow(painter, places[j], places[k], radii[j] + 2, radii[k] + 3, 0.6 + 4 * embedded[j, k], colour)
            for each, place, radius in zip(facies, places, radii, strict=True):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(each.colour))
                painter.drawEllipse(place, radius, radius)
                painter.setPen(QColor(c.ink))
                top = place.y() + (radius if place.y() > middle.y() else -radius - 17)
                name = self.fontMetrics().elidedText(each.name, Qt.TextElideMode.ElideRight, 108)
                width = self.fontMetrics().horizontalAdvance(name) + 4
                room = QRectF(place.x() - width / 2, top + 1, width, 15)
                painter.fillRect(room, veil)
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)


def draw_arrow(
    painter: QPainter, start: QPointF, end: QPointF, gap: float, room: float, width: float, colour: QColor
) -> None:
    """Draw an arrow that bows to its left, so that the one coming back has room."""
    along = end - start
    bow = (start + end) / 2 + QPointF(along.y(), -along.x()) * 0.14
    head = 5 + 1.5 * width
    tail, point, neck = QLineF(start, bow), QLineF(end, bow), QLineF(end, bow)
    for line, length in ((tail, gap), (point, room), (neck, room + head)):
        line.setLength(length)
    path = QPainterPath(tail.p2())
    path.quadTo(bow, neck.p2())
    painter.strokePath(path, QPen(colour, width, c=Qt.PenCapStyle.FlatCap))
    side = QPointF(neck.dy(), -neck.dx()) * (0.5 * head / (room + head))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([point.p2(), neck.p2() + side, neck.p2() - side]))
