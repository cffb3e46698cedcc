"""The page for the way in which bodies run, and in which the strata dip."""

from functools import partial
from pathlib import Path

import geomarkov as gm
from geomarkov.formats.cubes import read_cube
from geomarkov.project.siting import set_directions
from geomarkov.project.summary import angle_words
from geomarkov.site.cubes import Cube
from geomarkov.site.directions import STEEPEST
from geomarkov_gui.boreholes.desk import APEX, Desk
from geomarkov_gui.boreholes.site.choosers import CUBES, Chooser, Page
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts

_UNDRAWN = {"arrows": (), "apex": None}


class DirectionsPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        degrees = partial(parts.Number, value=0, suffix="°")
        self.azimuth = degrees("The bearing of the model's y axis, clockwise from north: downstream.", -360, 360)
        self.dip = degrees("How steeply the strata descend.", -STEEPEST, STEEPEST)
        self.toward = degrees("The bearing toward which the strata descend.", -360, 360)
        self.azimuth.valueChanged.connect(lambda value: self._set("change the azimuth", azimuth=value, **_UNDRAWN))
        self.dip.valueChanged.connect(lambda value: self._set("change the dip", dip=value))
        self.toward.valueChanged.connect(lambda value: self._set("change the dip's azimuth", dip_azimuth=value))
        self.way = parts.combo("Which way the strata descend.", self._turn_dip, ["downstream", "toward"])
        ways = [
            self.act("A fan from an apex", partial(desk.arm, APEX), "Then click the apex on the map."),
            self.act("Azimuths from a file…", partial(self.read, "azimuths", CUBES, partial(_from_file, "azimuth"))),
            self.act("Dips from a file…", partial(self.read, "dips", CUBES, partial(_from_file, "dip"))),
            None,
            self.act("The same everywhere", self._even, "Remove the arrows, the apex and angles from files."),
        ]
        self.varying = Chooser("Let the directions change across the site. Arrows are drawn on the map.", ways)
        self.summary = parts.label(style="faint", wrap=True)
        self.form.addRow("Azimuth", self.azimuth)
        self.form.addRow("Dip", parts.row(self.dip, self.way, self.toward, grow=0))
        self.form.addRow("Across the site", self.varying)
        self.form.addRow(self.summary)

    def refresh(self) -> None:
        project = self.document.project
        way, (x, y) = project.site.directions, (project.model.x, project.model.y)
        parts.show_value(self.azimuth, way.azimuth if isinstance(way.azimuth, float) else project.grid.rotation)
        parts.show_value(self.dip, way.dip if isinstance(way.dip, float) else 0)
        parts.show_value(self.toward, way.dip_azimuth or 0)
        self.azimuth.setEnabled(not way.varies)
        self.dip.setEnabled(isinstance(way.dip, float))
        self.way.setCurrentIndex(way.dip_azimuth is not None)
        self.toward.setVisible(way.dip_azimuth is not None)
        arrows = f"{len(way.arrows)} arrow{'s' * (len(way.arrows) > 1)}"
        words = ["a fan"] * bool(way.apex) + [arrows] * bool(way.arrows)
        cubes = {"azimuths": way.azimuth, "dips": way.dip}
        words += [f"{name} {angle_words(each)}" for name, each in cubes.items() if isinstance(each, Cube)]
        self.varying.say(", ".join(words).capitalize() or "No")
        ratio = y.typical_length / x.typical_length if x and y else 1
        times = "about" if abs(ratio - 1) < 0.05 else f"{parts.figure(ratio, 2)} times"
        lengths = f"Bodies are {times} as long downstream, along the model's y, as across."
        self.summary.setText(lengths + " Lengthen y in the Model for the azimuth to show." * (ratio < 1.2))

    def _set(self, text: str, **changes: object) -> None:
        self.edit(text, lambda project: set_directions(project, **changes))

    def _turn_dip(self, index: int) -> None:
        self._set("change the dip's azimuth", dip_azimuth=self.azimuth.value() if index else None)

    def _even(self) -> None:
        way = self.document.project.site.directions
        azimuth, dip = (None if isinstance(each, Cube) else each for each in (way.azimuth, way.dip))
        self._set("make the directions even", azimuth=azimuth, dip=dip or 0.0, **_UNDRAWN)


def _from_file(angle: str, project: gm.Project, path: Path) -> gm.Project:
    return set_directions(project, **{angle: read_cube(path, project.grid)}, **(_UNDRAWN if angle == "azimuth" else {}))
