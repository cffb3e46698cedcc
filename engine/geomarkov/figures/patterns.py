"""Lithology patterns, so that facies can be told apart without colour."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from geomarkov.site.facies import Facies, lithology_of

_CUSTOMARY = {
    "gravel": "ooo",
    "sand": "....",
    "silt": "--..",
    "clay": "----",
    "peat": "||||",
    "shells": "OO",
    "fill": "xxx",
    "rock": "++",
}
_OTHERS = ("///", "\\\\\\", "..", "||", "xx", "oo", "--", "**", "//..", "\\\\oo", "||..", "+++", "//////", "xxxxx")


@dataclass(frozen=True)
class Fill:
    """How a facies is painted: a colour, and one of Matplotlib's hatchings or none."""

    name: str
    colour: str
    hatch: str | None

    def paint(self, axes: Axes, outline: Path, zorder: float = 1) -> None:
        red, green, blue = to_rgb(self.colour)
        is_dark = 0.3 * red + 0.59 * green + 0.11 * blue < 0.42
        # The pattern is a shade of the colour itself, so that it does not hide the contacts.
        shade = [0.45 + 0.55 * part if is_dark else 0.5 * part for part in (red, green, blue)]
        axes.add_artist(PathPatch(outline, fc=self.colour, ec=shade, hatch=self.hatch, lw=0, zorder=zorder))


def fills_of(facies: Sequence[Facies], patterns: bool = True) -> list[Fill]:
    """Return a fill for each facies: the customary pattern if its name tells what it is, or else one not in use."""
    spare = [*_OTHERS, *(f"{one}{other}" for one in ("/", "\\", "|", "-", "x") for other in ("O", "*", "o", "."))]
    hatches: list[str] = []
    for each in facies:
        customary = _CUSTOMARY.get(lithology_of(each.name) or "")
        hatches.append(customary if customary and customary not in hatches else spare.pop(0))
    pairs = zip(facies, hatches, strict=True)
    return [Fill(each.name, each.colour, hatch if patterns else None) for each, hatch in pairs]


def box(left: float, bottom: float, width: float, height: float) -> Path:
    """Return the outline of a rectangle."""
    right, top = left + width, bottom + height
    return Path([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)], closed=True)
