"""Facies: their names and colours."""

import colorsys
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from geomarkov.errors import InputError
from geomarkov.limits import MAX_FACIES

# The first seven are Okabe and Ito's colours for colour-blind readers; the rest are from Paul Tol's muted set.
PALETTE = (
    "#e69f00", "#0072b2", "#009e73", "#f0e442", "#cc79a7", "#56b4e9", "#d55e00",
    "#332288", "#999933", "#882255", "#bbbbbb", "#44aa99",
)  # fmt: skip

# Colours that a geologist expects: warm for coarse sediment, cool for fine. All are among those above.
_CUSTOMARY = {
    "gravel": "#d55e00",
    "sand": "#f0e442",
    "silt": "#009e73",
    "clay": "#0072b2",
    "peat": "#882255",
    "shells": "#56b4e9",
    "fill": "#bbbbbb",
    "rock": "#cc79a7",
}
_WORDS = {
    "gravel": "gravel gravels pebbles cobbles conglomerate grind kies grava",
    "sand": "sand sands sandstone zand arena sable",
    "silt": "silt silts siltstone loam leem schluff limo",
    "clay": "clay clays mud mudstone claystone shale klei ton arcilla argile",
    "peat": "peat lignite coal veen torf turba",
    "shells": "shells shell schelpen",
    "fill": "fill made anthropogenic",
    "rock": "rock bedrock basement granite",
}
_LITHOLOGIES = {word: lithology for lithology, words in _WORDS.items() for word in words.split()}
_DUTCH_LETTERS = {"g": "gravel", "z": "sand", "l": "silt", "k": "clay", "v": "peat", "she": "shells"}
"""The codes of NEN 5104, which count only as a whole name."""


@dataclass(frozen=True)
class Facies:
    """A kind of sediment. `colour` is "#rrggbb"; `properties` holds any further keys of the project file."""

    name: str
    colour: str
    properties: Mapping[str, Any] = field(default_factory=dict, compare=True, hash=False)

    def __post_init__(self) -> None:
        if not isinstance(self.colour, str) or not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise InputError(f'facies "{self.name}": the colour {self.colour!r} is not valid. Write "#rrggbb".')


def check_names(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names of a model's facies, refusing blanks, repeats, too few and too many."""
    names = tuple(names)
    if any(not isinstance(name, str) or not name.strip() for name in names):
        raise InputError("a facies has no name. Give each one a name, as text.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f'two facies are called "{repeated[0]}". Give each its own name.')
    if len(names) < 2:
        raise InputError(f"a model needs at least 2 facies, and there is {len(names) or 'none'}. Add one.")
    if len(names) > MAX_FACIES:
        raise InputError(f"there are {len(names)} facies, and the limit is {MAX_FACIES}. Merge some of them.")
    return names


def index_of(facies: str | int, names: Sequence[str]) -> int:
    """Return the position of a facies given by name or by position."""
    if facies in names:
        return list(names).index(str(facies))
    if not isinstance(facies, str | bool) and facies in range(len(names)):
        return int(facies)
    raise InputError(f"there is no facies {facies!r}. Choose one of: {', '.join(names)}.")


def lithology_of(name: str) -> str | None:
    """Return the kind of sediment that a name first speaks of: "sand" for "Silty sand and gravel". None if none."""
    words = re.findall(r"[^\W\d_]+", name.casefold())
    return next((_LITHOLOGIES[word] for word in words if word in _LITHOLOGIES), _DUTCH_LETTERS.get(name.casefold()))


def coloured(names: Sequence[str], known: Iterable[Facies] = ()) -> tuple[Facies, ...]:
    """Return a facies for each name: the `known` one, or a new one with a colour not yet in use."""
    chosen = {facies.name: facies for facies in known if facies.name in names}
    extra = (
        colorsys.hsv_to_rgb(i * 0.382 % 1, 0.35 + 0.2 * (i % 3), 0.9 - 0.3 * (i % 2))
        for i in range(min(2 * len(names), 99))
    )
    palette = [*PALETTE, *("#" + "".join(f"{int(255 * part):02x}" for part in rgb) for rgb in extra)]
    used = {facies.colour for facies in chosen.values()}
    for by_custom in (True, False):
        # Plain "sand" has the first claim to yellow, before "fine sand".
        claimants = sorted(names, key=lambda name: len(name.split())) if by_custom else names
        for name in (name for name in claimants if name not in chosen):
            offers = [_CUSTOMARY.get(lithology_of(name) or "")] if by_custom else palette
            if colour := next(
                (offer for offer in offers if offer and offer not in used), None if by_custom else "#888888"
            ):
                chosen[name] = Facies(name, colour)
                used.add(colour)
    return tuple(chosen[name] for name in names)
