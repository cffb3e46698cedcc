"""The light and the dark theme."""

from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QAction, QColor, QGuiApplication, QIcon, QPalette, QPixmap
from PySide6.QtWidgets import QAbstractButton, QApplication

from geomarkov_gui.glyphs import font_icon


@dataclass(frozen=True)
class Colours:
    window: str
    paper: str
    ink: str
    faint: str
    line: str
    accent: str
    data: str
    good: str
    bad: str


LIGHT = Colours("#f1f3f5", "#ffffff", "#1d2329", "#5f6b76", "#cdd3d9", "#1769aa", "#c75400", "#1b7a43", "#c62828")
DARK = Colours("#25292e", "#1a1d21", "#e4e8ec", "#9aa5b0", "#434a52", "#62aeef", "#ffa14f", "#5fcf8b", "#ff7b72")

_STYLE = """
QToolBar {{ border: 0; border-bottom: 1px solid {c.line}; spacing: 2px; padding: 0 6px; background: {c.window}; }}
QToolButton#workspace {{ border: 0; border-bottom: 3px solid transparent; padding: 6px 14px 4px; font-weight: 600; }}
QToolButton#workspace:hover {{ background: {wash}; }}
QToolButton#workspace:checked {{ border-bottom-color: {c.accent}; color: {c.accent}; }}
QToolButton#choice {{ border: 1px solid {c.line}; padding: 3px 8px; background: {c.paper}; }}
QToolButton#choice:checked {{ background: {c.accent}; color: {c.paper}; border-color: {c.accent}; }}
QPushButton#primary {{ background: {c.accent}; color: {c.paper}; border: 0; border-radius: 3px; padding: 5px 14px;
    font-weight: 600; }}
QPushButton#primary:disabled {{ background: {c.line}; color: {c.faint}; }}
QPushButton#card {{ background: {c.paper}; border: 1px solid {c.line}; border-radius: 6px; }}
QPushButton#card:hover, QPushButton#card:focus {{ border-color: {c.accent}; background: {wash}; }}
QFrame#shelf {{ background: {c.paper}; border: 1px solid {c.line}; border-radius: 6px; }}
QPushButton#entry {{ border: 0; border-radius: 4px; padding: 7px 8px; text-align: left; background: {c.paper}; }}
QPushButton#entry:hover, QPushButton#entry:focus {{ background: {wash}; outline: 0; }}
QFrame#lesson {{ background: {c.paper}; border-left: 1px solid {c.line}; }}
QFrame#lesson QScrollArea, QFrame#lesson QScrollArea > QWidget > QWidget {{ background: {c.paper}; }}
QFrame#lesson QProgressBar {{ border: 0; background: {c.line}; }}
QFrame#lesson QProgressBar::chunk {{ background: {c.accent}; }}
QDockWidget {{ font-weight: 600; }}
QDockWidget::title {{ padding: 4px 6px; background: {c.window}; }}
QMainWindow::separator {{ background: {c.line}; width: 1px; height: 1px; margin: 0; padding: 2px; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {c.line}; }}
QTabBar::tab {{ padding: 5px 8px; border: 0; border-bottom: 2px solid transparent; color: {c.faint}; }}
QTabBar::tab:selected {{ color: {c.ink}; border-bottom-color: {c.accent}; }}
QTableView, QListView {{ border: 1px solid {c.line}; gridline-color: {c.line}; }}
QHeaderView::section, QTableCornerButton::section {{ background: {c.window}; border: 0; padding: 2px 4px;
    color: {c.faint}; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {c.faint}; background: {c.paper}; width: 12px; height: 12px; }}
QLabel#faint {{ color: {c.faint}; }}
QLabel#heading {{ font-weight: 600; }}
QFrame#notice {{ background: {wash}; border-left: 3px solid {c.accent}; }}
QFrame#problem {{ background: {alarm}; border-left: 3px solid {c.bad}; }}
QWidget#floating > QFrame#notice {{ border: 1px solid {c.accent}; border-left-width: 3px; }}
QWidget#floating > QFrame#problem {{ border: 1px solid {c.bad}; border-left-width: 3px; }}
QScrollArea#message, QScrollArea#message > QWidget > QLabel {{ background: transparent; }}
QToolTip {{ background: {c.paper}; color: {c.ink}; border: 1px solid {c.line}; padding: 4px; }}
"""


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT

    @property
    def dark(self) -> bool:
        return self.colours is DARK

    def restore(self) -> None:
        """Take the theme that was last chosen, or else the desktop's."""
        desktop = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self._apply(bool(QSettings().value("dark", desktop, bool)))

    def choose(self, dark: bool) -> None:
        QSettings().setValue("dark", dark)
        self._apply(dark)

    def _apply(self, dark: bool) -> None:
        c = self.colours = DARK if dark else LIGHT
        role, palette = QPalette.ColorRole, QPalette(QColor(c.window), QColor(c.window))
        for colour, roles in (
            (c.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
            (c.paper, (role.Base, role.HighlightedText, role.ToolTipBase)),
            (c.accent, (role.Highlight, role.Link, role.Accent)),
            (c.faint, (role.PlaceholderText,)),
            (blend(c.window, c.ink, 0.08 * dark), (role.Button,)),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.WindowText, role.Text, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(blend(c.window, c.ink, 0.4)))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(palette)
        wash, alarm = blend(c.paper, c.accent, 0.12), blend(c.paper, c.bad, 0.14)
        application.setStyleSheet(_STYLE.format(c=c, wash=wash, alarm=alarm))
        for window in application.topLevelWidgets():
            targets: list[QAction | QAbstractButton] = [*window.findChildren(QAction)]
            for target in (*targets, *window.findChildren(QAbstractButton)):
                if target.property("glyph"):
                    set_glyph(target, target.property("glyph"))
        self.changed.emit()


theme = Theme()


@lru_cache(1000)
def blend(base: str, other: str, share: float) -> str:
    one, two = QColor(base), QColor(other)
    parts = ((one.red(), two.red()), (one.green(), two.green()), (one.blue(), two.blue()))
    return "#" + "".join(f"{round(a + (b - a) * share):02x}" for a, b in parts)


def glyph(name: str, colour: str | None = None) -> QIcon:
    c = theme.colours
    return font_icon(name, colour or c.ink, blend(c.window, c.ink, 0.35))


def set_glyph(target: QAction | QAbstractButton, name: str) -> None:
    """Give an action or a button an icon that follows the theme."""
    target.setProperty("glyph", name)
    target.setIcon(glyph(name, theme.colours.paper if target.objectName() == "primary" else None))


def swatch(colour: str, size: int = 12) -> QPixmap:
    square = QPixmap(size, size)
    square.fill(QColor(colour))
    return square
