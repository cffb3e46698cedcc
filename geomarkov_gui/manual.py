"""The manual in a window of its own. Its pages are the README and those that the README lists."""

import re
from pathlib import Path

from markdown_it import MarkdownIt
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from geomarkov_gui.places import shipped
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts

_PICTURE_WIDTH = 720
_STYLE = """
p, li {{ line-height: 125%; }}
h2 {{ margin-top: 22px; }}
a {{ color: {c.accent}; text-decoration: none; }}
table {{ border-collapse: collapse; margin: 6px 0; }}
td, th {{ border: 1px solid {c.line}; padding: 4px 8px; }}
th {{ background: {c.window}; text-align: left; }}
pre {{ background: {c.window}; white-space: pre-wrap; }}
"""


def manual_folder() -> Path:
    """Return the folder with the README and `docs`: in the wheel or the bundle, or else the checkout."""
    return shipped("manual") if shipped("manual").is_dir() else Path(__file__).resolve().parents[1]


def contents() -> dict[str, str]:
    """Return the title of each page, by its path."""
    readme = (manual_folder() / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^\| \[(.+?)\]\((docs/.+?\.md)\)", readme)
    return {"README.md": "Overview"} | {path: title for title, path in listed}


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("GeoMarkov manual")
        self._root, self._titles, self._history = manual_folder().resolve(), contents(), list[tuple[str, int]]()
        self.page, self.pages, self.text = "", QListWidget(), QTextBrowser(openLinks=False)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        for widget, name in ((self.pages, "Pages"), (self.text, "Page"), (self.search, "Search")):
            widget.setAccessibleName(name)
        self.pages.addItems(list(self._titles.values()))
        self.pages.setSpacing(2)
        self.pages.currentRowChanged.connect(self._choose)
        self.text.document().setDocumentMargin(20)
        self.text.anchorClicked.connect(self.follow)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find)
        keys = QKeySequence.StandardKey
        self.back = parts.action(self, "Back", self._go_back, "The page before.", "arrow-left", keys.Back)
        self.addAction(parts.action(self, "Search", self.search.setFocus, keys=keys.Find))
        self.addAction(parts.action(self, "Close", self.close, keys="Esc"))
        side = parts.holding(parts.column(parts.row(parts.tool(self.back), self.search), self.pages))
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 30)
        self.setLayout(parts.row(side, self.text, margin=6, grow=1))
        self.resize(1040, 700)
        parts.Watcher(self, self._render)

    def turn_to(self, page: str, anchor: str = "") -> None:
        if self.page:
            self._history.append((self.page, self.text.verticalScrollBar().value()))
        self._show(page)
        self.text.scrollToAnchor(anchor)

    def follow(self, link: QUrl) -> None:
        if link.scheme():
            QDesktopServices.openUrl(link)
        else:
            target = ((self._root / self.page).parent / (link.path() or Path(self.page).name)).resolve()
            self.turn_to(target.relative_to(self._root).as_posix(), link.fragment())

    def _choose(self, row: int) -> None:
        if row >= 0 and (page := list(self._titles)[row]) != self.page:
            self.turn_to(page)
            self._find()

    def _go_back(self) -> None:
        page, position = self._history.pop()
        self._show(page)
        self.text.verticalScrollBar().setValue(position)

    def _show(self, page: str) -> None:
        self.page = page
        self.pages.setCurrentRow(list(self._titles).index(page) if page in self._titles else -1)
        self.back.setEnabled(bool(self._history))
        self._render()
        self.text.verticalScrollBar().setValue(0)

    def _render(self) -> None:
        if self.page:
            page, document, bar = self._root / self.page, self.text.document(), self.text.verticalScrollBar()
            html, position = _html(page), bar.value()
            document.setDefaultStyleSheet(_STYLE.format(c=theme.colours))
            self.text.setHtml(html)
            for name in re.findall(r'<img src="(.+?)"', html):  # the browser's own scaling would garble their text
                width, smooth = (
                    round(_PICTURE_WIDTH * self.devicePixelRatio()),
                    Qt.TransformationMode.SmoothTransformation,
                )
                picture = QImage(str(page.parent / name)).scaledToWidth(width, smooth)
                picture.setDevicePixelRatio(self.devicePixelRatio())
                document.addResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name), picture)
            document.markContentsDirty(0, document.characterCount())
            bar.setValue(position)

    def _filter(self, words: str) -> None:
        """List only the pages that hold the words, and show the first place."""
        pages = list(self._titles)
        rows = [i for i, page in enumerate(pages) if words.lower() in (self._root / page).read_text("utf-8").lower()]
        for i in range(len(pages)):
            self.pages.setRowHidden(i, i not in rows)
        if rows and self.pages.currentRow() not in rows:
            self._show(pages[rows[0]])
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._find()

    def _find(self) -> None:
        if (words := self.search.text()) and not self.text.find(words):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(words)


def _html(page: Path) -> str:
    def anchored(heading: re.Match[str]) -> str:
        name = re.sub(r"<.*?>|&\w+;|[^\w -]", "", heading[2]).lower().replace(" ", "-")
        return f'{heading[1]}<a name="{name}"></a>{heading[2]}'

    text = page.read_text(encoding="utf-8")
    html = (
        MarkdownIt("commonmark", {"html": False})
        .enable("table")
        .render(text if page.suffix == ".md" else f"```\n{text}")
    )
    html = re.sub(r"(<h\d>)(.*)(?=</h\d>)", anchored, html.replace("\n</code></pre>", "</code></pre>"))
    return html.replace("<p><img", '<p style="line-height: 100%"><img')
