"""Saving any view as a picture, and its numbers as CSV."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication, QPixmap
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

import geomarkov as gm
from geomarkov.formats.delimited import to_text
from geomarkov.formats.files import replacing
from geomarkov_gui.views.parts import action

Rows = Iterable[Sequence[object]]


def ask_to_open(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, last_folder(), kinds)[0]
    return [_remembered(Path(name)) for name in names]


def ask_to_save(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """Ask for a file to write. `kinds` gives the description of each extension."""
    filters = {f"{words} (*{suffix})": suffix for suffix, words in kinds.items()}
    safe = "".join("-" if letter in '<>:"/\\|?*' else letter for letter in name)
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(Path(last_folder()) / safe), ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(kind, next(iter(kinds))))
        if path.exists() and not confirm(parent, title, f"{path.name} exists already. Replace it?", "Replace"):
            return None
    return _remembered(path)


def confirm(parent: QWidget, title: str, question: str, verb: str) -> bool:
    box = QMessageBox(QMessageBox.Icon.Question, title, question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    yes = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.exec()
    return box.clickedButton() is yes


def last_folder() -> str:
    return str(QSettings().value("folder", str(Path.home())))


def _remembered(path: Path) -> Path:
    QSettings().setValue("folder", str(path.parent))
    return path


def offer_saving(
    view: QWidget, name: str, rows: Callable[[], Rows], picture: Callable[[], QPixmap] | None = None
) -> None:
    """Give a view a right-click menu that saves it."""
    grab = picture or view.grab

    def write_picture(draft: Path) -> None:
        if not grab().save(str(draft), "PNG"):
            raise OSError("the picture was refused")

    def write_numbers(draft: Path) -> None:
        draft.write_text(to_text(rows()), encoding="utf-8-sig")

    def save(kinds: dict[str, str], write: Callable[[Path], None]) -> None:
        if path := ask_to_save(view, f"Save {name}", name, kinds):
            try:
                with replacing(path) as draft:
                    write(draft)
            except gm.InputError as error:
                view.window().property("document").report(error)

    view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    view.addAction(action(view, "Copy picture", lambda: QGuiApplication.clipboard().setPixmap(grab())))
    view.addAction(action(view, "Save picture…", lambda: save({".png": "PNG picture"}, write_picture)))
    view.addAction(action(view, "Save numbers as CSV…", lambda: save({".csv": "CSV table"}, write_numbers)))
