"""What both of the bundle's programs run: geomarkov-gui and geomarkov."""

import multiprocessing
import os
import runpy
import sys
from pathlib import Path

import platformdirs

WARM_UP = "geomarkov.runs.warmup"


def main() -> None:
    name = Path(sys.executable).stem
    # Nothing is written inside the bundle. Numba stamps its cache with the program, so each has its own.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(platformdirs.user_cache_path("GeoMarkov", False) / name))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    multiprocessing.freeze_support()
    if sys.argv[1:] == ["-P", "-m", WARM_UP]:  # the window starts this as it would start Python
        runpy.run_module(WARM_UP, run_name="__main__")
    elif name.endswith("-gui"):
        from geomarkov_gui.app import main as open_the_window

        open_the_window()
    else:
        from geomarkov.cli.app import main as run_a_command

        run_a_command()


if __name__ == "__main__":
    main()
