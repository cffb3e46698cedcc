"""The project file: one TOML document that a person can write by hand."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, read_text, replacing
from geomarkov.formats.toml import to_toml
from geomarkov.project.boreholes_section import holes_table, read_holes
from geomarkov.project.figures import figure_tables, read_figures
from geomarkov.project.images_section import images_tables, read_images
from geomarkov.project.map_section import MAP_KEYS, map_tables, read_crs, read_links
from geomarkov.project.model_section import model_table, read_model
from geomarkov.project.project import Project, Simulation
from geomarkov.project.sections import Section, numbers, section
from geomarkov.project.site_section import SITE_KEYS_OF_FORMAT_3, SiteReader, grid_table, read_grid_table, site_table
from geomarkov.site.facies import Facies, check_names, coloured
from geomarkov.site.sketches import SectionLine, Sketch
from geomarkov.site.surface import SurfaceMap

FORMAT = 3
"""The newest format. A project is written in the oldest that holds it, so that more versions can open it."""
_SECTIONS_OF_FORMAT_2 = {"site", "training_image", "seismic", "start", "mesh"}


def load_project(path: PathLike, *, reconcile: bool = False) -> Project:
    """Read a project file. With `reconcile`, an impossible model gives way to the nearest valid one."""
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder, such as a run. Give a project file, such as site.toml.")
    return parse_project(read_text(path)[0], str(path), Path(path).parent, reconcile)


def save_project(project: Project, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a project file with its boreholes inside. A failure leaves any earlier file whole."""
    text = project_text(project, Path(path).parent)
    with replacing(path, overwrite) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def parse_project(text: str, place: str, folder: Path | None = None, reconcile: bool = False) -> Project:
    """Return the project that a text describes. Files that it names are sought in `folder`."""
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{place}: this is not a valid project file: {error}. Correct that line or, if the file is a table "
            "of boreholes, import it."
        ) from None
    except ValueError:  # Python reads no whole number of more than 4,300 digits
        raise InputError(f"{place}: a number in it, such as the seed, has thousands of digits. Shorten it.") from None
    with section(table, place) as top:
        check_format(top.take("format", int), FORMAT)
        facies = _read_facies(top.take("facies", list))
        names = tuple(each.name for each in facies)
        cells = read_grid_table(top.take("grid", dict), "[grid]")
        model = read_model(top.take("model", dict), names, "model", "Model 1", reconcile)
        holes = read_holes(top.take("boreholes", dict), names, folder) if "boreholes" in top else None
        unit = top.take("unit", str, "m")
        crs = read_crs(top, unit)
        return Project(
            model,
            cells,
            holes,
            facies,
            tuple(
                read_model(other, names, "alternatives", f"Model {number}", reconcile)
                for number, other in enumerate(top.take("alternatives", list, []), 2)
            ),
            _read_simulation(top),
            top.take("title", str, ""),
            top.take("description", str, ""),
            unit,
            tuple(_read_sketch(each, number) for number, each in enumerate(top.take("sketches", list, []), 1)),
            _read_surface(top.take("surface", dict)) if "surface" in top else None,
            site=SiteReader(names, cells, holes, model.name, folder, crs).read(top.take("site", dict, {})),
            crs=crs,
            links=read_links(top, folder),
            figures=read_figures(top.take("figures", list, [])),
            **read_images(top, names, cells, folder),
        )


def check_format(found: object, known: int) -> None:
    if found not in range(1, known + 1):
        read = "format 1" if known == 1 else f"formats 1 to {known}"
        raise InputError(
            f"it has format {found}, and this GeoMarkov reads {read}. If a newer version wrote it, upgrade."
        )


def _read_facies(items: list[Any]) -> tuple[Facies, ...]:
    tables = []
    for number, item in enumerate(items, 1):
        with section(item if isinstance(item, dict) else {"name": item}, f"facies {number}") as facies:
            name, colour = (facies.take("name", str), facies.take("colour", str, facies.take("color", str, None)))
            tables.append((name, colour, facies.rest()))
    names = check_names(name for name, _, _ in tables)
    filled = coloured(names, [Facies(name, colour) for name, colour, _ in tables if colour is not None])
    return tuple(Facies(each.name, each.colour, rest) for each, (_, _, rest) in zip(filled, tables, strict=True))


def _read_sketch(table: object, number: int) -> Sketch:
    with section(table, f"sketch {number}") as sketch:
        line = SectionLine(sketch.take("start", list), sketch.take("end", list))
        return Sketch(sketch.take("facies", str), line, sketch.take("outline", list))


def _read_surface(table: object) -> SurfaceMap:
    with section(table, "[surface]") as surface:
        points = surface.take("points", list)
        if not points or not all(isinstance(each, list) and len(each) == 3 for each in points):
            raise InputError('"points" is not valid. Write a list of [x, y, "facies"].')
        x, y, names = zip(*points, strict=True)
        return SurfaceMap(np.array(numbers([*x], "points")), np.array(numbers([*y], "points")), tuple(map(str, names)))


def _read_simulation(top: Section) -> Simulation:
    usual = Simulation()
    with section(top.take("simulation", dict, {}), "[simulation]") as run:
        return Simulation(
            run.take("method", str, usual.method),
            run.take("count", int, usual.count),
            run.take("seed", int, usual.seed),
            run.take("settings", dict, {}),
            run.take("in_time", bool, False),
            run.take("bootstrap", bool, False),
        )


def project_text(project: Project, folder: Path | None = None) -> str:
    """Return the text of a project's file in a folder. Without a folder it names no file, and holds everything."""
    grid, simulation, surface = project.grid, project.simulation, project.surface
    table = {
        "title": project.title or None,
        "description": project.description or None,
        "unit": project.unit,
        "facies": [{"name": each.name, "colour": each.colour, **each.properties} for each in project.facies],
        "grid": grid_table(grid),
        "model": model_table(project.interpretation),
        "alternatives": [model_table(other) for other in project.alternatives] or None,
        "simulation": {"method": simulation.method, "count": simulation.count, "seed": simulation.seed}
        | ({"in_time": True} if simulation.in_time else {})
        | ({"bootstrap": True} if simulation.bootstrap else {})
        | ({"settings": dict(simulation.settings)} if simulation.settings else {}),
        "site": site_table(project.site, folder) or None,
        "sketches": [
            {
                "facies": each.facies,
                "start": each.line.start,
                "end": each.line.end,
                "outline": [*map(list, each.outline)],
            }
            for each in project.sketches
        ]
        or None,
        "surface": surface and {"points": [[*each] for each in zip(surface.x, surface.y, surface.facies, strict=True)]},
        "figures": figure_tables(project.figures) or None,
        "boreholes": holes_table(project.boreholes) if project.boreholes else None,
        **images_tables(project, folder),
        **map_tables(project, folder),
    }
    table = {key: value for key, value in table.items() if value is not None}
    return to_toml({"format": _oldest_format(project, table)} | table)


def _oldest_format(project: Project, table: dict[str, Any]) -> int:
    simulation = project.simulation
    if SITE_KEYS_OF_FORMAT_3 & table.get("site", {}).keys() or "realizations" in simulation.settings:
        return 3
    if table.keys() & MAP_KEYS or project.figures:
        return 3
    soft = project.boreholes and any(project.boreholes.soft.values())
    newer = soft or project.grid.rotation or simulation.bootstrap or simulation.method == "mesh"
    return 2 if newer or table.keys() & _SECTIONS_OF_FORMAT_2 else 1
