"""The training image: choosing one, painting it, and fitting the mesh to it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QStackedWidget, QWidget

import geomarkov as gm
from geomarkov.formats.grid_text import ShapeNeeded
from geomarkov.project.importers import IMAGE
from geomarkov.project.training import painted, stroke, turned, with_image
from geomarkov_gui.document import Document
from geomarkov_gui.library import Library
from geomarkov_gui.model.mesh_fit import MeshFit
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask, ask_shape
from geomarkov_gui.views.canvas import Gesture
from geomarkov_gui.views.facies import FaciesPanel
from geomarkov_gui.views.plane import Plane, flat_axis
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.workers import Worker

_PURPOSE = "Markov mesh learns the shapes of bodies from a picture of facies, where the other methods use matrices."


class TrainingPanel(QWidget):
    def __init__(self, document: Document, library: Library) -> None:
        super().__init__()
        self._document, self._library, self._worker = document, library, Worker(self)
        self.plane, self.fit = (
            Plane("training image", self._paint, "Drag to paint. Shift-drag pans."),
            MeshFit(document),
        )
        self.brush = parts.combo("The facies to paint with.", lambda _: None, letters=8)
        self.width_field = parts.whole("The brush's width in cells.", 1, 200, 7)
        self.layer = parts.having(QSlider(Qt.Orientation.Horizontal), pageStep=1)
        self.layer.setToolTip("The layer of the image that is shown and painted.")
        self.layer.valueChanged.connect(self._refresh)
        self._about, self._pages = parts.label(style="faint"), QStackedWidget()
        self._about.setMinimumWidth(1)
        self._turn = parts.action(self, "Turn into the next plane", self._turned, "From plan to section, and on.")
        sources = [
            parts.action(self, "Open an image…", self._ask_file, "GSLIB, SGeMS, a plain list, .npy, VTK or PNG."),
            parts.action(self, "Synthetic channels", partial(self._bundled, "mesh-channels")),
            parts.action(self, "Synthetic lenses (3-D)", partial(self._bundled, "mesh-lenses")),
            parts.action(self, "A realization of the last run…", self._ask_realization),
            parts.action(self, "A blank image to paint", self._blank, "As large as the grid."),
        ]
        remove = parts.action(self, "Remove the image", self._remove)
        menu = parts.menu_button("Image", "Choose another training image.", [*sources, None, self._turn, remove])
        bar = parts.row(menu, " Paint", self.brush, self.width_field, self.layer, self._about, margin=5, grow=5)
        facies = FaciesPanel(document)
        facies.setFixedWidth(240)
        page = parts.row(facies, parts.column(bar, self.plane, grow=1), self.fit)
        page.setStretch(1, 5)
        page.setStretch(2, 3)
        words = parts.label(_PURPOSE, "faint", wrap=True)
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choose = parts.menu_button("Choose a training image", "", sources)
        self._pages.addWidget(parts.holding(parts.column(None, words, parts.row(None, choose, None), None, margin=20)))
        self._pages.addWidget(parts.holding(page))
        self.setLayout(parts.row(self._pages))
        self.setMinimumWidth(1)  # or its tab would widen the window while the docks are shown
        document.opened.connect(self._worker.cancel)
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project = self._document.project
        self._pages.setCurrentIndex((image := project.training_image) is not None)
        if image is not None:
            shape, names = image.cells.shape, project.names
            if (layers := shape[flat_axis(shape)]) != self.layer.maximum() + 1:
                self.layer.setMaximum(layers - 1)
                self.layer.setValue(layers // 2)
            self.layer.setVisible(layers > 1)
            self._turn.setEnabled(layers == 1)
            first = None if self.brush.count() else len(names) - 1
            parts.offer(self.brush, names, first, [each.colour for each in project.facies])
            level = f"layer {self.layer.value() + 1} of " * (layers > 1)
            self._about.setText(f" {level}{' × '.join(map(str, shape[::-1]))} cells")
            self.plane.draw(self._slice(image.coded(names)), project.facies, flat_axis(shape))

    def _slice(self, cells: np.ndarray) -> np.ndarray:
        return np.moveaxis(cells, flat_axis(cells.shape), 0)[self.layer.value()]

    def _paint(self, x: float, y: float) -> Gesture:
        project, facies, last = self._document.project, self.brush.currentText(), [x, y]
        image = project.training_image
        assert image
        where, shown = np.zeros(image.cells.shape, bool), self._slice(image.coded(project.names))

        def drag(x: float, y: float, _moved: bool, released: bool) -> None:
            (plane := self._slice(where))[...] |= stroke(shown.shape, last, (x, y), self.width_field.value())
            last[:], shown[plane] = (x, y), project.names.index(facies)
            self.plane.draw(shown, project.facies, flat_axis(where.shape))
            if released:
                new = painted(image, project.names, where, facies)
                self._document.edit("paint the image", lambda project: replace(project, training_image=new))

        return drag

    def _use(self, read: Callable[[], gm.FaciesImage], failed: Callable[[Exception], object] | None = None) -> None:
        def take(image: gm.FaciesImage) -> None:
            before = self._document.project.grid
            if self._document.edit("choose a training image", lambda project: with_image(project, image)):
                news = "The grid now has the image's size, since the two must extend along the same axes."
                if self._document.project.grid != before:
                    self._document.tell(news)

        self._worker.submit(lambda _: read(), take, failed or self._document.report)

    def _ask_file(self) -> None:
        for path in ask_to_open(self, "Open a training image", f"Training images ({IMAGE.patterns});;All files (*)")[
            :1
        ]:
            self._use(partial(gm.read_image, path, self._document.project.names), partial(self._failed, path))

    def _failed(self, path: Path, error: Exception) -> None:
        if not isinstance(error, ShapeNeeded):
            self._document.report(error)
        elif shape := ask_shape(self, error.count):
            self._use(partial(gm.read_image, path, self._document.project.names, shape=shape))

    def _bundled(self, name: str) -> None:
        names = self._document.project.names

        def read() -> gm.FaciesImage:
            image = gm.load_example(name).training_image
            assert image
            if len(image.facies) != len(names):
                raise gm.InputError(
                    f"that image has {len(image.facies)} facies, and the project {len(names)}. Add or merge facies, "
                    "or open it from the welcome page as an example."
                )
            return replace(image, facies=names)

        self._use(read)

    def _ask_realization(self) -> None:
        if not (run := self._library.current):
            self._document.report(gm.InputError("there is no realization yet. Make one in Simulate."))
            return
        number = parts.whole("Its number in the run that is chosen in Review.", 1, run.count, run.finished[0] + 1)
        if ask(self, "Use a realization", "It becomes the training image.", {"Realization": number}, "Use"):
            index = number.value() - 1
            self._use(lambda: gm.FaciesImage(run.project.names, run[index]))

    def _blank(self) -> None:
        project = self._document.project
        self._use(lambda: gm.FaciesImage(project.names, np.zeros(project.grid.array_shape, np.uint8)))

    def _turned(self) -> None:
        if image := self._document.project.training_image:
            self._use(lambda: turned(image))

    def _remove(self) -> None:
        self._document.edit("remove the image", lambda p: replace(p, training_image=None, mesh_model=None))
