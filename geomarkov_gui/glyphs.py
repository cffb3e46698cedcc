"""Icons from the Material Design font that QtAwesome ships.

Importing QtAwesome itself would load every Qt class and a dozen fonts, and hold the first window up.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QIcon, QPainter, QPixmap

_SIZES = (16, 24, 32)


@cache
def font_icon(name: str, colour: str, disabled: str) -> QIcon:
    icon, ratios = QIcon(), {1.0, *(screen.devicePixelRatio() for screen in QGuiApplication.screens())}
    for pixels in {round(size * ratio) for size in _SIZES for ratio in ratios}:
        icon.addPixmap(_drawn(name, colour, pixels))
        icon.addPixmap(_drawn(name, disabled, pixels), QIcon.Mode.Disabled)
    return icon


def _drawn(name: str, colour: str, pixels: int) -> QPixmap:
    (family, codes), picture = _font(), QPixmap(pixels, pixels)
    (font := QFont(family)).setPixelSize(round(0.875 * pixels))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(QRectF(picture.rect()), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
    return picture


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Return the font's family, and the code of each icon."""
    package = find_spec("qtawesome")
    assert package and package.submodule_search_locations
    folder = Path(package.submodule_search_locations[0], "fonts")
    font, codes = (next(folder.glob(f"materialdesignicons6*.{suffix}")) for suffix in ("ttf", "json"))
    number = QFontDatabase.addApplicationFont(str(font))
    return QFontDatabase.applicationFontFamilies(number)[0], json.loads(codes.read_bytes())
