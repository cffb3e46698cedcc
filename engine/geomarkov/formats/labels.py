"""The raw labels of a log: which are the same, and which are no facies."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from geomarkov.errors import InputError
from geomarkov.formats.delimited import is_missing

_NO_SAMPLE = frozenset(
    ("no sample", "no recovery", "core loss", "not logged", "no data", "nodata", "unknown", "-999", "-9999", "-999.25")
)
# In Dutch logs (NEN 5104) GM is "no sample" and NBE "not named". In the Unified system GM is silty gravel.
_DUTCH_SOILS, _DUTCH_NO_SAMPLE = frozenset(("Z", "K", "V", "L", "G")), frozenset(("GM", "NBE"))


def tidy_labels(cells: Sequence[str], notes: list[str]) -> list[str]:
    """Return the labels with variants of spacing and case spelled the commonest way, and missing ones empty.

    Short codes keep their case, since Gm and GM, or S and s, are different facies in common schemes.
    """
    spelling: dict[str, str] = {}
    tidy, folded = {}, []
    for cell, _ in Counter(cells).most_common():
        plain = "" if is_missing(cell) else " ".join(unicodedata.normalize("NFC", cell).split())
        plain = re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)
        tidy[cell] = spelling.setdefault(plain.casefold() if len(plain) > 3 else plain, plain)
        if tidy[cell] != plain:
            folded.append(f'"{plain}" as "{tidy[cell]}"')
    if folded:
        notes.append(f"Labels that differ only in case were joined: {', '.join(folded[:8])}.")
    return [tidy[cell] for cell in cells]


def unlogged_labels(labels: Sequence[str], chosen: Collection[str] | None) -> set[str]:
    """Return the labels that are no facies: the `chosen` ones or, with None, the usual ones."""
    if chosen is not None:
        for label in set(chosen) - {*labels, ""}:
            raise InputError(f'no interval is labelled "{label}". The labels are: {", ".join(labels[:40])}.')
        return set(chosen)
    dutch = _DUTCH_NO_SAMPLE if len(_DUTCH_SOILS.intersection(labels)) >= 2 else ()
    return {label for label in labels if label.casefold() in _NO_SAMPLE or label in dutch}
