"""A message shown in place, with buttons that act on it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from geomarkov_gui.document import Remedy
from geomarkov_gui.views.parts import action, button, column, label, row, tool

_MOST_REMEDIES = 3


class Banner(QFrame):
    def __init__(self, closable: bool = False, stacked: bool = False) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(60)  # a long path has no place to wrap, and would widen the window
        self.buttons = [button("", "", partial(self._act, i)) for i in range(_MOST_REMEDIES)]
        self.button, self._remedies = self.buttons[0], list[Remedy]()
        if stacked:
            layout = row(column(self.text, row(*self.buttons, None)), margin=6, grow=0)
        else:
            layout = row(self.text, *self.buttons, margin=6, grow=0)
        if closable:
            layout.addWidget(tool(action(self, "Dismiss", self.hide, "Dismiss this message.", "close")))
        layout.setContentsMargins(10, 5, 6, 5)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, problem: bool = False, *remedies: Remedy | None) -> None:
        """Show a message, or hide if there is none."""
        self._remedies, kind = [*filter(None, remedies)], "problem" if problem else "notice"
        if kind != self.objectName():
            self.setObjectName(kind)
            self.style().unpolish(self)
            self.style().polish(self)
        self.text.setText(text)
        for i, each in enumerate(self.buttons):
            each.setText(self._remedies[i][0] if i < len(self._remedies) else "")
            each.setVisible(i < len(self._remedies))
        self.setVisible(bool(text))

    def _act(self, index: int) -> None:
        """A button that ends in … opens a dialog, which may be cancelled, so the message stays."""
        text, act = self._remedies[index]
        self.setVisible(text.endswith("…"))
        act()
