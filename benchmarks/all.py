"""Run every benchmark, or those named, each in a process of its own: python benchmarks/all.py [NAME ...]"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
from llvmlite.binding import get_host_cpu_name

NAMES = ["indicator", "edges", "forecasts", "threads", "scale", "kernels", "cluster", "sites", "annealing"]
NAMES += ["coupled", "mesh", "review", "figures", "flow", "upscaling", "importing", "startup", "window"]


def main() -> int:
    names = sys.argv[1:] or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"There is no benchmark named {unknown[0]}. Choose from {', '.join(NAMES)}.")
    blind = sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1920x1080x24"] if blind and shutil.which("xvfb-run") else []
    machine = f"{psutil.cpu_count()} cores ({get_host_cpu_name()}), {psutil.virtual_memory().total / 1e9:.0f} GB"
    print(f"{machine}, {platform.system()}, Python {platform.python_version()}")
    failed = []
    for name in names:
        print(f"\n{name}", flush=True)
        if subprocess.call([*screen, sys.executable, str(Path(__file__).with_name(f"{name}.py"))]):
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
