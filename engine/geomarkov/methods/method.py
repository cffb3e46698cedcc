"""The shape that every simulator has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from geomarkov.arrays import Cells
from geomarkov.chains.model import Model
from geomarkov.methods.guide import Guide
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.monitor import Monitor
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid
from geomarkov.site.images import FaciesImage, Seismic, Start

Parked = Mapping[str, np.ndarray]
"""The arrays from which a stopped realization can go on."""

FEATURES = {
    "layers": "strata that dip or follow a surface",
    "soft": "soft data",
    "units": "stratigraphic units",
    "bootstrap": "a bootstrap of the model",
    "azimuth": "an azimuth other than the grid's",
    "trend": "a trend in the proportions",
    "seismic": "a seismic cube",
    "start": "a grid to start from",
}
FROM_A_MODEL = frozenset({"layers", "soft", "units", "bootstrap"})
"""What is done for any method that draws from the transition model, by changing the case that it is given."""


@dataclass(frozen=True, eq=False)
class Realization:
    cells: Cells
    details: Mapping[str, object] = field(default_factory=dict)
    """What the method has to say of it, as JSON values. A `summary` says it in a sentence."""


@dataclass(frozen=True, eq=False)
class Case:
    """All that a method is given."""

    model: Model
    grid: Grid
    data: Conditioning
    training_image: FaciesImage | None = None
    mesh_model: MeshModel | None = None
    seismic: Seismic | None = None
    start: Start | None = None
    guide: Guide = field(default_factory=Guide)
    """The active cells, and the local directions and proportions. Inactive cells are masked after the method."""


class Simulator(Protocol):
    """What a method prepares once for a run. Threads share it, so making a realization changes nothing in it."""

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization: ...


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    settings: type
    prepare: Callable[[Case, Any, Monitor], Simulator]
    bytes_a_cell: float
    """The memory that one realization needs while it is being made."""
    honours: frozenset[str] = frozenset({"layers", "soft", "seismic", "start"})
    """Which of `FEATURES` it can honour. A project that has another is refused before it runs."""
    revision: int = 1
    """Raised whenever a seed comes to give other cells. A run is only ever continued by the revision that began it."""
    is_free: Callable[[Any, bool], bool] = lambda settings, has_holes: False
    """Whether, under some settings, realizations vary about local proportions, which the guide must then have."""


def random_stream(seed: int, index: int, *purpose: int) -> np.random.Generator:
    """Return the random numbers of one realization, which depend on nothing but the arguments."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index, *purpose)))
