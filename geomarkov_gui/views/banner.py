"""A message shown in place, with buttons that act on it."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QWidget

from geomarkov_gui.document import Remedy
from geomarkov_gui.views.parts import action, button, column, label, row, tool

_MOST_REMEDIES = 3
_FLOATING_MARGIN = 8
_WIDEST_FLOATING = 900


class Banner(QFrame):
    def __init__(self, closable: bool = False, stacked: bool = False) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setMinimumWidth(60)  # a long path has no place to wrap, and would widen the window
        self.buttons = [button("", "", partial(self._act, i)) for i in range(_MOST_REMEDIES)]
        self.button, self._remedies = self.buttons[0], list[Remedy]()
        layout = self._lay_out(stacked)
        if closable:
            layout.addWidget(tool(action(self, "Dismiss", self.hide, "Dismiss this message.", "close")))
        layout.setContentsMargins(10, 5, 6, 5)
        self.setLayout(layout)
        self.hide()

    def _lay_out(self, stacked: bool) -> QLayout:
        if stacked:
            return row(column(self.text, row(*self.buttons, None)), grow=0)
        return row(self.text, *self.buttons, grow=0)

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


class MessageBox(Banner):
    """A banner that always takes the same room, so that nothing near it moves. A long message scrolls."""

    def __init__(self) -> None:
        super().__init__()
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)

    def set_lines(self, lines: int) -> None:
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 12)

    def _lay_out(self, stacked: bool) -> QLayout:
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setObjectName("message")
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(self.text)
        area.viewport().setAutoFillBackground(False)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        return row(area, column(*self.buttons, None), grow=0)


class Floating(QWidget):
    """Banners that float over the foot of another widget, so that its controls stay put as they come and go."""

    def __init__(self, host: QWidget, *banners: Banner) -> None:
        super().__init__(host)
        self.setObjectName("floating")
        self._host, self._column = host, column(*banners)
        self._column.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._column)
        self.resize(0, 0)
        for watched in (host, *banners):
            watched.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == (QEvent.Type.Resize if watched is self._host else QEvent.Type.ShowToParent):
            self._place()
        return False

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._place()
        return super().event(event)

    def _place(self) -> None:
        host = self._host
        width = min(host.width() - 2 * _FLOATING_MARGIN, _WIDEST_FLOATING)
        height = max(self._column.totalHeightForWidth(width), 0)
        self.setGeometry((host.width() - width) // 2, host.height() - height - _FLOATING_MARGIN, width, height)
        self._column.activate()
        self.raise_()
