"""Asking how a table of boreholes is to be read."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from geomarkov.formats.borehole_table import read_headers
from geomarkov.formats.columns import ColumnError, assign_roles
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask

_ROLES = {
    "facies": ("Facies", "The kind of sediment."),
    "hole": ("Hole", "The name of the hole."),
    "x": ("x", "The easting."),
    "y": ("y", "The northing."),
    "surface": ("Ground level", "The elevation that depths are measured from."),
    "top": ("Top of interval", "For intervals: a depth or an elevation."),
    "base": ("Base of interval", "For intervals: a depth or an elevation."),
    "depth": ("Depth of sample", "For point samples."),
    "z": ("Elevation of sample", "For point samples."),
}
_CHOICES = {
    "vertical": ("Tops and bases are", {"As the table suggests": None, "Depths": "depth", "Elevations": "elevation"}),
    "decimal": ("Decimal mark", {"As the table suggests": None, "Point": ".", "Comma": ","}),
}


def ask_options(parent: QWidget, path: Path, options: dict[str, Any], problem: str) -> dict[str, Any] | None:
    """Return options for `read_boreholes`, or None if the user thinks better of it."""
    headers, chosen = read_headers(path), options.get("columns", {})
    try:
        roles = assign_roles(headers, chosen)
    except ColumnError as error:
        roles = error.roles
    form, boxes = QFormLayout(), dict[str, QComboBox]()
    for role, (title, hint) in _ROLES.items():
        boxes[role] = parts.combo(hint, lambda _: None, ["(none)", *headers], 24)
        boxes[role].setCurrentIndex(roles.get(role, -1) + 1)
        form.addRow(title, boxes[role])
    for key, (title, values) in _CHOICES.items():
        boxes[key] = parts.combo("", lambda _: None, list(values))
        boxes[key].setCurrentIndex(list(values.values()).index(options.get(key)))
        form.addRow(title, boxes[key])
    for key, box in boxes.items():
        box.setObjectName(key)
    words = (
        problem.replace(str(path), path.name).partition(" The columns are:")[0].replace("under Import options", "below")
    )
    if not ask(parent, "Import options", words or f"Choose the columns of {path.name}.", form, "Import"):
        return None
    columns = {role: boxes[role].currentText() if boxes[role].currentIndex() else "" for role in _ROLES}
    picked = {key: values[boxes[key].currentText()] for key, (_, values) in _CHOICES.items()}
    return {"columns": columns, **picked}
