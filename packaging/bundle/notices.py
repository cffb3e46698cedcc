"""Gathering the licences of all that goes into the bundle."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

_LICENCE = re.compile(r"licen[sc]e|copying|notice|authors", re.IGNORECASE)


def packages_among(sources: set[Path]) -> list[metadata.Distribution]:
    """Return the installed packages that any of these files come from."""
    others = (each for each in metadata.distributions() if each.name.lower() != "geomarkov")
    return [each for each in others if any(Path(str(file.locate())) in sources for file in each.files or ())]


def write_notices(folder: Path, sources: set[Path]) -> None:
    """Fill a folder with a list of the licences of these files, and their texts."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(Path(__file__).with_name("licences"), folder)
    lines = []
    for name, terms, files in (*_python(), *_packages(sources), *_system(sources)):
        lines.append(f"{name}: {terms}")
        for inner, file in files.items():
            (target := folder / name.split()[0] / inner).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    with (folder / "README.txt").open("a", encoding="utf-8") as index:
        index.write("\n" + "\n".join(sorted(lines, key=str.lower)) + "\n")


Notice = tuple[str, str, dict[str, Path]]
"""A name and version, the licence in a few words, and the files that hold its text."""


def _python() -> Iterator[Notice]:
    places = (Path(each) / "LICENSE.txt" for each in (sysconfig.get_path("stdlib"), sys.base_prefix))
    yield f"Python {sys.version.split()[0]}", "PSF-2.0", {each.name: each for each in places if each.is_file()}


def _packages(sources: set[Path]) -> Iterator[Notice]:
    for package in packages_among(sources):
        files = {str(each): Path(str(each.locate())) for each in package.files or ()}
        texts = {
            name.partition("/")[2] or name: path
            for name, path in files.items()
            if _LICENCE.search(name) and path.suffix not in (".py", ".pyc") and ".." not in name and path.is_file()
        }
        yield f"{package.name} {package.version}", _terms(package.metadata), texts


def _terms(about: metadata.PackageMetadata) -> str:
    classes = [each.rpartition(":: ")[2] for each in about.get_all("Classifier") or () if each.startswith("License")]
    stated = [*(about.get_all("License-Expression") or ()), *classes, *(about.get_all("License") or ())]
    return next(iter(stated), "see its folder").splitlines()[0]


def _system(sources: set[Path]) -> Iterator[Notice]:
    """Yield the libraries that were taken from a Debian or Ubuntu system."""
    taken = [f"*/{path.name}" for path in sources if path.parts[1] in ("lib", "usr") and ".so" in path.suffixes]
    if taken and shutil.which("dpkg"):
        owners = subprocess.run(["dpkg", "--search", *taken], capture_output=True, text=True).stdout
        for name in {line.partition(":")[0] for line in owners.splitlines()}:
            if (text := Path("/usr/share/doc") / name / "copyright").is_file():
                yield name, "see its folder", {text.name: text}
