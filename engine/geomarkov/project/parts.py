"""A project as the cases that a method is given: one for each stratigraphic unit, with its layers laid flat."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask, row_shares, spread
from geomarkov.chains.lateral import correlation_length
from geomarkov.chains.model import Model
from geomarkov.errors import InputError
from geomarkov.methods.guide import Guide, Trend, Turning
from geomarkov.methods.local.doubt import Doubt
from geomarkov.methods.local.proportions import LocalProportions, kriged_drift
from geomarkov.methods.method import Case
from geomarkov.methods.registry import find_method
from geomarkov.methods.zoning import MOST_LEVELS, kinds_of, zoned
from geomarkov.project.inference import Inference, infer
from geomarkov.project.project import Project
from geomarkov.site.cubes import Cube
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon
from geomarkov.site.site import Unit, Volume
from geomarkov.site.trends import ProportionCube, ProportionCurve
from geomarkov.stratigraphy.flattening import Flattening

_CELLS_FOR_A_TOTAL = 20_000
_MAP_CELLS = 24


@dataclass(frozen=True, eq=False)
class Part:
    """`number` is the unit's place in the site. Without a `flattening` the case is on the project's grid."""

    name: str
    number: int
    case: Case
    flattening: Flattening | None = None
    inference: Inference | None = None
    """What the case's local proportions rest on, if it has them."""


_INFERRED: WeakKeyDictionary[Project, list[Part]] = WeakKeyDictionary()
"""The parts of the latest free project. Its notices, its run and its report card all ask for them."""


def is_free(project: Project) -> bool:
    """Whether realizations vary about local proportions, and are not each held to the model."""
    simulation, holes = project.simulation, project.boreholes
    has_holes = holes is not None and len(holes.beds.hole) > 0
    return not simulation.in_time and find_method(simulation.method).is_free(simulation.all_settings, has_holes)


def infer_proportions(project: Project) -> list[Inference]:
    """Return what a run of the project infers from the holes: the curve and the drift of each unit, with reasons.

    The list is empty if the method holds every realization to the model, since nothing is inferred then.

    Examples
    --------
    >>> import geomarkov as gm
    >>> [inference] = gm.infer_proportions(gm.load_example("valley"))
    >>> sorted(inference.reasons)
    ['curve', 'drift', 'proportions']
    """
    return [part.inference for part in parts(project) if part.inference] if is_free(project) else []


def proportion_map(project: Project) -> ProportionCube:
    """Return the mean local proportions down each column of a project whose realizations are free, on a coarse grid."""
    grid = project.grid
    nx, ny = (min(count, _MAP_CELLS) for count in grid.shape[:2])
    coarse = Grid((nx, ny, 1), tuple(grid.extent / (nx, ny, 1)), grid.origin, grid.rotation)
    y, x = np.indices((ny, nx)).reshape(2, -1) + 0.5
    y, x = (y * grid.shape[1] / ny).astype(np.int64), (x * grid.shape[0] / nx).astype(np.int64)
    totals = np.zeros((len(y), len(project.names)))
    for part in parts(project):
        guide = part.case.guide
        assert guide.local
        # A column without active cells still gets a mean.
        weights = 1.0 if guide.active is None else guide.active[:, y, x].T[..., None] + 1e-6
        totals += (guide.local.in_columns(y, x) * weights).sum(axis=1)
    shares = np.round(row_shares(totals), 4).T.reshape(-1, *coarse.array_shape)
    return ProportionCube(project.names, Cube(shares.astype(np.float32), coarse), fitted=True)


def units_of(project: Project) -> tuple[Unit, ...]:
    """Return the site's units or, if it has none, one without a name that is the whole site."""
    return project.site.units or (Unit("The site", project.interpretation.name),)


def parts(project: Project) -> list[Part]:
    """Return a part for each unit that has cells. A project in time is one part, to be masked afterwards."""
    if not is_free(project):
        return _parts(project)
    if (found := _INFERRED.get(project)) is None:
        _INFERRED.clear()
        _INFERRED[project] = found = _parts(project)
    return found


def _parts(project: Project) -> list[Part]:
    site = project.site
    if project.active is not None and not project.active.any():
        raise InputError(
            "no cell lies between the ground and the base, and within the boundary. Move the grid, or those."
        )
    if project.simulation.in_time:
        return [Part("", 0, project._case)]
    if not (site.bounded or site.units or site.directions.dips):
        whole = np.broadcast_to(True, project.grid.array_shape)
        return [_guided(project, Part("", 0, project._case), whole)]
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
    case = replace(case, model=model, grid=flat.grid, data=flat.data(case.data), seismic=seismic)
    return _guided(project, Part(name, number, case, flat), volume.cells)


def _guided(project: Project, part: Part, inside: Mask) -> Part:
    """Return a part with its active cells, its directions and its local proportions."""
    unit, flat = units_of(project)[part.number], part.flattening
    active = flat.active if flat else inside
    turning = _turning(project, unit, flat, active.shape)
    inference = infer(project, part.number, unit, flat, turning) if is_free(project) else None
    curve = inference.curve if inference else project.site.curve if unit.trend else None
    honoured = "trend" in find_method(project.simulation.method).honours
    trend = _trend(project, unit, curve, inside, flat) if honoured else None
    local = _local(part.case, inference, trend, active, bool(project.seismic)) if inference else None
    guide = Guide(None if active.all() else active, turning, trend, local)
    return replace(part, case=replace(part.case, guide=guide), inference=inference)


def _turning(project: Project, unit: Unit, flat: Flattening | None, shape: tuple[int, ...]) -> Turning | None:
    directions, grid = project.site.directions, project.grid
    if not (unit.directions and directions.turns(grid) and grid.shape[:2] != (1, 1)):
        return None
    if not {"x", "y"} <= project.model_named(unit.model).chains.keys():
        raise InputError("an azimuth needs matrices for both x and y. Add them, or remove the azimuth.")
    degrees = directions.bearings(grid) - grid.rotation
    return Turning.of(flat.field(degrees) if flat else degrees, shape)


def _local(case: Case, inference: Inference, trend: Trend | None, active: Mask, seismic: bool) -> LocalProportions:
    """Return the local proportions: the trend, or else constant ones, plus the drift."""
    grid, model = case.grid, case.model
    samples, fit, scales = inference._samples, inference._fit, inference._scales
    if trend:
        table, zones = trend.table, trend.zones
    else:
        table = (samples.proportions if samples and fit else model.proportions)[None]
        zones = np.broadcast_to(np.uint16(0), grid.array_shape)
    drift = kriged_drift(grid, samples, fit, scales) if samples and fit and scales.drift else None
    doubt = Doubt.of(grid, samples, fit, scales, inference.keeps_model)
    local = LocalProportions(grid, scales, _stretch(model), doubt, table.astype(np.float32), zones, drift)
    if inference.keeps_model and fit and not seismic:
        return local.tilted_to(model.proportions, _some_cells(grid, active))
    return local


def _stretch(model: Model) -> Floats:
    if not (model.x and model.y):
        return np.ones(2)
    ratio = np.sqrt(correlation_length(model.y) / correlation_length(model.x))
    return np.array([ratio, 1 / ratio])


def _some_cells(grid: Grid, active: Mask) -> Ints:
    cells = np.flatnonzero(active)
    return np.array(np.unravel_index(cells[spread(len(cells), _CELLS_FOR_A_TOTAL)], grid.array_shape))


def _trend(
    project: Project, unit: Unit, curve: ProportionCurve | None, inside: Mask, flat: Flattening | None
) -> Trend | None:
    """Return the unit's given proportions: those of the curve and the cube, times the seismic factors."""
    site, grid, names, shares = project.site, project.grid, project.names, project.model_named(unit.model).proportions
    levels = _levels(project, curve, shares, inside) if curve else None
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


def _levels(project: Project, curve: ProportionCurve, shares: Floats, inside: Mask) -> tuple[Ints, Floats]:
    """Return the level [z, y, x] of each cell on a proportion curve, and the proportions of each level."""
    site, grid = project.site, project.grid
    where = grid.centres("z")[:, None, None]
    if curve.measure == "depth":
        if curve is not site.curve and not site.ground and project.boreholes:  # it was inferred below the collars
            site = replace(site, ground=Horizon.from_collars(project.boreholes))
        where = site.limits(grid)[0] - where
    used = np.broadcast_to(where, inside.shape)[inside] if where[0].size > 1 else where[inside.any(axis=(1, 2))]
    step = grid.cell[2] * np.ceil((np.ptp(used) / grid.cell[2] + 2) / MOST_LEVELS)
    level = np.round((where.clip(used.min(), used.max()) - used.min()) / step).astype(np.int32)
    return level, curve.at(used.min() + step * np.arange(level.max() + 1), project.names, shares)
