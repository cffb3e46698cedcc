"""The strip logs, on which facies are painted and contacts dragged."""

from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QGraphicsRectItem, QMenu

import geomarkov as gm
from geomarkov_gui.boreholes.desk import DRAW, Desk
from geomarkov_gui.theme import theme
from geomarkov_gui.views.canvas import Gesture
from geomarkov_gui.views.parts import Watcher
from geomarkov_gui.views.strip_logs import WIDTH, StripLogs

_CONTACT_PIXELS = 4
_MOST_DRAWN = 12


class SiteLogs(StripLogs):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._document, self._drawn, self._stroke = desk, desk.document, object(), QGraphicsRectItem()
        self.addItem(self._stroke, ignoreBounds=True)
        self._stroke.hide()
        self.offer_menu(self.menu_at)
        desk.document.opened.connect(lambda: self.show_holes(None, ()))
        Watcher(self, self._refresh, desk.document.changed, desk.document.selected, desk.changed)

    def _refresh(self) -> None:
        """Show the selected holes; but while a few are being drawn, all of them."""
        project, chosen = self._document.project, self._document.holes
        if self._desk.mode == DRAW and project.boreholes and len(project.boreholes) <= _MOST_DRAWN:
            chosen = ()
        if (drawn := (project.boreholes, project.facies, chosen, theme.colours)) != self._drawn or not self.holes:
            self._drawn = drawn
            self.show_holes(project.boreholes, project.facies, chosen)

    def _contact_at(self, name: str, y: float) -> float | None:
        assert self.holes
        level = min((end for bed in self.holes.log(name) for end in bed[:2]), key=lambda end: abs(end - y))
        return level if abs(level - y) <= _CONTACT_PIXELS * self.pixel[1] else None

    def hover(self, x: float, y: float) -> tuple[str, Qt.CursorShape]:
        words, shape = super().hover(x, y)
        if self._desk.mode == DRAW and (name := self.hole_at(x)):
            shape = Qt.CursorShape.CrossCursor if self._contact_at(name, y) is None else Qt.CursorShape.SizeVerCursor
        return words, shape

    def grip(self, x: float, y: float) -> Gesture | None:
        if self._desk.mode != DRAW:
            return None
        if not (name := self.hole_at(x)):  # a stroke that just misses a log must not carry the logs away
            return (lambda *_: None) if len(self.order) <= _MOST_DRAWN else None
        contact = self._contact_at(name, y)
        if contact is None:
            return partial(self._paint, name, round(x), self.snapped(y, 1))
        return partial(self._drag_contact, name, round(x), contact)

    def _show_stroke(self, place: int, one: float, other: float, colour: str | None, shown: bool) -> None:
        self._stroke.setRect(place - WIDTH / 2, min(one, other), WIDTH, abs(one - other))
        self._stroke.setBrush(pg.mkBrush(colour))
        self._stroke.setPen(pg.mkPen(theme.colours.ink))
        self._stroke.setVisible(shown)

    def _paint(self, name: str, place: int, start: float, _: float, y: float, moved: bool, released: bool) -> None:
        """Paint the stretch that is dragged over; a click fills the bed."""
        assert self.holes
        contact, facies = self._contact_at(name, y), self._desk.facies
        ends = (start, self.snapped(y, 1) if contact is None else contact)
        self._show_stroke(place, *ends, self._desk.colour or theme.colours.line, moved and not released)
        if not moved:
            ends = next((bed[:2] for bed in self.holes.log(name) if bed[1] <= y <= bed[0]), (y, y))
        if released and ends[0] != ends[1]:
            self._document.edit("paint a log", lambda project: gm.paint_log(project, name, *ends, facies))

    def _drag_contact(self, name: str, place: int, old: float, _: float, y: float, moved: bool, released: bool) -> None:
        """Move a contact; but dragging into what is not logged paints it."""
        assert self.holes
        new, log = self.snapped(y, 1), self.holes.log(name)
        entered = next((bed for bed in log if bed[new > old] == old), None)
        if moved and entered and entered[2] not in self.holes.grouping:
            self._paint(name, place, old, _, y, moved, released)
            return
        self._show_stroke(place, old, new, None, moved and not released)
        if released and moved:
            self._document.edit("move a contact", lambda project: gm.move_contact(project, name, old, new))

    def menu_at(self, point: QPoint) -> QMenu:
        menu, (x, y) = QMenu(self), self.at(point)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.holes and (name := self.hole_at(x)) and any(base <= y <= top for top, base, _ in self.holes.log(name)):
            for text, edit, level in (
                ("Split the bed here", gm.split_bed, self.snapped(y, 1)),
                ("Merge the bed below into this", gm.merge_beds, y),
                ("Delete the bed", gm.delete_bed, y),
            ):
                change = partial(edit, name=name, elevation=level)
                menu.addAction(text, partial(self._document.edit, text.lower(), change))
            menu.addSeparator()
        menu.addActions(self.actions())
        return menu
