"""A message shown in place, with a button that acts on it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from geomarkov_gui.document import Remedy
from geomarkov_gui.views.parts import action, button, column, label, row, tool


class Banner(QFrame):
    def __init__(self, closable: bool = False, stacked: bool = False) -> None:
        super().__init__()
        self.text, self.button = label(wrap=True), button("", "", self._act)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._remedy: Remedy | None = None
        if stacked:
            layout = row(column(self.text, row(self.button, None)), margin=6, grow=0)
        else:
            layout = row(self.text, self.button, margin=6, grow=0)
        if closable:
            layout.addWidget(tool(action(self, "Dismiss", self.hide, "Dismiss this message.", "close")))
        layout.setContentsMargins(10, 5, 6, 5)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, problem: bool = False, remedy: Remedy | None = None) -> None:
        """Show a message, or hide if there is none."""
        self._remedy, kind = remedy, "problem" if problem else "notice"
        if kind != self.objectName():
            self.setObjectName(kind)
            self.style().unpolish(self)
            self.style().polish(self)
        self.text.setText(text)
        self.button.setText(remedy[0] if remedy else "")
        self.button.setVisible(remedy is not None)
        self.setVisible(bool(text))

    def _act(self) -> None:
        if self._remedy:
            self.hide()
            self._remedy[1]()
