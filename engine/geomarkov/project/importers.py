"""The files, other than boreholes, from which a project can be made.

The welcome page lists these, so each reader is imported only when it is asked.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geomarkov.project.project import Project

Imported = tuple["Project", Sequence[str]]
"""A project, and what was assumed or left out in making it."""


@dataclass(frozen=True)
class Importer:
    title: str
    hint: str
    patterns: str
    recognises: Callable[[Sequence[Path]], bool]
    read: Callable[[Sequence[Path]], Imported]


def _is_image(paths: Sequence[Path]) -> bool:
    from geomarkov.formats.images import is_image

    return len(paths) == 1 and is_image(paths[0]) and not _is_point_set(paths[0])


def _is_point_set(path: Path) -> bool:
    """Whether a GEO-EAS file lists points with their coordinates. SGeMS may title one "wells (48x1x1)", as a grid."""
    from geomarkov.formats.geoeas import is_geoeas
    from geomarkov.formats.images import opening
    from geomarkov.formats.logs.headers import suggested_roles

    text = opening(path)
    if not is_geoeas(text):
        return False
    title, counts, *rest = text.split("\n")
    width, *shape = map(int, counts.split())
    if found := re.search(r"(\d+)\s*x\s*(\d+)\s*x\s*(\d+)", title):
        shape = [*map(int, found.groups())]
    roles = {role for name in rest[:width] for role in suggested_roles(name.strip())}
    return {"x", "y"} <= roles and sum(cells > 1 for cells in shape[:3]) <= 1


def read_image_file(paths: Sequence[Path], shape: Sequence[int] | None = None) -> Imported:
    from geomarkov.project.training import import_image

    return (project := import_image(paths[0], shape=shape)), [project.description] * bool(project.description)


def _is_model_file(paths: Sequence[Path]) -> bool:
    from geomarkov.formats.mesh_commands import is_model_file

    return len(paths) == 1 and is_model_file(paths[0])


def _read_model_file(paths: Sequence[Path]) -> Imported:
    from geomarkov.project.mesh_study import read_study

    return (study := read_study(paths[0])).project, study.notes


def _is_tprogs(paths: Sequence[Path]) -> bool:
    from geomarkov.project.tprogs.reading import recognises

    return recognises(paths)


def _read_tprogs(paths: Sequence[Path]) -> Imported:
    from geomarkov.project.tprogs.reading import read

    return read(paths)


MODEL_FILE = Importer(
    "Markov mesh model file", "The commands of Stien et al., such as WORKFLOW and TI.", "*.txt *.mod", _is_model_file,
    _read_model_file,
)  # fmt: skip
IMAGE = Importer(
    "training image", "A grid or a picture of facies, for Markov mesh.",
    "*.sgems *.gslib *.txt *.dat *.out *.npy *.vti *.vtk *.png *.bmp *.gif *.tif *.tiff", _is_image, read_image_file,
)  # fmt: skip
TPROGS = Importer(
    "T-PROGS study", "The parameter files of MCMOD and TSIM, with their data beside them.", "*.par", _is_tprogs,
    _read_tprogs,
)  # fmt: skip
IMPORTERS = (MODEL_FILE, TPROGS, IMAGE)
"""In the order in which they are asked."""


def find_importer(paths: Sequence[Path]) -> Importer | None:
    """Return the importer for some files, or None if they may be boreholes."""
    return next((each for each in IMPORTERS if each.recognises(paths)), None)
