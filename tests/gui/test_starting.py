import os
import subprocess
import sys

import pytest

FIRST_PAINT = """
import os, sys
from geomarkov_gui import app, window

def painted(self, event):
    print(*sys.modules, flush=True)
    os._exit(0)

window.MainWindow.paintEvent = painted
app.main()
"""


def test_the_window_is_painted_before_any_heavy_library_is_loaded(tmp_path):
    own = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(tmp_path))
    loaded = set(subprocess.check_output([sys.executable, "-c", FIRST_PAINT], env=os.environ | own, text=True).split())
    assert "geomarkov_gui.welcome" in loaded
    heavy = {"numba", "zarr", "pyqtgraph", "pyvista", "matplotlib", "pandas", "distributed", "pyproj", "openpyxl"}
    assert not loaded & (heavy | {"numpy", "scipy", "qtpy"})


KERNEL = """
from geomarkov.methods.lanes import kernel

@kernel
def twice(value):
    return 2 * value

print(twice(21), sum(twice.stats.cache_misses.values()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it moves the user's cache folder as Linux does")
@pytest.mark.parametrize(("home", "second"), [("cache", "42 0"), ("__pycache__", "42 1")], ids=["home", "no home"])
def test_a_kernel_in_a_folder_that_takes_no_cache_compiles_once_or_at_least_runs(tmp_path, home, second):
    (tmp_path / "__pycache__").write_text("A file in the way stops even root from caching here.")
    (tmp_path / "installed.py").write_text(KERNEL)
    own = os.environ | {"XDG_CACHE_HOME": str(tmp_path / home), "NUMBA_CACHE_DIR": ""}
    outputs = [subprocess.check_output([sys.executable, tmp_path / "installed.py"], env=own, text=True) for _ in "12"]
    assert [each.strip() for each in outputs] == ["42 1", second]


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux does Qt take its X11 libraries from the system")
def test_a_library_that_does_not_load_is_named_with_its_package(tmp_path):
    (tmp_path / "libxcb-cursor.so.0").touch()
    environment = os.environ | {"LD_LIBRARY_PATH": str(tmp_path), "QT_QPA_PLATFORM": "xcb"}
    ended = subprocess.run([sys.executable, "-m", "geomarkov_gui"], env=environment, capture_output=True, text=True)
    assert ended.returncode == 1
    assert "sudo apt install libxcb-cursor0\n" in ended.stderr
