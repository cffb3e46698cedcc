"""A sheet of paper, measured in millimetres from its lower left corner, and what every figure has on it."""

import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Polygon, Rectangle
from matplotlib.textpath import text_to_path

from geomarkov.arrays import Floats
from geomarkov.project.figures import PAPERS
from geomarkov.project.project import Project
from geomarkov.version import __version__

INK = "#1d2329"
FAINT = "#5f6b76"
RULE = "#b9c0c7"
TEXT_POINTS = 7.5
SMALL_POINTS = 6.5
LINE_PITCH = 3.6
"""Millimetres from one line of plain text to the next."""
MM_AN_INCH = 25.4
MM_A_POINT = MM_AN_INCH / 72

_MM_A_UNIT = {"m": 1000.0, "ft": 304.8, "cm": 10.0, "mm": 1.0, "km": 1e6, "in": 25.4}
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7.5, 8, 10)
"""The ratios of a draughtsman's scale rule, with a few between so that no figure shrinks by over a quarter."""
_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": TEXT_POINTS,
    "text.parse_math": False,  # a dollar sign in a name stays one
    "text.hinting": "no_hinting",  # so that text is as wide on a screen as it is on paper
    "text.usetex": False,
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 12),
    "xtick.color": INK,
    "ytick.color": INK,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "hatch.linewidth": 0.4,
    "pdf.fonttype": 42,  # text stays text in a PDF, and
    "svg.fonttype": "none",  # in an SVG
    "svg.hashsalt": "geomarkov",
    "savefig.bbox": None,  # cropping would change the size of the paper
}
_DRAWING = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. Matplotlib's settings are global, so one thread draws at a time."""
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def text_width(text: str, points: float = TEXT_POINTS, bold: bool = False) -> float:
    """Return how many millimetres a line of text takes."""
    font = FontProperties(family=["DejaVu Sans"], size=points, weight="bold" if bold else "normal")
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0] * MM_A_POINT)


def shortened(text: str, width: float, points: float = TEXT_POINTS, bold: bool = False) -> str:
    """Return text that fits in so many millimetres, with its end cut off if need be."""
    text = " ".join(text.split())
    while len(text) > 1 and (needed := text_width(text, points, bold)) > width:
        text = text[: max(min(int(len(text) * width / needed), len(text) - 2), 0)] + "…"
    return text


def wrapped(text: str, width: float, points: float = TEXT_POINTS) -> list[str]:
    """Return a paragraph as lines that fit in so many millimetres."""
    if not text.strip():
        return [""]
    letters = max(int(len(text) * width / text_width(text.replace("\n", " "), points)), 4)
    while letters > 4 and any(text_width(line, points) > width for line in textwrap.wrap(text, letters)):
        letters -= 2
    return textwrap.wrap(text, letters)


def round_up(value: float) -> float:
    """Return the least round scale that is no less than a value."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in _ROUND_SCALES if step * power >= value * (1 - 1e-9))


def round_down(value: float, steps: Sequence[float] = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) -> float:
    """Return the greatest round number that is no more than a value."""
    power = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step * power for step in steps if step * power <= value * (1 + 1e-6))


def millimetres_in(unit: str) -> float | None:
    """Return the length of the project's unit, or None if it is one of which no scale can be stated."""
    return _MM_A_UNIT.get(unit)


def ratio_words(scale: float) -> str:
    return f"1:{scale:,.10g}"


def bands_of_colour(levels: Floats, name: str) -> ScalarMappable:
    """Return a colour for each band between levels, from one of Matplotlib's colour maps."""
    ends = (0.08, 0.92) if name == "RdBu" else (0.02, 0.8)  # on darker colours, black names could not be read
    colours = matplotlib.colormaps[name](np.linspace(*ends, len(levels) - 1))
    return ScalarMappable(BoundaryNorm(levels, len(colours)), ListedColormap(colours))


class Sheet:
    """A Matplotlib figure of a known size. On a screen it has no frame, and no scale can be stated for it."""

    def __init__(self, width: float, height: float, paper: str | None = None) -> None:
        self.width = width
        self.height = height
        self.paper = paper
        self.figure = Figure((width / MM_AN_INCH, height / MM_AN_INCH), facecolor="white")
        self.overlay = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height), zorder=10)
        self.overlay.set_axis_off()
        margin = 14.0 if paper else 3.0
        self.left = margin
        self.right = width - margin
        self.bottom = margin
        self.top = height - margin
        self.plot: Axes | None = None
        """The axes of the section or the map itself."""

    @classmethod
    def of_paper(cls, paper: str) -> "Sheet":
        return cls(*PAPERS[paper], paper)

    def axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        box = (left / self.width, bottom / self.height, width / self.width, height / self.height)
        return self.figure.add_axes(box)

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.overlay.text(x, y, words, **{"va": "center", **style})

    def paragraph(self, x: float, top: float, width: float, words: str, points: float = SMALL_POINTS) -> float:
        """Write wrapped text downward from `top`, and return where it ends."""
        for line in wrapped(words, width, points):
            self.text(x, top, line, va="top", size=points, color=FAINT)
            top -= 1.35 * points * MM_A_POINT
        return top

    def line(self, x: Sequence[float], y: Sequence[float], colour: str = INK, width: float = 0.5) -> None:
        self.overlay.plot(x, y, color=colour, lw=width, scalex=False, scaley=False)

    def entitle(self, heading: str, project: Project, count: int) -> None:
        """Write the heading and, on paper, the frame and the source. `top` and `bottom` move in past them."""
        points = 13 if self.paper else 10
        heading = shortened(heading, self.right - self.left, points, bold=True)
        self.text(self.left, self.top, heading, va="top", size=points, weight="bold")
        self.top -= 6.5
        if not self.paper:
            return
        if project.title:
            self.text(self.left, self.top, shortened(project.title, self.right - self.left, 9), va="top", size=9)
            self.top -= 5.5
        simulation = project.simulation
        realizations = "1 realization" if count == 1 else f"{count:,} realizations"
        source = f'From {realizations} of the model "{project.interpretation.name}"; {simulation.method} method'
        source = shortened(f"{source}, seed {simulation.seed}.", self.right - self.left - 35, SMALL_POINTS)
        self.text(self.left, self.bottom - 1, source, size=SMALL_POINTS, color=FAINT)
        self.text(self.right, self.bottom - 1, f"GeoMarkov {__version__}", size=SMALL_POINTS, color=FAINT, ha="right")
        self.line([self.left, self.right], [self.bottom + 1.6] * 2, RULE)
        self.overlay.add_patch(Rectangle((10, 10), self.width - 20, self.height - 20, fill=False, ec=INK, lw=0.7))
        self.bottom += 4

    def scale_bar(self, x: float, y: float, room: float, mm_a_unit: float, unit: str) -> None:
        """Draw a chequered bar of a round length, with its numbers above it."""
        length = round_down((room - 8) / mm_a_unit, (1, 2, 4, 5))
        parts = 5 if f"{length:e}".startswith("5") else 4
        part = length * mm_a_unit / parts
        for index in range(parts):
            colour = "white" if index % 2 else INK
            self.overlay.add_patch(Rectangle((x + index * part, y), part, 1.3, fc=colour, ec=INK, lw=0.5))
        self.text(x, y + 3.2, "0", ha="center", size=SMALL_POINTS)
        self.text(x + parts * part, y + 3.2, f"{length:,.10g} {unit}", ha="center", size=SMALL_POINTS)

    def north_arrow(self, x: float, y: float, height: float = 8) -> None:
        """Draw an arrow that stands on x, y."""
        for side, colour in ((-1, INK), (1, "white")):
            corners = [(x, y + height), (x + side * height / 4.5, y), (x, y + height / 4)]
            self.overlay.add_patch(Polygon(corners, fc=colour, ec=INK, lw=0.5))
        self.text(x, y + height + 1.8, "N", ha="center", weight="bold")

    def colour_bar(self, colours: ScalarMappable, box: tuple[float, float, float, float]) -> None:
        """Draw the bands of a colour scale in a box: left, bottom, width and height."""
        upright = box[3] > box[2]
        bar = self.figure.colorbar(
            colours, self.axes(*box), orientation="vertical" if upright else "horizontal", drawedges=True, format="%g"
        )
        levels = colours.norm.boundaries  # type: ignore[attr-defined]
        crowded = max(box[2:]) / len(levels) < (3.2 if upright else 7)
        bar.set_ticks(np.round(levels[:: 2 if crowded else 1], 10))
        bar.ax.tick_params(labelsize=SMALL_POINTS, length=2)
        bar.ax.minorticks_off()
