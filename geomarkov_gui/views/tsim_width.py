"""Asking how wide the integers are in the user's build of TSIM."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from geomarkov.formats.tprogs_grid import INTEGER_BYTES
from geomarkov_gui.document import Remedy
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask

_EXPLANATION = (
    "TSIM reads binary files rightly only if their integers are as wide as it was compiled for. Its file tsim.inc "
    "declares the width, for the arrays sim, iaz and idip."
)


def another_width(parent: QWidget, present: int, write: Callable[[int], object]) -> Remedy:
    """Return the button, for a message about binary files, that asks for a width in bytes and writes them again."""

    def ask_and_write() -> None:
        choices = [f"{width} byte" if width == 1 else f"{width} bytes" for width in INTEGER_BYTES]
        box = parts.combo("The width of each integer in the files.", lambda _: None, choices)
        box.setCurrentIndex(INTEGER_BYTES.index(present))
        if ask(parent, "The width of integers", _EXPLANATION, {"Each integer takes": box}, "Write again"):
            write(INTEGER_BYTES[box.currentIndex()])

    return "Another width…", ask_and_write
