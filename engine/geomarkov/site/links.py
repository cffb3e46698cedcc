"""Files that a project shows on its map, and does not hold."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class FlowModelLink:
    """A MODFLOW model's name file, and whatever was said of its place that overrides its own files.

    The fields after `path` are the arguments of `read_flow_model`.
    """

    path: Path
    origin: tuple[float, float] | None = None
    rotation: float | None = None
    crs: str | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Links:
    """The flow model that a project serves, and a picture or vector layer under its map. Neither changes a run."""

    flow_model: FlowModelLink | None = None
    backdrop: Path | None = None
