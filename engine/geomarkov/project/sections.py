"""Taking typed values out of a TOML table, with messages that name the key."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from geomarkov.errors import InputError

_KINDS = {
    bool: "true or false",
    str: "text in quotation marks",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "a table",
}
_REQUIRED: Any = object()


class Section:
    """A table of the project file. Keys are taken from it one by one; any left over is a mistake."""

    def __init__(self, table: dict[str, Any]) -> None:
        self._table, self._asked = dict(table), list[str]()

    def __contains__(self, key: str) -> bool:
        self._asked.append(key)
        return key in self._table

    def take(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        if key not in self:
            if default is _REQUIRED:
                near = difflib.get_close_matches(key, self._table, 1)
                raise InputError(f'"{key}" is missing. ' + (f'Is "{near[0]}" misspelled?' if near else "Add it."))
            return default
        value = self._table.pop(key)
        if isinstance(value, bool) != (kind is bool) or not isinstance(value, int | float if kind is float else kind):
            raise InputError(
                f'"{key}" is {str(value)[:40]}{" in quotes" * isinstance(value, str)}. Make it {_KINDS[kind]}.'
            )
        return value

    def rest(self) -> dict[str, Any]:
        rest, self._table = self._table, {}
        return rest

    def finish(self) -> None:
        for key in self._table:
            near = difflib.get_close_matches(key, self._asked, 1)
            raise InputError(
                f'the key "{key}" is not known. ' + (f'Did you mean "{near[0]}"?' if near else "Remove it.")
            )


@contextmanager
def section(table: object, place: str) -> Iterator[Section]:
    """Read a table, putting its place in front of any error."""
    try:
        if not isinstance(table, dict):
            raise InputError("this is not a table. Write it as key = value lines under a [heading].")
        yield (opened := Section(table))
        opened.finish()
    except InputError as error:
        raise error.at(place) from None


def numbers(values: object, key: str) -> list[float]:
    """Return a list of numbers. A cell to be derived may be written nan, "-" or "background"."""
    if not isinstance(values, list):
        raise InputError(f'"{key}" holds {str(values)[:40]} where a list belongs. Put [ ] around each row.')
    for value in values:
        if isinstance(value, bool) or not (isinstance(value, int | float) or value in ("-", "background")):
            raise InputError(f'"{key}" holds {str(value)[:40]!r}, which is not a number. Correct it.')
    return [float("nan" if isinstance(value, str) else value) for value in values]
