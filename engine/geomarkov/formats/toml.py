"""TOML laid out for people: a matrix is written a row to a line, which TOML libraries do not offer."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w


def to_toml(table: Mapping[str, Any]) -> str:
    return "\n".join(_lines(table, "")) + "\n"


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    """Yield the plain keys, then the tables. A list of tables that hold lists gets [[headings]]."""
    later = {}
    for key, value in table.items():
        nested = isinstance(value, list) and any(
            isinstance(part, list | dict) for item in value if isinstance(item, dict) for part in item.values()
        )
        if isinstance(value, dict) or nested:
            later[prefix + _key(key)] = value
        elif isinstance(value, list) and value and (isinstance(value[0], list | dict) or key == "notes"):
            yield from (f"{_key(key)} = [", *(f"  {_value(item)}," for item in value), "]")
        else:
            yield f"{_key(key)} = {_value(value)}"
    for name, value in later.items():
        for item in value if isinstance(value, list) else [value]:
            yield f"\n[[{name}]]" if isinstance(value, list) else f"\n[{name}]"
            yield from _lines(item, f"{name}.")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value) + 0.0)
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())} }}"
    return tomli_w.dumps({"v": value})[4:-1]
