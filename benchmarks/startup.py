"""How soon the window is shown and can run, on a first start and on later ones, from a read-only install folder; and
how soon the command line answers. It needs a display."""

import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import seconds, show

ROOT = Path(__file__).resolve().parents[1]

START = """
import json, sys, time
from geomarkov_gui import app, loading, window

moments, ticks = {}, []

def note(what):
    moments.setdefault(what, (time.time(), time.process_time()))

def painted(self, event, paint=window.MainWindow.paintEvent):
    paint(self, event)
    QTimer.singleShot(0, lambda: note("Window shown"))
    self.loader.graphics_ready.connect(lambda: note("Workspaces and 3-D ready"))
    watch(self)

def watch(self):
    if "Workspaces and 3-D ready" in moments:
        ticks.append(time.time())
    if loading.kernels_ready():
        note("Default method ready")
    if len(moments) == 3 and all(map(loading.kernels_ready, loading.methods())):
        note("Every method ready")
        self.close()
    else:
        QTimer.singleShot(20, self, lambda: watch(self))

from PySide6.QtCore import QTimer
window.MainWindow.paintEvent = painted
try:
    app.main()
finally:
    print(json.dumps([moments, max((b - a for a, b in zip(ticks, ticks[1:])), default=0)]))
"""


def install(folder: Path) -> None:
    """Copy the packages as pip would, with no compiled kernel, and make them read-only."""
    for package in ("engine/geomarkov", "geomarkov_gui", "resources/geomarkov_resources"):
        shutil.copytree(ROOT / package, folder / Path(package).name, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    for path in folder.rglob("*"):
        path.chmod(0o555)


def python(folder: Path, *words: str) -> bytes:
    """Run the installed copy, for a user whose own files are beside it."""
    own = dict.fromkeys(("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(folder / "home"))
    own |= {"NUMBA_CACHE_DIR": "", "PYTHONPATH": str(folder / "install")}
    root = sys.platform == "linux" and os.geteuid() == 0  # who could otherwise write anywhere
    command = ["setpriv", "--bounding-set=-dac_override"] * root + [sys.executable, "-P", *words]
    return subprocess.check_output(command, env=os.environ | own)


def start(folder: Path) -> tuple[dict[str, tuple[float, float]], float]:
    """Start the window in a new process. Return the seconds, on the clock and of its processor, to each moment; and
    the longest that it did not answer once its workspaces were ready."""
    begun = time.time()
    moments, stall = json.loads(python(folder, "-c", START))
    return {what: (clock - begun, used) for what, (clock, used) in moments.items()}, stall


def compiled(folder: Path) -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in folder.rglob("*.nbc")}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        install((folder := Path(name)) / "install")
        first, stall = start(folder)
        for what, (clock, _) in first.items():
            show(f"First start: {what.lower()}", f"{clock:.2f} s", "under 30" * what.startswith("Default"))
        show("First start: longest wait for the window while they compile", f"{stall:.2f} s")
        kernels = compiled(folder / "home")
        show("Kernels kept for the user; in the install folder", f"{len(kernels)}; {len(compiled(folder / 'install'))}")
        later = [start(folder)[0] for _ in range(5)]
        show("Kernels compiled again in five later starts", f"{len(compiled(folder / 'home') - kernels)}", "0")
        helped = seconds(lambda: python(folder, "-m", "geomarkov.cli", "--help"))
    for what in later[0]:
        clock, used = (statistics.median(each[what][i] for each in later) for i in (0, 1))
        target = f"under 1.5; {used:.2f} s of the processor" if what == "Window shown" else ""
        show(f"Later starts, median of 5: {what.lower()}", f"{clock:.2f} s", target)
    show("geomarkov --help, median of 5", f"{helped:.2f} s", "under 0.3")


if __name__ == "__main__":
    main()
