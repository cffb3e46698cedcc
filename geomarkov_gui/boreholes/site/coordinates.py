"""Questions about the map: the project's coordinate system, and which layer of a file is meant."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from geomarkov.formats.crs import search_crs
from geomarkov.formats.vectors import SeveralLayers
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask

_MOST_LISTED = 200
_PURPOSE = (
    "Say which system the boreholes' east and north are in. Nothing in the project moves. Files that you read later "
    "are reprojected to it, and exports state it."
)


def ask_crs(parent: QWidget) -> str | None:
    """Return the code of the system that is picked or, if none is listed, what was typed, such as WKT."""
    words, found = QLineEdit(placeholderText="Words of its name or its code, such as NAD83 UTM 10N"), QListWidget()
    words.setAccessibleName("Search")
    found.setAccessibleName("Coordinate systems")
    found.setMinimumWidth(480)
    codes: list[str] = []

    def search(text: str) -> None:
        systems = search_crs(text) if text.strip() else []
        systems = sorted(systems, key=lambda system: len(system[1]))[:_MOST_LISTED]  # the plainest name first
        codes[:] = [code for code, _ in systems]
        found.clear()
        found.addItems([f"{name} ({code})" for code, name in systems])
        found.setCurrentRow(0)

    words.textChanged.connect(search)
    if not ask(parent, "Coordinate system", _PURPOSE, parts.column(words, found), "Set"):
        return None
    return codes[found.currentRow()] if codes else words.text().strip() or None


def ask_layer(parent: QWidget, path: Path, doubt: SeveralLayers) -> Path | None:
    """Return the name by which the layer that is picked is read."""
    layers = parts.combo("The layer to read.", lambda _: None, doubt.names)
    if ask(parent, "Which layer?", f"{path.name} has several layers that would do.", {"Layer": layers}, "Read"):
        return Path(f"{path}:{layers.currentText()}")
    return None
