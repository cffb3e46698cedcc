"""Every realization of a run as a small picture. Only those in view are read."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractListModel, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QImage, QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QListView

import geomarkov as gm
from geomarkov.arrays import INACTIVE, Cells
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.panels import LIGHT
from geomarkov_gui.views.plot import painted
from geomarkov_gui.views.table import TOP, Index, Role
from geomarkov_gui.workers import Worker

_SIZE, _MOST_KEPT, _MOST_WAITING = QSize(168, 120), 300, 120
_FLAT, _PLANS = (160, 0, 0, -112, 4, 116), 55
_SIDES = ((-56, -26, 0, -54, 60, 116), (104, -18, 0, -54, 60, 116), (104, -18, -56, -26, 60, 62))
"""The west, the south and the top of a block: the steps along each one's rows and columns, and its corner."""


class _Pictures(QAbstractListModel):
    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.run: gm.Run | None = None
        self.kept, self._indices, self._wanted = OrderedDict[int, QIcon](), list[int](), list[int]()
        self._worker, self._blank, self._view = Worker(self), QPixmap(_SIZE), parent
        self._blank.fill(Qt.GlobalColor.transparent)

    def take_up(self, run: gm.Run | None) -> None:
        self.beginResetModel()
        self._worker.cancel()
        self.run, self._indices, self._wanted = run, run.finished if run else [], []
        self.kept.clear()
        self.endResetModel()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self._indices)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = index.row()
        if role == Role.DecorationRole and row not in self.kept and row not in self._wanted:
            self._wanted = [*self._wanted, row][-_MOST_WAITING:]
            if len(self._wanted) == 1:
                self._fetch()
        if role == Role.DecorationRole:
            return self.kept.get(row, self._blank)
        return str(self._indices[row] + 1) if role == Role.DisplayRole else None

    def _fetch(self) -> None:
        if (run := self.run) and self._wanted:
            row, index, sharpness = self._wanted[0], self._indices[self._wanted[0]], self._view.devicePixelRatioF()
            self._worker.submit(
                lambda _: thumbnail(run.project, run[index], sharpness),
                lambda image: self._take(row, QPixmap.fromImage(image)),
                lambda _: self._take(row, self._blank),  # choosing it says what is wrong
            )

    def _take(self, row: int, picture: QPixmap) -> None:
        self.kept[row] = QIcon(picture)
        self.kept[row].addPixmap(picture, QIcon.Mode.Selected)  # or Qt would tint the facies
        if len(self.kept) > _MOST_KEPT:
            self.kept.popitem(last=False)
        seen = self._view.viewport().rect()
        self._wanted = [i for i in self._wanted if i != row and self._view.visualRect(self.index(i)).intersects(seen)]
        self._fetch()
        self.dataChanged.emit(self.index(row), self.index(row))


class Gallery(QListView):
    opened = Signal()

    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting, self.pictures = sitting, _Pictures(self)
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        parts.having(self, uniformItemSizes=True, iconSize=_SIZE, spacing=4, accessibleName="Gallery of realizations")
        self.setToolTip("Click a realization to choose it, and double-click to see it large.")
        self.setModel(self.pictures)
        self.selectionModel().currentChanged.connect(lambda now, _: sitting.step_to(now.row()))
        self.activated.connect(lambda _: self.opened.emit())
        parts.Watcher(self, self._refresh, sitting.stepped)

    def _refresh(self) -> None:
        if (run := self._sitting.run) is not self.pictures.run or len(run or ()) != self.pictures.rowCount():
            self.pictures.take_up(run)
        self.setCurrentIndex(self.pictures.index(self._sitting.shelf.position))


def thumbnail(project: gm.Project, cells: Cells, sharpness: float) -> QImage:
    """Draw a block from the south-west, or a flat grid as it is."""
    sheet = QImage(_SIZE * 2 * sharpness, QImage.Format.Format_ARGB32_Premultiplied)
    sheet.fill(Qt.GlobalColor.transparent)
    cells = cells[tuple(slice(None, None, -(-n // 400)) for n in cells.shape)]
    with QPainter(sheet) as painter:
        for face, light, place in _faces(cells):
            colours, (rows, columns) = painted(face, project.facies, light), face.shape
            scale = QTransform.fromScale(2 * sharpness, 2 * sharpness)
            painter.setTransform(QTransform.fromScale(1 / columns, 1 / rows) * QTransform(*place) * scale)
            painter.drawImage(0, 0, QImage(colours.data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888))
    sheet = sheet.scaled(_SIZE * sharpness, mode=Qt.TransformationMode.SmoothTransformation)
    sheet.setDevicePixelRatio(sharpness)
    return sheet


def _faces(cells: Cells) -> Iterator[tuple[Cells, float, tuple[float, ...]]]:
    """Yield the slices to draw, furthest first, each with its light and its place."""
    if min(cells.shape) == 1:
        yield cells.squeeze(next(i for i in (1, 2, 0) if cells.shape[i] == 1)), 1, _FLAT
    elif cells.max() < INACTIVE:
        yield from zip((cells[:, :, 0], cells[:, 0], cells[-1]), LIGHT, _SIDES, strict=True)
    else:  # The site has a shape of its own, which a pile of plans shows.
        for share in np.linspace(0, 1, _PLANS):
            place = (*_SIDES[2][:5], _SIDES[0][5] + share * _SIDES[0][3])
            yield cells[min(int(share * len(cells)), len(cells) - 1)], 0.75 + 0.25 * share, place
