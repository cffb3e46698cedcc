"""Errors that nobody foresaw: they are logged, and shown with details to copy."""

import faulthandler
import platform
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import qVersion
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from geomarkov.version import __version__
from geomarkov_gui.places import own_data
from geomarkov_gui.views import parts

_LOG_BYTES = 500_000


def log_path() -> Path:
    return own_data("errors.log")


def catch_faults(report: Callable[[BaseException], object]) -> None:
    """Hand every uncaught error to `report`, and log the stack of a crash that Python cannot catch."""
    sys.excepthook = lambda _kind, error, _trace: report(error)
    threading.excepthook = lambda caught: report(caught.exc_value) if caught.exc_value else None
    if sys.platform != "win32" and not faulthandler.is_enabled():  # on Windows it also logs errors that Qt handles
        with suppress(OSError):
            log_path().parent.mkdir(parents=True, exist_ok=True)
            faulthandler.enable(log_path().open("a"))


def details_of(error: BaseException) -> str:
    versions = f"GeoMarkov {__version__}, Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
    return f"{versions}\n{''.join(traceback.format_exception(error))}"


def log_fault(error: BaseException) -> None:
    """Write a fault to the log, whose older half is dropped when it is full, and to any terminal."""
    entry = f"\n{datetime.now():%Y-%m-%d %H:%M:%S} {details_of(error)}".encode(errors="replace")
    if sys.stderr:
        traceback.print_exception(error)
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with log_path().open("ab") as log:
            log.write(entry)
        if log_path().stat().st_size > _LOG_BYTES:
            log_path().write_bytes(log_path().read_bytes()[-_LOG_BYTES // 2 :])


def show_details(parent: QWidget, details: str | None = None) -> None:
    """Show the details of one fault, or else the whole log."""
    if details is None:
        details = "No error has been logged."
        with suppress(OSError):
            details = log_path().read_text("utf-8", "replace").strip() or details
    dialog, text = QDialog(parent), QPlainTextEdit(details, readOnly=True)
    text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    text.setAccessibleName("Details")
    text.moveCursor(text.textCursor().MoveOperation.End)
    words = parts.label(f"Send this with your report, and say what you were doing. The log is {log_path()}.", wrap=True)
    copy = parts.button("Copy", "", lambda: QGuiApplication.clipboard().setText(details), "content-copy")
    dialog.setLayout(
        parts.column(words, text, parts.row(copy, None, parts.button("Close", "", dialog.accept)), margin=12)
    )
    dialog.setWindowTitle("Error details")
    dialog.resize(820, 460)
    dialog.exec()
    dialog.deleteLater()
