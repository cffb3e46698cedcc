"""The section: holes projected onto a line, and the interpreted bodies that are sketched on it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QMenu

import geomarkov as gm
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import Canvas, Gesture
from geomarkov_gui.views.parts import Watcher

_CORRIDOR = 0.2
"""How far to either side holes are projected from, as a share of the line's length."""
_MOST_HOLES = 60


class SectionView(Canvas):
    def __init__(self, desk: Desk) -> None:
        super().__init__("section")
        self._desk, self._document, self._pencil = desk, desk.document, pg.PlotCurveItem()
        self._line: gm.SectionLine | None = None
        self.projected: dict[str, tuple[float, float]] = {}
        """How far along the line, and how far from it, each hole on show is."""
        self.offer_menu(self.menu_at)
        Watcher(self, self._refresh, desk.document.changed, desk.changed)

    def _refresh(self) -> None:
        project, line, c = self._document.project, self._desk.line, theme.colours
        self.clear()
        if line is None:
            return
        rows: list[tuple[str, ...]] = [("kind", "name", "facies", "distance", "elevation", "base")]
        self.rows = rows
        floor, roof = project.grid.origin[2], project.grid.origin[2] + project.grid.extent[2]
        frame = [0, line.length, line.length, 0, 0], [floor, floor, roof, roof, floor]
        self.addItem(pg.PlotCurveItem(*frame, pen=pg.mkPen(c.faint, style=Qt.PenStyle.DashLine)))
        for number, sketch in enumerate(project.sketches, 1):
            if sketch.line == line:
                self._draw_sketch(sketch, project.facies[project.names.index(sketch.facies)].colour)
                rows += [("interpreted", str(number), sketch.facies, str(s), str(z), "") for s, z in sketch.outline]
        self.projected = {}
        if project.boreholes:
            rows += self._draw_holes(project, project.boreholes, line)
        self.addItem(self._pencil, ignoreBounds=True)
        farthest = max((abs(offset) for _, offset in self.projected.values()), default=0)
        holes = f", with holes from up to {farthest:.3g} {project.unit} away" * bool(self.projected)
        self.entitle(f"Distance from A to B ({project.unit}){holes}", f"Elevation ({project.unit})")
        if line != self._line:
            self._line = line
            self.setRange(xRange=(0, line.length), yRange=(floor, roof), padding=0.06)

    def _draw_sketch(self, sketch: gm.Sketch, colour: str) -> None:
        body, wash = QGraphicsPolygonItem(_polygon(sketch)), QColor(colour)
        wash.setAlphaF(0.6)
        body.setBrush(wash)
        body.setPen(pg.mkPen(theme.colours.ink, style=Qt.PenStyle.DashLine))
        words = pg.TextItem("interpreted", theme.colours.ink, anchor=(0.5, 0.5))
        words.setPos(body.boundingRect().center())
        words.setZValue(1)
        self.addItem(body)
        self.addItem(words, ignoreBounds=True)

    def _draw_holes(self, project: gm.Project, holes: gm.Boreholes, line: gm.SectionLine) -> list[tuple[str, ...]]:
        along, off = line.project(holes.x, holes.y)
        near = np.flatnonzero((np.abs(off) <= _CORRIDOR * line.length) & (np.abs(along / line.length - 0.5) <= 0.55))
        near = near[np.argsort(np.abs(off[near]))[:_MOST_HOLES]]
        self.projected = {holes.names[i]: (along[i], off[i]) for i in near if holes.names[i] not in holes.off}
        beds, shown = holes.beds, np.flatnonzero(np.isin(holes.beds.hole, near))
        levels = np.column_stack([beds.top[shown], beds.base[shown]])
        distances = np.column_stack([line.project(*holes.places(beds.hole[shown], each))[0] for each in levels.T])
        joined = np.repeat(np.r_[np.diff(beds.hole[shown]) == 0, False][: len(shown)], 2) | np.tile(
            [True, False], len(shown)
        )
        self.addItem(
            pg.PlotCurveItem(
                distances[:, ::-1].ravel(), levels[:, ::-1].ravel(), connect=joined, pen=theme.colours.faint
            )
        )
        layers = [(np.ones(len(shown), bool), theme.colours.ink, 11)]
        for own, colour, width in (
            *layers,
            *((beds.facies[shown] == j, f.colour, 9) for j, f in enumerate(project.facies)),
        ):
            pen = pg.mkPen(colour, width=width)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            self.addItem(
                pg.PlotCurveItem(distances[own].ravel(), levels[own].ravel(), connect="pairs", pen=pen, antialias=False)
            )
        return [
            ("logged", holes.names[beds.hole[i]], project.names[beds.facies[i]], *map(str, (s, *ends)))
            for i, s, ends in zip(shown, distances[:, 0], levels, strict=True)
        ]

    def _sketch_at(self, x: float, y: float) -> gm.Sketch | None:
        own = (each for each in self._document.project.sketches[::-1] if each.line == self._desk.line)
        return next(
            (each for each in own if _polygon(each).containsPoint(QPointF(x, y), Qt.FillRule.OddEvenFill)), None
        )

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        near = [
            f"{name}, {abs(off):.3g} {self._document.project.unit} from the line"
            for name, (s, off) in self.projected.items()
            if abs(s - x) < 6 * self.pixel[0]
        ]
        sketch = self._sketch_at(x, y)
        return "\n".join(near) or (
            f"{sketch.facies}, interpreted. Right-click to delete." if sketch else ""
        ), Qt.CursorShape.CrossCursor

    def grip(self, x: float, y: float) -> Gesture | None:
        return partial(self._sketch, [(self.snapped(x, 0), self.snapped(y, 1))])

    def _sketch(self, points: list[tuple[float, float]], x: float, y: float, _: bool, released: bool) -> None:
        if np.hypot(*(np.subtract(points[-1], (x, y)) / self.pixel)) > 5:
            points.append((self.snapped(x, 0), self.snapped(y, 1)))
        drawn = np.reshape([] if released else [*points, points[0]], (-1, 2))
        self._pencil.setData(*drawn.T, pen=pg.mkPen(self._desk.colour or theme.colours.faint, width=2))
        if released and len(points) > 2 and self._desk.line:
            if not self._desk.facies:
                self._document.tell("A sketch needs a facies. Pick one above the map, and draw it again.")
                return
            sketch = gm.Sketch(self._desk.facies, self._desk.line, tuple(points))
            self._document.edit("sketch a body", lambda project: replace(project, sketches=(*project.sketches, sketch)))

    def menu_at(self, point: QPoint) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if sketch := self._sketch_at(*self.at(point)):
            kept = tuple(each for each in self._document.project.sketches if each is not sketch)
            menu.addAction(
                "Delete this body", partial(self._document.edit, "delete a body", partial(replace, sketches=kept))
            )
        menu.addActions(self.actions())
        return menu


def _polygon(sketch: gm.Sketch) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in sketch.outline])
