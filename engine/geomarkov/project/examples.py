"""The projects that ship with GeoMarkov."""

from __future__ import annotations

import tomllib
from importlib import resources
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING

from geomarkov.errors import InputError

if TYPE_CHECKING:
    from geomarkov.project.project import Project


def example_text(name: str) -> str:
    """Return an example's file, comments included."""
    texts = _texts()
    if name not in texts:
        raise InputError(f'there is no example "{name}". Choose from: {", ".join(texts)}.')
    return texts[name]


def list_examples() -> dict[str, tuple[str, str]]:
    """Return the title and description of each example, by name."""
    heads = {name: tomllib.loads(text.partition("\n[")[0]) for name, text in _texts().items()}
    return {name: (head["title"], head["description"]) for name, head in heads.items()}


def load_example(name: str) -> Project:
    """Return a bundled example."""
    from geomarkov.project.file import parse_project  # the welcome page lists the examples without it

    return parse_project(example_text(name), f"example {name}")


def _order(file: Traversable) -> tuple[bool, bool, str]:
    """Put the general examples before the papers' experiments."""
    return file.name.startswith(("parks-", "coupled-")), file.name.startswith("coupled-"), file.name


def _texts() -> dict[str, str]:
    files = sorted((resources.files("geomarkov_resources") / "examples").iterdir(), key=_order)
    return {file.name[:-5]: file.read_text(encoding="utf-8") for file in files if file.name.endswith(".toml")}
