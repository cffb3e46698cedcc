"""The raw labels of a log: which are the same, which are no facies, and how they are grouped."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.delimited import is_missing
from geomarkov.formats.groups import read_groups
from geomarkov.formats.logs.codes import with_codes, without_code
from geomarkov.formats.logs.headers import ideas
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sheet import Column
from geomarkov.limits import MAX_FACIES
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.keywords import BY_CODE, KEYWORDS, Placing, group_by_keywords, place_by_keywords

BY_GROUPS, BY_NO_RULE = "your groups", "no rule"
_NO_SAMPLE = frozenset(
    ("no sample", "no recovery", "core loss", "not logged", "no data", "nodata", "unknown", "-999", "-9999", "-999.25")
)
# In Dutch logs (NEN 5104) GM is "no sample" and NBE "not named". In the Unified system GM is silty gravel.
_DUTCH_SOILS, _DUTCH_NO_SAMPLE = frozenset(("Z", "K", "V", "L", "G")), frozenset(("GM", "NBE"))
# More labels than this, with so many spaces in the usual one, are descriptions and not the names of facies.
_MOST_NAMES, _SPACES_IN_A_DESCRIPTION = 8, 1.5
_LONGEST_CODE = 3


def read_labels(tables: Sequence[Table], options: ImportOptions, notes: list[str]) -> tuple[Column, dict[str, str]]:
    """Return the label of each row of the tables, and the facies that the logger's codes give to some labels."""
    columns = [_own_labels(table, options.cutoffs) for table in tables]
    coded: dict[str, str] = {}
    if options.keywords is not False and not options.cutoffs:
        described = options.keywords or _are_descriptions({text for each in columns for text in each.texts if text})
        for i, table in enumerate(tables):
            chosen = options.columns.get(f"{table.sheet.name}/facies", options.columns.get("facies"))
            if not (chosen and table.sheet.glossary):  # an AGS legend that the user asks for stays as it is
                coded |= table.sheet.soils
            if not chosen and (described or _is_named_description(table)):
                marked, own = with_codes(table, columns[i])
                # A few short labels are the facies themselves, unless a code says that one of them is not.
                is_wordy = _mean_spaces(columns[i].texts) >= _SPACES_IN_A_DESCRIPTION
                if described or is_wordy or {*marked.texts} != {*columns[i].texts}:
                    columns[i] = marked
                    coded |= own
    offsets = np.cumsum([0, *(len(each.texts) for each in columns)])
    codes = np.concatenate([each.codes + offset for each, offset in zip(columns, offsets, strict=False)])
    labels = _tidied(Column([text for each in columns for text in each.texts], codes), notes)
    by_fold = {folded(label): name for label, name in coded.items()}
    return labels, {label: by_fold[folded(label)] for label in labels.texts if folded(label) in by_fold}


def _is_named_description(table: Table) -> bool:
    return "description" in ideas(table.header("facies"))


def _own_labels(table: Table, cutoffs: str | None) -> Column:
    """Return the label of each row: its facies column or, with cut-offs, the class of that column's number."""
    column = table.text("facies")
    if cutoffs:
        names, limits = _parse_cutoffs(cutoffs)
        values = table.optional("facies")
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
    """Return a label without what does not tell facies apart: case, spacing, and a stop or a comma at its end.

    Short codes keep their case, since Gm and GM, or S and s, are different facies in common schemes.
    """
    plain = _plain(label)
    plain = unicodedata.normalize("NFKC", plain.rstrip(".,;: ") or plain)
    return plain.casefold() if len(plain) > _LONGEST_CODE else plain


def _plain(label: str) -> str:
    plain = " ".join(unicodedata.normalize("NFC", label).split())
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def _tidied(column: Column, notes: list[str]) -> Column:
    """Return the labels with variants of spacing, case and closing stops spelled the commonest way."""
    spelling: dict[str, str] = {}
    for i in np.argsort(-np.bincount(column.codes, minlength=len(column.texts)), kind="stable"):
        spelling.setdefault(folded(column.texts[i]), _plain(column.texts[i]))
    tidy = [spelling[folded(text)] for text in column.texts]
    if joined := [f'"{_plain(old)[:30]}"' for old, new in zip(column.texts, tidy, strict=True) if _plain(old) != new]:
        notes.append(f"Joined to labels that differ only in case or a last stop: {', '.join(joined[:8])}.")
    return column.spelled(tidy)


def _mean_spaces(labels: Collection[str]) -> float:
    return sum(label.count(" ") for label in labels) / max(len(labels), 1)


def _are_descriptions(labels: Collection[str]) -> bool:
    wordy = len(labels) > _MOST_NAMES and _mean_spaces(labels) >= _SPACES_IN_A_DESCRIPTION
    return wordy or len(labels) > MAX_FACIES


def grouped(
    holes: Boreholes, coded: Mapping[str, str], options: ImportOptions, notes: list[str]
) -> tuple[Boreholes, dict[str, str]]:
    """Give each label its facies: by the groups given, by the logger's code, by keywords, or as a facies of its own.

    Also return the rule that placed each label, unless each is simply its own facies.
    """
    labels = [label for label in holes.labels if label]
    given = (options.groups if isinstance(options.groups, Mapping | None) else read_groups(options.groups)) or {}
    placings: dict[str, Placing] = {}
    automatic = options.keywords is None and not given
    if options.keywords or (automatic and (coded or _are_descriptions(labels))):
        placings = place_by_keywords(labels) | {label: Placing(coded[label], BY_CODE) for label in {*labels} & {*coded}}
    if automatic and len(placings) < len(labels) / 2:
        placings = {}
    by_rules = bool(placings or options.keywords)
    own = apply_groups(labels, given, by_rules)
    placings |= {label: Placing(name, BY_GROUPS) for label, name in own.items()}
    grouping = {label: placings[label].facies if label in placings else "" if by_rules else label for label in labels}
    grouping |= {label: "" for label in labels if is_missing(label) and label not in own}
    if options.not_logged is not None or not given:
        grouping |= dict.fromkeys(_unlogged(labels, options.not_logged), "")
    holes = holes.regrouped({label: name for label, name in grouping.items() if name})
    if not placings:
        return holes, {}
    rules = {label: placings[label].rule if label in placings else BY_NO_RULE for label in labels}
    if by_rules:
        notes.append(f"The {len(labels):,} labels were grouped into facies. Choose other groups with --groups.")
    notes.append(rules_sentence(lengths_by_rule(holes.label_thickness, rules), holes.unit))
    return holes, rules


def rules_sentence(lengths: Mapping[str, float], unit: str) -> str:
    """Return the length that each rule placed, in words."""
    return "Placed: " + "; ".join(f"{length:,.2f} {unit} by {rule}" for rule, length in lengths.items()) + "."


def lengths_by_rule(thickness: Mapping[str, float], rules: Mapping[str, str]) -> dict[str, float]:
    """Return the length of log that each rule placed, the greatest first, from the thickness and rule of each label."""
    lengths: dict[str, float] = {}
    for label, length in thickness.items():
        if label in rules:
            lengths[rules[label]] = lengths.get(rules[label], 0) + length
    return dict(sorted(lengths.items(), key=lambda item: -item[1]))


def apply_groups(labels: Sequence[str], groups: Mapping[str, str], starter: bool) -> dict[str, str]:
    """Return the facies of those labels that the groups name, or whose principal word is a *keyword* of theirs.

    With `starter`, their keywords compete with the starter ones for which is the principal word.
    """
    rules = {word[1:-1]: name for word, name in groups.items() if re.fullmatch(r"\*.+\*", word)}
    # A keyword of the user's own comes before a logger's code, so it meets each label without that.
    placed = group_by_keywords(map(without_code, labels), {**(KEYWORDS if starter and rules else {}), **rules})
    own_facies = set(rules.values())
    grouping = {
        label: name for label in labels if (name := placed.get(without_code(label))) in own_facies and name is not None
    }
    named = {folded(label): name for label, name in groups.items()}
    for label in labels if named else ():
        for spelling in (folded(without_code(label)), folded(label)):
            if spelling in named:
                grouping[label] = named[spelling]
    return grouping


def _unlogged(labels: Sequence[str], chosen: Collection[str] | None) -> set[str]:
    """Return the labels that are no facies: the `chosen` ones or, with None, the usual ones."""
    if chosen is not None:
        wanted = {folded(label) for label in chosen}
        known = {folded(spelling) for label in labels for spelling in (label, without_code(label))}
        for label in chosen:
            if label and folded(label) not in known:
                raise InputError(f'no interval is labelled "{label}". The labels are: {", ".join(labels[:40])[:400]}.')
        return {label for label in labels if {folded(label), folded(without_code(label))} & wanted}
    dutch = _DUTCH_NO_SAMPLE if len(_DUTCH_SOILS.intersection(labels)) >= 2 else ()
    return {label for label in labels if label.casefold().rstrip(".") in _NO_SAMPLE or label in dutch}
