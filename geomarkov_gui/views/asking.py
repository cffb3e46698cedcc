"""Small dialogs: around a form, or a question."""

import math
from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QMessageBox, QWidget

from geomarkov_gui.views.parts import column, label, whole


def ask(parent: QWidget, title: str, words: str, form: QLayout | Mapping[str, QWidget], verb: str) -> bool:
    """Show a form, or fields by their labels, and return whether it was accepted. The fields can then be read."""
    if isinstance(form, Mapping):
        fields, form = form, QFormLayout()
        for name, field in fields.items():
            form.addRow(name, field)
    dialog, buttons = QDialog(parent), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(400)
    layout = column(label(words, wrap=True), form, buttons, margin=14)
    layout.setSpacing(12)
    dialog.setLayout(layout)
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted


def ask_shape(parent: QWidget, count: int) -> list[int] | None:
    """Ask how a plain list of so many values is arranged, until the sizes hold them all."""
    side = round(count**0.5)
    sizes = [side, side, 1] if side**2 == count else [count, 1, 1]
    words = f"The file lists {count:,} values, with x fastest and the top layer first. How are they arranged?"
    while True:
        fields = {f"Cells along {axis}": whole("", 1, count, size) for axis, size in zip("xyz", sizes, strict=True)}
        if not ask(parent, "Size of the image", words, fields, "Open"):
            return None
        if math.prod(sizes := [each.value() for each in fields.values()]) == count:
            return sizes
        words = f"That makes {math.prod(sizes):,} cells, but the file lists {count:,} values. How are they arranged?"


def choose(parent: QWidget, question: str, safe: str, destructive: str) -> str | None:
    """Ask which of two things to do, and return its words, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "GeoMarkov", question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(box.addButton(safe, QMessageBox.ButtonRole.AcceptRole))
    box.addButton(destructive, QMessageBox.ButtonRole.DestructiveRole)
    box.exec()
    box.deleteLater()
    return next(
        (each for each in (safe, destructive) if box.clickedButton() and box.clickedButton().text() == each), None
    )
