"""How soon the window is shown, and how soon it can run, on a first start and on later ones. It needs a display."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

from timing import show

START = """
import json, sys, time
from geomarkov_gui import app, loading, window

moments = {}

def note(what):
    moments.setdefault(what, (time.time(), time.process_time()))

def painted(self, event, paint=window.MainWindow.paintEvent):
    paint(self, event)
    QTimer.singleShot(0, lambda: note("Window shown"))
    self.loader.graphics_ready.connect(lambda: note("Workspaces and 3-D ready"))
    watch(self)

def watch(self):
    if loading.kernels_ready():
        note("Default method ready")
    if len(moments) == 3 and all(map(loading.kernels_ready, loading.METHODS)):
        note("Every method ready")
        self.close()
    else:
        QTimer.singleShot(20, self, lambda: watch(self))

from PySide6.QtCore import QTimer
window.MainWindow.paintEvent = painted
try:
    app.main()
finally:
    print(json.dumps(moments))
"""


def start(home: str) -> dict[str, tuple[float, float]]:
    """Start the window in a new process. Return the seconds, on the clock and of its processor, to each moment."""
    own = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), home)
    begun = time.time()
    printed = subprocess.run([sys.executable, "-c", START], env=os.environ | own, stdout=subprocess.PIPE, check=True)
    return {what: (clock - begun, used) for what, (clock, used) in json.loads(printed.stdout).items()}


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        for what, (seconds, _) in start(home).items():
            show(f"First start: {what.lower()}", f"{seconds:.2f} s", "under 30" * what.startswith("Default"))
        later = [start(home) for _ in range(5)]
    for what in later[0]:
        seconds, used = (statistics.median(each[what][i] for each in later) for i in (0, 1))
        target = f"under 1.5; {used:.2f} s of the processor" if what == "Window shown" else ""
        show(f"Later starts, median of 5: {what.lower()}", f"{seconds:.2f} s", target)


if __name__ == "__main__":
    main()
