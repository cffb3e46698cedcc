"""Surfaces, trends, lines and backdrops from the files of a GIS, brought onto a project's map."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import METRES, UNIT_WORDS, is_projected, metres_in_unit, unit_of_length
from geomarkov.formats.cubes import read_proportions
from geomarkov.formats.files import PathLike
from geomarkov.formats.rasters import Pixels, RasterHeader, is_gis_raster, read_header, read_picture, read_window
from geomarkov.formats.surface_points import read_surface_in
from geomarkov.formats.vectors import read_layer, read_layers, vector_format
from geomarkov.project.coordinates import Placement, find_placement
from geomarkov.project.project import Project
from geomarkov.site.boundaries import broken_line
from geomarkov.site.cubes import Cube
from geomarkov.site.grid import Grid
from geomarkov.site.horizons import Horizon, Raster, Surface
from geomarkov.site.trends import ProportionCube

_MARGIN = 0.2
"""A raster is read this share of the grid's size beyond it, so that the grid can be turned or enlarged a little."""
_BETTER_FIT = 0.3
"""Another unit is suspected if it leaves less than this share of the misfit between a surface and the site."""
_BACKDROP_PIXELS = 1500
_NAME_COLUMNS = ("name", "label", "section", "line", "id")


class UnitInDoubt(InputError):
    """A surface whose elevations may be in another unit than the project's. `likely` is "m" or "ft"."""

    def __init__(self, message: str, likely: str = "m") -> None:
        super().__init__(message)
        self.likely = likely


@contextmanager
def _about(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(path) from None


def read_surface(
    project: Project, path: PathLike, *, elevation_unit: str | None = None
) -> tuple[Project, Surface, list[str]]:
    """Read a ground, a base or a unit's surface for a project, in the project's coordinates and unit.

    Of a GeoTIFF, only the part round the grid is read, and no more finely than half a cell, so its size is no matter.

    Parameters
    ----------
    project
        The project that the surface is for.
    path
        A GeoTIFF, an ESRI ASCII grid, or a table of x, y and z.
    elevation_unit
        "m" or "ft": the unit of the file's elevations. It overrides what the file says.

    Returns
    -------
    Project
        The project, which takes the file's coordinate system if it had none.
    Horizon or Raster
        The surface, for `set_site` or `add_unit`.
    list of str
        What was assumed or converted.
    """
    if elevation_unit is not None and elevation_unit not in METRES:
        raise InputError(f'elevations cannot be in "{elevation_unit}". Choose from: {", ".join(METRES)}.')
    if vector_format(path):
        raise InputError(f"{path}: a surface is not read from shapes. Export it as a GeoTIFF or a table of x, y and z.")
    if not is_gis_raster(path):
        if elevation_unit is None:
            return project, *read_surface_in(path, project.unit)
        surface, notes = read_surface_in(path, project.unit, convert_levels=False)
        return project, _converted(surface, elevation_unit, project.unit, notes), notes
    header, placement, pixels = _window(project, path, "the raster", 1)
    surface, notes = Raster(pixels.values[0], pixels.origin, pixels.cell), list(placement.notes)
    east, north = project.grid.columns()
    gaps = Raster(np.isnan(pixels.values[0]).astype(float), pixels.origin, pixels.cell).at(east, north) > 0.5
    if gaps.any():
        notes.append(f"The raster has no data over {gaps.sum():,} columns of the grid, which take the nearest value.")
    unit = elevation_unit or header.unit
    if unit is None and project.unit in METRES:
        _refuse_doubtful_unit(path, surface, header, project)
        notes.append(
            f"The raster does not state the unit of its elevations. They are taken as {UNIT_WORDS[project.unit]}."
        )
    return replace(project, crs=placement.crs), _converted(surface, unit or project.unit, project.unit, notes), notes


def _window(project: Project, path: PathLike, what: str, bands: int) -> tuple[RasterHeader, Placement, Pixels]:
    header = read_header(path)
    with _about(path):
        if len(header.bands) != bands:
            raise InputError(f"it has {len(header.bands)} bands, and must have {bands}. Export it again.")
        placement = find_placement(what, header.outline, header.crs, project)
    finest = min(project.grid.cell[:2]) / 2
    pixels = read_window(path, _round(project.grid), finest, placement.source, placement.target, range(1, bands + 1))
    return header, placement, pixels


def _round(grid: Grid, margin: float = _MARGIN) -> Floats:
    """Return the corners of a box round a grid, with a margin."""
    outline, beyond = grid.outline(), margin * grid.extent[:2].max()
    return np.array([outline.min(axis=0) - beyond, outline.max(axis=0) + beyond])


def _converted(surface: Surface, unit: str, wanted: str, notes: list[str]) -> Surface:
    if unit == wanted or wanted not in METRES:
        return surface
    notes.append(f"The elevations were converted from {UNIT_WORDS[unit]} to {UNIT_WORDS[wanted]}.")
    factor = METRES[unit] / METRES[wanted]
    if isinstance(surface, Raster):
        return Raster(surface.elevations * factor, surface.origin, surface.cell)
    return Horizon(surface.points * [1, 1, factor])


def _refuse_doubtful_unit(path: PathLike, surface: Raster, header: RasterHeader, project: Project) -> None:
    """Ask for the unit if the other one suits the site far better, or if the site cannot tell and the map differs."""
    grid, other = project.grid, "m" if project.unit == "ft" else "ft"
    levels = surface.on(grid)
    floor, top = grid.origin[2], grid.origin[2] + grid.extent[2]
    if project.boreholes:
        east, north, collars = Horizon.from_collars(project.boreholes).points.T
        # A surface may be a base, so anything from the collars down to the grid's floor is plausible.
        found, highest = surface.at(east, north), collars
    else:
        found, highest = levels, np.full(levels.shape, top)

    def misfit(values: Floats) -> float:
        return float(np.median(np.maximum(np.maximum(values - highest, floor - values), 0)))

    as_given, as_other = misfit(found), misfit(found * METRES[other] / METRES[project.unit])
    mapped_in_other = bool(
        header.crs and is_projected(header.crs) and unit_of_length(metres_in_unit(header.crs)) == other
    )
    clearly_off = as_given > 0.1 * (top - floor)
    if (clearly_off and as_other < _BETTER_FIT * as_given) or (mapped_in_other and as_other <= as_given):
        raise UnitInDoubt(
            f"{path}: it does not state the unit of its elevations, and they may be in {UNIT_WORDS[other]}. On the "
            f"grid they run from {levels.min():.5g} to {levels.max():.5g}, and the grid from {floor:.5g} to {top:.5g} "
            f"{project.unit}. Say which with --elevation-unit m or ft.",
            other,
        )


def read_trend(project: Project, path: PathLike) -> tuple[Project, ProportionCube, list[str]]:
    """Read proportions on the project's grid, or a raster of them with a band for each facies."""
    if not is_gis_raster(path):
        return project, read_proportions(path, project.grid, project.names), []
    header, placement, pixels = _window(project, path, "the raster", len(project.names))
    grid = project.grid
    plan = replace(grid, shape=(*grid.shape[:2], 1), cell=(*grid.cell[:2], float(grid.extent[2])))
    shares = np.stack([Raster(band, pixels.origin, pixels.cell).on(plan) for band in pixels.values], dtype=np.float32)
    known = {name.casefold(): name for name in project.names}
    named = tuple(known.get(band.strip().casefold(), "") for band in header.bands)
    notes = list(placement.notes)
    if set(named) != set(project.names):
        named = project.names
        notes.append(f"The bands are taken in the order of the facies: {', '.join(named)}.")
    with _about(path):
        return replace(project, crs=placement.crs), ProportionCube(named, Cube(shares[:, None], plan)), notes


def read_lines(project: Project, path: PathLike) -> tuple[dict[str, Floats], list[str]]:
    """Read lines, such as those of sections, from a shapefile, a GeoPackage or GeoJSON.

    Parameters
    ----------
    project
        The project, to whose coordinate system the lines are moved.
    path
        The file. One layer of a GeoPackage is named as in "site.gpkg:sections".

    Returns
    -------
    dict
        The corners of each line, as rows of east and north, by its name or else its number.
    list of str
        What was assumed or converted.
    """
    import shapely

    if not vector_format(path):
        raise InputError(f"{path}: this is no shapefile, GeoPackage or GeoJSON. Check the name, or export it as one.")
    layer = read_layer(path, "lines")
    with _about(path):
        placement = find_placement("the layer of lines", layer.places, layer.crs, project)
    columns = {key.casefold(): values for key, values in layer.attributes.items()}
    names = next((columns[key] for key in _NAME_COLUMNS if key in columns), [None] * len(layer.shapes))
    lines: dict[str, Floats] = {}
    for given, shape in zip(names, layer.shapes, strict=True):
        for part in shapely.get_parts(shapely.line_merge(shape, directed=True)):
            name = str(len(lines) + 1 if given is None else given)
            while name in lines:
                name += "′"
            lines[name] = placement.moved(shapely.get_coordinates(part))
    return lines, list(placement.notes)


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What is drawn under the map: a picture from `read_picture`, or lines broken by NaN and points."""

    picture: Pixels | None
    lines: Floats
    points: Floats
    notes: tuple[str, ...]


def read_backdrop(project: Project, path: PathLike) -> Backdrop:
    """Read a georeferenced picture, or the layers of a vector file, as far as they lie round the grid."""
    import shapely

    box, nothing = _round(project.grid, 1.0), np.zeros((0, 2))
    if not vector_format(path):
        header = read_header(path)
        with _about(path):
            placement = find_placement("the picture", header.outline, header.crs, project)
        finest = float(np.ptp(box, axis=0).max()) / _BACKDROP_PIXELS
        picture = read_picture(path, box, finest, placement.source, placement.target)
        return Backdrop(picture, nothing, nothing, _without_taking(placement, project))
    lines, points, notes = [], [nothing], list[str]()
    for layer in read_layers(path):
        with _about(path):
            placement = find_placement("the layer", layer.places, layer.crs, project)
        notes += _without_taking(placement, project)
        parts = shapely.get_parts(shapely.transform(layer.shapes, placement.moved))
        parts = parts[shapely.intersects(parts, shapely.box(*box.ravel()))]
        dimensions = shapely.get_dimensions(parts)
        points.append(shapely.get_coordinates(parts[dimensions == 0]))
        drawn = [*parts[dimensions == 1], *shapely.get_rings(parts[dimensions == 2])]
        lines += [shapely.get_coordinates(each) for each in drawn]
    return Backdrop(None, broken_line(lines), np.vstack(points), tuple(dict.fromkeys(notes)))


def _without_taking(placement: Placement, project: Project) -> tuple[str, ...]:
    """Return the notes of a file that is only shown, and so does not give the project its system."""
    return placement.notes if placement.crs == project.crs else ()


def link_backdrop(project: Project, path: PathLike | None) -> tuple[Project, list[str]]:
    """Put a picture or a vector file under a project's map, once it is seen to lie on the site, or take it away."""
    notes = read_backdrop(project, path).notes if path else ()
    return replace(project, links=replace(project.links, backdrop=Path(path).absolute() if path else None)), list(notes)
