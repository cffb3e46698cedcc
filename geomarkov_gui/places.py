"""Where the application keeps its own files, and finds those that it ships."""

from importlib import resources
from pathlib import Path

from PySide6.QtCore import QStandardPaths

data_folder: Path | None = None
"""Takes the place of the user's application data, for a window that must leave no trace."""


def own_data(name: str) -> Path:
    """Return a path among the user's application data. Its folder may not exist yet."""
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return (data_folder or Path(usual)) / name


def shipped(name: str) -> Path:
    return Path(str(resources.files("geomarkov_resources"))) / name
