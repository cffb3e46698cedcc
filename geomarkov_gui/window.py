"""The main window, which only assembles."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMessageBox, QProgressBar, QStackedWidget, QToolBar

import geomarkov as gm
from geomarkov.project.importers import IMPORTERS
from geomarkov_gui.boreholes.workspace import BoreholesWorkspace
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.loading import Loader
from geomarkov_gui.model.workspace import ModelWorkspace
from geomarkov_gui.review.workspace import ReviewWorkspace
from geomarkov_gui.runner import Runner
from geomarkov_gui.simulate.workspace import SimulateWorkspace
from geomarkov_gui.theme import set_glyph, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.views.workspace import Workspace
from geomarkov_gui.welcome import Welcome
from geomarkov_gui.workers import Worker

Key = QKeySequence.StandardKey
_GLYPHS = {"Boreholes": "map-marker-multiple", "Model": "matrix", "Simulate": "cube-outline", "Review": "magnify"}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.document, self.loader = Document(self), Loader(self)
        self.setProperty("document", self.document)
        self.library = Library(self.document)
        self.runner = Runner(self.document, self.library)
        self.files = Files(self, self.document, self.library)
        self.welcome, self.banner, self._pages = Welcome(self.files), Banner(closable=True), QStackedWidget()
        self.boreholes = BoreholesWorkspace(self.document, self.files)
        self.model = ModelWorkspace(self.document, self.library)
        self.simulate = SimulateWorkspace(self.document, self.runner, self.loader)
        self.review = ReviewWorkspace(self.document, self.library, self.runner, self.files, self.loader)
        self._workspaces: list[Workspace] = [self.boreholes, self.model, self.simulate, self.review]
        for page in (self.welcome, *self._workspaces):
            self._pages.addWidget(page)
        layout = parts.column(self.banner, self._pages, grow=1)
        layout.setSpacing(0)
        self.setCentralWidget(parts.holding(layout))
        self._switches = QActionGroup(self)
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._add_actions()
        self._connect()
        geometry = QSettings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1600, 950)))
        self._retitle()
        QTimer.singleShot(50, self, self.loader.start)

    def go(self, name: str) -> None:
        """Show the workspace of this name, or else the welcome page."""
        self._pages.setCurrentWidget(
            next((each for each in self._workspaces if each.objectName() == name), self.welcome)
        )
        for switch in self._switches.actions():
            switch.setChecked(switch.text() == name)

    def _connect(self) -> None:
        self.document.told.connect(self.banner.say)
        self.document.ready.connect(self._opened)
        self.document.undo.indexChanged.connect(self.banner.hide)
        for signal in (self.document.changed, self.document.moved, self.document.undo.cleanChanged):
            signal.connect(self._retitle)
        self.files.run_opened.connect(lambda: self.go("Review"))
        self.files.drawing_begun.connect(lambda: self.go("Boreholes"))
        self.files.worker.busy_changed.connect(self._busy_place.setVisible)
        self.runner.started.connect(self.banner.hide)
        self.runner.started.connect(lambda: self.go("Simulate"))
        self.simulate.progress.review_asked.connect(lambda: self.go("Review"))

    def _run(self) -> None:
        """Show the 3-D view first: drawing it for the first time would hold up a run."""
        self.go("Simulate")
        QTimer.singleShot(50, self, self.runner.start)

    def _opened(self) -> None:
        self.banner.hide()
        self.go("Boreholes" if self.document.project.boreholes else "Model")

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.title}[*] – GeoMarkov")
        self.setWindowModified(not self.document.undo.isClean())

    def _add_actions(self) -> None:
        files, act = self.files, partial(parts.action, self)
        opener = act("&Open…", files.ask_open, "Open a project.", "folder-open-outline", Key.Open)
        save = act("&Save", files.save, "Save the project.", "content-save-outline", Key.Save)
        undo, redo = self.document.undo.createUndoAction(self), self.document.undo.createRedoAction(self)
        undo.setShortcuts(Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        set_glyph(undo, "undo")
        set_glyph(redo, "redo")
        dark = act("&Dark theme", lambda: theme.choose(not theme.dark), "Switch the theme.", "theme-light-dark")
        dark.setCheckable(True)
        dark.setChecked(theme.dark)
        run = act("&Run", self._run, "Make realizations of the model.", "play", "Ctrl+R")
        home = act("Welcome", lambda: self.go("Welcome"), "Examples and recent projects.", "home-outline", "Ctrl+0")
        switches = [home]
        for number, (name, icon) in enumerate(_GLYPHS.items(), 1):
            switches.append(act(name, partial(self.go, name), f"Ctrl+{number}", icon, f"Ctrl+{number}"))
        menus: dict[str, list[QAction | None]] = {
            "&File": [
                act("&New", files.new, keys=Key.New),
                opener,
                act("&Import boreholes…", files.ask_import, keys="Ctrl+I"),
                act("&Paste or type boreholes…", files.paste),
                *(act(f"Import {each.title}…", partial(files.ask_other, each), each.hint) for each in IMPORTERS),
                act("Open r&un…", files.ask_run),
                None,
                save,
                act("Save &as…", files.save_as, keys="Ctrl+Shift+S"),
                None,
                act("&Quit", self.close, keys="Ctrl+Q"),
            ],
            "&Edit": [undo, redo],
            "&View": [*switches, None, dark, act("Reset &layout", self._reset_layout)],
            "&Run": [run, act("&Stop", self.runner.stop, icon="stop", keys="Ctrl+.")],
            "&Help": [act("&About GeoMarkov", self._about)],
        }
        for title, actions in menus.items():
            parts.fill_menu(self.menuBar().addMenu(title), actions)
        self._add_toolbar(switches, [opener, save, undo, redo, dark])

    def _add_toolbar(self, switches: list[QAction], tools: list[QAction]) -> None:
        bar = QToolBar("Workspaces", movable=False)
        bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        bar.setIconSize(bar.iconSize() * 0.8)
        for switch in switches:
            switch.setCheckable(True)
            self._switches.addAction(switch)
            tab = parts.tool(switch, text=switch is not switches[0])
            tab.setObjectName("workspace")
            bar.addWidget(tab)
        switches[0].setChecked(True)
        bar.addWidget(parts.holding(parts.row(None)))
        self._busy.setFixedSize(120, 10)
        self._busy_place = bar.addWidget(self._busy)
        self._busy_place.setVisible(False)
        bar.addActions(tools)
        self.addToolBar(bar)

    def _reset_layout(self) -> None:
        for each in self._workspaces:
            each.reset_layout()

    def _about(self) -> None:
        words = f"GeoMarkov {gm.__version__}\n\nMarkov-chain models of sediments. Free under the MIT licence."
        QMessageBox.about(self, "About GeoMarkov", words)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        QTimer.singleShot(0, self, lambda: self.files.open_path(*paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        QSettings().setValue("geometry", self.saveGeometry())
        for each in self._workspaces:
            each.remember()
        self.runner.stop()
        self.hide()
        for worker in self.findChildren(Worker):
            worker.close()
        self.library.close()
        for view in self.findChildren(VolumeView):
            view.release()
        self.document.undo.blockSignals(True)
