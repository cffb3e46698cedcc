"""The main window's menus and its bar of workspaces."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QProgressBar, QToolBar, QToolButton

import geomarkov as gm
from geomarkov.project.importers import IMPORTERS
from geomarkov_gui import faults
from geomarkov_gui.lessons.catalogue import bundled_lessons
from geomarkov_gui.theme import set_glyph, theme
from geomarkov_gui.views import parts

if TYPE_CHECKING:
    from geomarkov_gui.window import MainWindow

Key = QKeySequence.StandardKey
Entries = list[QAction | None]
_GLYPHS = {"Boreholes": "map-marker-multiple", "Model": "matrix", "Simulate": "cube-outline", "Review": "magnify"}
_NARROW = 900
"""The width of window below which the workspaces' names would leave the bar no room for a reminder."""


class Menus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, files, stack, act = window, window.files, window.document.undo, partial(parts.action, window)
        self._open = act("&Open…", files.ask_open, "Open a project.", "folder-open-outline", Key.Open)
        self._save = act("&Save", files.keeper.save, "Save the project.", "content-save-outline", Key.Save)
        undo, redo = stack.createUndoAction(window), stack.createRedoAction(window)
        undo.setShortcuts(Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        set_glyph(undo, "undo")
        set_glyph(redo, "redo")
        dark = act("&Dark theme", lambda: theme.choose(not theme.dark), "Switch the theme.", "theme-light-dark")
        dark.setCheckable(True)
        dark.setChecked(theme.dark)
        self._switches = QActionGroup(self)
        self._tabs: list[QToolButton] = []
        for number, (name, icon) in enumerate({"Welcome": "home-outline", **_GLYPHS}.items()):
            switch = act(name, partial(window.go, name), f"{name} (Ctrl+{number})", icon, f"Ctrl+{number}")
            switch.setCheckable(True)
            self._switches.addAction(switch)
        self._run = act("&Run", window.run, "Make realizations of the model.", "play", "Ctrl+R")
        self._stop = act("&Stop", lambda: window.runner.stop(), icon="stop", keys="Ctrl+.")
        self.mark_running(False)
        menus: dict[str, Entries] = {
            "&File": self._file_entries(),
            "&Edit": [undo, redo],
            "&View": [*self._switches.actions(), None, dark, act("Reset &layout", window.reset_layout)],
            "&Run": [self._run, self._stop],
            "&Help": self._help_entries(),
        }
        for title, actions in menus.items():
            parts.fill_menu(window.menuBar().addMenu(title), actions)
        self._add_toolbar([self._open, self._save, undo, redo, dark])

    def mark(self, workspace: str) -> None:
        for switch in self._switches.actions():
            switch.setChecked(switch.text() == workspace)

    def fit_width(self, width: int) -> None:
        style = Qt.ToolButtonStyle
        for tab in self._tabs:
            tab.setToolButtonStyle(style.ToolButtonIconOnly if width < _NARROW else style.ToolButtonTextBesideIcon)

    def mark_running(self, running: bool) -> None:
        self._run.setEnabled(not running)
        self._stop.setEnabled(running)

    def _file_entries(self) -> Entries:
        window, files, act = self._window, self._window.files, partial(parts.action, self._window)
        recent = QMenu("Open &recent", window)
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        return [
            act("&New", files.new, keys=Key.New),
            act("New from an i&dea…", files.new_from_idea, "Name the facies, and say how they lie on each other."),
            self._open,
            recent.menuAction(),
            act("Open r&un…", files.ask_run),
            None,
            act("&Import boreholes…", files.ask_import, keys="Ctrl+I"),
            act("&Paste or type boreholes…", files.paste),
            *(act(f"Import {each.title}…", partial(files.ask_other, each), each.hint) for each in IMPORTERS),
            None,
            self._save,
            act("Save &as…", files.keeper.save_as, keys="Ctrl+Shift+S"),
            None,
            act("&Quit", window.close, keys="Ctrl+Q"),
        ]

    def _help_entries(self) -> Entries:
        window, act = self._window, partial(parts.action, self._window)
        lessons = [
            act(f"&{number}  {title}", partial(window.files.lesson_chosen.emit, path), words)
            for number, (path, (title, words)) in enumerate(bundled_lessons().items(), 1)
        ]
        own = act("&Write your own", partial(window.show_manual, "docs/lessons.md", "writing-a-lesson"))
        return [
            act(
                "&Manual", window.show_manual, "The manual, at the page for this workspace.", "book-open-outline", "F1"
            ),
            act("A &first model", partial(window.show_manual, "docs/first-model.md")),
            act("&Keys", partial(window.show_manual, "docs/window.md", "keys")),
            parts.fill_menu(QMenu("&Lessons", window), [*lessons, None, own]).menuAction(),
            None,
            act("&Error log", partial(faults.show_details, window)),
            act("&About GeoMarkov", self._about),
        ]

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.files.keeper.recent:
            menu.addAction(str(path).replace("&", "&&"), partial(self._window.files.open_path, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _add_toolbar(self, tools: list[QAction]) -> None:
        bar, busy = QToolBar("Workspaces", movable=False), QProgressBar(maximum=0, textVisible=False)
        bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        bar.setIconSize(bar.iconSize() * 0.8)
        for switch in self._switches.actions():
            tab = parts.tool(switch, text=switch.text() in _GLYPHS)
            tab.setObjectName("workspace")
            bar.addWidget(tab)
            if switch.text() in _GLYPHS:
                self._tabs.append(tab)
        bar.addWidget(self._window.reminders)
        busy.setFixedSize(24, 10)
        busy.setAccessibleName("Reading or writing")
        place = parts.holding(parts.row(busy))
        place.setFixedWidth(busy.width())  # or the reminder's button would move whenever a file is read
        bar.addWidget(place)
        busy.hide()
        self._window.files.worker.busy_changed.connect(busy.setVisible)
        bar.addActions(tools)
        self._window.addToolBar(bar)

    def _about(self) -> None:
        words = f"GeoMarkov {gm.__version__}\n\nMarkov-chain models of sediments. Free under the MIT licence."
        QMessageBox.about(
            self._window, "About GeoMarkov", f"{words}\n\nIt uses Qt and PySide under the LGPL, version 3."
        )
