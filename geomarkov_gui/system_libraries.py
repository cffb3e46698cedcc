"""What keeps Qt from opening a window on Linux, found before Qt aborts with a message that blames something else."""

import ctypes
import importlib.util
import os
import sys
from pathlib import Path

_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
"""The libraries that Qt's plugin for X11 takes from the system, each with its package on Debian and Ubuntu."""


def display_obstacle() -> str:
    """Return why no window can open and what to do about it, or "" if nothing is known to be in the way."""
    platform = os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    if sys.platform != "linux" or platform != "xcb":
        return ""
    plugin = _x11_plugin()
    if plugin and (error := _loading_error(str(plugin))):
        return _missing_libraries(error)
    if not os.environ.get("DISPLAY"):
        return (
            "GeoMarkov cannot open its window, because there is no display: DISPLAY is not set. Start it from a "
            "desktop, connect with ssh -X, or use the geomarkov command, which needs no window."
        )
    return ""


def _x11_plugin() -> Path | None:
    spec = importlib.util.find_spec("PySide6")
    if spec is None or spec.origin is None:
        return None
    plugin = Path(spec.origin).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    return plugin if plugin.exists() else None


def _loading_error(library: str) -> str:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return ""


def _missing_libraries(error: str) -> str:
    missing = [library for library in _PACKAGES if _loading_error(library)]
    if not missing:
        return f"GeoMarkov cannot open its window, because a system library does not load ({error}). Install it."
    packages = " ".join(_PACKAGES[library] for library in missing)
    return (
        f"GeoMarkov cannot open its window, because this system lacks {', '.join(missing)}.\n"
        f"On Debian or Ubuntu, run: sudo apt install {packages}\n"
        "On other systems, install the packages that provide those files."
    )
