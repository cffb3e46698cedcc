"""Pictures for the report's page, drawn by matplotlib without a display."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from geomarkov.analysis.evidence import Chart, Series
from geomarkov.analysis.scores import Validation
from geomarkov.arrays import AXES, Cells, Mask
from geomarkov.project.project import Project

_INK, _MARK, _DPI = "#1769aa", "#ff00a8", 130


def chart_picture(charts: Sequence[Chart], colours: Sequence[str]) -> str:
    """Return some charts, side by side, as the address of a picture that holds its own data."""
    across = next((n for n in (5, 4, 3) if len(charts) % n == 0), min(len(charts), 5))
    down = -(-len(charts) // across)
    width, height = min(10.5, 5.2 * across), 2.9 * down
    figure = Figure((width, height))
    figure.subplots_adjust(0.7 / width, 0.75 / height, 1 - 0.1 / width, 1 - 0.3 / height, 0.12 + 0.05 * across, 0.5)
    for i, chart in enumerate(charts):
        plot = figure.add_subplot(down, across, i + 1)
        for series in chart.series:
            _draw(plot, chart, series, _INK if series.facies is None else colours[series.facies])
        titles = (chart.y_title, chart.x_title) if chart.upright else (chart.x_title, chart.y_title)
        _entitle(plot, chart.title, titles[0], titles[1] * (i % across == 0 or chart.y_title != charts[0].y_title))
        if chart.categories:
            slanted: Any = (
                {"rotation": 25, "ha": "right"} if len("".join(chart.categories)) > 100 / max(across, 2) else {}
            )
            plot.set_xticks(range(len(chart.categories)), [_plain(each, 16) for each in chart.categories], **slanted)
            plot.set_xlim(-0.6, len(chart.categories) - 0.4)
            if all(series.role == "measured" for series in chart.series):  # counts
                plot.set_ylim(0, 1.05 * plot.get_ylim()[1])
        if chart.logarithmic:
            plot.set_xscale("log")
    return _address(figure)


def slices_picture(project: Project, cells: Cells, marked: Mask | None = None) -> str:
    """Return a plan and two sections through the middle of a grid. With `marked` cells, they are the slices that have
    the most of those, and the rest is pale."""
    grid, table = project.grid, np.zeros((256, 4))
    table[: len(project.facies)] = to_rgba_array([each.colour for each in project.facies])
    normals = [2, 1, 0] if len(grid.axes) == 3 else [int(np.argmin(np.array(grid.shape)[[1, 0, 2]]))]
    figure = Figure((10.5, 3.2), layout="constrained")
    for i, normal in enumerate(normals if len(normals) > 1 else [(1, 0, 2)[normals[0]]]):
        u, v = (other for other in range(3) if other != normal)
        counts = None if marked is None else np.moveaxis(marked, 2 - normal, 0).sum(axis=(1, 2))
        index = grid.shape[normal] // 2 if counts is None else int(counts.argmax())
        colours = table[cells.take(index, 2 - normal)]
        if marked is not None:
            colours[..., 3] *= 0.25
            colours[marked.take(index, 2 - normal)] = to_rgba_array(_MARK)
        plot = figure.add_subplot(1, len(normals), i + 1)
        box = tuple(grid.origin[k] + end * grid.extent[k] for k in (u, v) for end in (0, 1))
        aspect: Any = "equal" if normal == 2 and min(colours.shape[:2]) > 1 else "auto"
        plot.imshow(colours, origin="lower", extent=box, aspect=aspect, interpolation="nearest")
        plot.ticklabel_format(useOffset=False, style="plain")
        plot.locator_params(nbins=4)
        names = [f"{'grid ' * bool(grid.rotation and k < 2)}{AXES[k]}" for k in range(3)]
        title = f"{names[normal]} = {grid.centres(AXES[normal])[index]:.10g} {project.unit}"
        _entitle(plot, title, f"{names[u]} ({project.unit})", f"{names[v]} ({project.unit})")
    return _address(figure)


def prediction_picture(found: Validation, unit: str) -> str:
    """Return the reliability diagram of a cross-validation, beside a map of how badly each hole was missed."""
    figure = Figure((10.5, 4), layout="constrained")
    diagram, plan = figure.subplots(1, 2)
    diagram.plot([0, 1], [0, 1], "--", color="#8d99a5", linewidth=1)
    diagram.plot(*found.kriging_reliability[:, :2].T, "s-", color="#c75400", markersize=4, label="plain kriging")
    diagram.plot(*found.reliability[:, :2].T, "o-", color=_INK, label="this model")
    diagram.legend(fontsize=8, frameon=False)
    _entitle(diagram, "Honest chances lie on the diagonal", "Forecast chance", "How often it came true")

    holes = found.by_hole[::-1]  # the worst are drawn last, on top
    x, y, briers = ([getattr(each, name) for each in holes] for name in ("x", "y", "brier"))
    size = 60 if len(holes) < 100 else 20
    dots = plan.scatter(x, y, size, briers, cmap="YlOrRd", vmin=0, vmax=1, edgecolors="#1d2329", linewidths=0.4)
    bar = figure.colorbar(dots, extend="max")
    bar.set_label("Brier score of the hole", fontsize=8)
    bar.ax.tick_params(labelsize=7.5)
    plan.set_aspect("equal", "datalim")
    plan.ticklabel_format(useOffset=False, style="plain")
    plan.locator_params(nbins=4)
    _entitle(plan, "Darker holes were missed more", f"x ({unit})", f"y ({unit})")
    return _address(figure)


def _draw(plot: Any, chart: Chart, series: Series, colour: str) -> None:
    x, y, low, high, wanted = series.x, series.y, series.low, series.high, series.role == "reference"
    if chart.categories:
        if wanted:
            plot.bar(x, np.subtract(high, low), 0.6, low, color="#8d99a5", alpha=0.25)  # type: ignore[arg-type]
            plot.hlines(y, x - 0.3, x + 0.3, "#5f6b76", "dashed", linewidth=1)
        else:
            plot.vlines(x, low, high, colour, linewidth=2)
            plot.plot(x, y, "o", color=colour, markeredgecolor="#1d2329", markeredgewidth=0.5)
        return
    if low is not None:
        fill = plot.fill_betweenx if chart.upright else plot.fill_between
        fill(x, low, high, color="#8d99a5" if wanted else colour, alpha=0.2 if wanted else 0.3, linewidth=0)
    style = {"measured": "-" if len(x) > 1 else "o", "reference": "--", "data": "x"}[series.role]
    plot.plot(*((y, x) if chart.upright else (x, y)), style, color=colour, linewidth=1 if wanted else 1.6, markersize=4)


def _entitle(plot: Any, title: str, bottom: str, left: str) -> None:
    plot.set_title(_plain(title, 36), fontsize=9)
    plot.set_xlabel(_plain(bottom, 60), fontsize=8)
    plot.set_ylabel(_plain(left, 60), fontsize=8)
    plot.tick_params(labelsize=7.5)
    plot.spines[["top", "right"]].set_visible(False)


def _plain(text: str, most: int) -> str:
    """Shorten a text, and keep matplotlib from reading a user's name as mathematics."""
    return (text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}").replace("$", r"\$")


def _address(figure: Figure) -> str:
    picture = io.BytesIO()
    FigureCanvasAgg(figure).print_figure(picture, dpi=_DPI, format="png", metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
