"""What can be said about how tables of boreholes are to be read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike

KINDS = ("logs", "collars", "survey", "unused")
CHOICES = {
    "vertical": ("depth", "elevation"),
    "unit": ("m", "ft"),
    "decimal": (".", ","),
    "angle": ("dip", "inclination"),
    "coordinates": ("lengths", "degrees"),
}


@dataclass(frozen=True)
class ImportOptions:
    """Each option overrides a guess. With None, the guess is made and stated in the notes."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The column of a role, or "" for none. A key such as "collars/z" holds for that sheet alone."""
    sheets: Mapping[str, str] = field(default_factory=dict)
    """What a sheet, a group or a file holds: "logs", "collars", "survey" or "unused"."""
    vertical: str | None = None
    """Whether tops and bases are "depth" or "elevation". Bare thicknesses then run downward or upward."""
    unit: str | None = None
    """The unit of columns that state none: "m" or "ft"."""
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    angle: str | None = None
    """Whether a survey gives the "dip" from the horizontal or the "inclination" from the vertical."""
    coordinates: str | None = None
    """Whether x and y are "lengths" or "degrees". Degrees are projected to UTM."""
    cutoffs: str | None = None
    """Facies from a continuous column, written as "sand < 60 < silt < 90 < clay"."""
    groups: Mapping[str, str] | PathLike | None = None
    """The facies of labels, or of keywords written as "*clay*", as a mapping or a table of two columns. An empty
    facies means not logged."""
    keywords: bool | None = None
    """Whether the starter keywords group the labels. By default they do if the labels are descriptions."""
    not_logged: Collection[str] | None = None
    """The labels that are no facies, in place of the usual ones."""
    strict: bool = False
    """Refuse rows that need repair."""
    omit: Collection[str] = ()
    """The names of holes to leave out."""

    def __post_init__(self) -> None:
        given = [(name, getattr(self, name), known) for name, known in CHOICES.items()]
        for name, value, known in (*given, *(("a sheet's kind", kind, KINDS) for kind in self.sheets.values())):
            if value is not None and value not in known:
                raise InputError(f'{name} cannot be "{value}". Choose from: {" ".join(known)}')
        if isinstance(self.omit, str):
            object.__setattr__(self, "omit", (self.omit,))
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"the separator {self.separator!r} will not do. Give one character.")
