"""Working the window with the keyboard and the mouse."""

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QTabWidget

from geomarkov_gui.lessons.pointing import uncover
from geomarkov_gui.workers import Worker


class User:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.document, self.qtbot, self._patch = window, window.document, qtbot, monkeypatch.setattr
        self.table, self.bench, self.told = window.model.matrix.table, window.model.bench, []
        window.document.told.connect(lambda text, *_: self.told.append(text))
        self.bench.said.connect(lambda: self.told.append(self.bench.message))

    def wait(self, until):
        self.qtbot.waitUntil(lambda: bool(until()), timeout=120_000)

    def settle(self):
        """Wait until no work is left."""
        self.wait(lambda: self.window.loader.graphics is not None)
        for _ in range(2):
            self.wait(lambda: not any(worker.busy for worker in self.window.findChildren(Worker)))
            self.qtbot.wait(10)

    def open(self, what, workspace=None):
        """Open an example by name, a path, or a project."""
        self.document.undo.setClean()
        if isinstance(what, str):
            self.window.files.open_example(what)
        elif hasattr(what, "grid"):
            self.document.open(what)
        else:
            self.window.files.open_path(what)
        self.settle()
        if workspace:
            self.go(workspace)

    def go(self, workspace, *tabs):
        self.window.go(workspace)
        for pages in getattr(self.window, workspace.lower()).findChildren(QTabWidget):
            for i in range(pages.count()):
                if pages.tabText(i) in tabs:
                    pages.setCurrentIndex(i)
                    uncover(pages)
        self.settle()

    def every_page(self):
        """Show each tab of each workspace in turn, and yield the workspace."""
        for name, workspace in self.window.workspaces().items():
            self.go(name)
            yield workspace
            for pages in workspace.findChildren(QTabWidget):
                for i in filter(pages.isTabVisible, range(1, pages.count())):
                    pages.setCurrentIndex(i)
                    uncover(pages)
                    self.settle()
                    yield workspace

    def fits(self, size=(1366, 768)):
        """Whether the workspace in view has all the room that it needs on a small screen."""
        shown = next(each for each in self.window.workspaces().values() if each.isVisible())
        roomy = shown.minimumSizeHint().boundedTo(shown.parentWidget().size()) == shown.minimumSizeHint()
        return roomy and (self.window.width(), self.window.height()) == size

    def click(self, button):
        assert button.isVisible()
        assert button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))

    def do(self, text, within=None):
        """Trigger the action whose text starts so."""
        actions = (within or self.window).findChildren(QAction)
        found = min(
            (each for each in actions if each.text().replace("&", "").startswith(text)), key=lambda a: len(a.text())
        )
        assert found.isEnabled()
        found.trigger()
        self.settle()

    def pick(self, box, text):
        assert box.findText(text) >= 0
        box.setCurrentText(text)
        box.activated.emit(box.currentIndex())

    def enter(self, field, value):
        field.selectAll()
        QTest.keyClicks(field, str(value))
        QTest.keyClick(field, Qt.Key.Key_Return)

    def select(self, row, column, view=None):
        """Click a cell of the matrix, whose column -1 is the proportions; or of another table."""
        view, column = (view, column) if view else (self.table, column + 1)
        index = view.model().index(row, column)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())
        return view, index

    def type(self, row, column, text, view=None):
        view, index = self.select(row, column, view)
        QTest.keyClicks(view, str(text)[0])
        editor = view.indexWidget(index)
        assert isinstance(editor, QLineEdit)
        QTest.keyClicks(editor, str(text)[1:])
        QTest.keyClick(editor, Qt.Key.Key_Return)
        self.qtbot.wait(1)

    def paste(self, rows):
        """Paste text, or rows of cells, into the matrix."""
        text = rows if isinstance(rows, str) else "\n".join("\t".join(map(str, row)) for row in rows)
        QApplication.clipboard().setText(text)
        QTest.keyClick(self.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        self.settle()

    def shown(self, row, column):
        return self.table.cells.index(row, column + 1).data()

    def drag(self, canvas, *places):
        """Press at the first of some places on a plot, and release at the last."""
        points = [canvas.point_of(*place) for place in places]
        QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(canvas.viewport(), point)
        QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=points[-1])
        self.qtbot.wait(30)

    def answer(self, verb, fill=lambda dialog: None):
        """Fill in the next dialog to open, and press its button."""

        def attend():
            if dialog := QApplication.activeModalWidget():
                timer.stop()
                try:
                    fill(dialog)
                    next(b for b in dialog.findChildren(QAbstractButton) if verb in b.text().replace("&", "")).click()
                except BaseException:
                    dialog.reject()
                    raise

        timer = QTimer(self.window, interval=10)
        timer.timeout.connect(attend)
        timer.start()

    def will_choose(self, path):
        self._patch(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        self._patch(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))

    def press(self, text, within=None):
        """Click the button in view that has this text."""
        buttons = (within or self.window).findChildren(QAbstractButton)
        self.click(next(each for each in buttons if each.isVisible() and each.text().replace("&", "") == text))
        self.settle()

    def run(self):
        self.go("Simulate")
        self.click(self.window.simulate.controls.run)
        self.settle()
        return self.window.library.current


def pixels(picture):
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def where(picture, colour):
    """Return which pixels have a colour."""
    return np.abs(pixels(picture) - QColor(colour).getRgb()[:3]).max(axis=2) <= 2
