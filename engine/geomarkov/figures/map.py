"""A map on a sheet, with north upward."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import MaxNLocator

from geomarkov.errors import InputError
from geomarkov.figures.labels import name_points
from geomarkov.figures.sheet import (
    INK,
    LINE_PITCH,
    SMALL_POINTS,
    Sheet,
    bands_of_colour,
    millimetres_in,
    ratio_words,
    round_up,
    wrapped,
)
from geomarkov.formats.crs import crs_name
from geomarkov.project.figures import SectionFigure
from geomarkov.runs.cross_sections import traverse_of
from geomarkov.runs.maps import FaciesMap, out_to_the_edges
from geomarkov.site.boundaries import boundary_rings, broken_line

_KEY_WIDTH = 46.0
_ROOM_FOR_TICKS = 11.0
_MARGIN = 1.02
"""The frame is at least this many times as large as the grid."""
_RED = "#c62828"
_NOTES = {
    "thickness": "The thickness is the sum of all beds of the facies within the model.",
    "thicker": "The thickness is the sum of all beds of the facies within the model.",
    "top": "Blank where fewer than half of the realizations have the facies.",
    "probability": "Blank where this level lies outside the model.",
    "next-hole": "Stars are the best places, in order. Each allows for those before it.",
}
_SHORTEST_LABELLED = 45.0
"""A contour shorter than this many millimetres gets no number, which would hide it."""


def draw_map(made: FaciesMap, sheet: Sheet, sections: tuple[SectionFigure, ...] = ()) -> None:
    """Draw a map on a sheet, with the lines of any sections."""
    project = made.project
    sheet.entitle(made.heading, project, made.count)
    left, bottom = sheet.left + _ROOM_FOR_TICKS, sheet.bottom + _ROOM_FOR_TICKS
    room = np.maximum([sheet.right - _KEY_WIDTH - 5 - left, sheet.top - 1 - bottom], 10)
    outline = project.grid.outline()
    middle, span = (outline.min(axis=0) + outline.max(axis=0)) / 2, np.ptp(outline, axis=0)
    mm_a_unit, ratio = _scale(made, sheet, float((room / span).min()))
    axes = sheet.plot = sheet.axes(left, bottom, *room)
    low, high = middle - room / mm_a_unit / 2, middle + room / mm_a_unit / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), autoscale_on=False)
    axes.set(xlabel=f"East ({project.unit})", ylabel=f"North ({project.unit})")
    axes.xaxis.set_major_locator(MaxNLocator(max(int(room[0] / 25), 2), steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(max(int(room[1] / 25), 2), steps=[1, 2, 5, 10]))
    axes.tick_params(top=True, right=True, labelsize=SMALL_POINTS)
    axes.tick_params("y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")

    colours = _draw_values(axes, made, mm_a_unit)
    rings = boundary_rings(outline if project.site.boundary is None else project.site.boundary)
    axes.plot(*broken_line(rings).T, color=INK, lw=0.6)
    _draw_lines(axes, made, sections)
    for number, (east, north) in enumerate(made.best_places, 1):
        axes.plot(east, north, "*", ms=12, mfc=_RED, mec="white", mew=0.6, zorder=6)
        backing = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": _RED, "lw": 0.5}
        axes.annotate(str(number), (east, north), (7, 6), textcoords="offset points", weight="bold", bbox=backing)
    notes = [_NOTES[made.figure.show], _draw_holes(sheet, axes, made)]
    if project.crs:
        notes.append(f"Coordinates: {crs_name(project.crs)}.")
    _draw_key(sheet, made, colours, mm_a_unit, ratio, " ".join(notes))


def _scale(made: FaciesMap, sheet: Sheet, largest: float) -> tuple[float, float | None]:
    """Return the millimetres for one unit, and the ratio if there is one to state."""
    unit = millimetres_in(made.project.unit)
    if not sheet.paper or unit is None:
        return largest / _MARGIN, None
    ratio = made.figure.scale or round_up(_MARGIN * unit / largest)
    if unit / ratio > largest:
        raise InputError(
            f"at {ratio_words(ratio)} the map is too large for {sheet.paper}. Choose larger paper, or a scale of "
            f"{ratio_words(round_up(unit / largest))}."
        )
    return unit / ratio, ratio


def _draw_values(axes: Axes, made: FaciesMap, mm_a_unit: float) -> ScalarMappable:
    levels = made.levels
    colours = bands_of_colour(levels, "YlGnBu" if made.minus is None else "RdBu")
    east, north, values = out_to_the_edges(made.values, made.project.grid)
    if not np.isfinite(values).any():
        return colours
    # A flat stretch that lies just on a level would be traced as a maze; this counts it with the band above.
    hair = 1e-9 * np.ptp(levels)
    values = np.ma.masked_invalid(np.clip(values + hair, levels[0] + hair, levels[-1] - hair))
    axes.contourf(east, north, values, levels, cmap=colours.cmap, norm=colours.norm)
    crossed = [level for level in levels if values.min() < level < values.max()]
    if crossed:
        lines = axes.contour(east, north, values, crossed, colors=INK, linewidths=0.25, linestyles="solid", alpha=0.6)
        places = _places_for_numbers(made, mm_a_unit)
        if places:
            for label in axes.clabel(lines, fmt="%g", fontsize=5.5, inline_spacing=2, manual=places):
                label.set_alpha(1)
    return colours


def _places_for_numbers(made: FaciesMap, mm_a_unit: float) -> list[tuple[float, float]]:
    """Return a point on each of the longer contours, as far as can be from the holes and from the other points."""
    from scipy.spatial import KDTree

    holes = made.project.boreholes
    taken = np.column_stack([holes.x, holes.y]) if holes else np.empty((0, 2))
    taken = np.vstack([taken, made.project.grid.outline()])
    lines = [(np.hypot(*np.diff(line, axis=0).T).sum() * mm_a_unit, line) for _, line in made.contours()]
    places = []
    for length, line in sorted(lines, key=lambda each: -each[0])[:30]:
        inner = line[len(line) // 5 : len(line) - len(line) // 5]
        clearance = KDTree(taken).query(inner)[0] * mm_a_unit
        if length >= _SHORTEST_LABELLED and clearance.max() > 6:
            east, north = inner[clearance.argmax()]
            places.append((east, north))
            taken = np.vstack([taken, places[-1]])
    return places


def _draw_lines(axes: Axes, made: FaciesMap, sections: tuple[SectionFigure, ...]) -> None:
    for figure in sections:
        corners = traverse_of(made.project, figure).corners
        axes.plot(*corners.T, color=_RED, lw=0.9, zorder=3)
        ends = ((figure.label, corners[0], corners[1]), (f"{figure.label}′", corners[-1], corners[-2]))
        for letter, end, before in ends:
            beyond = 9 * (end - before) / np.hypot(*(end - before))
            axes.annotate(
                letter, end, beyond, textcoords="offset points", ha="center", va="center", weight="bold", color=_RED
            )


def _draw_holes(sheet: Sheet, axes: Axes, made: FaciesMap) -> str:
    """Draw and name the holes, and return a note on them."""
    if not (holes := made.project.boreholes):
        return ""
    used = np.array([name not in holes.off for name in holes.names])
    points, names = np.column_stack([holes.x, holes.y])[used], np.array(holes.names)[used].tolist()
    axes.plot(*points.T, "o", ms=3.2 if len(names) < 200 else 2.2, mfc=INK, mec="white", mew=0.4, zorder=5)
    written = name_points(sheet, axes, names, points, 6 if len(names) < 50 else 5)
    if written == len(names):
        return "Dots are boreholes."
    return f"Dots are boreholes; {written:,} of the {len(names):,} have room for a name."


def _draw_key(
    sheet: Sheet, made: FaciesMap, colours: ScalarMappable, mm_a_unit: float, ratio: float | None, notes: str
) -> None:
    x, y = sheet.right - _KEY_WIDTH, sheet.top - 2.5
    for line in wrapped(made.quantity, _KEY_WIDTH - 6):
        sheet.text(x, y, line, weight="bold")
        y -= LINE_PITCH
    height = float(np.clip(y - sheet.bottom - 48, 20, 70))
    sheet.colour_bar(colours, (x, y - height - 1, 6, height))
    sheet.north_arrow(x + _KEY_WIDTH - 12, y - 16, 10)
    y -= height + 12
    sheet.scale_bar(x + 1, y, _KEY_WIDTH, mm_a_unit, made.project.unit)
    y -= 3.5
    if ratio:
        sheet.text(x, y, f"Scale {ratio_words(ratio)} on {sheet.paper}")
        y -= LINE_PITCH
    if not np.isfinite(made.values).any():
        notes = f"No column has a value. {notes}"
    sheet.paragraph(x, y, _KEY_WIDTH, notes)
