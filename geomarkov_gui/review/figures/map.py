"""The page for maps."""

from functools import partial

import geomarkov as gm
from geomarkov.arrays import round_number
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.review.figures.page import Job, PrintedPage
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts

_SUBJECTS = {
    "Thickness": ("thickness", ""),
    "Depth to the top": ("top", ""),
    "Probability at a depth": ("probability", "depth"),
    "Probability at an elevation": ("probability", "elevation"),
    "Chance of being thicker than": ("thicker", "thicker_than"),
    "Where to drill next": ("next-hole", ""),
}
"""For each choice, what a `MapFigure` shows, and which of its fields takes the length beside the choice."""


class MapPage(PrintedPage):
    def __init__(self, document: Document, sitting: Sitting, files: Files) -> None:
        super().__init__("map of a facies", document, sitting, files, {"title": "", "paper": "A4", "scale": None})
        self.subject = parts.combo("What the map shows.", self.refresh, list(_SUBJECTS))
        self.facies = parts.combo("The facies that is mapped.", self.refresh, letters=12)
        self.statistic = parts.combo("How the realizations are summed up.", self.refresh, ["Mean", "Percentile"])
        self.percentile = parts.Number("This share of the realizations have a lower value.", 0, 100, 10, " %")
        self.lengths = {
            "depth": parts.Number("How far below the ground.", 0),
            "elevation": parts.Number("The elevation of the map.", -1e12),
            "thicker_than": parts.Number("The total thickness that is to be exceeded.", 0),
        }
        self._grid: gm.Grid | None = None
        for field in (self.percentile, *self.lengths.values()):
            field.setFixedWidth(90)
            field.hide()  # until a map needs it
            field.valueChanged.connect(self.refresh)
        controls = (self.subject, *self.lengths.values(), self.facies, self.statistic, self.percentile)
        hint = parts.having(parts.label("Click the map for a forecast log.", "faint"), minimumWidth=1)
        below = parts.row(hint, self.minus, None, self.arrange, self.keep, self.save, margin=5)
        layout = parts.column(parts.row(*controls, None, margin=5), self.picture, below, grow=1)
        self.setLayout(parts.having(layout, spacing=0))

    def take_up(self, project: gm.Project) -> None:
        grid = project.grid
        parts.offer(self.facies, project.names, colours=[each.colour for each in project.facies])
        usual = {
            "depth": round_number(grid.extent[2] / 4),
            "elevation": float(f"{grid.origin[2] + grid.extent[2] / 2:.3g}"),
            "thicker_than": round_number(grid.extent[2] / 10),
        }
        for key, field in self.lengths.items():
            field.setSuffix(f" {project.unit}")
            if grid != self._grid:
                parts.show_value(field, usual[key])
        self._grid = grid

    def open_figure(self, figure: gm.MapFigure) -> None:
        """Set the controls as a kept figure has them."""
        self.refresh()
        length = next((key for key in self.lengths if getattr(figure, key) is not None), "")
        self.subject.setCurrentIndex(list(_SUBJECTS.values()).index((figure.show, length)))
        self.facies.setCurrentText(figure.facies)
        self.statistic.setCurrentIndex(figure.percentile is not None)
        if figure.percentile is not None:
            parts.show_value(self.percentile, figure.percentile)
        if length:
            parts.show_value(self.lengths[length], getattr(figure, length))
        self.printing = {key: getattr(figure, key) for key in self.printing}
        self.refresh()

    def job(self, run: gm.Run) -> tuple[object, Job]:
        show, length = _SUBJECTS[self.subject.currentText()]
        has_facies, has_statistic = show != "next-hole", show in ("thickness", "top")
        has_percentile = has_statistic and self.statistic.currentIndex() == 1
        self.facies.setVisible(has_facies)
        self.statistic.setVisible(has_statistic)
        self.percentile.setVisible(has_percentile)
        for key, field in self.lengths.items():
            field.setVisible(key == length)
        settings = dict(self.printing)
        if length:
            settings[length] = self.lengths[length].value()
        figure = gm.MapFigure(
            show,
            run.project.names[self.facies.currentIndex()] if has_facies else "",
            self.percentile.value() if has_percentile else None,
            **settings,
        )
        minus = self.subtracted(has_facies)
        return (figure, minus), partial(gm.make_map, run, figure, minus=minus)
