"""The band under a section: its legend, scale, notes and key map."""

import math

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.patches import PathPatch

from geomarkov.figures.patterns import Fill, box
from geomarkov.figures.sheet import FAINT, INK, LINE_PITCH, RULE, SMALL_POINTS, Sheet, shortened
from geomarkov.runs.cross_sections import CrossSection, SectionHole
from geomarkov.site.boundaries import boundary_rings, broken_line

VEILS = ((0.7, 0.35), (0.5, 0.45))
"""Where the likeliest facies has a probability below the first of each pair, white is laid on with the second's
opacity. The veils add up."""

_ROW = 5.0
"""Millimetres from one swatch to the next."""
_SWATCH = (8.0, 3.8)
_FEWEST_ROWS = 5
_MOST_COLUMNS = 3


def key_height(section: CrossSection, sheet: Sheet) -> float:
    """Return how many millimetres the band takes."""
    return (9 if sheet.paper else 5) + _ROW * _legend_rows(section)


def _legend_rows(section: CrossSection) -> int:
    return max(_FEWEST_ROWS, math.ceil(len(section.project.names) / _MOST_COLUMNS))


def draw_key(
    sheet: Sheet,
    section: CrossSection,
    fills: list[Fill],
    colours: ScalarMappable | None,
    holes: list[SectionHole],
    mm_a_unit: float,
    scale_words: list[str],
) -> None:
    """Draw the band. `colours` are those of a probability, and `holes` those that were drawn."""
    height, width = key_height(section, sheet), sheet.right - sheet.left
    top = sheet.bottom + height - 2
    sheet.line([sheet.left, sheet.right], [top + 3] * 2, RULE)
    map_width = min(0.2 * width, 1.7 * height)
    rows = _legend_rows(section)
    column_width = min(36.0, 0.2 * width, 0.4 * width / math.ceil(len(fills) / rows))
    sheet.text(sheet.left, top, "Facies" if colours is None else "Facies in the logs", weight="bold")
    x = sheet.left + draw_legend(sheet, fills, sheet.left, top - _ROW, rows, column_width)

    if colours is not None:
        bar_width = min(55.0, 0.22 * width)
        quantity = "Probability" if section.minus is None else "Difference in probability"
        sheet.text(x, top, shortened(quantity, bar_width, bold=True), weight="bold")
        sheet.colour_bar(colours, (x + 1, top - 7, bar_width, 3.5))
        x += bar_width + 8
    elif section.figure.show == "likeliest":
        x += _draw_fading(sheet, fills[int(section.shares.sum(axis=(1, 2)).argmax())], x, top)

    room = sheet.right - map_width - 5 - x
    sheet.scale_bar(x + 1, top - 3, min(room, 60), mm_a_unit, section.project.unit)
    y = top - 6.5
    for words in scale_words:
        sheet.text(x, y, words)
        y -= LINE_PITCH
    sheet.paragraph(x, y + 1.2, room, _notes(section, holes))
    _draw_key_map(sheet, section, holes, (sheet.right - map_width, sheet.bottom, map_width, height - 1))


def draw_legend(sheet: Sheet, fills: list[Fill], left: float, top: float, rows: int, column_width: float) -> float:
    """Draw a swatch and a name for each facies, in columns, and return the width that they take."""
    for index, fill in enumerate(fills):
        x, y = left + column_width * (index // rows), top - _ROW * (index % rows)
        _swatch(sheet, fill, x, y)
        sheet.text(x + _SWATCH[0] + 1.5, y, shortened(fill.name, column_width - _SWATCH[0] - 3))
    return column_width * math.ceil(len(fills) / rows)


def _swatch(sheet: Sheet, fill: Fill, x: float, y: float, veil: float = 0) -> None:
    outline = box(x, y - _SWATCH[1] / 2, *_SWATCH)
    fill.paint(sheet.overlay, outline)
    sheet.overlay.add_artist(PathPatch(outline, fc=(1, 1, 1, veil), ec=INK, lw=0.4, zorder=2))


def _draw_fading(sheet: Sheet, fill: Fill, x: float, top: float) -> float:
    (sure, light), (unsure, heavy) = VEILS
    steps = {
        f"{100 * sure:.0f} % or more": 0.0,
        f"{100 * unsure:.0f} to {100 * sure:.0f} %": light,
        f"under {100 * unsure:.0f} %": 1 - (1 - light) * (1 - heavy),
    }
    sheet.text(x, top, "Its probability", weight="bold")
    for row, (words, veil) in enumerate(steps.items(), 1):
        _swatch(sheet, fill, x, top - _ROW * row, veil)
        sheet.text(x + _SWATCH[0] + 1.5, top - _ROW * row, words)
    return 34.0


def _notes(section: CrossSection, holes: list[SectionHole]) -> str:
    notes, unit = [], section.project.unit
    if any(hole.offset for hole in holes):
        corridor = float(f"{section.corridor:.3g}")
        notes.append(f"Dashed logs are projected from up to {corridor:,g} {unit} away, and may differ.")
    if hidden := len(section.holes) - len(holes):
        notes.append(f"Holes left out for lack of room: {hidden}.")
    if any((hole.codes < 0).any() for hole in holes):
        notes.append("White in a log was not logged.")
    if section.share_off_site > 0.005:
        notes.append(f"{100 * section.share_off_site:.0f} % of the line lies outside the model, and is blank.")
    if section.figure.show == "realization":
        notes.append("A realization is one of many that fit the holes.")
    return " ".join(notes)


def _draw_key_map(
    sheet: Sheet, section: CrossSection, drawn: list[SectionHole], place: tuple[float, float, float, float]
) -> None:
    project, corners = section.project, section.traverse.corners
    left, bottom, width, height = place
    axes = sheet.axes(*place)
    outline = project.grid.outline() if project.site.boundary is None else project.site.boundary
    axes.fill(*outline.T, fc="#f1f3f5", lw=0)
    axes.plot(*broken_line(boundary_rings(outline)).T, color=FAINT, lw=0.4)
    if holes := project.boreholes:
        is_drawn = np.isin(holes.names, [hole.name for hole in drawn])
        axes.plot(holes.x[~is_drawn], holes.y[~is_drawn], "o", ms=1.2, mew=0, color=FAINT)
        axes.plot(holes.x[is_drawn], holes.y[is_drawn], "o", ms=2.2, mew=0, color=INK, zorder=4)
    axes.plot(*corners.T, color="#c62828", lw=1.1, zorder=3)
    label = section.figure.label
    for letter, end, before in ((label, corners[0], corners[1]), (f"{label}′", corners[-1], corners[-2])):
        beyond = 5.5 * (end - before) / np.hypot(*(end - before))
        axes.annotate(letter, end, beyond, textcoords="offset points", ha="center", va="center", weight="bold")
    shown = np.vstack([outline, corners])
    middle, span = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.ptp(shown, axis=0)
    half = np.array([width, height]) / 2 * max(span[0] / (width - 12), span[1] / (height - 7))
    axes.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_color(RULE)
    sheet.north_arrow(left + width - 2.5, bottom + height - 8.5, 4.5)
    sheet.text(left + 1, bottom + 1.8, "Key map", size=SMALL_POINTS - 1, color=FAINT)
