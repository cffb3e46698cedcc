"""Saving any view as a picture, and its numbers as CSV."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QAction, QGuiApplication, QImage, QPen, QPixmap
from PySide6.QtWidgets import QFileDialog, QGraphicsView, QMessageBox, QWidget

import geomarkov as gm
from geomarkov.formats.files import replacing
from geomarkov_gui.views.parts import action
from geomarkov_gui.workers import Worker

Rows = Iterable[Sequence[object]]
_PICTURE = {".png": "PNG picture"}
_ONLY_PIXELS = (
    'this view is saved only as a PNG picture. For a vector section or map, go to "How much, and where?" in Review.'
)
_PRINT_PIXELS, _MOST_SCALE, _DOTS_A_METRE = 3000, 8, 11811
"""A picture for print is 25 cm or more along its longer side, at 300 dots an inch."""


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
    if kinds == _PICTURE and path.suffix.lower() in (".svg", ".pdf", ".dxf"):
        parent.window().property("document").report(gm.InputError(f"{path.name}: {_ONLY_PIXELS}"))
        return None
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


def enlarged(view: QWidget, scale: int = 1) -> QPixmap:
    """Return a view, drawn anew with `scale` times the pixels each way."""
    if scale == 1:
        return view.grab()
    sheet = QPixmap(view.size() * scale * view.devicePixelRatioF())
    sheet.setDevicePixelRatio(scale * view.devicePixelRatioF())
    sheet.fill(view.palette().base().color())
    with _thickened(view, scale):
        QWidget.render(view, sheet)  # a plot has a `render` of its own, for its scene
    return sheet


@contextmanager
def _thickened(view: QWidget, scale: int) -> Iterator[None]:
    """Widen the lines of the plots in a view, which are measured in pixels whatever the scale."""
    import pyqtgraph as pg  # not at the top: the first window is painted without it

    plots = [each for each in (view, *view.findChildren(QGraphicsView)) if isinstance(each, QGraphicsView)]
    items = [item for plot in plots for item in plot.items() if isinstance(item, pg.PlotCurveItem) and item.opts["pen"]]
    pens = [item.opts["pen"] for item in items]
    for item, pen in zip(items, pens, strict=True):
        (wider := QPen(pen)).setWidthF(max(pen.widthF(), 1) * scale)
        item.setPen(wider)
    try:
        yield
    finally:
        for item, pen in zip(items, pens, strict=True):
            item.setPen(pen)


def offer_saving(
    view: QWidget, name: str, rows: Callable[[], Rows], picture: Callable[[int], QPixmap] | None = None
) -> list[QAction]:
    """Give a view a right-click menu that saves it, and return its actions. `picture` takes a scale."""
    view.setAccessibleName(view.accessibleName() or name)
    grab, workers = picture or partial(enlarged, view), list[Worker]()

    def report(error: Exception) -> None:
        view.window().property("document").report(error)

    def write_numbers(draft: Path) -> None:
        from geomarkov.formats.delimited import to_text

        draft.write_text(to_text(rows()), encoding="utf-8-sig")

    def save(kinds: dict[str, str], write: Callable[[Path], None]) -> None:
        if path := ask_to_save(view, f"Save {name}", name, kinds):
            try:
                with replacing(path) as draft:
                    write(draft)
            except gm.InputError as error:
                report(error)

    def save_for_print() -> None:
        if path := ask_to_save(view, f"Save {name} for print", name, _PICTURE):
            longest = max(view.width(), view.height()) * view.devicePixelRatioF()
            image = grab(min(math.ceil(_PRINT_PIXELS / longest), _MOST_SCALE)).toImage()
            image.setDotsPerMeterX(_DOTS_A_METRE)
            image.setDotsPerMeterY(_DOTS_A_METRE)

            def write(_: gm.Monitor) -> None:
                with replacing(path) as draft:
                    _write_picture(image, draft)

            workers[:] = workers or [Worker(view, patient=True)]
            workers[0].submit(write, lambda _: None, report)

    actions = [
        action(view, "Copy picture", lambda: QGuiApplication.clipboard().setPixmap(grab(1))),
        action(view, "Save picture…", lambda: save(_PICTURE, lambda draft: _write_picture(grab(1).toImage(), draft))),
        action(view, "Save picture for print…", save_for_print),
        action(view, "Save numbers as CSV…", lambda: save({".csv": "CSV table"}, write_numbers)),
    ]
    view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    view.addActions(actions)
    return actions


def _write_picture(image: QImage, draft: Path) -> None:
    if not image.save(str(draft)):
        raise OSError("the picture was refused")
