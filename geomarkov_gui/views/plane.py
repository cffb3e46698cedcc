"""One flat slice of a grid, on which the pointer works in cells."""

from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt

import geomarkov as gm
from geomarkov.arrays import AXES, Cells
from geomarkov_gui.views.canvas import Canvas, Gesture
from geomarkov_gui.views.plot import painted


class Plane(Canvas):
    """`begin` is given the column and row of a press, and returns what the drag does."""

    def __init__(self, name: str, begin: Callable[[float, float], Gesture | None], hint: str) -> None:
        super().__init__(name)
        self._begin, self._hint, self._shape = begin, hint, (0, 0)
        self._image = pg.ImageItem(levels=(0, 255))
        self.addItem(self._image)

    def draw(self, plane: Cells | None, facies: Sequence[gm.Facies], across: int) -> None:
        """Show a slice across an axis of the array: 0 for z, 1 for y, 2 for x."""
        self.entitle(*(f"{axis} (cells)" for i, axis in enumerate(AXES) if i != 2 - across))
        self._image.setVisible(plane is not None)
        if plane is not None:
            self._image.setImage(painted(plane, facies), autoLevels=False, rect=QRectF(0, 0, *plane.shape[::-1]))
            self.rows = plane[::-1]
            if plane.shape != self._shape:
                self._shape = plane.shape
                self.setAspectLocked(min(plane.shape) > 1)
                self.enableAutoRange()

    def _on_grid(self, x: float, y: float) -> bool:
        return self._image.isVisible() and 0 <= x < self._shape[1] and 0 <= y < self._shape[0]

    def grip(self, x: float, y: float) -> Gesture | None:
        return self._begin(x, y) if self._on_grid(x, y) else None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        return (self._hint, Qt.CursorShape.CrossCursor) if self._on_grid(x, y) else super().hover(x, y)


def flat_axis(shape: Sequence[int]) -> int:
    """Return the axis of an array that a slice is taken across: z, unless the array is a section."""
    return int(np.argmin(shape)) if min(shape) == 1 else 0
