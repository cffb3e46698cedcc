"""The projects, and the ideas of deposits, that ship with GeoMarkov."""

from __future__ import annotations

import tomllib
from importlib import resources
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING

from geomarkov.errors import InputError

if TYPE_CHECKING:
    from geomarkov.chains.concept import Concept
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


def starting_points() -> dict[str, Concept]:
    """Return ideas of common deposits to start a model from.

    Returns
    -------
    dict
        A `Concept` by the name of its setting, such as "Delta", with sizes in metres. Its `source` cites the published
        figures that it rests on, or calls it illustrative. Pass one to `model_from_concept`.
    """
    from geomarkov.chains.concept import Concept

    text = (resources.files("geomarkov_resources") / "starting_points.toml").read_text(encoding="utf-8")
    concepts = {}
    for name, table in tomllib.loads(text).items():
        rules = {key: [tuple(pair) for pair in table.get(key, [])] for key in ("lies_on", "never_touches")}
        concepts[name] = Concept(**table | rules)
    return concepts


def _order(file: Traversable) -> tuple[bool, bool, str]:
    """Put the general examples before the papers' experiments."""
    return file.name.startswith(("parks-", "coupled-")), file.name.startswith("coupled-"), file.name


def _texts() -> dict[str, str]:
    files = sorted((resources.files("geomarkov_resources") / "examples").iterdir(), key=_order)
    return {file.name[:-5]: file.read_text(encoding="utf-8") for file in files if file.name.endswith(".toml")}
