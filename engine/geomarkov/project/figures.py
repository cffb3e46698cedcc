"""Descriptions of sections and maps. A project keeps them, so that any run can redraw them."""

import math
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from geomarkov.errors import InputError
from geomarkov.project.sections import section
from geomarkov.site.horizons import rows_of

PAPERS = {
    "A4": (297.0, 210.0),
    "A3": (420.0, 297.0),
    "A2": (594.0, 420.0),
    "A1": (841.0, 594.0),
    "A0": (1189.0, 841.0),
    "Letter": (279.4, 215.9),
    "Tabloid": (431.8, 279.4),
}
"""The width and height of each sheet in millimetres, lying on its long side."""

SECTION_SUBJECTS = ("likeliest", "realization", "probability")
MAP_SUBJECTS = ("thickness", "top", "probability", "thicker", "next-hole")
CONTACTS = ("smooth", "cells")


@dataclass(frozen=True)
class SectionFigure:
    """What a vertical section shows, and how it is printed.

    Parameters
    ----------
    through
        The names of two holes or more, in the order in which the section visits them.
    line
        In place of holes, two points or more, each an east and a north.
    show
        "likeliest" for the commonest facies, faded where the realizations disagree; "realization"; or "probability".
    facies
        The facies whose probability is shown.
    realization
        The realization that is shown, from 0.
    contacts
        "smooth" for lines that pass through the contacts in the logs, or "cells" for the grid as it is.
    corridor
        Holes up to this far from the line are projected on to it. By default, a fortieth of the line's length.
    patterns
        Whether facies have lithology patterns as well as colours.
    label
        The letter at the two ends, as in A–A′.
    title
        The heading. By default it says what is shown.
    paper
        "A4" to "A0", "Letter" or "Tabloid".
    scale
        The horizontal scale, such as 5000 for 1:5,000. By default, the largest round one that fits.
    exaggeration
        The vertical exaggeration. By default, the largest round one that fits.
    """

    through: tuple[str, ...] = ()
    line: tuple[tuple[float, float], ...] = ()
    show: str = "likeliest"
    facies: str = ""
    realization: int = 0
    contacts: str = "smooth"
    corridor: float | None = None
    patterns: bool = True
    label: str = "A"
    title: str = ""
    paper: str = "A4"
    scale: float | None = None
    exaggeration: float | None = None

    def __post_init__(self) -> None:
        holes = (self.through,) if isinstance(self.through, str) else tuple(map(str, self.through))
        object.__setattr__(self, "through", holes)
        points = []
        if len(self.line):
            need = "a section's line needs two points or more, each an east and a north"
            points = rows_of(self.line, 2, need, 2).tolist()
        object.__setattr__(self, "line", tuple((east, north) for east, north in points))
        if holes and points:
            raise InputError("a section has both holes to pass through and a line. Give one or the other.")
        if len(holes) < 2 and not points:
            raise InputError("a section needs two holes or more to pass through, or a line. Give one or the other.")
        _check_choice("a section", self.show, SECTION_SUBJECTS)
        _check_choice("contacts", self.contacts, CONTACTS)
        if self.show == "probability" and not self.facies:
            raise InputError("a section of probability needs a facies. Name one.")
        _check_number("corridor", self.corridor, least=0)
        _check_number("vertical exaggeration", self.exaggeration, least=0.01)
        _check_printing(self)

    @property
    def heading(self) -> str:
        """The title, or else words that say what is shown."""
        subjects = {
            "likeliest": "most likely facies",
            "realization": f"realization {self.realization + 1}",
            "probability": f"probability of {self.facies}",
        }
        return self.title or f"Section {self.label}–{self.label}′: {subjects[self.show]}"


@dataclass(frozen=True)
class MapFigure:
    """What a map shows, and how it is printed.

    Parameters
    ----------
    show
        "thickness" for the total thickness of the facies; "top" for the depth to its first bed; "probability" for its
        chance at an `elevation` or a `depth`; "thicker" for the chance that its total exceeds `thicker_than`; or
        "next-hole", which needs no facies, for how much of the doubt one more hole would remove.
    facies
        The facies that is mapped.
    percentile
        For a thickness or a top: this percentile of the realizations, from 0 to 100, in place of their mean.
    elevation, depth
        Where a probability is taken. Depths are below the ground.
    thicker_than
        A thickness, in the project's unit.
    title, paper, scale
        As for a `SectionFigure`.
    """

    show: str = "thickness"
    facies: str = ""
    percentile: float | None = None
    elevation: float | None = None
    depth: float | None = None
    thicker_than: float | None = None
    title: str = ""
    paper: str = "A4"
    scale: float | None = None

    def __post_init__(self) -> None:
        _check_choice("a map", self.show, MAP_SUBJECTS)
        if not self.facies and self.show != "next-hole":
            raise InputError("a map needs a facies. Name one.")
        _check_number("percentile", self.percentile, least=0, most=100)
        _check_number("elevation", self.elevation)
        _check_number("depth", self.depth, least=0)
        _check_number("thickness to exceed", self.thicker_than, least=0)
        levels = (self.elevation is not None) + (self.depth is not None)
        if self.show == "probability" and levels != 1:
            raise InputError("a map of probability is taken at an elevation or at a depth. Give one of the two.")
        if self.show != "probability" and levels:
            raise InputError("an elevation or a depth is only for a map of probability. Leave it out.")
        if self.percentile is not None and self.show not in ("thickness", "top"):
            raise InputError("a percentile is only for a map of thickness or of the depth to a top. Leave it out.")
        if (self.show == "thicker") != (self.thicker_than is not None):
            raise InputError("the chance that a facies is thicker than a value needs both. Give both or neither.")
        _check_printing(self)

    def heading_in(self, unit: str) -> str:
        """Return the title, or else words that say what is shown, with lengths in this unit."""
        if self.title:
            return self.title
        if self.show == "next-hole":
            return "Where to drill next"
        if self.show == "thicker":
            return f"Chance that {self.facies} is thicker than {self.thicker_than:g} {unit} in all"
        if self.show == "probability" and self.depth is not None:
            return f"Probability of {self.facies} at a depth of {self.depth:g} {unit}"
        if self.show == "probability":
            return f"Probability of {self.facies} at an elevation of {self.elevation:g} {unit}"
        statistic = "mean" if self.percentile is None else f"percentile {self.percentile:g}"
        subject = "Thickness of" if self.show == "thickness" else "Depth to the top of"
        return f"{subject} {self.facies} ({statistic})"


FigureDescription = SectionFigure | MapFigure

_KINDS: dict[str, type[FigureDescription]] = {"section": SectionFigure, "map": MapFigure}
_TOML_TYPES = {"through": list, "line": list, "realization": int, "patterns": bool}


def figure_tables(figures: tuple[FigureDescription, ...]) -> list[dict[str, Any]]:
    """Return the [[figures]] of a project file. Whatever has its default is left out."""
    tables = []
    for figure in figures:
        table: dict[str, Any] = {"kind": "section" if isinstance(figure, SectionFigure) else "map"}
        for each in fields(figure):
            value = getattr(figure, each.name)
            if value != each.default:
                table[each.name] = [list(point) for point in value] if each.name == "line" else value
        tables.append(table)
    return tables


def read_figures(tables: list[Any]) -> tuple[FigureDescription, ...]:
    """Return the figures that the [[figures]] of a project file describe."""
    figures = []
    for number, table in enumerate(tables, 1):
        with section(table, f"figure {number}") as keys:
            kind = keys.take("kind", str)
            _check_choice("the kind", kind, tuple(_KINDS))
            given = {}
            for each in fields(_KINDS[kind]):
                toml_type = _TOML_TYPES.get(each.name, str if isinstance(each.default, str) else float)
                given[each.name] = keys.take(each.name, toml_type, each.default)
            keys.finish()  # a misspelled key explains more than the complaint that its absence would cause
            figures.append(_KINDS[kind](**given))
    return tuple(figures)


def _check_printing(figure: FigureDescription) -> None:
    paper = str(figure.paper).capitalize()
    _check_choice("the paper", paper, tuple(PAPERS))
    object.__setattr__(figure, "paper", paper)
    _check_number("scale", figure.scale, least=0.01)


def _check_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f'{what} cannot be "{value}". Choose from: {", ".join(choices)}.')


def _check_number(what: str, value: object, least: float = -math.inf, most: float = math.inf) -> None:
    if value is None:
        return
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"the {what} is {value!r}. Give a number.")
    if not least <= float(value) <= most:
        allowed = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"the {what} is {value}. Give a number that is {allowed}.")
