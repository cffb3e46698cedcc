"""When two names are those of one hole."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from geomarkov.formats.sheet import Sheet


def core_of(name: str) -> str:
    """Return a name without case, punctuation or leading zeros, so BH-01 and bh1 agree, but not BH1-1 and BH11."""
    plain = re.sub(r"^(\d+)\.0+$", r"\1", name.casefold())
    parts = [part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", plain)]
    return re.sub(r"(?<=\D) (?=\D)", "", " ".join(parts)) or name


def name_of_sheet(sheet: Sheet) -> str:
    """Return what a hole is called if it has a file or a sheet to itself."""
    is_whole_file = PurePath(sheet.place).name == sheet.name
    return PurePath(sheet.name).stem if is_whole_file else sheet.name


def match_names(names: Sequence[str], known: Sequence[str]) -> list[int]:
    """Return the position of each name among the known ones, or -1.

    A name that is not among them as it is spelled matches the one that has its core, if that is the only such one and
    is not spoken for.
    """
    exact = {name: i for i, name in enumerate(known)}
    matched = [exact.get(name, -1) for name in names]
    if min(matched, default=0) >= 0:
        return matched
    spoken_for, by_core = set(matched), dict[str, list[int]]()
    for i, name in enumerate(known):
        by_core.setdefault(core_of(name), []).append(i)
    for position, name in enumerate(names):
        alike = by_core.get(core_of(name), [])
        if matched[position] < 0 and len(alike) == 1:
            only_case = name.casefold().split() == known[alike[0]].casefold().split()
            if only_case or alike[0] not in spoken_for:
                matched[position] = alike[0]
    return matched


def name_within(title: str, names: Sequence[str]) -> str | None:
    """Return the longest of the names that a title holds as whole words, as "log_BH1" holds BH1."""
    parts = re.split(r"[\s_.-]+", title)
    runs = {core_of("-".join(parts[i:j])) for i in range(len(parts)) for j in range(i + 1, len(parts) + 1)}
    return max((name for name in names if core_of(name) in runs), key=len, default=None)
