"""A figure on the screen, drawn by the engine's code for paper."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov.figures.saving import Result, draw_on
from geomarkov_gui.document import message_of
from geomarkov_gui.views import parts
from geomarkov_gui.workers import Worker

_PIXELS_A_MILLIMETRE = 4.4
"""At this size the figures' plain text is as large as the window's."""
_SMALLEST_SHEET = (180.0, 120.0)
"""Millimetres. A view with less room than this shows the sheet reduced, so that its parts do not collide."""
_RESIZE_MILLISECONDS = 150


@dataclass(frozen=True)
class _Drawing:
    """`frame` and `reach` are the corners of the plot: as shares of the sheet, and in its own coordinates."""

    result: Result
    image: QImage
    frame: Floats | None
    reach: Floats | None


class FigurePicture(QWidget):
    changed = Signal()
    clicked = Signal(float, float)
    """A place within the plot, in its own coordinates."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(200, 140)
        self.message = ""
        """What is said in place of a figure."""
        self._drawing: _Drawing | None = None
        self._make: Callable[[gm.Monitor], Result] | None = None
        self._worker = Worker(self)
        self._worker.busy_changed.connect(lambda _: self._notice_change())
        self._resized = QTimer(self, singleShot=True, interval=_RESIZE_MILLISECONDS)
        self._resized.timeout.connect(self._redraw)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(parts.action(self, "Copy picture", self._copy))

    @property
    def result(self) -> Result | None:
        """What is on show, unless something newer is on its way."""
        return self._drawing.result if self._drawing and not self._make else None

    def show_result(self, make: Callable[[gm.Monitor], Result]) -> None:
        """Work out a result off the interface thread, and show it. The last one stays, faded, until then."""
        self._make = make
        self._redraw()
        self._notice_change()

    def say(self, message: str) -> None:
        self._worker.cancel()
        self._drawing = None
        self._make = None
        self.message = message
        self._notice_change()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._drawing:
                painter.fillRect(self.rect(), Qt.GlobalColor.white)
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.setOpacity(0.4 if self._make else 1)
                painter.drawImage(self.rect(), self._drawing.image)
            else:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(30, 0, -30, 0), flags, "Drawing…" if self._make else self.message)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (place := self.place_at(event.position())):
            self.clicked.emit(*place)

    def place_at(self, point: QPointF) -> tuple[float, float] | None:
        """Return the plot's coordinates at a pixel, or None outside the plot."""
        drawing = self._drawing
        if not drawing or drawing.frame is None or drawing.reach is None:
            return None
        on_sheet = np.array([point.x() / self.width(), 1 - point.y() / self.height()])
        share = (on_sheet - drawing.frame[0]) / (drawing.frame[1] - drawing.frame[0])
        x, y = drawing.reach[0] + share * (drawing.reach[1] - drawing.reach[0])
        return (float(x), float(y)) if 0 <= share.min() <= share.max() <= 1 else None

    def _redraw(self) -> None:
        make, shown = self._make, self._drawing
        size, ratio = (self.width(), self.height()), self.devicePixelRatioF()
        if make:
            self._worker.submit(lambda monitor: _draw(make(monitor), size, ratio), self._take, self._failed)
        elif shown:
            self._worker.submit(lambda _: _draw(shown.result, size, ratio), self._take, self._failed)

    def _take(self, drawing: _Drawing) -> None:
        self._drawing = drawing
        self._make = None
        self.message = ""
        self._notice_change()

    def _failed(self, error: Exception) -> None:
        self.say(message_of(error))
        if not isinstance(error, gm.InputError) or isinstance(error, gm.DamagedRunError):
            self.window().property("document").report(error)

    def _notice_change(self) -> None:
        self.update()
        self.changed.emit()

    def _copy(self) -> None:
        if self._drawing:
            QGuiApplication.clipboard().setImage(self._drawing.image)


def _draw(result: Result, size: tuple[int, int], pixel_ratio: float) -> _Drawing:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from geomarkov.figures.sheet import MM_AN_INCH, Sheet, house_style

    pixels_a_millimetre = min(_PIXELS_A_MILLIMETRE, *np.divide(size, _SMALLEST_SHEET))
    with house_style():
        sheet = Sheet(size[0] / pixels_a_millimetre, size[1] / pixels_a_millimetre)
        sheet.figure.set_dpi(pixels_a_millimetre * MM_AN_INCH * pixel_ratio)
        canvas = FigureCanvasAgg(sheet.figure)
        draw_on(result, sheet)
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
    if sheet.plot is None:
        return _Drawing(result, image, None, None)
    return _Drawing(result, image, sheet.plot.get_position().get_points(), sheet.plot.viewLim.get_points())
