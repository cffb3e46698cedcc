"""The logger's own codes beside a description: a class of soil, a legend, or a formation such as made ground."""

import re
from collections.abc import Mapping

import numpy as np

from geomarkov.formats.logs.headers import ideas, key, suggested_roles
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sheet import Column
from geomarkov.site.keywords import CODE_IN_LABEL, IN_CAPITALS, MADE_GROUND, TOPSOIL, Placing, place_by_keywords

_MADE_OR_TOP = (MADE_GROUND, TOPSOIL)
_ABBREVIATIONS = {"mg": MADE_GROUND, "mgr": MADE_GROUND, "made": MADE_GROUND, "ts": TOPSOIL, "tops": TOPSOIL}
# The legend that most AGS files use, by the whole code or by its hundreds. A firm may number its own otherwise, so
# it is used only if most of a file's descriptions agree with it.
_LEGEND = {
    "101": TOPSOIL, "102": MADE_GROUND, "2": "clay", "3": "silt", "4": "sand", "5": "gravel", "6": "peat",
    "7": "gravel", "801": "mudstone", "802": "siltstone", "803": "sandstone", "806": "coal",
}  # fmt: skip


def without_code(label: str) -> str:
    """Return a label as it was before `with_codes` added to it."""
    return CODE_IN_LABEL.sub("", label)


def with_codes(table: Table, labels: Column) -> tuple[Column, dict[str, str]]:
    """Return a table's labels, and the facies that the logger's codes give to some of them.

    Where the code says other than the description's keywords would, it is added to the label, as in "Black SAND
    [logged as made ground]". So one description can stand for two facies, and the reason stays in sight.
    """
    columns = _code_columns(table)
    if not columns:
        return labels, {}
    described = place_by_keywords(labels.texts)
    meanings = {i: _facies_of_codes(table, i, labels, described) for i in columns}
    together = np.column_stack([labels.codes, *(table.sheet.columns[i].codes for i in columns)])
    _, first_rows, kind_of_row = np.unique(together, axis=0, return_index=True, return_inverse=True)
    texts, coded = [], {}
    for row in first_rows.tolist():
        label, own = labels[row], described.get(labels[row])
        offered = [(columns[i], meanings[i].get(table.sheet.columns[i][row])) for i in columns]
        facies = _chosen([(kind, name) for kind, name in offered if name], own)
        if facies and not (own and own.facies == facies):
            label = f"{label} [logged as {facies}]".strip()
        if facies:
            coded[label] = facies
        texts.append(label)
    return Column(texts, kind_of_row.ravel()).spelled(texts), coded


def _chosen(offered: list[tuple[str, str]], own: Placing | None) -> str | None:
    """Return the facies that a row's codes give, if they have the say. `own` is what its description gives."""
    if own and own.facies == MADE_GROUND:
        return MADE_GROUND if any(name == MADE_GROUND for _, name in offered) else None
    for wanted in _MADE_OR_TOP:
        if any(name == wanted for _, name in offered):
            return wanted
    if own and own.facies in (TOPSOIL, ""):
        return None
    for kind, name in offered:
        # A formation's name says nothing of one bed: the London Clay has beds of sand. A legend is only the pattern
        # on the drawn log, so it yields to a principal soil that the logger wrote in capitals.
        overruled = kind == "legend" and own and own.rule == IN_CAPITALS and own.facies != name
        if kind != "formation" and not overruled:
            return name
    return None


def _code_columns(table: Table) -> dict[int, str]:
    """Return the kind of each other column that classes the beds: "soil", "legend" or "formation", in that order."""
    kinds = {}
    for i, header in enumerate(table.sheet.headers):
        if i in table.roles.values() or "facies" not in suggested_roles(header):
            continue
        if key(header) == "geolleg" or "legend" in key(header):
            kinds[i] = "legend"
        elif key(header) == "geolgeo2" or ideas(header) & {"lithology", "soil", "class"}:
            kinds[i] = "soil"
        elif "description" not in ideas(header) and key(header) not in ("geolstat", "geolrem"):
            kinds[i] = "formation"
    return dict(sorted(kinds.items(), key=lambda item: ("soil", "legend", "formation").index(item[1])))


def _facies_of_codes(table: Table, column: int, labels: Column, described: Mapping[str, Placing]) -> dict[str, str]:
    """Return the facies of each code in a column, by its own words or by those that the file gives for it."""
    codes = table.sheet.columns[column]
    glossary = table.sheet.glossary.get(key(table.sheet.headers[column]), {})
    words = {code: f"{glossary.get(code, '')}. {code}".strip(". []") for code in codes.texts}
    placed = place_by_keywords(words.values())
    found = {code: placed[text].facies for code, text in words.items() if text in placed and not _is_mixed(text)}
    found |= {
        code: _ABBREVIATIONS[code.casefold()]
        for code in codes.texts
        if code.casefold() in _ABBREVIATIONS and code not in glossary
    }
    usual = {code: _LEGEND.get(code) or _LEGEND.get(code[0]) for code in codes.texts if re.fullmatch(r"\d{3}", code)}
    pairs = [(usual.get(codes[row]), described.get(labels[row])) for row in range(len(table))] if usual else []
    agreed = [name == own.facies for name, own in pairs if name and own and name not in _MADE_OR_TOP]
    if key(table.sheet.headers[column]) == "geolleg" and (not agreed or np.mean(agreed) > 0.5):
        found = {code: name for code, name in usual.items() if name} | found
    return found


def _is_mixed(text: str) -> bool:
    """Whether a code names two soils, as "SILT/CLAY" and "Sand and gravel" do. The description then decides."""
    halves = place_by_keywords(re.split(r"/|\band\b|&|\+", text))
    found = {each.facies for each in halves.values()}
    return len(found) > 1 and MADE_GROUND not in found
