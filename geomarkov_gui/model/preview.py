"""The live preview: a small realization that follows each edit."""

import time

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Cells
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.theme import theme
from geomarkov_gui.views.parts import Watcher, action, figure, tip
from geomarkov_gui.views.plot import painted
from geomarkov_gui.views.saving import Rows, offer_saving
from geomarkov_gui.workers import Worker

_HEAD_START = 0.04
"""The seconds for which the readouts have the interpreter to themselves after an edit."""


class PreviewView(QWidget):
    redrawn = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.worker, self._seed, self._words = document, Worker(self), 1, "Preparing the preview…"
        self._preview: gm.Preview | None = None
        self._asked: gm.Model | None = None
        self.shown: tuple[gm.Grid, Cells] | None = None
        self.setMinimumSize(180, 140)
        self.setToolTip(tip("A small realization without boreholes. It changes only as far as your edits demand."))
        self.addAction(action(self, "Another realization", self._reseed))
        offer_saving(self, "preview", self._rows)
        document.opened.connect(self._forget)
        Watcher(self, self._refresh, document.changed)

    def _forget(self) -> None:
        self._preview = self._asked = self.shown = None

    def _reseed(self) -> None:
        self._seed, self._preview, self._asked = self._seed + 1, None, None
        self._refresh()

    def _refresh(self) -> None:
        model = self._document.project.model
        self.update()
        if model is self._asked:
            return
        if self._asked and self._asked.facies != model.facies:
            self._forget()
        if self._preview is None or not self._preview.suits(model):
            self._preview = gm.Preview(model, self._seed)
        self._asked, preview = model, self._preview

        def work(monitor: gm.Monitor) -> tuple[gm.Grid, Cells]:
            time.sleep(_HEAD_START)
            await_kernels(monitor)
            return preview.grid, preview.realize(model, monitor)

        self.worker.submit(work, self._show, self._failed)

    def _show(self, shown: tuple[gm.Grid, Cells]) -> None:
        self.shown = shown
        self.update()
        self.redrawn.emit()

    def _failed(self, error: Exception) -> None:
        self.shown, self._words = None, message_of(error)
        self.update()

    def _rows(self) -> Rows:
        yield (*AXES, "facies")
        if self.shown:
            (dx, dy, dz), names = self.shown[0].cell, self._document.project.names
            for (z, y, x), code in np.ndenumerate(self.shown[1]):
                yield (x + 0.5) * dx, (y + 0.5) * dy, (z + 0.5) * dz, names[code]

    def paintEvent(self, event: QPaintEvent) -> None:
        c, centred = theme.colours, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(c.paper))
            painter.setPen(QColor(c.faint))
            if not self.shown:
                painter.drawText(self.rect(), centred, self._words)
                return
            grid, cells = self.shown
            sizes = " × ".join(figure(grid.extent[AXES.index(axis)]) for axis in grid.axes)
            words = "The last valid model" if self._document.state.draft else f"{sizes} {self._document.project.unit}"
            painter.drawText(QRectF(0, self.height() - 22, self.width(), 20), centred, words)
            painter.setOpacity(0.4 if self._document.state.draft else 1)
            room = QRectF(self.rect()).adjusted(10, 8, -10, -24)
            if len(grid.axes) == 3:
                self._paint_block(painter, cells, room)
            else:
                plane = np.squeeze(cells).reshape(-1, 1) if grid.axes == ("z",) else np.atleast_2d(np.squeeze(cells))
                self._paint_face(
                    painter, plane, room.bottomLeft(), QPointF(room.width(), 0), QPointF(0, -room.height()), 1
                )

    def _paint_block(self, painter: QPainter, cells: Cells, room: QRectF) -> None:
        """Paint the three faces of the block that look toward the south-west and up."""
        scale = min(room.width() / 1.6, room.height() / 1.14)
        x, y, z = QPointF(0.98, -0.2) * scale, QPointF(-0.62, -0.32) * scale, QPointF(0, -0.62) * scale
        corner = room.center() - (x + y + z) / 2
        self._paint_face(painter, cells[:, 0], corner, x, z, 1.0)
        self._paint_face(painter, cells[:, :, 0], corner, y, z, 0.75)
        self._paint_face(painter, cells[-1], corner + z, x, y, 0.9)
        painter.drawText(corner + x / 2 + QPointF(4, 14), "x")
        painter.drawText(corner + y / 2 + QPointF(-12, 14), "y")

    def _paint_face(self, painter: QPainter, cells: Cells, at: QPointF, u: QPointF, v: QPointF, light: float) -> None:
        colours, (rows, columns) = painted(cells, self._document.project.facies, light), cells.shape
        image = QImage(colours.data, columns, rows, QImage.Format.Format_RGBA8888)
        painter.save()
        painter.setTransform(
            QTransform(u.x() / columns, u.y() / columns, v.x() / rows, v.y() / rows, at.x(), at.y()), True
        )
        painter.drawImage(0, 0, image)
        painter.restore()
