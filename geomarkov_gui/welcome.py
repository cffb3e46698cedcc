"""The welcome page."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QLabel, QMenu, QPushButton, QSizePolicy, QWidget

import geomarkov as gm
from geomarkov.project.importers import IMPORTERS
from geomarkov_gui.files import Files
from geomarkov_gui.lessons.catalogue import bundled_lessons, is_passed
from geomarkov_gui.theme import set_glyph
from geomarkov_gui.views import parts

_ROWS = 8
_CARDS_ACROSS = 4


class _Card(QPushButton):
    def __init__(self, title: str, words: str, act: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.setAccessibleDescription(words)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setLayout(parts.column(parts.label(title, "heading"), parts.label(words, "faint", True), None, margin=9))
        self.setFixedHeight(self.fontMetrics().lineSpacing() * 3 + 26)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: act())


def _entry(title: str, hint: str, act: Callable[[], object], icon: str) -> QPushButton:
    entry = parts.button(f" {title}".replace("&", "&&"), hint, act)
    entry.setObjectName("entry")
    entry.setCursor(Qt.CursorShape.PointingHandCursor)
    entry.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    set_glyph(entry, icon)
    return entry


def _shelf(entries: Sequence[QPushButton], rows: int) -> QFrame:
    """Return entries in columns of so many rows."""
    shelf = QFrame()
    shelf.setObjectName("shelf")
    grid = parts.having(QGridLayout(shelf), spacing=0)
    grid.setContentsMargins(6, 6, 6, 6)
    for i, entry in enumerate(entries):
        grid.addWidget(entry, i % rows, i // rows)
        grid.setColumnStretch(i // rows, 1)
    grid.setRowStretch(rows, 1)
    return shelf


class Welcome(QWidget):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self._files, self._recent = files, parts.column()
        logo, name = QLabel(), parts.label("GeoMarkov")
        logo.setPixmap(QApplication.windowIcon().pixmap(QSize(60, 60), self.devicePixelRatio()))
        name.setStyleSheet("font-size: 22pt; font-weight: 600")
        motto = "From boreholes and an idea of how the sediments were laid down, to 3-D realizations."
        self._lessons = {
            path: _entry(f"{number}.  {title}", words, partial(files.lesson_chosen.emit, path), "school-outline")
            for number, (path, (title, words)) in enumerate(bundled_lessons().items(), 1)
        }
        examples = [
            _entry(title, words, partial(files.open_example, key), "cube-outline")
            for key, (title, words) in gm.list_examples().items()
        ]
        shelves = QGridLayout()
        shelves.setHorizontalSpacing(16)
        for column, (title, shelf, share) in enumerate(
            [
                ("Lessons, ten minutes each", _shelf(list(self._lessons.values()), _ROWS), 3),
                ("Examples", _shelf(examples, max(_ROWS, -(-len(examples) // 2))), 5),
            ]
        ):
            shelves.addWidget(parts.label(title, "heading"), 0, column)
            shelves.addWidget(shelf, 1, column)
            shelves.setColumnStretch(column, share)
        layout = parts.column(
            None, parts.row(logo, " ", parts.column(name, parts.label(motto, "faint")), None), self._starts(),
            shelves, self._recent, None, None, margin=12,
        )  # fmt: skip
        layout.setSpacing(18)
        page = parts.holding(layout)
        page.setMaximumWidth(1200)
        centred = parts.row(None, page, None)
        centred.setStretch(1, 100)
        self.setLayout(parts.row(parts.scrolling(parts.holding(centred))))
        parts.Watcher(self, self._list_recent, files.keeper.recent_changed)

    def showEvent(self, event: object) -> None:
        for path, entry in self._lessons.items():
            set_glyph(entry, "check-circle" if is_passed(path) else "school-outline")

    def _starts(self) -> QWidget:
        files, menu = self._files, QMenu(self)
        titles = [each.title[0].upper() + each.title[1:] for each in IMPORTERS]
        imports = zip(titles, IMPORTERS, strict=True)
        parts.fill_menu(menu, (parts.action(menu, f"{t}…", partial(files.ask_other, i), i.hint) for t, i in imports))
        other: _Card = _Card(
            "Import other files",
            "A training image, a mesh model or a T-PROGS study.",
            lambda: menu.popup(other.mapToGlobal(other.rect().bottomLeft())),
        )
        cards = (
            _Card("Import boreholes", "Tables, workbooks, AGS or LAS. Or drop them here.", files.ask_import),
            _Card("Draw boreholes", "Place holes on a map, and paint their logs.", files.new_site),
            _Card("Paste or type", "A table from a spreadsheet, or a log as letters.", files.paste),
            other,
            _Card("Start from an idea", "Describe a deposit, or pick a common one.", files.new_from_idea),
            _Card("New model", "Type or paste a matrix, with no data.", files.new),
            _Card("Open", "A project that you saved, or a teacher's lesson.", files.ask_open),
        )
        grid = parts.having(QGridLayout(), spacing=8)
        grid.setContentsMargins(0, 0, 0, 0)
        for i, card in enumerate(cards):
            grid.addWidget(card, *divmod(i, _CARDS_ACROSS))
        return parts.holding(grid)

    def _list_recent(self) -> None:
        parts.empty(self._recent)
        if paths := self._files.keeper.recent:
            entries = [_entry(each.name, str(each), partial(self._files.open_path, each), "history") for each in paths]
            self._recent.addWidget(parts.label("Recent", "heading"))
            self._recent.addWidget(_shelf(entries, 1 + (len(entries) > 3)))
