"""Build the desktop bundle for this system, test it away from the checkout, and pack it."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from geomarkov.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist", help="where the bundle goes")
    out = parser.parse_args().folder.resolve()
    (work := out / "work").mkdir(parents=True, exist_ok=True)
    draw_icons(work)
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={out}", f"--workpath={work}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, HERE / "geomarkov.spec"], check=True)
    folder = furnish(out, work)
    try_out(folder / "GeoMarkov.app" / "Contents" / "MacOS" if sys.platform == "darwin" else folder, out)
    print(f"The bundle is {pack(folder)}")


def draw_icons(work: Path) -> None:
    image = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "geomarkov_resources" / "icons" / "geomarkov.svg")).render(painter)
    image.save(str(work / "large.png"))
    with Image.open(work / "large.png") as large:
        large.save(work / "geomarkov.ico")
        large.save(work / "geomarkov.icns")
        large.resize((256, 256), Image.Resampling.LANCZOS).save(work / "geomarkov.png")


def furnish(out: Path, work: Path) -> Path:
    """Put the licences, and on Linux the icon and the desktop entry, beside the programs. Return their folder."""
    folder = out / "GeoMarkov"
    if sys.platform == "darwin":  # the application takes the place of the bare programs
        shutil.rmtree(folder)
        folder.mkdir()
        (out / "GeoMarkov.app").rename(folder / "GeoMarkov.app")
    elif sys.platform == "linux":
        for file in (work / "geomarkov.png", HERE / "geomarkov.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(file, folder)
    shutil.copytree(work / "licences", folder / "licences")
    shutil.copyfile(ROOT / "LICENSE", folder / "LICENSE.txt")
    return folder


def try_out(programs: Path, out: Path) -> None:
    """Run the window's self-test, which leaves a picture, and the command line."""
    with tempfile.TemporaryDirectory() as scratch:
        plain = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "VIRTUAL_ENV"))}
        for name, *words in (
            ("geomarkov-gui", "--self-test", str(out / "self-test.png")),
            ("geomarkov", "example", "cyclic-section", "-o", "site.toml"),
            ("geomarkov", "simulate", "site.toml", "-o", "run.zarr"),
            ("geomarkov", "export", "run.zarr", "run.vti"),
        ):
            subprocess.run([programs / name, *words], cwd=scratch, env=plain, check=True, timeout=900)


def pack(folder: Path) -> str:
    name = str(folder.with_name(f"GeoMarkov-{__version__}-{platform.system()}-{platform.machine()}"))
    if sys.platform == "darwin":  # a zip from Python would lose the application's links
        subprocess.run(
            ["hdiutil", "create", "-ov", "-volname", "GeoMarkov", "-srcfolder", folder, f"{name}.dmg"], check=True
        )
        return f"{name}.dmg"
    return shutil.make_archive(name, "zip" if sys.platform == "win32" else "gztar", folder.parent, folder.name)


if __name__ == "__main__":
    main()
