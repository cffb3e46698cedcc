# PyInstaller's recipe for Linux, Windows and macOS. build.py runs it, and has put the icons in the work folder.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

HERE = Path(SPECPATH)
ROOT, WORK = HERE.parents[1], Path(workpath).parent
sys.path.insert(0, str(HERE))

from notices import packages_among, write_notices

from geomarkov.version import __version__

SOURCE = ROOT / "engine"
# Numba can cache a kernel only if it finds its source file.
with_kernels = [
    ".".join(path.relative_to(SOURCE).with_suffix("").parts)
    for path in SOURCE.rglob("*.py")
    if re.search(r"(?m)^@\w*(kernel|njit)", path.read_text(encoding="utf-8"))
]
# PyVista imports VTK's parts by name. These are left out for their size.
UNUSED_VTK = r"Web|Test|Qt|Tk|tk|gtk|wx|\.test|OpenXR|OpenVR|VR$|Viskores|vtkm\b|Accelerators|\.all$|generate_pyi"

analysis = Analysis(
    [str(HERE / "launch.py")],
    pathex=[str(SOURCE), str(ROOT), str(ROOT / "resources")],
    hiddenimports=[
        "geomarkov_resources",
        "qtawesome",
        *collect_submodules("geomarkov"),
        *collect_submodules("geomarkov_gui"),
        *collect_submodules("rasterio"),
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
        *collect_submodules("pyvista", lambda name: not re.search(r"trame|examples|demos|jupyter|\.ext|mypy", name)),
        *collect_submodules("vtkmodules", lambda name: not re.search(UNUSED_VTK, name)),
    ],
    datas=[
        *collect_data_files("geomarkov", includes=["*.pyi"]),
        *collect_data_files("geomarkov_resources"),
        *(each for name in ("rasterio", "pyogrio") for each in collect_data_files(name, includes=["*_data/**"])),
        *collect_data_files("pyvista", includes=["**/*.pyi"]),
        *collect_data_files("qtawesome", includes=["fonts/materialdesignicons6*"]),
        (str(ROOT / "docs"), "geomarkov_resources/manual/docs"),
        *((str(ROOT / name), "geomarkov_resources/manual") for name in ("README.md", "LICENSE")),
    ],
    excludes=[
        *("tkinter", "readline", "curses", "IPython", "pytest", "hypothesis", "mypy", "xarray", "odf", "PyQt5", "PyQt6"),
        *(f"vtkmodules.vtkAcceleratorsVTKm{part}" for part in ("Core", "DataModel", "Filters")),
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    module_collection_mode=dict.fromkeys(with_kernels, "py"),
)
# The graphics driver comes from the user's system, and may need newer copies of these than the builder's.
HOST = r"^lib(stdc\+\+|gcc_s|gbm|drm\w*|X(11|11-xcb|au|dmcp|ext)|wayland-\w+|fontconfig|freetype)\.so"
# Qt's GTK theme would mix the builder's libraries with the user's.
GTK = r"libqgtk3|^lib(g[td]k|atk|cairo|pango)"
analysis.binaries = [entry for entry in analysis.binaries if not re.search(f"{HOST}|{GTK}", entry[0])]
entries = (*analysis.pure, *analysis.binaries, *analysis.datas)
sources = {Path(source) for _, source, _ in entries if source and Path(source).is_absolute()}
write_notices(WORK / "licences", sources)
# Many libraries look their own version up as they load.
for package in packages_among(sources):
    analysis.datas += [(str(file), str(file.locate()), "DATA") for file in package.files if file.match("*-info/METADATA")]

archive, icon = PYZ(analysis.pure), {"win32": "geomarkov.ico", "darwin": "geomarkov.icns"}.get(sys.platform)
programs = [
    EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True, icon=icon and str(WORK / icon))
    for name, console in (("geomarkov-gui", False), ("geomarkov", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="GeoMarkov")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="GeoMarkov.app",
        icon=str(WORK / icon),
        bundle_identifier="org.geomarkov.GeoMarkov",
        version=__version__,
        info_plist={"CFBundleExecutable": "geomarkov-gui", "LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )
