"""The colour of each facies."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.theme import theme

_LONGEST = 160


class Legend(QWidget):
    """A row of swatches and names, which wraps."""

    def __init__(self) -> None:
        super().__init__()
        self._facies: Sequence[gm.Facies] = ()

    def show_facies(self, facies: Sequence[gm.Facies]) -> None:
        self._facies = facies
        self._fit()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setFixedHeight(max((place.bottom() + 5 for place in self._places()), default=0))

    def _places(self) -> list[QRect]:
        places, left, top, height = [], 10, 4, self.fontMetrics().height() + 2
        for each in self._facies:
            width = min(self.fontMetrics().horizontalAdvance(each.name) + 2, _LONGEST) + 18
            if left > 10 and left + width > self.width():
                left, top = 10, top + height
            places.append(QRect(left, top, width, height))
            left += width + 14
        return places

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colours.paper))
            painter.setPen(QColor(theme.colours.ink))
            for each, place in zip(self._facies, self._places(), strict=True):
                painter.fillRect(place.left(), place.center().y() - 5, 12, 12, QColor(each.colour))
                name = self.fontMetrics().elidedText(each.name, Qt.TextElideMode.ElideMiddle, _LONGEST)
                painter.drawText(place.adjusted(18, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
