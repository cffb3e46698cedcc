"""Giving the project a flow model, and asking where it lies if its files do not say."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLineEdit, QWidget

import geomarkov as gm
from geomarkov.formats.crs import UNIT_WORDS
from geomarkov.project.flow_model import ModelElsewhere, open_link
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.saving import ask_to_open

if TYPE_CHECKING:
    from geomarkov_gui.files import Files

_PLACE = "Say where the model's grid lies on the map. What you give here overrides the model's own files."


class FlowModelLinker:
    """The steps from a model's file to a link in the project. `report` is told of a failure."""

    def __init__(
        self, parent: QWidget, document: Document, files: Files, report: Callable[[Exception], object] | None = None
    ) -> None:
        self._parent, self._document, self._files = parent, document, files
        self._report = report or document.report

    def choose(self) -> None:
        kinds = "MODFLOW name files (*.nam *.mfn);;All files (*)"
        for path in ask_to_open(self._parent, "Open a flow model", kinds)[:1]:
            self.link(gm.FlowModelLink(path))

    def link(self, link: gm.FlowModelLink) -> None:
        before = self._document.project

        def done(found: tuple[gm.Project, list[str]]) -> None:
            linked, notes = found
            if self._document.project is not before:
                self.link(link)
            elif self._document.edit("open a flow model", lambda _: linked):
                words = " ".join([f"The flow model has {open_link(link)}.", *notes])
                self._document.tell(words, ("Fit the site to it", self.fit))

        def failed(error: Exception) -> None:
            if isinstance(error, ModelElsewhere):
                self._ask_place(link, open_link(link), message_of(error).partition(": the model ")[2])
            else:
                self._report(error)

        self._files.worker.submit(lambda _: gm.link_flow_model(before, link), done, failed)

    def place(self) -> None:
        """Ask again where the project's model lies."""
        if link := self._document.project.links.flow_model:
            self._files.worker.submit(lambda _: open_link(link), partial(self._ask_place, link), self._report)

    def fit(self) -> None:
        if link := self._document.project.links.flow_model:
            news = "The grid, the ground, the base and the boundary now follow the flow model's active cells."
            fit = "fit the site to the flow model"
            self._files.edit_slowly(fit, lambda project: gm.fit_to_flow_model(project, open_link(link)), news)

    def remove(self) -> None:
        self._document.edit("remove the flow model", lambda p: replace(p, links=replace(p.links, flow_model=None)))

    def _ask_place(self, link: gm.FlowModelLink, model: gm.FlowModel, problem: str = "") -> None:
        corner = "The lower left corner of the model's whole grid, inactive cells included."
        east, north = (parts.Number(corner, -1e11, value=value) for value in model.origin or (0, 0))
        rotation = parts.Number("About that corner, as MODFLOW counts it.", -360, 360, model.rotation, "°")
        system = QLineEdit(model.crs or "", placeholderText="As the project")
        system.setToolTip("A code such as EPSG:26910, or a full name.")
        units = [None, *UNIT_WORDS]
        unit = parts.combo("The unit of the model's widths and elevations.", lambda _: None)
        parts.offer(unit, ["As its files say", *map(str.capitalize, UNIT_WORDS.values())], units.index(link.unit))
        fields = {
            "East of the lower left corner": east,
            "North of the lower left corner": north,
            "Rotation, anticlockwise": rotation,
            "Coordinate system": system,
            "Unit of length": unit,
        }
        words = f"The model {problem}" if problem else _PLACE
        if ask(self._parent, "Place the flow model", words, fields, "Place"):
            origin = (east.value(), north.value())
            # A grid whose vertices are map coordinates has no corner, and must not be given one at 0, 0.
            given = origin if model.origin or any(origin) else None
            crs = system.text().strip() or None
            self.link(gm.FlowModelLink(Path(link.path), given, rotation.value(), crs, units[unit.currentIndex()]))
