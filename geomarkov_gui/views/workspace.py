"""A workspace: a centre with docked panels, whose layout is remembered."""

from PySide6.QtCore import QByteArray, QEvent, QObject, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

Area = Qt.DockWidgetArea
LEFT, RIGHT, BELOW = Area.LeftDockWidgetArea, Area.RightDockWidgetArea, Area.BottomDockWidgetArea

_ON_A_DIVIDER = (Qt.CursorShape.SplitHCursor, Qt.CursorShape.SplitVCursor)
_DIVIDER = 5
"""The width of the gap between two panels, in pixels."""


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
        self.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self._page: QWidget = self
        self._tabbed: list[list[QDockWidget]] = []
        """The panels that share one place as tabs, because the screen is too small for each to have its own."""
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

    def fit_into(self, page: QWidget) -> None:
        """Lay the panels out for the size of the page that shows the workspace."""
        self._page = page
        page.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self._page and event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._share_out)
        return False

    def wanted_size(self, dock: QDockWidget) -> QSize:
        """Return the size that a panel needs for its present contents, where that may be more than its share."""
        return QSize(0, 0)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._arranged:
            self._arranged, stored = True, QSettings().value(f"layout/{self.objectName()}")
            self._moved = isinstance(stored, QByteArray) and self.restoreState(stored, len(self._docks))
        QTimer.singleShot(0, self, self._share_out)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress and self.cursor().shape() in _ON_A_DIVIDER:
            self._moved = True
        return super().event(event)

    def remember(self) -> None:
        if self._moved:
            QSettings().setValue(f"layout/{self.objectName()}", self.saveState(len(self._docks)))

    def reset_layout(self) -> None:
        QSettings().remove(f"layout/{self.objectName()}")
        self._put_in_tabs([])
        self._arranged, self._moved = self.isVisible(), False
        self._share_out()

    def _share_out(self) -> None:
        if self._moved or not self.isVisible():
            return
        if (groups := self._crowded()) != self._tabbed:
            self._put_in_tabs(groups)
            QTimer.singleShot(0, self, self._share_out)
        room = self._page.size()
        wanted = {dock: self.wanted_size(dock) for dock, *_ in self._docks}
        spare_width = room.width() - self._least_centre() - 2 * _DIVIDER
        wide, tall = {}, {}
        for dock, area, width, height in self._docks:
            beside = [wanted[each] for each, own, *_ in self._docks if own != area]
            stacked = [wanted[each] for each, own, *_ in self._docks if own == area and each is not dock]
            if width:
                left_over = spare_width - max((size.width() for size in beside), default=0)
                widest = max(size.width() for size in (wanted[dock], *stacked))
                wide[dock] = max(min(int(width * room.width()), left_over), widest, 1)
            if height and not any(dock in group for group in groups):
                left_over = room.height() - sum(size.height() for size in stacked)
                tall[dock] = max(min(int(height * room.height()), left_over), wanted[dock].height(), 1)
        self.resizeDocks(list(wide), list(wide.values()), Qt.Orientation.Horizontal)
        self.resizeDocks(list(tall), list(tall.values()), Qt.Orientation.Vertical)

    def _crowded(self) -> list[list[QDockWidget]]:
        """Return the groups of panels that have no room to stand side by side, or one above the other."""
        sides = [[dock for dock, area, *_ in self._docks if area == side] for side in (LEFT, RIGHT)]
        least = [[self._least_size(dock) for dock in side if not dock.isHidden()] for side in sides]
        widths = [max(size.width() for size in sizes) + _DIVIDER for sizes in least if sizes]
        if sum(widths) + self._least_centre() > self._page.width():
            return [sides[0] + sides[1]]
        heights = [sum(size.height() + _DIVIDER for size in sizes) for sizes in least]
        return [side for side, height in zip(sides, heights, strict=True) if height > self._page.height()]

    def _least_centre(self) -> int:
        centre = self.centralWidget()
        return centre.minimumSizeHint().width() if centre else 0

    def _least_size(self, dock: QDockWidget) -> QSize:
        panel = dock.widget()
        assert panel
        least = panel.minimumSizeHint().expandedTo(panel.minimumSize())
        title = self.fontMetrics().height() + 2 * _DIVIDER
        return QSize(least.width(), max(least.height() + title, self.wanted_size(dock).height()))

    def _put_in_tabs(self, groups: list[list[QDockWidget]]) -> None:
        self._tabbed = groups
        for dock, area, _, _ in self._docks:
            self.addDockWidget(area, dock)
            in_tabs = any(dock in group and sum(not each.isHidden() for each in group) > 1 for group in groups)
            dock.setTitleBarWidget(QWidget() if in_tabs else None)  # type: ignore[arg-type]
        for first, *others in groups:
            for dock in others:
                self.tabifyDockWidget(first, dock)
            first.raise_()
