"""The page for a section through holes, or along any line."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox

import geomarkov as gm
from geomarkov.runs.cross_sections import suggested_section, traverse_of
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.review.figures.page import Job, PrintedPage
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.line_map import LineMap

_DRAWING = "Click holes or places to add to the line. Drag it, or its points. Ctrl-click takes a point away."
_SUBJECTS = ("likeliest", "realization")


class SectionPage(PrintedPage):
    def __init__(self, document: Document, sitting: Sitting, files: Files) -> None:
        printing = {"title": "", "label": "A", "paper": "A4", "scale": None, "exaggeration": None, "corridor": None}
        super().__init__("section", document, sitting, files, printing)
        self.subject = parts.combo("What the section shows.", self.refresh, letters=14)
        self.smooth = parts.having(QCheckBox("Smooth"), checked=True)
        self.smooth.setToolTip("Draw contacts as smooth lines through the logs, and not as cells.")
        self.patterns = parts.having(QCheckBox("Patterns"), checked=True)
        self.patterns.setToolTip("Add lithology patterns, which survive a black-and-white printer.")
        self.choose_line = parts.button("Choose the line", "Show the map on which the line is drawn.", self._show_map)
        self.choose_line.setCheckable(True)
        self.map = LineMap()
        self._grid: gm.Grid | None = None
        for signal in (self.smooth.toggled, self.patterns.toggled, self.map.changed):
            signal.connect(self.refresh)

        clear = parts.button("Clear the line", "Start a new line.", lambda: self.map.set_line(()))
        advice = parts.label(_DRAWING, "faint", wrap=True)
        self._side = parts.holding(parts.column(self.map, advice, clear, margin=4, grow=0))
        self._side.hide()
        middle = parts.row(self.picture, self._side)
        middle.setStretch(0, 5)
        middle.setStretch(1, 3)
        above = parts.row(self.subject, self.smooth, self.patterns, None, self.choose_line, margin=5)
        below = parts.row(self.minus, None, self.arrange, self.keep, self.save, margin=5)
        self.setLayout(parts.having(parts.column(above, middle, below, grow=1), spacing=0))

    def forget(self) -> None:
        super().forget()
        self._grid = None

    def take_up(self, project: gm.Project) -> None:
        subjects = ["Most likely facies", "The realization on show"]
        parts.offer(self.subject, [*subjects, *(f"Probability of {name}" for name in project.names)])
        self.map.follow(project, ())
        if self._grid is None or not np.allclose(self._grid.outline(), project.grid.outline()):
            self._set_line(project, suggested_section(project))
        self._grid = project.grid

    def open_figure(self, figure: gm.SectionFigure) -> None:
        """Set the controls as a kept figure has them."""
        self.refresh()
        if not (run := self.sitting.run):
            return
        try:
            self._set_line(run.project, figure)
        except gm.InputError as error:
            self.document.report(error)
            return
        self.printing = {key: getattr(figure, key) for key in self.printing}
        if figure.show == "probability":
            self.subject.setCurrentText(f"Probability of {figure.facies}")
        else:
            self.subject.setCurrentIndex(_SUBJECTS.index(figure.show))
        if figure.show == "realization" and figure.realization in run.finished:
            self.sitting.step_to(run.finished.index(figure.realization))
        self.smooth.setChecked(figure.contacts == "smooth")
        self.patterns.setChecked(figure.patterns)
        self.refresh()

    def job(self, run: gm.Run) -> tuple[object, Job]:
        choice, line = self.subject.currentIndex(), self.map.line
        show = _SUBJECTS[choice] if choice < len(_SUBJECTS) else "probability"
        minus = self.subtracted(show == "probability")
        if len(line) < 2:
            raise gm.InputError("the section has no line yet. Click two holes or places on the map.")
        holes = run.project.boreholes
        named = dict(zip(zip(holes.x, holes.y, strict=True), holes.names, strict=True)) if holes else {}
        through = tuple(named[point] for point in line) if all(point in named for point in line) else ()
        figure = gm.SectionFigure(
            through=through,
            line=() if through else line,
            show=show,
            facies=run.project.names[choice - len(_SUBJECTS)] if show == "probability" else "",
            realization=self.sitting.index if show == "realization" else 0,
            contacts="smooth" if self.smooth.isChecked() else "cells",
            patterns=self.patterns.isChecked(),
            **self.printing,
        )
        return (figure, minus), partial(gm.cut_section, run, figure, minus=minus)

    def _set_line(self, project: gm.Project, figure: gm.SectionFigure) -> None:
        corners = traverse_of(project, figure).corners.tolist()
        with QSignalBlocker(self.map):
            self.map.set_line(tuple((east, north) for east, north in corners))

    def _show_map(self) -> None:
        self._side.setVisible(self.choose_line.isChecked())
