"""A section as a drawing for CAD."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.path import Path as Outline

from geomarkov.figures.contacts import ground_along, mesh_of
from geomarkov.figures.section import holes_with_room, log_outlines, offset_words, probability_bands
from geomarkov.runs.cross_sections import CrossSection

_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7}
"""The codes of the header's $INSUNITS."""
_LETTER = 1 / 130
"""The height of text, and the width of a log, as a share of the section's length: about 2 mm on A4."""


class _Drawing:
    """Takes distances and elevations, and stretches the elevations by the exaggeration."""

    def __init__(self, unit: str, exaggeration: float, letter: float) -> None:
        from ezdxf.filemanagement import new

        self.document = new("R2010", units=_UNITS.get(unit, 0))
        self._space = self.document.modelspace()
        self._stretch = np.array([1, exaggeration])
        self._letter = letter

    def _on(self, layer: str) -> dict[str, Any]:
        layer = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", layer)[:200]
        if layer not in self.document.layers:
            self.document.layers.add(layer)
        return {"layer": layer}

    def line(self, layer: str, points: Any, closed: bool = False) -> None:
        self._space.add_lwpolyline((points * self._stretch).tolist(), close=closed, dxfattribs=self._on(layer))

    def area(self, layer: str, rings: list[Any], colour: str | None) -> None:
        """Draw closed rings and, given a colour, fill them. A ring within another is a hole in it."""
        if rings and colour:
            hatch = self._space.add_hatch(dxfattribs=self._on(layer))
            hatch.rgb = (int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16))
            for ring in rings:
                hatch.paths.add_polyline_path((ring[:-1] * self._stretch).tolist(), flags=0)
        for ring in rings:
            self.line(layer, ring[:-1], closed=True)

    def text(self, layer: str, words: str, distance: float, elevation: float, rotation: float = 0) -> None:
        place = {"insert": (distance, elevation * self._stretch[1]), **self._on(layer)}
        self._space.add_text(" ".join(words.split()), height=self._letter, rotation=rotation, dxfattribs=place)


def write_dxf(section: CrossSection, path: Path) -> None:
    """Write a section with x as the distance and y as the elevation, times any exaggeration that was asked for."""
    project, length = section.project, section.traverse.length
    exaggeration, letter = section.figure.exaggeration or 1, _LETTER * length
    drawing, mesh = _Drawing(project.unit, exaggeration, letter), mesh_of(section)
    if section.figure.show == "probability":
        levels, regions = probability_bands(section, mesh)
        for level, region in zip(levels[1:], regions[1:], strict=False):
            drawing.area(f"PROBABILITY {level:.1f}", _rings(region), None)
    else:
        for code, facies in enumerate(project.facies):
            drawing.area(f"FACIES {facies.name}", _rings(mesh.body(code)), facies.colour)
    if project.site.ground:
        drawing.line("GROUND", np.column_stack([mesh.distances, ground_along(section, mesh.distances)]))
    line_height = 1.8 * letter / exaggeration
    for hole in holes_with_room(section, 1.5 * letter):
        for ring, code in zip(log_outlines(hole, letter), hole.codes, strict=True):
            drawing.area("LOGS", [ring], project.facies[code].colour if code >= 0 else None)
        words = f"{hole.name} ({offset_words(hole, project.unit)})" if hole.offset else hole.name
        drawing.text("NAMES", words, hole.distance + letter / 2, hole.beds[-1, 1] + line_height, rotation=90)
    _annotate(drawing, section, letter, line_height)
    drawing.document.saveas(path)


def _rings(outline: Outline) -> list[Any]:
    starts = np.flatnonzero(np.asarray(outline.codes) == Outline.MOVETO)
    return [ring for ring in np.split(np.asarray(outline.vertices), starts) if len(ring) > 3]


def _annotate(drawing: _Drawing, section: CrossSection, letter: float, line_height: float) -> None:
    """Draw the two axes and, below them, the title, the ends' coordinates and the legend."""
    from matplotlib.ticker import MaxNLocator

    low, high, length = section.levels[0], section.levels[-1], section.traverse.length
    drawing.line("AXES", np.array([(0, high), (0, low), (length, low), (length, high)]))
    for level in MaxNLocator(int(np.clip((high - low) / line_height / 2, 1, 8))).tick_values(low, high):
        if low <= level <= high:
            drawing.line("AXES", np.array([(-letter, level), (0, level)]))
            drawing.text("AXES", f"{level:g}", -6 * letter, level)
    for distance in MaxNLocator(8).tick_values(0, length):
        if distance <= length:
            drawing.line("AXES", np.array([(distance, low), (distance, low - line_height / 2)]))
            drawing.text("AXES", f"{distance:g}", distance, low - 1.3 * line_height)
    label, (start, end) = section.figure.label, section.traverse.corners[[0, -1]]
    lines = [
        section.heading,
        f"{label} is at {start[0]:.10g}, {start[1]:.10g}, and {label}′ at {end[0]:.10g}, {end[1]:.10g}.",
        f"Lengths are in {section.project.unit}. Vertical exaggeration ×{section.figure.exaggeration or 1:g}.",
    ]
    for row, words in enumerate(lines, 3):
        drawing.text("TITLE", words, 0, low - row * line_height)
    for row, facies in enumerate(section.project.facies, 7):
        base = low - row * line_height
        corners = np.array([(0, 0), (3, 0), (3, 0.7), (0, 0.7), (0, 0)]) * (letter, line_height) + (0, base)
        drawing.area("LEGEND", [corners], facies.colour)
        drawing.text("LEGEND", facies.name, 4 * letter, base)
