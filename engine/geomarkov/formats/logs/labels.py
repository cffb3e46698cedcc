"""The raw labels of a log: which are the same, which are no facies, and how they are grouped."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.delimited import is_missing
from geomarkov.formats.groups import read_groups
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sheet import Column
from geomarkov.limits import MAX_FACIES
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.keywords import KEYWORDS, group_by_keywords

_NO_SAMPLE = frozenset(
    ("no sample", "no recovery", "core loss", "not logged", "no data", "nodata", "unknown", "-999", "-9999", "-999.25")
)
# In Dutch logs (NEN 5104) GM is "no sample" and NBE "not named". In the Unified system GM is silty gravel.
_DUTCH_SOILS, _DUTCH_NO_SAMPLE = frozenset(("Z", "K", "V", "L", "G")), frozenset(("GM", "NBE"))


def read_labels(table: Table, cutoffs: str | None) -> Column:
    """Return the label of each row: its facies column or, with cut-offs, the class of that column's number."""
    column = table.text("facies")
    if cutoffs:
        names, limits = _parse_cutoffs(cutoffs)
        values = table.numbers("facies")
        return Column([*names, ""], np.where(np.isnan(values), len(names), np.searchsorted(limits, values, "right")))
    if sum(bool(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text)) for text in column.texts[:500]) > MAX_FACIES:
        raise InputError(
            f'{table.place}: {table.name("facies")} is a continuous curve. Give limits such as "sand < 60 < clay" '
            "with --cutoffs."
        )
    return column


def _parse_cutoffs(text: str) -> tuple[list[str], list[float]]:
    parts = [part.strip() for part in text.split("<")]
    try:
        limits = [float(part.replace(",", ".")) for part in parts[1::2]]
    except ValueError:
        limits = []
    if not limits or len(parts) % 2 == 0 or not all(parts) or not (np.diff(limits) > 0).all():
        raise InputError(f'the cut-offs "{text}" cannot be read. Write rising limits, as in "sand < 60 < clay".')
    return parts[::2], limits


def folded(label: str) -> str:
    """Return a label without what does not tell facies apart.

    Short codes keep their case, since Gm and GM, or S and s, are different facies in common schemes.
    """
    plain = _plain(label)
    return plain.casefold() if len(plain) > 3 else plain


def _plain(label: str) -> str:
    plain = "" if is_missing(label) else " ".join(unicodedata.normalize("NFC", label).split())
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def tidy_labels(column: Column, notes: list[str]) -> Column:
    """Return the labels with variants of spacing and case spelled the commonest way, and missing ones empty."""
    spelling: dict[str, str] = {}
    for i in np.argsort(-np.bincount(column.codes, minlength=len(column.texts)), kind="stable"):
        spelling.setdefault(folded(column.texts[i]), _plain(column.texts[i]))
    tidy = [spelling[folded(text)] for text in column.texts]
    if joined := [f'"{_plain(old)[:30]}"' for old, new in zip(column.texts, tidy, strict=True) if _plain(old) != new]:
        notes.append(f"Joined to labels that differ only in case: {', '.join(joined[:8])}.")
    return column.spelled(tidy)


def grouped(holes: Boreholes, options: ImportOptions, notes: list[str]) -> Boreholes:
    """Give each label its facies: by the groups given, else by keywords, else as a facies of its own."""
    labels = [label for label in holes.labels if label]
    given = options.groups if isinstance(options.groups, Mapping | None) else read_groups(options.groups)
    wordy = len(labels) > 8 and np.mean([label.count(" ") for label in labels]) >= 1.5
    starter = (wordy or len(labels) > MAX_FACIES) and not given if options.keywords is None else options.keywords
    grouping = apply_groups(labels, given or {}, starter)
    if starter and options.keywords is None and len(grouping) < len(labels) / 2:
        starter, grouping = False, {}
    if starter:
        notes.append(f"The {len(labels):,} labels were grouped by keywords. Choose other groups with --groups.")
    if options.not_logged is not None or not given:
        grouping |= dict.fromkeys(_unlogged(labels, options.not_logged), "")
    final = {label: name for label in labels if (name := grouping.get(label, "" if starter else label))}
    return holes.regrouped(final)


def apply_groups(labels: Sequence[str], groups: Mapping[str, str], starter: bool) -> dict[str, str]:
    """Return the facies of those labels that the groups name, or in which a keyword of theirs occurs."""
    rules = {key[1:-1]: name for key, name in groups.items() if re.fullmatch(r"\*.+\*", key)}
    grouping = group_by_keywords(labels, {**(KEYWORDS if starter else {}), **rules})
    named = {folded(label): name for label, name in groups.items()}
    return grouping | {label: named[folded(label)] for label in labels if folded(label) in named}


def _unlogged(labels: Sequence[str], chosen: Collection[str] | None) -> set[str]:
    """Return the labels that are no facies: the `chosen` ones or, with None, the usual ones."""
    if chosen is not None:
        for label in set(chosen) - {*labels, ""}:
            raise InputError(f'no interval is labelled "{label}". The labels are: {", ".join(labels[:40])[:400]}.')
        return set(chosen)
    dutch = _DUTCH_NO_SAMPLE if len(_DUTCH_SOILS.intersection(labels)) >= 2 else ()
    return {label for label in labels if label.casefold() in _NO_SAMPLE or label in dutch}
