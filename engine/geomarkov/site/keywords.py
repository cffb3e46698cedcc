"""Facies from descriptions, by keywords. In "sandy CLAY with gravel" the facies is clay."""

import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType

_STARTER = {
    "made ground": "made ground, fill, concrete, tarmac, macadam, asphalt",
    "topsoil": "topsoil, top soil, soil, turf",
    "peat": "peat, gyttja",
    "clay": "clay, mud",
    "silt": "silt, loam, loess",
    "sand": "sand",
    "gravel": "gravel, pebble, cobble, boulder",
    "till": "till, diamict, diamicton",
    "mudstone": "mudstone, shale, claystone, marl",
    "siltstone": "siltstone",
    "sandstone": "sandstone",
    "conglomerate": "conglomerate, breccia",
    "limestone": "limestone, chalk, dolomite",
    "ironstone": "ironstone",
    "coal": "coal, lignite",
    "evaporite": "anhydrite, gypsum, halite",
    "bedrock": "bedrock, rock, granite, basalt, dolerite, gneiss, schist",
    "": "no recovery, no sample, core loss, not logged, void",
}
KEYWORDS: Mapping[str, str] = MappingProxyType(
    {word: facies for facies, words in _STARTER.items() for word in words.split(", ")}
)
"""The starter rules: the facies of each keyword. An empty facies means not logged."""
_ASIDE = re.compile(r"[.;(]\s|\(|\b(with|including|includes|containing|occasional|rare|traces?)\b", re.IGNORECASE)


def group_by_keywords(labels: Iterable[str], rules: Mapping[str, str] = KEYWORDS) -> dict[str, str]:
    """Return the facies of each label that holds a keyword, as a whole word or its plural.

    A keyword in capitals wins, as BS 5930 writes the main constituent. Otherwise the first one does, before any
    "with" or full stop if there is one; and of keywords side by side ("boulder clay"), the last.
    """
    facies = {" ".join(word.casefold().split()): name for word, name in rules.items() if word.strip()}
    words = "|".join(re.escape(word) for word in sorted(facies, key=len, reverse=True))
    pattern, grouping = re.compile(rf"(?<!\w)({words})s?(?![\w-])", re.IGNORECASE), {}
    for label in labels if facies else ():
        text = " ".join(label.split())
        found = [each for each in pattern.finditer(text) if each[1].casefold() in facies]
        aside = _ASIDE.search(text, 4)
        main = [each for each in found if not aside or each.start() < aside.start()] or found
        main = [each for each in found if each[1].isupper() and not text.isupper()] or main
        while len(main) > 1 and main[1].start() == main[0].end() + 1 and facies[main[0][1].casefold()] != "made ground":
            main = main[1:]
        if main:
            grouping[label] = facies[main[0][1].casefold()]
    return grouping
