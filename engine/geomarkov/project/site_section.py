"""The site in the project file: its surfaces, boundary, directions, trends and units."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.cubes import read_cube
from geomarkov.formats.horizons import read_boundary, read_horizon
from geomarkov.project.packing import named_file, packed, relative_name, unpacked
from geomarkov.project.sections import Section, section
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.cubes import Cube
from geomarkov.site.directions import Directions
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Raster, Surface
from geomarkov.site.site import Site, Unit
from geomarkov.site.trends import Drift, ProportionCube, ProportionCurve

_MOST_WRITTEN_OUT = 1200
SITE_KEYS_OF_FORMAT_3 = {"drift", "infer_curve", "infer_drift", "proportions_from"}


def read_grid_table(table: object, place: str) -> Grid:
    with section(table, place) as grid:
        shape, cell = grid.take("shape", list), grid.take("cell", list)
        return Grid(shape, cell, grid.take("origin", list, [0, 0, 0]), grid.take("rotation", float, 0.0))


def grid_table(grid: Grid) -> dict[str, Any]:
    return _present({"shape": grid.shape, "cell": grid.cell, "origin": grid.origin, "rotation": grid.rotation or None})


@dataclass(frozen=True)
class SiteReader:
    """What the rest of the file says that the site needs: the facies, the grid, the holes and the model in use."""

    names: Sequence[str]
    grid: Grid
    holes: Boreholes | None
    model: str
    folder: Path | None

    def read(self, table: object) -> Site:
        with section(table, "[site]") as site:
            boundary = site.take("boundary", object, None)
            if isinstance(boundary, dict):
                with section(boundary, "boundary") as named:
                    boundary = read_boundary(named_file(named, self.folder))
            return Site(
                self._surface(site, "ground"),
                self._surface(site, "base"),
                boundary,
                site.take("layers", str, "level"),
                _part(site, "directions", self._directions) or Directions(),
                _part(site, "curve", self._curve),
                _part(site, "trend", self._trend),
                tuple(self._unit(each, number) for number, each in enumerate(site.take("units", list, []), 1)),
                _part(site, "drift", _read_drift),
                site.take("infer_curve", bool, True),
                site.take("infer_drift", bool, True),
                site.take("proportions_from", str, "auto"),
            )

    def _surface(self, owner: Section, key: str) -> Surface | None:
        given = owner.take(key, object, None)
        if given is None or type(given) in (int, float):
            return None if given is None else Horizon.level(given)
        if given in ("collars", "ends"):
            if self.holes is None:
                raise InputError(f'"{key}" is to come from the boreholes, and there are none. Give it points.')
            return Horizon.from_collars(self.holes) if given == "collars" else Horizon.from_ends(self.holes)
        if not isinstance(given, dict):
            raise InputError(f'"{key}" is {str(given)[:40]}. Give an elevation, "collars", "ends" or {{ file = "…" }}.')
        with section(given, key) as surface:
            if "file" in surface:
                return read_horizon(named_file(surface, self.folder))
            if "origin" in surface:
                return Raster(_array(surface), surface.take("origin", list), surface.take("cell", list))
            return Horizon(unpacked(surface) if "packed" in surface else surface.take("points", list))

    def _cube(self, cube: Section, count: int | None = None) -> Cube:
        grid = read_grid_table(cube.take("grid", dict), "grid") if "grid" in cube else self.grid
        if "file" in cube:
            return read_cube(named_file(cube, self.folder), grid, count)
        return Cube(_array(cube), grid)

    def _directions(self, table: Section) -> Directions:
        angles = {key: table.take(key, object, usual) for key, usual in (("azimuth", None), ("dip", 0.0))}
        for key, given in angles.items():
            if isinstance(given, dict):
                with section(given, key) as cube:
                    angles[key] = self._cube(cube)
        toward, arrows = table.take("dip_azimuth", float, None), table.take("arrows", list, [])
        return Directions(angles["azimuth"], angles["dip"], toward, arrows, table.take("apex", list, None))

    def _curve(self, table: Section) -> ProportionCurve:
        levels, rows = table.take("levels", list), table.take("proportions", list)
        measure, fitted = table.take("measure", str, "elevation"), table.take("fitted", bool, False)
        return ProportionCurve(self._facies(table), levels, rows, measure, fitted)

    def _trend(self, table: Section) -> ProportionCube:
        names = self._facies(table)
        return ProportionCube(names, self._cube(table, len(names)), table.take("fitted", bool, False))

    def _facies(self, table: Section) -> tuple[str, ...]:
        return tuple(map(str, table.take("facies", list, self.names)))

    def _unit(self, table: object, number: int) -> Unit:
        with section(table, f"unit {number}") as unit:
            name, model, base = unit.take("name", str), unit.take("model", str, self.model), self._surface(unit, "base")
            flags = unit.take("trend", bool, True), unit.take("directions", bool, True)
            return Unit(name, model, base, unit.take("layers", str, None), *flags)


def _read_drift(table: Section) -> Drift:
    share, length, thickness = (table.take(key, float) for key in ("share", "length", "thickness"))
    return Drift(share, length, thickness, table.take("noise", float, 0.0))


def _part(owner: Section, key: str, read: Callable[[Section], Any]) -> Any:
    if key not in owner:
        return None
    with section(owner.take(key, dict), key) as table:
        return read(table)


def _array(table: Section) -> np.ndarray:
    if "packed" in table:
        return unpacked(table)
    values = table.take("values", list)
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise InputError('"values" must be rows of numbers, all equally long. Correct them.') from None


def site_table(site: Site, folder: Path | None) -> dict[str, Any]:
    """Return the site as a table, which is empty for a plain box."""
    way, curve, trend = site.directions, site.curve, site.trend
    angles = {"azimuth": way.azimuth, "dip": way.dip or None}
    directions: dict[str, Any] = {
        key: _cube_table(each, folder) if isinstance(each, Cube) else each for key, each in angles.items()
    }
    directions |= {"dip_azimuth": way.dip_azimuth, "apex": way.apex, "arrows": [*map(list, way.arrows)] or None}
    table: dict[str, Any] = {
        "layers": None if site.layers == "level" else site.layers,
        "infer_curve": None if site.infer_curve else False,
        "infer_drift": None if site.infer_drift else False,
        "proportions_from": None if site.proportions_from == "auto" else site.proportions_from,
        "boundary": None if site.boundary is None else site.boundary.tolist(),
        "ground": _surface_table(site.ground, folder),
        "base": _surface_table(site.base, folder),
        "directions": _present(directions) or None,
        "drift": site.drift and asdict(site.drift),
        "units": [_unit_table(unit, folder) for unit in site.units] or None,
    }
    if curve:
        table["curve"] = {"measure": curve.measure, "fitted": curve.fitted, "facies": curve.facies}
        table["curve"] |= {"levels": curve.levels.tolist(), "proportions": curve.proportions.tolist()}
    if trend:
        table["trend"] = {"fitted": trend.fitted, "facies": trend.facies, **_cube_table(trend.cube, folder)}
    return _present(table)


def _unit_table(unit: Unit, folder: Path | None) -> dict[str, Any]:
    table = {"name": unit.name, "model": unit.model, "layers": unit.layers, "trend": unit.trend}
    return _present({**table, "directions": unit.directions, "base": _surface_table(unit.base, folder)})


def _surface_table(surface: Surface | None, folder: Path | None) -> Any:
    if isinstance(surface, Raster):
        name = relative_name(surface.path, folder)
        return (
            {"file": name} if name else {"origin": surface.origin, "cell": surface.cell, **packed(surface.elevations)}
        )
    if surface is None or len(surface.points) == 1:
        return surface and float(surface.points[0, 2])
    return {"points": surface.points.tolist()} if len(surface.points) <= _MOST_WRITTEN_OUT else packed(surface.points)


def _cube_table(cube: Cube, folder: Path | None) -> dict[str, Any]:
    table: dict[str, Any] = {"grid": grid_table(cube.grid)}
    if name := relative_name(cube.path, folder):
        return {"file": name, **table}
    if cube.values.size > _MOST_WRITTEN_OUT:
        return packed(cube.values) | table
    return {"values": cube.values.astype(str).astype(float).tolist(), **table}


def _present(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
