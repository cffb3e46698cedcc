"""Set GeoMarkov up in the checkout's .venv, then open, test, lint or bundle it. Needs only Python 3.11 or later."""

import argparse
import ctypes.util
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
LOWEST = ROOT / "build" / "lowest"
"""Where the environment lies that has each library at the lowest version that pyproject.toml allows."""
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
EXAMPLE = "valley"

# What Qt and VTK need on Linux: a library or a program, and its packages for apt, dnf and pacman.
LIBRARIES = {
    "GL": ("libgl1", "mesa-libGL", "libglvnd"),
    "EGL": ("libegl1", "mesa-libEGL", "libglvnd"),
    "GLX_mesa": ("libglx-mesa0 libgl1-mesa-dri", "mesa-dri-drivers", "mesa"),
    "glib-2.0": ("libglib2.0-0", "glib2", "glib2"),
    "xkbcommon-x11": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "xcb-cursor": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "xcb-icccm": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "xcb-keysyms": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "xcb-shape": ("libxcb-shape0", "libxcb", "libxcb"),
    "xcb-xinerama": ("libxcb-xinerama0", "libxcb", "libxcb"),
    "xcb-image": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "xcb-render-util": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "dbus-1": ("libdbus-1-3", "dbus-libs", "dbus"),
    "fontconfig": ("libfontconfig1 fonts-dejavu-core", "fontconfig dejavu-sans-fonts", "fontconfig ttf-dejavu"),
}
VIRTUAL_SCREEN = {
    "xvfb-run": ("xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb"),
    "xauth": ("xauth", "xorg-x11-xauth", "xorg-xauth"),
}
VIRTUAL_RUN = ("xvfb-run", "-a", "-s", "-screen 0 1920x1080x24")
INSTALLERS = ("apt-get update -qq && apt-get install -y -qq", "dnf install -y", "pacman -S --needed --noconfirm")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "task", nargs="?", default="open", choices=("open", "test", "lowest", "lint", "setup", "bundle")
    )
    parser.add_argument(
        "more", nargs=argparse.REMAINDER, help="a file to open, or options for pytest or for the bundle"
    )
    arguments = parser.parse_args()
    headless = sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    if arguments.task == "lowest":
        see_to_system(virtual_screen=headless)
        return test_lowest_versions(arguments.more, VIRTUAL_RUN if headless else ())
    make_environment({"open": "", "bundle": "bundle,cluster,modflow"}.get(arguments.task, "test,lint"))
    if arguments.task == "lint":
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(call(PROGRAMS / name, *options) for name, *options in checks)
    if arguments.task != "open":
        see_to_system(virtual_screen=headless)
    if arguments.task == "setup":
        return 0
    if arguments.task == "test":
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process that a test starts compiles every library
        return call(PYTHON, "-m", "pytest", "-n", "2", *arguments.more)
    if arguments.task == "bundle":
        screen = VIRTUAL_RUN if headless else ()
        return call(*screen, PYTHON, "packaging/bundle/build.py", *arguments.more)
    if headless:
        return run_example()
    see_to_system(virtual_screen=False)
    files = [str(Path(name).resolve()) for name in arguments.more]
    return call(PYTHON, "-m", "geomarkov_gui", *(files or ["--example", EXAMPLE]))


def call(*words: object) -> int:
    return subprocess.call([str(word) for word in words], cwd=ROOT)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def make_environment(extras: str) -> None:
    """Install the checkout, unless that has been done for this pyproject.toml in this place."""
    mark = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT) + extras.encode()).hexdigest()[:16]
    done = ENVIRONMENT / f"installed-{mark}"
    if done.exists() and PYTHON.exists():
        return
    if not PYTHON.exists() or not (PROGRAMS / "pip").with_suffix(PYTHON.suffix).exists():
        say(f"Making a Python environment in {ENVIRONMENT}")
        if call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
            install([(f"python3.{sys.version_info[1]}-venv", "python3-pip", "python-pip")])
            if call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
                sys.exit("The environment could not be made. Mend what the message above names, and try again.")
    say("Installing GeoMarkov and the libraries it uses. The first time, this takes a few minutes.")
    options = ["-q", "--disable-pip-version-check", *["--no-compile"] * ("test" in extras)]
    if call(PYTHON, "-m", "pip", "install", *options, "-e", f".[{extras}]" if extras else "."):
        sys.exit("pip failed. Check the connection and the free space (2 GB), and try again.")
    done.touch()


def test_lowest_versions(options: Sequence[str], screen: Sequence[str]) -> int:
    """Run the self-test and pytest in an environment of their own, with every library at its lower bound."""
    python = LOWEST / PYTHON.relative_to(ENVIRONMENT)
    if not python.exists() and call(sys.executable, "-m", "venv", "--clear", LOWEST):
        sys.exit("The environment could not be made. Mend what the message above names, and try again.")
    pins = LOWEST / "pins.txt"
    pins.write_text("\n".join(lowest_versions((ROOT / "pyproject.toml").read_text("utf-8"))) + "\n")
    say(f"Installing the lowest versions in {LOWEST}")
    if call(python, "-m", "pip", "install", "--disable-pip-version-check", "-c", pins, "-e", ".[test]"):
        sys.exit("pip failed. If it names a conflict, raise that library's lower bound in pyproject.toml.")
    self_test = call(*screen, python, "-m", "geomarkov_gui", "--self-test")
    return call(python, "-m", "pytest", *options) or self_test


def lowest_versions(pyproject: str) -> list[str]:
    """Return "name==version" for each lower bound of the program and of the extras that it uses when it runs."""
    import tomllib  # not at the top, so that an older Python gets as far as being told to upgrade

    project = tomllib.loads(pyproject)["project"]
    extras = project["optional-dependencies"]
    pins = []
    for requirement in (*project["dependencies"], *extras["cluster"], *extras["modflow"]):
        found = re.match(r"([\w.-]+)>=([\d.]+)", requirement)
        if not found:
            sys.exit(f'"{requirement}" has no lower bound. Give it one in pyproject.toml.')
        pins.append(f"{found[1]}=={found[2]}")
    return pins


def see_to_system(virtual_screen: bool) -> None:
    if sys.platform == "linux":
        missing = [packages for name, packages in LIBRARIES.items() if not ctypes.util.find_library(name)]
        missing += [packages for name, packages in VIRTUAL_SCREEN.items() if virtual_screen and not shutil.which(name)]
        if missing:
            install(missing)


def install(missing: Sequence[Sequence[str]]) -> None:
    """Install system packages if that needs no password, or else stop and print the command."""
    kind = next((i for i, command in enumerate(INSTALLERS) if shutil.which(command.split()[0])), None)
    names = " ".join(dict.fromkeys(packages[kind or 0] for packages in missing))
    if kind is None:
        sys.exit(f"System packages are missing. Install what matches these Debian names, and try again:\n  {names}")
    command = ["sh", "-c", f"{INSTALLERS[kind]} {names}"]
    root = os.geteuid() == 0
    if root or (shutil.which("sudo") and not subprocess.call(["sudo", "-n", "true"], stderr=subprocess.DEVNULL)):
        say(f"Installing system packages: {names}")
        if not call(*([] if root else ["sudo", "-n"]), "env", "DEBIAN_FRONTEND=noninteractive", *command):
            return
    sys.exit(
        f"System packages are missing. Install them with this command, and try again:\n  sudo {shlex.join(command)}"
    )


def run_example() -> int:
    folder, command = ROOT / "results", (PYTHON, "-m", "geomarkov.cli")
    folder.mkdir(exist_ok=True)
    project, run, picture = (folder / f"{EXAMPLE}.{suffix}" for suffix in ("toml", "zarr", "vti"))
    say("There is no display, so the example runs from the command line.")
    steps: list[tuple[object, ...]] = [] if project.exists() else [("example", EXAMPLE, "-o", project)]
    steps += [("simulate", project, "-o", run, "--force"), ("check", run), ("export", run, picture, "--force")]
    for step in steps:
        if status := call(*command, *step):
            return status
    print(f"\nThe results are in {folder}: {project.name}, the run {run.name}, and {picture.name} for ParaView.")
    return 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this is the check)
        sys.exit("GeoMarkov needs Python 3.11 or later. Install one, and run this with it.")
    sys.exit(main())
