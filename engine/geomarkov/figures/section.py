"""A cross-section on a sheet: the geology, the logs, and all that is needed to read them."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.figures.contacts import Mesh, ground_along, mesh_of
from geomarkov.figures.labels import spread_out
from geomarkov.figures.patterns import Fill, fills_of
from geomarkov.figures.section_key import VEILS, draw_key, key_height
from geomarkov.figures.sheet import (
    FAINT,
    INK,
    SMALL_POINTS,
    Sheet,
    bands_of_colour,
    millimetres_in,
    ratio_words,
    round_down,
    round_up,
    shortened,
    text_width,
)
from geomarkov.runs.cross_sections import CrossSection, SectionHole
from geomarkov.site.traverse import bearing_of, compass_point

_LOG_WIDTH = 2.2
"""Millimetres. A narrower log shows no pattern."""
_NAME_PITCH = 3.1
"""Millimetres between upright names."""
_LONGEST_NAME = 32.0
_ROOM_LEFT = 15.0
_ROOM_RIGHT = 10.0
_ROOM_BELOW = 11.0
_PADDING = 2.5
"""Millimetres between the ends of the line and the frame, so that the end logs are whole."""
_TALLEST = 0.45
"""Unless it is asked for, exaggeration stops where the section is this share as tall as it is long."""


@dataclass(frozen=True)
class _Scales:
    """Millimetres on the sheet for one unit along the line and one upward, and the ratio if there is one to state."""

    along: float
    upward: float
    ratio: float | None


def draw_section(section: CrossSection, sheet: Sheet) -> None:
    """Draw a section on a sheet."""
    project, length = section.project, section.traverse.length
    sheet.entitle(section.heading, project, section.count)
    low, high = _elevations_shown(section)
    room_along = sheet.right - sheet.left - _ROOM_LEFT - _ROOM_RIGHT - 2 * _PADDING
    along, ratio = _horizontal_scale(section, sheet, room_along)
    holes = holes_with_room(section, 2 * _LOG_WIDTH / along)
    names_height = 5 + max((text_width(_label(hole, project.unit), SMALL_POINTS) for hole in holes), default=4)
    floor = sheet.bottom + key_height(section, sheet) + _ROOM_BELOW
    room_upward = max(sheet.top - names_height - floor, 10)
    scales = _Scales(along, along * _exaggeration(section, sheet, along * (high - low), room_upward, along), ratio)

    width, height = length * along + 2 * _PADDING, (high - low) * scales.upward
    left = sheet.left + _ROOM_LEFT + (room_along - length * along) / 2
    bottom = floor + (room_upward - height) / 2
    axes = sheet.plot = sheet.axes(left, bottom, width, height)
    axes.set(xlim=(-_PADDING / along, length + _PADDING / along), ylim=(low, high))
    axes.set(xlabel=f"Distance along the section ({project.unit})", ylabel=f"Elevation ({project.unit})")
    axes.tick_params(right=True, labelright=True)

    fills = fills_of(project.facies, section.figure.patterns)
    colours = _draw_geology(axes, section, fills)
    _draw_logs(axes, holes, fills, _LOG_WIDTH / along)
    _name_holes(sheet, holes, project.unit, left + _PADDING, bottom + height, scales, high, length)
    _label_ends(sheet, section, left, left + width, bottom + height)
    _mark_bends(axes, section)
    draw_key(sheet, section, fills, colours, holes, along, _scale_words(scales, sheet))


def holes_with_room(section: CrossSection, least_gap: float) -> list[SectionHole]:
    """Return the holes that are drawn, in order: those asked for, and the nearest others that overlap none."""
    drawn: list[SectionHole] = []
    for hole in section.holes:
        is_clear = all(abs(hole.distance - other.distance) >= least_gap for other in drawn)
        if is_clear or hole.name in section.figure.through:
            drawn.append(hole)
    return sorted(drawn, key=lambda hole: hole.distance)


def _elevations_shown(section: CrossSection) -> tuple[float, float]:
    layers = np.flatnonzero(section.active.any(axis=1))
    low, high = section.levels[layers[0]], section.levels[layers[-1] + 1]
    # A collar or the ground may stand above the grid. Holes that reach below it are cut off.
    highest = max([high, *(hole.beds[-1, 1] for hole in section.holes)])
    return float(low), float(highest + 0.04 * (high - low))


def _horizontal_scale(section: CrossSection, sheet: Sheet, room: float) -> tuple[float, float | None]:
    figure, unit = section.figure, millimetres_in(section.project.unit)
    largest = room / section.traverse.length
    if not sheet.paper or unit is None:
        return largest, None
    ratio = figure.scale or round_up(unit / largest)
    if unit / ratio > largest * (1 + 1e-9):
        raise InputError(
            f"at {ratio_words(ratio)} the section is too long for {sheet.paper}. Choose larger paper, or a scale of "
            f"{ratio_words(round_up(unit / largest))}."
        )
    return unit / ratio, ratio


def _exaggeration(section: CrossSection, sheet: Sheet, true_height: float, room: float, along: float) -> float:
    asked, most = section.figure.exaggeration, room / true_height
    if asked is None:
        tallest = max(_TALLEST * section.traverse.length * along / true_height, 1)
        return round_down(min(most, tallest), (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9))
    if asked <= most:
        return asked
    if not sheet.paper:
        return round_down(most)
    raise InputError(
        f"with a vertical exaggeration of {asked:g} the section is too tall for {sheet.paper}. Choose larger paper, "
        f"a smaller scale, or an exaggeration of {round_down(most):g}."
    )


def _scale_words(scales: _Scales, sheet: Sheet) -> list[str]:
    words = [f"Vertical exaggeration ×{scales.upward / scales.along:.4g}"]
    if scales.ratio:
        words.append(f"Horizontal scale {ratio_words(scales.ratio)} on {sheet.paper}")
    return words


def probability_bands(section: CrossSection, mesh: Mesh) -> tuple[Floats, list[Path]]:
    """Return the levels of a section of probability, and the outline of all that lies above each but the last."""
    levels = np.linspace(0, 1, 11) if section.minus is None else np.linspace(-0.9, 0.9, 10)
    probability = mesh.scores[section.project.names.index(section.figure.facies)]
    return levels, [mesh.site(), *(mesh.region(probability - level + 1e-9) for level in levels[1:-1])]


def _draw_geology(axes: Axes, section: CrossSection, fills: list[Fill]) -> ScalarMappable | None:
    """Paint the facies, or else a probability, whose colours are then returned."""
    mesh, colours = mesh_of(section), None
    if section.figure.show == "probability":
        levels, regions = probability_bands(section, mesh)
        colours = bands_of_colour(levels, "YlGnBu" if section.minus is None else "RdBu")
        for band, region in enumerate(regions):
            axes.add_artist(PathPatch(region, fc=colours.cmap(band), lw=0))
    else:
        bodies = [mesh.body(code) for code in range(len(fills))]
        for fill, body in zip(fills, bodies, strict=True):
            fill.paint(axes, body)
        axes.add_artist(PathPatch(Path.make_compound_path(*bodies), fill=False, ec=INK, lw=0.3, zorder=2))
        if section.figure.show == "likeliest":
            for below, opacity in VEILS:
                unsure = mesh.region(below - 1e-9 - mesh.scores.max(axis=0))
                axes.add_artist(PathPatch(unsure, fc="white", alpha=opacity, lw=0, zorder=3))
    axes.add_artist(PathPatch(mesh.site(), fill=False, ec=INK, lw=0.4, zorder=4))
    if section.project.site.ground:
        distances = np.union1d(np.linspace(0, section.traverse.length, 400), section.traverse.stations)
        axes.plot(distances, ground_along(section, distances), color=INK, lw=1.1, zorder=4)
    return colours


def log_outlines(hole: SectionHole, width: float) -> list[Floats]:
    """Return the corners of each interval of a log, as a closed ring."""
    rings = []
    for base, top, at_base, at_top in hole.beds:
        x = np.array([at_base, at_base, at_top, at_top, at_base]) + width / 2 * np.array([-1, 1, 1, -1, -1])
        rings.append(np.column_stack([x, [base, base, top, top, base]]))
    return rings


def _draw_logs(axes: Axes, holes: list[SectionHole], fills: list[Fill], width: float) -> None:
    for hole in holes:
        intervals = [Path(ring, closed=True) for ring in log_outlines(hole, width)]
        for code in np.unique(hole.codes):
            fill = fills[code] if code >= 0 else Fill("Not logged", "#ffffff", None)
            own = (each for each, its_code in zip(intervals, hole.codes, strict=True) if its_code == code)
            fill.paint(axes, Path.make_compound_path(*own), zorder=6)
        sides = hole.beds[:, [2, 0, 3, 1]].reshape(-1, 2)
        half = np.array([width / 2, 0])
        casing = Path(np.vstack([sides - half, (sides + half)[::-1], sides[:1] - half]), closed=True)
        axes.add_artist(PathPatch(casing, fc="white", ec="white", lw=1.8, zorder=5))
        dashes = (0, (3, 1.2)) if hole.offset else "solid"
        axes.add_artist(PathPatch(casing, fill=False, ec="black", lw=0.6, ls=dashes, zorder=7))


def _label(hole: SectionHole, unit: str) -> str:
    name = shortened(hole.name, _LONGEST_NAME, SMALL_POINTS)
    return f"{name} ({offset_words(hole, unit)})" if hole.offset else name


def offset_words(hole: SectionHole, unit: str) -> str:
    """Say how far from the line a hole is, and on which side, such as "12 m NE"."""
    offset = f"{hole.offset:,.0f}" if hole.offset >= 9.5 else f"{hole.offset:.2g}"
    return f"{offset} {unit} {compass_point(45 * round(hole.bearing / 45))}"


def _name_holes(
    sheet: Sheet,
    holes: list[SectionHole],
    unit: str,
    start: float,
    top: float,
    scales: _Scales,
    high: float,
    length: float,
) -> None:
    """Write the names upright above the frame, whose `top` is at the elevation `high`, with a line to each collar."""
    if not holes:
        return
    collars = start + scales.along * np.array([hole.distance for hole in holes])
    places = spread_out(collars, _NAME_PITCH, start, start + scales.along * length)
    for hole, collar, place in zip(holes, collars, places, strict=True):
        level = top - (high - max(hole.beds[-1, 1], sheet.plot.get_ylim()[0] if sheet.plot else high)) * scales.upward
        sheet.line([collar, collar, place], [level, top + 0.5, top + 2.5], FAINT, 0.35)
        colour = FAINT if hole.offset else INK
        sheet.text(place, top + 3, _label(hole, unit), rotation=90, ha="center", va="bottom", size=6.5, color=colour)


def _label_ends(sheet: Sheet, section: CrossSection, left: float, right: float, top: float) -> None:
    label, corners = section.figure.label, section.traverse.corners
    overall = bearing_of(corners[-1] - corners[0])
    ends = ((left - 4.5, label, overall + 180), (right + 4.5, f"{label}′", overall))
    for x, letter, bearing in ends:
        sheet.text(x, top + 7, letter, ha="center", size=11, weight="bold")
        sheet.text(x, top + 3.2, compass_point(bearing), ha="center")


def _mark_bends(axes: Axes, section: CrossSection) -> None:
    """Mark each bend, and write the bearing of each leg that has room for it."""
    stations, length = section.traverse.stations, section.traverse.length
    for station in stations[1:-1]:
        axes.axvline(station, color=INK, lw=0.4, ls=(0, (6, 2, 1, 2)), zorder=4)
    backing = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}
    for start, end, bearing in zip(stations, stations[1:], section.traverse.bearings, strict=False):
        if end - start > length / 14:
            words = f"{round(bearing) % 360:03d}° →"
            style = {"ha": "center", "va": "bottom", "size": SMALL_POINTS, "bbox": backing, "zorder": 8}
            axes.text((start + end) / 2, 0.015, words, transform=axes.get_xaxis_transform(), **style)  # type: ignore[arg-type]
