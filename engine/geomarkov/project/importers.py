"""The files, other than boreholes, from which a project can be made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from geomarkov.formats.images import PATTERNS, is_image
from geomarkov.formats.mesh_commands import is_model_file
from geomarkov.project.mesh_study import read_study
from geomarkov.project.project import Project
from geomarkov.project.tprogs import reading as tprogs
from geomarkov.project.training import import_image

Imported = tuple[Project, Sequence[str]]
"""A project, and what was assumed or left out in making it."""


@dataclass(frozen=True)
class Importer:
    title: str
    hint: str
    patterns: str
    recognises: Callable[[Sequence[Path]], bool]
    read: Callable[[Sequence[Path]], Imported]


def read_image_file(paths: Sequence[Path], shape: Sequence[int] | None = None) -> Imported:
    return (project := import_image(paths[0], shape=shape)), [project.description] * bool(project.description)


def _read_model_file(paths: Sequence[Path]) -> Imported:
    return (study := read_study(paths[0])).project, study.notes


MODEL_FILE = Importer(
    "Markov mesh model file", "The commands of Stien et al., such as WORKFLOW and TI.", "*.txt *.mod",
    lambda paths: len(paths) == 1 and is_model_file(paths[0]), _read_model_file,
)  # fmt: skip
IMAGE = Importer(
    "training image", "A grid or a picture of facies, for Markov mesh.", PATTERNS,
    lambda paths: len(paths) == 1 and is_image(paths[0]), read_image_file,
)  # fmt: skip
TPROGS = Importer(
    "T-PROGS study", "The parameter files of MCMOD and TSIM, with their data beside them.", "*.par", tprogs.recognises,
    tprogs.read,
)  # fmt: skip
IMPORTERS = (MODEL_FILE, TPROGS, IMAGE)
"""In the order in which they are asked."""


def find_importer(paths: Sequence[Path]) -> Importer | None:
    """Return the importer for some files, or None if they may be boreholes."""
    return next((each for each in IMPORTERS if each.recognises(paths)), None)
