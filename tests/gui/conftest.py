import gc
import os
import sys

if sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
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
def user(application, qtbot, tmp_path, monkeypatch):
    """Someone at a new window, whose settings and runs are their own."""
    QSettings().clear()
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: str(tmp_path / "data"))
    gc.disable()
    theme.restore()
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    qtbot.waitExposed(window)
    window.activateWindow()
    someone = User(window, qtbot, monkeypatch)
    yield someone
    window.document.undo.setClean()
    window.close()
    window.deleteLater()
    qtbot.wait(20)
    gc.enable()
    assert not [text for text in someone.told if "fault of its own" in text]
