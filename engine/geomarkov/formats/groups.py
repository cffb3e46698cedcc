"""A grouping of labels into facies, as a table of two columns."""

from collections.abc import Mapping

from geomarkov.errors import InputError
from geomarkov.formats.delimited import from_text, split_rows, to_text
from geomarkov.formats.files import PathLike, decode, read_bytes, replacing
from geomarkov.formats.workbook import is_workbook, read_workbook

NOT_LOGGED = "not logged"


def read_groups(path: PathLike) -> dict[str, str]:
    """Return the facies of each label or *keyword*. It is empty for those that are not logged."""
    data, groups = read_bytes(path), dict[str, str]()
    if is_workbook(data):
        rows = next(iter(read_workbook(data, str(path)).values()), [])
    else:
        cells, lines = split_rows(decode(data, str(path))[0], str(path))
        rows = list(zip(lines, cells, strict=True))
    heads = [[cell.casefold() for cell in row] for _, row in rows[:20]]
    start = next((i for i, row in enumerate(heads) if {"label", "facies"} <= {*row}), -1)
    first, second = (heads[start].index("label"), heads[start].index("facies")) if start >= 0 else (0, 1)
    for line, row in rows[start + 1 :]:
        if len(row) <= max(first, second) or not row[first] or (start < 0 and any(row[2:])):
            raise InputError(f"{path}: row {line} is not a label and its facies. Give those two.")
        label, name = from_text(row[first]), "" if row[second].casefold() == NOT_LOGGED else from_text(row[second])
        if groups.setdefault(label, name) != name:
            raise InputError(f'{path}: row {line} gives "{label}" a second facies. Keep one of the two.')
    return groups


def write_groups(path: PathLike, groups: Mapping[str, str]) -> None:
    rows = [("label", "facies"), *((label, name or NOT_LOGGED) for label, name in groups.items())]
    with replacing(path) as draft:
        draft.write_text(to_text(rows), encoding="utf-8-sig")
