"""Small dialogs: around a form, or a question."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QMessageBox, QWidget

from geomarkov_gui.views.parts import column, label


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
