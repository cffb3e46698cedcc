"""The main window, which only assembles.

It is shown with the welcome page alone. The workspaces, and the libraries that they need, follow one at a time once
it has been painted, or at once when a project needs them.
"""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QScrollArea, QStackedWidget, QWidget

from geomarkov_gui.autosave import Autosave
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.loading import Loader
from geomarkov_gui.menus import Menus
from geomarkov_gui.model_follower import ModelFollower
from geomarkov_gui.notices import Notices, Reminders
from geomarkov_gui.views import parts
from geomarkov_gui.views.access import move_focus, name_controls
from geomarkov_gui.views.workspace import Workspace
from geomarkov_gui.welcome import Welcome
from geomarkov_gui.workers import Worker

if TYPE_CHECKING:
    import geomarkov as gm
    from geomarkov_gui.boreholes.workspace import BoreholesWorkspace
    from geomarkov_gui.lessons.panel import LessonPanel
    from geomarkov_gui.manual import Manual
    from geomarkov_gui.model.workspace import ModelWorkspace
    from geomarkov_gui.review.workspace import ReviewWorkspace
    from geomarkov_gui.runner import Runner
    from geomarkov_gui.simulate.workspace import SimulateWorkspace

Built = TypeVar("Built", bound=Workspace)
_MANUAL_PAGES = {"Boreholes": "boreholes", "Model": "workbench", "Simulate": "choosing", "Review": "review"}
"""The workspaces in their order, each with its page of the manual."""


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.document, self.loader = Document(self), Loader(self)
        self.setProperty("document", self.document)
        self.library = Library(self.document)
        self.files = Files(self, self.document, self.library)
        self.autosave = Autosave(self.document, self.files.opener)
        self.follower = ModelFollower(self.document, self.files)
        self.welcome, self._pages = Welcome(self.files), QStackedWidget()
        self._page_of: dict[str, QWidget] = {}
        self._in_view = "Welcome"
        self._pages.addWidget(self.welcome)
        self._pages.setMinimumSize(480, 280)  # or any page, even one out of view, could push the window off the screen
        holder = parts.holding(parts.column(self._pages))
        self.reminders = Reminders(self.document, self.follower, self._run_in_view, self.run)
        self.notices = Notices(holder, self.document, self.autosave, self.reminders)
        self.banner = self.notices.news
        self.library.chosen.connect(self.reminders.refresh)
        self._columns = parts.having(parts.row(holder, grow=0), spacing=0)
        self.setCentralWidget(parts.holding(self._columns))
        self._menus, self._painted = Menus(self), False
        self._connect()
        geometry = QSettings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1600, 950)))
        self._retitle()
        self.go("Welcome")

    @cached_property
    def runner(self) -> Runner:
        from geomarkov_gui.runner import Runner

        runner = Runner(self.document, self.library, self.follower.worker)
        runner.changed.connect(self.reminders.refresh)
        runner.started.connect(self.banner.hide)
        runner.started.connect(lambda: self.go("Simulate"))
        runner.changed.connect(lambda: self._menus.mark_running(runner.running))
        return runner

    @cached_property
    def boreholes(self) -> BoreholesWorkspace:
        from geomarkov_gui.boreholes.workspace import BoreholesWorkspace

        return self._added(BoreholesWorkspace(self.document, self.files))

    @cached_property
    def model(self) -> ModelWorkspace:
        from geomarkov_gui.model.workspace import ModelWorkspace

        return self._added(ModelWorkspace(self.document, self.library))

    @cached_property
    def simulate(self) -> SimulateWorkspace:
        from geomarkov_gui.simulate.workspace import SimulateWorkspace

        workspace = SimulateWorkspace(self.document, self.runner, self.loader)
        workspace.progress.review_asked.connect(lambda: self.go("Review"))
        return self._added(workspace)

    @cached_property
    def review(self) -> ReviewWorkspace:
        from geomarkov_gui.review.workspace import ReviewWorkspace

        return self._added(ReviewWorkspace(self.document, self.library, self.runner, self.files, self.loader))

    @cached_property
    def lessons(self) -> LessonPanel:
        from geomarkov_gui.lessons.panel import LessonPanel
        from geomarkov_gui.lessons.tutor import Tutor

        self._columns.addWidget(panel := LessonPanel(Tutor(self)))
        return panel

    @cached_property
    def manual(self) -> Manual:
        from geomarkov_gui.manual import Manual

        return Manual(self)

    def workspaces(self) -> dict[str, Workspace]:
        """Return the workspaces by name, building any that are still to come."""
        return {name: getattr(self, name.lower()) for name in _MANUAL_PAGES}

    def go(self, name: str) -> None:
        """Show the workspace of this name, or else the welcome page."""
        if name in _MANUAL_PAGES:
            self.workspaces()
        self._in_view = name
        self._pages.setCurrentWidget(self._page_of.get(name, self.welcome))
        self._menus.mark(name)
        self.reminders.refresh()

    def _run_in_view(self) -> gm.Project | None:
        """Return the project that the run on show was made from, if the workspace in view shows one."""
        if self._in_view == "Simulate" and self.runner.status:
            return self.runner.status.project
        if self._in_view == "Review" and self.library.current is not None:
            return self.library.current.project
        return None

    def run(self) -> None:
        """Show the 3-D view first: drawing it for the first time would hold up a run."""
        self.go("Simulate")
        QTimer.singleShot(50, self, self.runner.start)

    def show_manual(self, page: str = "", anchor: str = "") -> None:
        """Show a page of the manual, or else the one for the workspace in view."""
        own = next((_MANUAL_PAGES[name] for name, each in self.workspaces().items() if each.isVisible()), "")
        self.manual.show()
        self.manual.turn_to(page or (f"docs/{own}.md" if own else "README.md"), anchor)
        self.manual.raise_()
        self.manual.activateWindow()

    def reset_layout(self) -> None:
        for each in self.workspaces().values():
            each.reset_layout()

    def _added(self, workspace: Built) -> Built:
        """On a screen too small even for its folded panels, a workspace scrolls."""
        page = QScrollArea(widgetResizable=True)
        page.setFrameShape(QFrame.Shape.NoFrame)
        page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        page.setWidget(workspace)
        workspace.fit_into(page)
        self._page_of[workspace.objectName()] = page
        self._pages.addWidget(page)
        name_controls(workspace)
        return workspace

    def _build_next(self) -> None:
        if waiting := [name.lower() for name in _MANUAL_PAGES if name.lower() not in vars(self)]:
            getattr(self, waiting[0])
            QTimer.singleShot(10, self, self._build_next)
        elif self.isVisible():
            self.loader.start()

    def _connect(self) -> None:
        self.document.opening.connect(self.workspaces)
        self.document.ready.connect(lambda: self.go("Boreholes" if self.document.project.boreholes else "Model"))
        for signal in (self.document.changed, self.document.moved, self.document.undo.cleanChanged):
            signal.connect(self._retitle)
        self.files.lesson_chosen.connect(lambda path: self.lessons.tutor.open(path))
        self.files.run_opened.connect(lambda: self.go("Review"))
        self.files.idea_begun.connect(lambda: self.model.matrix.operations.start_from_idea())
        self.files.drawing_begun.connect(lambda: self.go("Boreholes"))

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.title}[*] – GeoMarkov")
        self.setWindowModified(not self.document.undo.isClean())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            self._painted = True
            QTimer.singleShot(20, self, lambda: self.loader.compile() if self.isVisible() else None)
            QTimer.singleShot(20, self, self._build_next)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._menus.fit_width(self.width())

    def focusNextPrevChild(self, forward: bool) -> bool:
        return move_focus(self, forward)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        QTimer.singleShot(0, self, lambda: self.files.open_path(*paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.keeper.may_leave():
            event.ignore()
            return
        from geomarkov_gui.views.volume import VolumeView

        QSettings().setValue("geometry", self.saveGeometry())
        for each in self.findChildren(Workspace):
            each.remember()
        self.runner.stop()
        self.hide()
        for worker in self.findChildren(Worker):
            worker.close()
        self.library.close()
        self.autosave.close()
        for view in self.findChildren(VolumeView):
            view.release()
        self.document.undo.blockSignals(True)
