"""A project's holes and outlines as a GeoPackage."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.formats.files import PathLike
from geomarkov.formats.vectors import Layer, line_layer, write_geopackage
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes, collars_of, ends_of
from geomarkov.site.boundaries import shape_of_boundary


def export_site(
    project: Project, path: PathLike, *, sections: Mapping[str, Floats] | None = None, overwrite: bool = False
) -> None:
    """Write what a project has of the layers `holes`, `intervals`, `grid`, `boundary` and `sections` as a GeoPackage.

    Parameters
    ----------
    project
        The project. The file states its coordinate system, if it has one.
    path
        The file to write.
    sections
        Lines by their names, each as rows of east and north. They join those on which the project has sketches.
    overwrite
        Whether the file may exist already.
    """
    import shapely

    grid = project.grid
    layers = _hole_layers(project.boreholes) if project.boreholes else []
    levels = {"floor": [grid.origin[2]], "top": [grid.origin[2] + grid.extent[2]]}
    layers.append(Layer("grid", [shapely.Polygon(grid.outline())], levels))
    if project.site.boundary is not None:
        parts = shapely.get_parts(shape_of_boundary(project.site.boundary))
        layers.append(Layer("boundary", [shapely.MultiPolygon(list(parts))], {}))
    sketched = dict.fromkeys((each.line.start, each.line.end) for each in project.sketches)
    lines = {f"Sketched section {n}": np.array(ends) for n, ends in enumerate(sketched, 1)} | dict(sections or {})
    if lines:
        layers.append(line_layer("sections", list(lines.values()), {"name": list(lines)}))
    write_geopackage(path, layers, project.crs, overwrite=overwrite)


def _hole_layers(holes: Boreholes) -> list[Layer]:
    """Return a point for each collar, and a line in three dimensions for each interval."""
    import shapely

    tops, ends = collars_of(holes), ends_of(holes)
    collars: dict[str, Any] = {"hole": list(holes.names), "top": tops, "base": ends}
    upper, lower = (np.column_stack([*holes.places(holes.hole, z), z]) for z in (holes.top, holes.base))
    labels = np.array(holes.labels, object)[holes.label]
    intervals = {
        "hole": np.array(holes.names, object)[holes.hole],
        "top": holes.top,
        "base": holes.base,
        "label": labels,
        "facies": np.array([*holes.facies, None], object)[np.array(holes.groups)[holes.label]],
    }
    return [
        Layer("holes", shapely.points(holes.x, holes.y), collars),
        Layer("intervals", shapely.linestrings(np.stack([upper, lower], axis=1)), intervals),
    ]
