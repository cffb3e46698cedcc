"""Facies from descriptions, by keywords. In "sandy CLAY with gravel" the facies is clay."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

MADE_GROUND, TOPSOIL = "made ground", "topsoil"
# English first, then Dutch, German, French and Spanish.
_STARTER = {
    MADE_GROUND: "made ground, madeground, fill, backfill, concrete, tarmac, tarmacadam, macadam, asphalt, hardcore, "
    "ophoging, puin, auffüllung, remblai, relleno",
    TOPSOIL: "topsoil, top soil, soil, turf, teelaarde, mutterboden, oberboden, terre végétale, tierra vegetal",
    "peat": "peat, gyttja, veen, torf, tourbe, turba",
    "clay": "clay, mud, klei, ton, argile, arcilla",
    "silt": "silt, loam, loess, leem, schluff, lehm, löss, limon, limo",
    "sand": "sand, zand, feinsand, mittelsand, grobsand, sable, arena",
    "gravel": "gravel, pebble, cobble, boulder, grind, kies, feinkies, mittelkies, grobkies, gravier, galet, grava",
    "till": "till, diamict, diamicton, keileem, geschiebemergel, geschiebelehm",
    "mudstone": "mudstone, shale, claystone, marl, mergel, tonstein, marne, marga, lutita",
    "siltstone": "siltstone, schluffstein, limolita",
    "sandstone": "sandstone, gritstone, greywacke, zandsteen, sandstein, grès, arenisca",
    "conglomerate": "conglomerate, breccia",
    "limestone": "limestone, chalk, dolomite, kalksteen, kalkstein, calcaire, craie, caliza",
    "ironstone": "ironstone",
    "coal": "coal, lignite, bruinkool, braunkohle",
    "evaporite": "anhydrite, gypsum, halite",
    "bedrock": "bedrock, rock, granite, granodiorite, diorite, gabbro, basalt, dolerite, andesite, rhyolite, tuff, "
    "lava, gneiss, schist, slate, phyllite, quartzite, marble, psammite, pelite, serpentinite, fels",
    "": "no recovery, no sample, core loss, not logged, void",
}
KEYWORDS: Mapping[str, str] = MappingProxyType(
    {word: facies for facies, words in _STARTER.items() for word in words.split(", ")}
)
"""The starter rules: the facies of each keyword. An empty facies means not logged."""

CODE_IN_LABEL = re.compile(r"\s*\[logged as ([^\]]+)\]$")
"""How a label carries a logger's code that says other than its words do."""
BY_CODE = "the logger's code"
BY_ORIGIN = "a mark of made ground or topsoil"
IN_CAPITALS = "the principal soil in capitals"
FIRST_NAMED = "the first soil that is named"

# These say what a bed is, whichever soil it is made of, if they head the description, are in brackets or in capitals.
_ORIGINS = ("made ground", "madeground", "fill", "backfill", "topsoil", "top soil", "auffüllung", "remblai", "relleno")
_NOTHING_SAID_YET = re.compile(r"[\W\d]*((possibl|probabl)[ey]\s*)?", re.IGNORECASE)
_OPENS_A_PHRASE = re.compile(r"[(\[.:;,-]\s*((possibl|probabl)[ey]\s*)?$", re.IGNORECASE)
_JOINED_TO_BEFORE = re.compile(r"\b(with|of|some|rare|occasional|no|not|below|beneath|under|the)\s+$", re.IGNORECASE)
_TWO_WORD_ROCK = re.compile(r"\b(sand|silt|mud|clay|lime|iron|grit)[ -]?(stone|rock)(?=s?\b)", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[][^)\]]*(?:[)\]]|$)")
_ASIDE = re.compile(
    r"\b(with|w/|including|includes|containing|occasional|rare|some|traces?|recovered as|met|mit|avec|con)(?!\w)",
    re.IGNORECASE,
)
_SENTENCE_END = re.compile(r"[.;]\s")
_LESSER_PART = re.compile(
    r" (bands?|lens(es)?|partings?|pockets?|fragments?|infill\w*|filled|seams?|laminae|laminations?|nodules?|sized?|"
    r"content|matrix|streaks?|stringers?|clasts?|coat\w+|smear\w*|is|are)\b",
    re.IGNORECASE,
)
_CAPITALS = re.compile(r"\b[A-Z]{4,}\b")


@dataclass(frozen=True)
class Placing:
    """The facies of a label, and the rule that gave it."""

    facies: str
    rule: str


def group_by_keywords(labels: Iterable[str], rules: Mapping[str, str] = KEYWORDS) -> dict[str, str]:
    """Return the facies of each description whose principal soil or rock is a keyword, or its plural.

    Made ground and topsoil win over the soil that they are made of. Next comes a keyword in capitals, as BS 5930
    writes the principal soil. Otherwise the first keyword wins or, of two side by side ("boulder clay"), the last.
    A soil that is only mentioned in passing, as in "TUFF with clay on its joints", places nothing.

    Parameters
    ----------
    labels
        The descriptions.
    rules
        The facies of each keyword. An empty facies means not logged.

    Returns
    -------
    dict
        The facies of those labels that a keyword places.

    Examples
    --------
    >>> group_by_keywords(["Firm sandy CLAY with gravel", "grey"])
    {'Firm sandy CLAY with gravel': 'clay'}
    """
    return {label: placing.facies for label, placing in place_by_keywords(labels, rules).items()}


def place_by_keywords(labels: Iterable[str], rules: Mapping[str, str] = KEYWORDS) -> dict[str, Placing]:
    """Like `group_by_keywords`, with the rule that placed each label."""
    facies = {" ".join(word.casefold().split()): name for word, name in rules.items() if word.strip()}
    if not facies:
        return {}
    words = "|".join(re.escape(word) for word in sorted(facies, key=len, reverse=True))
    pattern = re.compile(rf"(?<!\w)({words})s?(?!\w|(?<!ground)-[^\W\d])", re.IGNORECASE)
    placings = {}
    for label in labels:
        text = _TWO_WORD_ROCK.sub(lambda found: _one_word(found, facies), " ".join(label.split()))
        found = [each for each in pattern.finditer(text) if each[1].casefold() in facies]
        if code := CODE_IN_LABEL.search(text):
            placings[label] = Placing(facies.get(code[1], code[1]), BY_CODE)
        elif found and (chosen := _origin(text, found) or _principal(text, found, facies)):
            placings[label] = Placing(facies[chosen[0][1].casefold()], chosen[1])
    return placings


def _one_word(found: re.Match[str], keywords: Mapping[str, str]) -> str:
    """Return "sand stone" or "sand rock" as "sandstone", if that is a keyword."""
    joined = found[1] + ("STONE" if found[1].isupper() else "stone")
    return joined if joined.casefold() in keywords and found[0].casefold() not in keywords else found[0]


def _in_brackets(text: str, word: re.Match[str]) -> bool:
    return any(each.start() < word.start() < each.end() for each in _BRACKETS.finditer(text))


def _origin(text: str, found: list[re.Match[str]]) -> tuple[re.Match[str], str] | None:
    """Return the keyword that marks a bed as made ground or as topsoil, if there is one."""
    marks = []
    for word in found:
        if word[1].casefold() not in _ORIGINS:
            continue
        before, after = text[: word.start()], text[word.end() :]
        in_capitals = word[1].isupper() and not text.isupper()
        is_plain = (in_capitals or word[1].casefold().startswith("made")) and not _JOINED_TO_BEFORE.search(before)
        stands_alone = _OPENS_A_PHRASE.search(before) and re.match(r"\s*([)\].:]|$)", after)
        if is_plain or stands_alone or _NOTHING_SAID_YET.fullmatch(before):
            marks.append(word)
    marks.sort(key=lambda word: "soil" in word[1].casefold())  # topsoil that was brought in is made ground
    return (marks[0], BY_ORIGIN) if marks else None


def _principal(text: str, found: list[re.Match[str]], facies: Mapping[str, str]) -> tuple[re.Match[str], str] | None:
    """Return the keyword that names the principal soil, and by which rule."""
    open_text = _BRACKETS.sub(lambda each: " " * len(each[0]), text)
    in_the_open = [word for word in found if not _in_brackets(text, word)]
    asides = [each.start() for each in _ASIDE.finditer(open_text, 4)]
    stops = [each.start() for each in _SENTENCE_END.finditer(open_text, 4)]
    clause_end = min([*asides, *stops, len(text)])
    mixed_case = not text.isupper()
    in_clause = [word for word in in_the_open if word.start() < clause_end]
    main = [word for word in in_clause if not _LESSER_PART.match(text, word.end())]
    capitals = [word for word in in_the_open if word[1].isupper() and (mixed_case or len(found) == 1)]
    # A word in capitals that is no keyword is the principal rock, and what follows its clause is about lesser things.
    other_principal = mixed_case and not main and _CAPITALS.search(open_text, 1, clause_end)
    if capitals and (capitals[0].start() < clause_end or (mixed_case and not other_principal)):
        return _last_of_pair(capitals, facies), IN_CAPITALS
    if not main and not other_principal:
        main = [word for word in found if not _follows_aside(word, asides, stops)]
    return (_last_of_pair(main, facies), FIRST_NAMED) if main else None


def _follows_aside(word: re.Match[str], asides: list[int], stops: list[int]) -> bool:
    """Whether a word comes after "with", or the like, in its own sentence."""
    sentence_start = max((stop for stop in stops if stop < word.start()), default=0)
    return any(sentence_start < aside < word.start() for aside in asides)


def _last_of_pair(words: list[re.Match[str]], facies: Mapping[str, str]) -> re.Match[str]:
    """Return the first keyword or, where it only qualifies the next, as in "boulder clay", that one."""
    while len(words) > 1 and words[1].string[words[0].end() : words[1].start()] == " ":
        # "Concrete gravel" is still made ground, and "clay soil" and "granite rock" are named by their first words.
        if facies[words[0][1].casefold()] == MADE_GROUND or words[1][1].casefold() in ("soil", "rock", "bedrock"):
            break
        words = words[1:]
    return words[0]
