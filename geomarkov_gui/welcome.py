"""The welcome page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel, QPushButton, QWidget

import geomarkov as gm
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts


class _Card(QPushButton):
    def __init__(self, title: str, words: str, act: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setLayout(parts.column(parts.label(title, "heading"), parts.label(words, "faint", True), None, margin=12))
        self.setFixedHeight(self.fontMetrics().lineSpacing() * 4 + 36)
        self.clicked.connect(lambda: act())


class Welcome(QWidget):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self._files, self._recent, self._recent_title = files, QGridLayout(), parts.label("Recent", "heading")
        logo, name = QLabel(), parts.label("GeoMarkov")
        logo.setPixmap(QApplication.windowIcon().pixmap(QSize(60, 60)))
        name.setStyleSheet("font-size: 22pt; font-weight: 600")
        motto = parts.label(
            "From boreholes and an idea of how the sediments were laid down, to 3-D realizations.", "faint"
        )
        starts = [
            _Card("Import boreholes", "Tables, workbooks, AGS or LAS. Or drop the files here.", files.ask_import),
            _Card("Draw boreholes", "Place holes on a map, and paint their logs.", files.new_site),
            _Card("Paste or type", "A table from a spreadsheet, or one section as letters.", files.paste),
            _Card("Open a project", "Go on with a project that you have saved.", files.ask_open),
            _Card("New model", "Build a model by hand, with no data.", files.new),
        ]
        examples = parts.having(QGridLayout(), spacing=8)
        for i, (key, (title, words)) in enumerate(gm.list_examples().items()):
            examples.addWidget(_Card(title, words, partial(files.open_example, key)), i // 4, i % 4)
        first = parts.row(*starts)
        first.setSpacing(8)
        layout = parts.column(
            None, parts.row(logo, " ", parts.column(name, motto), None), "", parts.label("Start", "heading"), first, "",
            parts.label("Examples", "heading"), examples, "", self._recent_title, self._recent, None, None, margin=12,
        )  # fmt: skip
        page = parts.holding(layout)
        page.setFixedWidth(1180)
        self.setLayout(parts.row(parts.scrolling(parts.holding(parts.row(None, page, None)))))
        parts.Watcher(self, self._list_recent, files.keeper.recent_changed)

    def _list_recent(self) -> None:
        while item := self._recent.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        self._recent_title.setVisible(bool(self._files.keeper.recent))
        for i, path in enumerate(self._files.keeper.recent):
            opener = parts.button(path.name.replace("&", "&&"), str(path), partial(self._files.open_path, path))
            self._recent.addWidget(opener, i // 3, i % 3)
        for i in range(3):
            self._recent.setColumnStretch(i, 1)
