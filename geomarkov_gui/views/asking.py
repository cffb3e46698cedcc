"""A small dialog around a form."""

from collections.abc import Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QWidget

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
