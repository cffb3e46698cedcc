"""The training image, the seismic cube, the fitted mesh and the starting grid in the project file."""

from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.errors import InputError
from geomarkov.formats.images import read_chances, read_raw_image
from geomarkov.formats.mesh_table import mesh_table, parse_mesh
from geomarkov.project.packing import named_file, packed, relative_name, unpacked
from geomarkov.project.project import Project
from geomarkov.project.sections import Section, numbers, section
from geomarkov.project.training import box_mask, names_for
from geomarkov.site.grid import Grid
from geomarkov.site.images import FaciesImage, Seismic, Start


def read_images(top: Section, names: tuple[str, ...], grid: Grid, folder: Path | None) -> dict[str, Any]:
    """Return the fields of a project that these sections give."""
    fields: dict[str, Any] = {}
    if "training_image" in top:
        with section(top.take("training_image", dict), "[training_image]") as table:
            fields["training_image"] = _read_image(table, names, folder)
    if "mesh" in top:
        with section(top.take("mesh", dict), "[mesh]") as table:
            fields["mesh_model"] = parse_mesh(table.rest())
    if "seismic" in top:
        with section(top.take("seismic", dict), "[seismic]") as table:
            own, path = _names(table) or names, None if "packed" in table else named_file(table, folder)
            chances = read_chances(path, len(own), table.take("shape", list, grid.shape)) if path else unpacked(table)
            fields["seismic"] = Seismic(own, chances, table.take("exponent", float, 0.5), path)
    if "start" in top:
        with section(top.take("start", dict), "[start]") as table:
            image, mask = _read_image(table, names, folder), None
            if "box" in table:
                mask = box_mask(grid, [numbers(side, "box") for side in table.take("box", list)])
            elif "mask" in table:
                with section(table.take("mask", dict), "its mask") as inner:
                    mask = unpacked(inner)
            fields["start"] = Start(image, mask)
    return fields


def _names(table: Section) -> tuple[str, ...]:
    names = table.take("facies", list, [])
    if not all(isinstance(name, str) for name in names):
        raise InputError('"facies" must be a list of names. Put quotation marks around each.')
    return tuple(names)


def _read_image(table: Section, names: tuple[str, ...], folder: Path | None) -> FaciesImage:
    own = _names(table)
    if "packed" in table:
        return FaciesImage(own or names, unpacked(table))
    raw = read_raw_image(path := named_file(table, folder), table.take("shape", list, None))
    if own and len(own) != len(raw.labels):
        raise InputError(
            f'{path.name} has the values {", ".join(raw.labels)}, and "facies" names {len(own)}. Give a name for each.'
        )
    return FaciesImage(own or names_for(raw.labels, names), raw.cells, path)


def images_tables(project: Project, folder: Path | None) -> dict[str, Any]:
    image, seismic, start = project.training_image, project.seismic, project.start
    return {
        "training_image": image and _image_table(image, folder),
        "seismic": seismic
        and {"facies": seismic.facies, "exponent": float(seismic.exponent), "shape": seismic.chances.shape[:0:-1]}
        | _source(seismic.chances, seismic.path, folder),
        "start": start
        and _image_table(start.image, folder) | ({} if start.mask is None else {"mask": packed(start.mask)}),
        "mesh": project.mesh_model and mesh_table(project.mesh_model),
    }


def _image_table(image: FaciesImage, folder: Path | None) -> dict[str, Any]:
    return {"facies": image.facies, "shape": image.cells.shape[::-1]} | _source(image.cells, image.path, folder)


def _source(array: np.ndarray, path: Path | None, folder: Path | None) -> dict[str, Any]:
    return {"file": name} if (name := relative_name(path, folder)) else packed(array)
