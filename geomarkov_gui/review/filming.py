"""The animations of a run: through its realizations, or once round the grid."""

from collections.abc import Iterator

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage

from geomarkov_gui.document import Document
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.theme import set_glyph
from geomarkov_gui.views import parts
from geomarkov_gui.views.animation import FORMATS, Film
from geomarkov_gui.views.saving import ask_to_save
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.workers import Worker

MOST_FRAMES, _TURNS = 100, 60


class Filming(QObject):
    def __init__(self, document: Document, sitting: Sitting, view: VolumeView) -> None:
        super().__init__(view)
        self._document, self._sitting, self._view, self._worker = document, sitting, view, Worker(self, patient=True)
        hint = f"A frame for each realization, up to the first {MOST_FRAMES}, as the view now shows it."
        self.through = parts.action(view, "Save animation of the realizations…", self._through, hint)
        self.round = parts.action(view, "Save animation of a turn…", self._round, "Once round the grid, in 3-D.")
        menu = parts.menu_button(
            "", "Save the view as a picture, an animation or numbers.", [*view.saving, None, self.through, self.round]
        )
        set_glyph(menu, "camera-outline")
        menu.setAccessibleName("Save the view")
        menu.menu().aboutToShow.connect(self._enable)
        view.bar.addWidget(menu)

    def _enable(self) -> None:
        self.through.setEnabled(len(self._sitting.run or ()) > 1)
        self.round.setEnabled(bool(self._view.scene and self._view.scene.frame.isVisible()))

    def _through(self) -> None:
        sitting, view = self._sitting, self._view
        count, first = min(len(sitting.run or ()), MOST_FRAMES), sitting.shelf.position

        def frames() -> Iterator[QImage | None]:
            for position in range(count):
                sitting.step_to(position)
                yield None
                while not sitting.arrived or view.busy:
                    yield None
                yield view.picture().toImage()

        if path := ask_to_save(view, "Save animation", self._document.title, FORMATS):
            Film(view, path, frames(), count, 0.5, self._worker, lambda: sitting.step_to(first))

    def _round(self) -> None:
        view, turned = self._view, [0.0]

        def turn(degrees: float) -> None:
            turned[0] += degrees
            for pane in (view.pane, view.other):
                if pane.scene and pane.project:
                    pane.scene.camera.Azimuth(degrees)
                    pane.scene.widget.update()

        def frames() -> Iterator[QImage]:
            for _ in range(_TURNS):
                yield view.picture().toImage()
                turn(360 / _TURNS)

        if view.scene and (path := ask_to_save(view, "Save animation", self._document.title, FORMATS)):
            Film(view, path, frames(), _TURNS, 0.1, self._worker, lambda: turn(-turned[0]))
