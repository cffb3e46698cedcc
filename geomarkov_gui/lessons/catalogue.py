"""Finding lesson files."""

import re
import tomllib
from pathlib import Path

from PySide6.QtCore import QSettings

from geomarkov.formats.files import read_text
from geomarkov_gui.places import shipped


def bundled_lessons() -> dict[Path, tuple[str, str]]:
    """Return the title and summary of each lesson that ships, in their order."""
    paths = sorted(shipped("lessons").glob("*.toml"))
    heads = (tomllib.loads(path.read_text(encoding="utf-8").partition("\n[")[0]) for path in paths)
    return {path: (head["title"], head["summary"]) for path, head in zip(paths, heads, strict=True)}


def is_lesson(path: Path) -> bool:
    """Tell a lesson from a project, by its steps."""
    return bool(re.search(r"(?m)^\s*\[\[\s*step\s*\]\]", read_text(path)[0]))


def is_passed(path: Path) -> bool:
    return bool(QSettings().value(f"passed/{path.stem}", False, bool))


def mark_passed(path: Path) -> None:
    QSettings().setValue(f"passed/{path.stem}", True)
