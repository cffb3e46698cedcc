"""Histograms of volumes, and the forecast log."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geomarkov.arrays import Floats
from geomarkov.figures.patterns import Fill, box, fills_of
from geomarkov.figures.section_key import draw_legend
from geomarkov.figures.sheet import INK, SMALL_POINTS, Sheet, shortened
from geomarkov.runs.forecast_log import ForecastLog
from geomarkov.runs.volumes import PERCENTILES, Volumes

_MULTIPLES = {0: "", 3: "thousand ", 6: "million "}


def volume_words(volume: float) -> str:
    """Return a volume to three figures, which is as many as realizations can tell."""
    return f"{float(f'{volume:.3g}'):,.15g}"


def draw_volumes(volumes: Volumes, sheet: Sheet) -> None:
    """Draw a histogram for each facies, under its 10, 50 and 90 % values."""
    project = volumes.project
    sheet.entitle(volumes.heading, project, len(volumes.values))
    note = (
        f"Bulk volumes, of {volume_words(volumes.total)} {project.unit}³ in all. P10 is the volume that 10 % of the "
        "realizations fall below. The spread is that of this model alone: another model may lie outside it."
    )
    top = sheet.paragraph(sheet.left, sheet.top, sheet.right - sheet.left, note) - 2
    power = min(3 * int(math.log10(max(volumes.values.max(), 1)) // 3), 6)
    unit = f"{_MULTIPLES[power]}{project.unit}³"
    count = len(project.names)
    columns = count if count < 3 else math.ceil(math.sqrt(count))
    width, height = (sheet.right - sheet.left) / columns, (top - sheet.bottom) / math.ceil(count / columns)
    for code, fill in enumerate(fills_of(project.facies)):
        left, upper = sheet.left + width * (code % columns) + 11, top - height * (code // columns)
        sheet.text(left, upper - 2, shortened(f"{fill.name} ({unit})", width - 12, bold=True), weight="bold")
        marks = volumes.percentiles[code] / 10**power
        words = ", ".join(
            f"P{percent} = {volume_words(mark)}" for percent, mark in zip(PERCENTILES, marks, strict=True)
        )
        sheet.text(left, upper - 5.5, shortened(words, width - 12, SMALL_POINTS), size=SMALL_POINTS)
        axes = sheet.axes(left, upper - height + 11, width - 15, max(height - 19, 2))
        _histogram(axes, volumes.values[:, code] / 10**power, marks, fill)
        axes.set(xlabel=f"Volume ({unit})", ylabel="Realizations")


def _histogram(axes: Axes, values: Floats, marks: Floats, fill: Fill) -> None:
    spread = np.ptp(values) or 0.02 * values.max() or 1.0
    bins = int(np.clip(math.sqrt(2 * len(values)), 5, 25))
    limits = max(values.min() - spread / 20, 0), values.max() + spread / 20
    axes.hist(values, bins, range=limits, color=fill.colour, ec=INK, lw=0.4)
    for mark, dashes in zip(marks, ("--", "-", "--"), strict=True):
        axes.axvline(mark, color=INK, lw=0.9, ls=dashes)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=SMALL_POINTS)


def draw_log(log: ForecastLog, sheet: Sheet) -> None:
    """Draw the probabilities by depth, the likeliest facies, and a few realizations."""
    project = log.project
    sheet.entitle(log.heading, project, log.count)
    fills, cell = fills_of(project.facies), project.grid.cell[2]
    left, bottom = sheet.left + 14, sheet.bottom + 11
    width, height = max(sheet.right - 50 - left, 30), max(sheet.top - 6 - bottom, 10)
    tops = log.depths - cell / 2
    depths = (tops[0] + cell, min(tops[-1], 0))

    chances = sheet.axes(left, bottom, 0.52 * width - 9, height)
    chances.set(xlim=(0, 1), ylim=depths, xlabel="Probability", ylabel=f"Depth below the ground ({project.unit})")
    chances.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.0f} %"))
    sheet.text(left, bottom + height + 3, "What a hole would meet", weight="bold")
    starts = log.probabilities.cumsum(axis=1) - log.probabilities
    steps = np.column_stack([tops + cell, tops]).ravel()
    for code, fill in enumerate(fills):
        near, far = starts[:, code].repeat(2), (starts + log.probabilities)[:, code].repeat(2)
        ring = np.column_stack([np.r_[near, far[::-1], near[0]], np.r_[steps, steps[::-1], steps[0]]])
        fill.paint(chances, Path(ring, closed=True))
        chances.plot(far, steps, color=INK, lw=0.3)

    columns = [log.probabilities.argmax(axis=1), *log.examples]
    logs = sheet.axes(left + 0.52 * width, bottom, 0.48 * width, height)
    places = np.r_[0, 1.5 + np.arange(len(log.examples))]
    logs.set(xlim=(-0.6, places[-1] + 0.6), ylim=(log.ground - depths[0], log.ground - depths[1]))
    logs.set_xticks(places, ["Likeliest", *(str(index + 1) for index in log.indices)])
    logs.set(xlabel="Realization", ylabel=f"Elevation ({project.unit})")
    logs.yaxis.tick_right()
    logs.yaxis.set_label_position("right")
    sheet.text(left + 0.52 * width, bottom + height + 3, "Logs that it might give", weight="bold")
    for place, column in zip(places, columns, strict=True):
        firsts = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
        for first, end in zip(firsts, [*firsts[1:], len(column)], strict=True):
            bed = box(place - 0.35, log.elevations[first] - cell / 2, 0.7, (end - first) * cell)
            fills[column[first]].paint(logs, bed)
            logs.add_artist(PathPatch(bed, fill=False, ec=INK, lw=0.3, zorder=2))
    sheet.text(sheet.right - 34, bottom + height + 3, "Facies", weight="bold")
    draw_legend(sheet, fills, sheet.right - 34, bottom + height - 2, len(fills), 36)
