"""A project as the cases that a method is given: one for each stratigraphic unit, with its layers laid flat."""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, row_shares
from geomarkov.errors import InputError
from geomarkov.methods.guide import Guide, Trend, Turning
from geomarkov.methods.method import Case
from geomarkov.methods.registry import find_method
from geomarkov.methods.zoning import MOST_LEVELS, kinds_of, zoned
from geomarkov.project.project import Project
from geomarkov.site.site import Unit, Volume
from geomarkov.stratigraphy.flattening import Flattening


@dataclass(frozen=True, eq=False)
class Part:
    """`number` is the unit's place in the site. Without a `flattening` the case is on the project's grid."""

    name: str
    number: int
    case: Case
    flattening: Flattening | None = None


def units_of(project: Project) -> tuple[Unit, ...]:
    """Return the site's units or, if it has none, one without a name that is the whole site."""
    return project.site.units or (Unit("The site", project.interpretation.name),)


def parts(project: Project) -> list[Part]:
    """Return a part for each unit that has cells. A project in time is one part, to be masked afterwards."""
    site = project.site
    if project.active is not None and not project.active.any():
        raise InputError(
            "no cell lies between the ground and the base, and within the boundary. Move the grid, or those."
        )
    if project.simulation.in_time:
        return [Part("", 0, project._case)]
    if not (site.bounded or site.units or site.directions.dips):
        whole = np.broadcast_to(True, project.grid.array_shape)
        return [Part("", 0, replace(project._case, guide=_guide(project, units_of(project)[0], whole, None)))]
    volumes = zip(units_of(project), site.volumes(project.grid), strict=True)
    return [_part(project, i, unit, volume) for i, (unit, volume) in enumerate(volumes) if volume.cells.any()]


def _part(project: Project, number: int, unit: Unit, volume: Volume) -> Part:
    site, grid, case = project.site, project.grid, project._case
    name = unit.name if site.units else ""
    if case.start:  # it is of the whole grid, and is refused with units or with layers that are not level
        return Part(name, number, replace(case, guide=Guide(volume.cells)))
    slopes = site.directions.slopes(grid) if unit.directions and site.directions.dips else None
    flat, model = Flattening(grid, volume, unit.layers or site.layers, slopes), project.model_named(unit.model)
    if "z" in flat.grid.axes and model.z is None:
        raise InputError("strata that are not level need a vertical matrix. Add one ([model.z]).")
    seismic = case.seismic
    if seismic:
        seismic = replace(seismic, chances=np.array([flat.field(each) for each in seismic.chances]), path=None)
        seismic = replace(seismic, chances=np.broadcast_to(seismic.chances, (len(seismic.facies), *flat.active.shape)))
    guide = _guide(project, unit, volume.cells, flat)
    case = replace(case, model=model, grid=flat.grid, data=flat.data(case.data), seismic=seismic, guide=guide)
    return Part(name, number, case, flat)


def _guide(project: Project, unit: Unit, inside: Mask, flat: Flattening | None) -> Guide:
    directions, grid, turning = project.site.directions, project.grid, None
    active = flat.active if flat else inside
    if unit.directions and directions.turns(grid) and grid.shape[:2] != (1, 1):
        if not {"x", "y"} <= project.model_named(unit.model).chains.keys():
            raise InputError("an azimuth needs matrices for both x and y. Add them, or remove the azimuth.")
        degrees = directions.bearings(grid) - grid.rotation
        turning = Turning.of(flat.field(degrees) if flat else degrees, active.shape)
    honoured = "trend" in find_method(project.simulation.method).honours
    return Guide(None if active.all() else active, turning, _trend(project, unit, inside, flat) if honoured else None)


def _trend(project: Project, unit: Unit, inside: Mask, flat: Flattening | None) -> Trend | None:
    """Return the unit's local proportions: those of the curve and the cube, times the seismic factors."""
    site, grid, names, shares = project.site, project.grid, project.names, project.model_named(unit.model).proportions
    levels = _levels(project, shares, inside) if unit.trend else None
    cube = site.trend.on(grid, names, shares) if site.trend and unit.trend else None
    shift = bool(project.seismic)
    if project.seismic:
        if project.seismic.chances.shape[1:] != grid.array_shape:
            raise InputError("the seismic cube has other cells than the grid. Load it again, or remove it.")
        factors = np.moveaxis(project.seismic.factors(names, shares), 0, -1)
        cube = factors * (shares if cube is None else cube).astype(np.float32)
        cube /= cube.sum(axis=-1, keepdims=True)
    if cube is None and not levels:
        return None
    kinds = None if cube is None else kinds_of(cube, inside)
    if kinds and levels:
        kinds = kinds[0], row_shares(kinds[1] / shares)
    if flat:
        levels, kinds = (each and (flat.field(each[0]), each[1]) for each in (levels, kinds))
    return zoned(levels, kinds, flat.active if flat else inside, shift)


def _levels(project: Project, shares: Floats, inside: Mask) -> tuple[Ints, Floats] | None:
    """Return the level [z, y, x] of each cell on the proportion curve, and the proportions of each level."""
    curve, grid = project.site.curve, project.grid
    if curve is None:
        return None
    where = grid.centres("z")[:, None, None]
    if curve.measure == "depth":
        where = project.site.limits(grid)[0] - where
    used = np.broadcast_to(where, inside.shape)[inside] if where[0].size > 1 else where[inside.any(axis=(1, 2))]
    step = grid.cell[2] * np.ceil((np.ptp(used) / grid.cell[2] + 2) / MOST_LEVELS)
    level = np.round((where.clip(used.min(), used.max()) - used.min()) / step).astype(np.int32)
    return level, curve.at(used.min() + step * np.arange(level.max() + 1), project.names, shares)
