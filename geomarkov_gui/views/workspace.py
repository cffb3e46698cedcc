"""A workspace: a centre with docked panels, whose layout is remembered."""

from PySide6.QtCore import QByteArray, QEvent, QSettings, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

Area = Qt.DockWidgetArea
LEFT, RIGHT, BELOW = Area.LeftDockWidgetArea, Area.RightDockWidgetArea, Area.BottomDockWidgetArea

_ON_A_DIVIDER = (Qt.CursorShape.SplitHCursor, Qt.CursorShape.SplitVCursor)


class Workspace(QMainWindow):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setObjectName(name)
        self.setAccessibleName(name)
        self.setCorner(Qt.Corner.BottomLeftCorner, LEFT)
        self.setCorner(Qt.Corner.BottomRightCorner, RIGHT)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._docks: list[tuple[QDockWidget, Area, float, float]] = []
        self._arranged = False
        self._moved = False
        """Whether the user has laid the panels out. Until then they keep their shares as the workspace is resized."""

    def dock(self, title: str, panel: QWidget, area: Area, width: float = 0, height: float = 0) -> QDockWidget:
        """Add a panel that at first takes these shares of the workspace."""
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
        dock.setWidget(panel)
        self.addDockWidget(area, dock)
        dock.topLevelChanged.connect(lambda: setattr(self, "_moved", True))
        self._docks.append((dock, area, width, height))
        return dock

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._arranged:
            self._arranged, stored = True, QSettings().value(f"layout/{self.objectName()}")
            self._moved = isinstance(stored, QByteArray) and self.restoreState(stored, len(self._docks))
            QTimer.singleShot(0, self, self._share_out)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress and self.cursor().shape() in _ON_A_DIVIDER:
            self._moved = True
        elif event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._share_out)
        return super().event(event)

    def remember(self) -> None:
        if self._moved:
            QSettings().setValue(f"layout/{self.objectName()}", self.saveState(len(self._docks)))

    def reset_layout(self) -> None:
        QSettings().remove(f"layout/{self.objectName()}")
        for dock, area, _, _ in self._docks:
            self.addDockWidget(area, dock)
        self._arranged, self._moved = self.isVisible(), False
        self._share_out()

    def _share_out(self) -> None:
        if self._moved:
            return
        wide = {dock: int(width * self.width()) for dock, _, width, _ in self._docks if width}
        tall = {dock: int(height * self.height()) for dock, _, _, height in self._docks if height}
        self.resizeDocks(list(wide), list(wide.values()), Qt.Orientation.Horizontal)
        self.resizeDocks(list(tall), list(tall.values()), Qt.Orientation.Vertical)
