"""The files, other than boreholes, from which a project can be made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from geomarkov.project.project import Project

Imported = tuple[Project, Sequence[str]]
"""A project, and what was assumed or left out in making it."""


@dataclass(frozen=True)
class Importer:
    title: str
    hint: str
    patterns: str
    recognises: Callable[[Sequence[Path]], bool]
    read: Callable[[Sequence[Path]], Imported]


IMPORTERS: tuple[Importer, ...] = ()


def find_importer(paths: Sequence[Path]) -> Importer | None:
    """Return the importer for some files, or None if they may be boreholes."""
    return next((each for each in IMPORTERS if each.recognises(paths)), None)
