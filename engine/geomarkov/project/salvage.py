"""Opening a project file that is refused as it stands: damaged, from a newer version, or naming a file that moved."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, read_bytes, read_text
from geomarkov.formats.toml import to_toml
from geomarkov.project.edits import blank_project
from geomarkov.project.file import FORMAT, parse_project, project_text
from geomarkov.project.project import Project

Table = dict[str, Any]


def load_relocated(path: PathLike, moved: Mapping[str, Path]) -> Project:
    """Read a project, seeking each file that it calls by a name in `moved` at the path given there."""

    def relocated(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: relocated(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [relocated(item, key) for item in value]
        return str(moved[value].absolute()) if key == "file" and value in moved else value

    return parse_project(to_toml(relocated(_readable(read_text(path)[0])[0])), str(path), Path(path).parent)


def salvage_project(path: PathLike) -> tuple[Project, list[str]]:
    """Return as much of a project as can be read, and the names of what was left out. The file is not touched."""
    data, folder = read_bytes(path), Path(path).parent
    table, lost = _readable(data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n"))
    try:
        names = [each["name"] if isinstance(each, dict) else each for each in table["facies"]]
        kept = tomllib.loads(project_text(blank_project(names)))
    except (KeyError, TypeError, InputError):
        raise InputError(f"{path}: not even its facies can be read. Go back to an earlier copy of the file.") from None
    project, kept["format"] = parse_project(to_toml(kept), str(path)), FORMAT
    first = ("facies", "grid", "model")  # a grid may need fewer matrices than the blank one, but never more
    for key in dict.fromkeys([*first, *table]):
        if key != "format":
            try:
                project, kept[key], unknown = _with(kept, key, table[key], folder)
                lost += [f"{key}.{name}" for name in unknown]
            except (KeyError, InputError):
                lost.append(key)
    return project, [*dict.fromkeys(lost)]


def _with(kept: Table, key: str, value: Any, folder: Path) -> tuple[Project, Any, list[str]]:
    """Read a project with one more entry, less any keys inside it that this version does not know."""
    unknown: list[str] = []
    while True:
        try:
            return parse_project(to_toml(kept | {key: value}), key, folder), value, unknown
        except InputError as error:
            found = re.search(r'the key "(.*?)" is not known', str(error))
            if not found or found[1] in unknown:
                raise
            unknown.append(found[1])
            value = _without(value, found[1])


def _without(value: Any, key: str) -> Any:
    if isinstance(value, dict):
        return {name: _without(item, key) for name, item in value.items() if name != key}
    return [_without(item, key) for item in value] if isinstance(value, list) else value


def _readable(text: str) -> tuple[Table, list[str]]:
    """Return a text's table without the [blocks] that are not valid TOML, and the names of those."""
    with suppress(ValueError, RecursionError):  # a number of thousands of digits gives a plain ValueError
        return tomllib.loads(text), []
    sound, lost = [], []
    for block in re.split(r"(?m)^(?=\[\[?[A-Za-z_][\w.]*\]\]?\s*(?:#.*)?$)", text):
        try:
            tomllib.loads(block)
            sound.append(block)
        except (ValueError, RecursionError):
            heading, name = re.match(r"\[+([\w.]+)", block), re.search(r'(?m)^name = "(.*)"', block)
            lost.append((heading[1] if heading else "the first lines") + (f" {name[1]}" if name else ""))
    try:
        return tomllib.loads("".join(sound)), lost
    except tomllib.TOMLDecodeError:  # a heading stands twice
        return (tomllib.loads(sound[0]) if sound else {}), lost
