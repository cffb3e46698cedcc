"""The project: everything that is known and assumed about one site."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from geomarkov.arrays import AXES, Mask, frozen
from geomarkov.chains.chain import Chain
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.lateral import layers_follow_ground
from geomarkov.chains.model import Model
from geomarkov.chains.starting import starting_model
from geomarkov.errors import InputError, ModelError
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.method import Case
from geomarkov.methods.registry import find_method
from geomarkov.methods.settings import read_settings
from geomarkov.project.figures import FigureDescription
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning, put_on_grid, with_interpretation
from geomarkov.site.depths import grid_floor
from geomarkov.site.facies import Facies, coloured, index_of
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon
from geomarkov.site.images import FaciesImage, Seismic, Start
from geomarkov.site.links import Links
from geomarkov.site.site import Site
from geomarkov.site.sketches import Sketch
from geomarkov.site.surface import SurfaceMap
from geomarkov.stratigraphy.deposition import deposition_of, preserved_rates
from geomarkov.stratigraphy.timeline import Timeline


@dataclass(frozen=True)
class Simulation:
    """How realizations are made. `settings` holds only what differs from the method's defaults."""

    method: str = "indicator"
    count: int = 1
    seed: int = 1
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)
    in_time: bool = False
    """Whether to simulate on the project's `timeline`, and pile the result up as thickness."""
    bootstrap: bool = False
    """Whether each realization gets its own bootstrap of the model, to show how uncertain the holes leave that."""

    def __post_init__(self) -> None:
        for name, low, high in (("count", 1, 1_000_000), ("seed", 0, 2**63 - 1)):
            value = getattr(self, name)
            if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
                shown = "far too large" if isinstance(value, int) and abs(value) > 1e40 else repr(value)
                raise InputError(f"the {name} is {shown}. Give a whole number from {low} to {high:,}.")
            object.__setattr__(self, name, int(value))
        object.__setattr__(self, "settings", {key: getattr(self.all_settings, key) for key in self.settings})

    @property
    def all_settings(self) -> Any:
        """The method's settings object, with defaults filled in."""
        return read_settings(find_method(self.method).settings, self.settings)


@dataclass(frozen=True, eq=False)
class Project:
    """A model and a grid, with any boreholes. It is immutable: `dataclasses.replace` makes an edited one.

    `interpretation` is the model in use and `alternatives` are others kept beside it. `facies` may be left
    out, or give colours for only some.
    """

    interpretation: Interpretation
    grid: Grid
    boreholes: Boreholes | None = None
    facies: tuple[Facies, ...] = ()
    alternatives: tuple[Interpretation, ...] = ()
    simulation: Simulation = field(default_factory=Simulation)
    title: str = ""
    description: str = ""
    unit: str = "m"
    sketches: tuple[Sketch, ...] = ()
    surface: SurfaceMap | None = None
    training_image: FaciesImage | None = None
    mesh_model: MeshModel | None = None
    """A Markov mesh that has been fitted. It is used while it suits the training image and the settings."""
    seismic: Seismic | None = None
    start: Start | None = None
    site: Site = field(default_factory=Site)
    crs: str | None = None
    """The coordinate system of east and north, as `set_crs` gives it."""
    links: Links = field(default_factory=Links)
    figures: tuple[FigureDescription, ...] = ()
    """The sections and maps that each run's report draws."""

    def __post_init__(self) -> None:
        names = self.interpretation.facies
        object.__setattr__(self, "facies", coloured(names, self.facies))
        for each in self.interpretations:
            if each.facies != names:
                raise InputError(f'model "{each.name}" has other facies than the project. Give it the same.')
            if sum(each.name == other.name for other in self.interpretations) > 1:
                raise InputError(f'two models are called "{each.name}". Give each its own name.')
            for axis in self.grid.axes:
                if axis not in each.model.chains:
                    raise ModelError(
                        f"the grid has {self.grid.shape[AXES.index(axis)]} cells along {axis}, and the model has no "
                        f"matrix for it. Add one ([model.{axis}]), or make the grid one cell across.",
                        axis=axis,
                    )
            if each.problem:
                raise each.problem
        for facies in self.facies:
            deposition_of(facies)
        for name in {*(each.facies for each in self.sketches), *(self.surface.facies if self.surface else ())}:
            index_of(name, names)
        for image in (self.training_image, self.seismic, self.start.image if self.start else None):
            for name in filter(None, image.facies if image else ()):
                index_of(name, names)
        for trend in filter(None, (self.site.curve, self.site.trend)):
            for name in filter(None, trend.facies):
                index_of(name, names)
        for unit in self.site.units:
            if unit.model not in (known := [each.name for each in self.interpretations]):
                raise InputError(
                    f'unit "{unit.name}" uses the model "{unit.model}", and the project would have only: '
                    f"{', '.join(known)}. Give the unit one of those."
                )
        if self.boreholes is not None and self.boreholes.unit != self.unit:
            object.__setattr__(self, "boreholes", replace(self.boreholes, unit=self.unit))
        if self.boreholes is not None and self.boreholes.facies != names:
            object.__setattr__(self, "boreholes", self.boreholes.grouped(names))

    @classmethod
    def from_boreholes(cls, boreholes: Boreholes, title: str = "") -> "Project":
        """Make a project with a fitted starting model, the ground through the collars, and a grid that suits the holes.

        The layers follow the ground if holes then predict each other better.
        """
        collars = Horizon.from_collars(boreholes)
        follow_ground = layers_follow_ground(boreholes, Chain.fit(boreholes))
        site = Site(collars, layers="top" if follow_ground else "level") if np.ptp(collars.points[:, 2]) else Site()
        interpretation = starting_model(boreholes, follow_ground=follow_ground)
        lengths = [chain.typical_length for chain in interpretation.model.chains.values()]
        grid = Grid.around(boreholes, lengths, floor=grid_floor(boreholes, "logs"))
        return cls(interpretation, grid, boreholes, title=title, unit=boreholes.unit, site=site)

    @property
    def model(self) -> Model:
        return self.interpretation.model

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the facies."""
        return self.interpretation.facies

    @property
    def interpretations(self) -> tuple[Interpretation, ...]:
        """The model in use, then the others."""
        return (self.interpretation, *self.alternatives)

    def model_named(self, name: str) -> Model:
        """Return the model in use, or another, by its name."""
        for each in self.interpretations:
            if each.name == name:
                return each.model
        listed = ", ".join(each.name for each in self.interpretations)
        raise InputError(f'there is no model "{name}". Choose from: {listed}.')

    @cached_property
    def active(self) -> Mask | None:
        """Which cells [z, y, x] lie within the site's ground, base and boundary, or None if it has none of those."""
        return frozen(self.site.active(self.grid), bool) if self.site.bounded else None

    @cached_property
    def conditioning(self) -> Conditioning:
        """The boreholes, the sketches and the surface map, put on the grid."""
        logged = put_on_grid(self.boreholes, self.grid).within(self.active)
        return with_interpretation(logged, self.sketches, self.surface, self.names, self.grid, self.active)

    @cached_property
    def timeline(self) -> Timeline:
        """The project in time, by the facies' properties `deposition_rate` and `compaction`."""
        return Timeline(self.model, self.grid, self.conditioning, preserved_rates(self.facies))

    @property
    def simulated(self) -> tuple[Model, Grid, Conditioning]:
        """What a method is given: the model, the grid and the data, in thickness or in time."""
        source = self.timeline if self.simulation.in_time else self
        return source.model, source.grid, source.conditioning

    @property
    def _case(self) -> Case:
        return Case(*self.simulated, self.training_image, self.mesh_model, self.seismic, self.start)
