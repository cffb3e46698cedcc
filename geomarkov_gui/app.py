"""Starting the application."""

import argparse
import gc
import signal
import sys
from typing import TYPE_CHECKING

from geomarkov.version import __version__
from geomarkov_gui.system_libraries import display_obstacle

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def main() -> None:
    parser = argparse.ArgumentParser("geomarkov-gui", description="Markov-chain models of sediments.")
    parser.add_argument("file", nargs="?", help="a project or a lesson (.toml), a file to import, or a run (.zarr)")
    parser.add_argument("--example", metavar="NAME", help="open a bundled example")
    parser.add_argument("--version", action="version", version=f"GeoMarkov {__version__}")
    parser.add_argument(
        "--self-test",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="check this installation, and save any picture of it",
    )
    arguments = parser.parse_args()
    if obstacle := display_obstacle():
        sys.exit(obstacle)
    if arguments.self_test is not None:
        from geomarkov_gui.selftest import self_test

        sys.exit(self_test(arguments.self_test))

    from PySide6.QtWidgets import QApplication

    from geomarkov_gui.faults import catch_faults
    from geomarkov_gui.window import MainWindow

    application = QApplication(sys.argv[:1])
    prepare(application)
    window = MainWindow()
    catch_faults(window.document.report)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it, and autosave has the changes
    window.show()
    if arguments.file:
        window.files.open_path(arguments.file)
    elif arguments.example:
        window.files.open_example(arguments.example)
    sys.exit(application.exec())


def prepare(application: "QApplication") -> None:
    """Name and style the application, and keep Python's housekeeping from stalling it."""
    from PySide6.QtCore import QSettings, Qt, QTimer
    from PySide6.QtGui import QIcon

    from geomarkov_gui.loading import has_opengl
    from geomarkov_gui.places import shipped
    from geomarkov_gui.theme import theme
    from geomarkov_gui.views.access import name_on_focus

    application.setOrganizationName("GeoMarkov")
    application.setApplicationName("GeoMarkov")
    application.setWindowIcon(QIcon(str(shipped("icons") / "geomarkov.svg")))
    application.setStyle("Fusion")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    theme.restore()
    application.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)
    application.focusChanged.connect(name_on_focus)
    has_opengl()

    # A repaint takes the interpreter's lock hundreds of times, and by default waits 5 ms for it each time.
    sys.setswitchinterval(0.0002)
    # The collector runs in whichever thread wakes it, and a widget freed outside this one crashes Qt.
    gc.disable()
    timer = QTimer(application, interval=100)
    timer.timeout.connect(_collect)
    timer.start()


def _collect() -> None:
    young, _, old = gc.get_count()
    if young > 700:
        gc.collect(2 if old > 500 else 1)
