import gc
import os
import shutil
import sys

if sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"} and not shutil.which("Xvfb"):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"  # the tests of 3-D then fail, and say why

import pytest
from PySide6.QtCore import QSettings, QStandardPaths

from driving import User
from geomarkov_gui.app import prepare
from geomarkov_gui.theme import theme
from geomarkov_gui.window import MainWindow


@pytest.fixture(scope="session")
def application(qapp, tmp_path_factory):
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path_factory.mktemp("settings")))
    interval = sys.getswitchinterval()
    prepare(qapp)
    yield qapp
    sys.setswitchinterval(interval)


@pytest.fixture
def arrive(application, qtbot, tmp_path, monkeypatch):
    """Puts someone at a new window. The windows of one test share settings and runs that are their own."""
    QSettings().clear()
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: str(tmp_path / "data"))
    gc.disable()
    theme.restore()
    users = []

    def at_a_window():
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        qtbot.waitExposed(window)
        window.activateWindow()
        users.append(User(window, qtbot, monkeypatch))
        return users[-1]

    yield at_a_window
    for someone in users:
        someone.document.undo.setClean()
        someone.window.close()
        someone.window.deleteLater()
    qtbot.wait(20)
    gc.enable()
    assert not [text for someone in users for text in someone.told if "fault of its own" in text]


@pytest.fixture
def user(arrive):
    return arrive()
