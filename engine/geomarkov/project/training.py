"""Bringing training images, seismic cubes and starting grids into a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import AXES, INACTIVE, Cells, Mask
from geomarkov.chains.of_image import image_model
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike
from geomarkov.formats.images import read_chances, read_raw_image
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.project.drawing import add_hole, paint_log
from geomarkov.project.edits import set_grid
from geomarkov.project.project import Project, Simulation
from geomarkov.site.facies import Facies
from geomarkov.site.grid import Grid
from geomarkov.site.images import FaciesImage, Seismic, Start

_LENGTHS_AROUND, _CELLS_AROUND = 2.5, 8


def import_image(path: PathLike, *, shape: Sequence[int] | None = None, column: str | None = None) -> Project:
    """Return a project that simulates, by Markov mesh, a grid like a training image's.

    `shape` (x, y, z) is for a file that does not give its size, and `column` for one with several. The project's
    `description` says what was assumed.
    """
    raw = read_raw_image(path, shape, column)
    coloured, found = raw.labels[0].startswith("#"), raw.source
    names = tuple(f"facies {i if coloured else label}" for i, label in enumerate(raw.labels))
    notes = [*found.notes, *["The file gives no cell size, so cells are 1 m wide."] * (found.cell is None)]
    try:
        grid = Grid(raw.cells.shape[::-1], (*(found.cell or (1, 1, 1)),), (*(found.origin or (0, 0, 0)),))
        return Project(
            image_model(raw.cells, names, grid.cell), grid,
            facies=tuple(map(Facies, names, raw.labels)) if coloured else (), simulation=Simulation("mesh"),
            title=Path(path).stem, description=" ".join(notes),
            training_image=FaciesImage(names, raw.cells, None if column else Path(path).absolute()),
        )  # fmt: skip
    except InputError as error:
        raise error.at(path) from None


def names_for(labels: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """Return the facies of each value of an image: those in the same order, or those that the values number."""
    if len(labels) == len(names):
        return tuple(names)
    if all(label.isdecimal() and int(label) < len(names) for label in labels):
        return tuple(names[int(label)] for label in labels)
    raise InputError(
        f"the image has {len(labels)} values ({', '.join(labels)}), and the project {len(names)} facies. Add or merge "
        "facies, or import the image as a project of its own."
    )


def read_image(path: PathLike, facies: Sequence[str], *, shape: Sequence[int] | None = None) -> FaciesImage:
    """Read a grid whose values, in rising order, stand for these facies."""
    raw = read_raw_image(path, shape)
    try:
        return FaciesImage(names_for(raw.labels, facies), raw.cells, Path(path).absolute())
    except InputError as error:
        raise error.at(path) from None


def read_seismic(path: PathLike, project: Project, exponent: float = 0.5) -> Seismic:
    """Read the probability of each of a project's facies in each cell of its grid."""
    chances = read_chances(path, len(project.names), project.grid.shape)
    try:
        return Seismic(project.names, chances, exponent, Path(path).absolute())
    except InputError as error:
        raise error.at(path) from None


def by_mesh(project: Project, **settings: object) -> Project:
    """Return the project set to Markov mesh, with some settings changed."""
    usual = project.simulation
    kept = usual.settings if usual.method == "mesh" else {}
    return replace(project, simulation=replace(usual, method="mesh", settings={**kept, **settings}, in_time=False))


def mesh_settings(project: Project) -> MeshSettings:
    return project.simulation.all_settings if project.simulation.method == "mesh" else MeshSettings()


def turned(image: FaciesImage) -> FaciesImage:
    """Return a flat image in the next plane: from plan to a section along x, to one along y, and back."""
    if sorted(image.cells.shape)[0] > 1:
        raise InputError("only a flat image can be turned. This one has several cells along every axis.")
    plane = np.moveaxis(image.cells, thin := int(np.argmin(image.cells.shape)), 0)[0]
    return FaciesImage(image.facies, np.expand_dims(plane, (thin + 1) % 3))


def painted(image: FaciesImage, names: Sequence[str], where: Mask, facies: str) -> FaciesImage:
    """Return an image with some cells given a facies."""
    return FaciesImage(tuple(names), np.where(where, names.index(facies), image.coded(names)))


def stroke(shape: Sequence[int], start: Sequence[float], end: Sequence[float], width: float) -> Mask:
    """Return the cells [row, column] that a round brush covers between two places (column, row)."""
    y, x = np.ogrid[: shape[0], : shape[1]]
    x, y, dx, dy = x + 0.5 - start[0], y + 0.5 - start[1], end[0] - start[0], end[1] - start[1]
    along = np.clip((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0, 1)
    return np.hypot(x - along * dx, y - along * dy) <= max(width / 2, 0.71)


def with_image(project: Project, image: FaciesImage) -> Project:
    """Return the project set to learn from an image. A grid along other axes takes the image's shape."""
    (z, y, x), grid = image.cells.shape, project.grid
    if [count > 1 for count in (x, y, z)] != [count > 1 for count in grid.shape]:
        project = set_grid(project, replace(grid, shape=(x, y, z)))
    return replace(by_mesh(project), training_image=image)


def with_well(project: Project, cell: Sequence[int], facies: str) -> Project:
    """Return the project with a new hole that is logged in one cell (z, y, x)."""
    grid = project.grid
    x, y, z = (grid.centres(axis)[index] for axis, index in zip(AXES, cell[::-1], strict=True))
    east, north = grid.to_world(x, y)
    project = add_hole(project, float(east), float(north))
    assert project.boreholes
    return paint_log(project, project.boreholes.names[-1], z + grid.cell[2] / 2, z - grid.cell[2] / 2, facies)


def box_mask(grid: Grid, box: ArrayLike) -> Mask:
    """Return the cells whose centres lie in a box, given as the least and the greatest x, y and z."""
    if np.shape(np.array(box, object)) != (3, 2):
        raise InputError("a box is three pairs: the least and the greatest x, y and z. Correct it.")
    sides = np.sort(np.array(box, float), axis=1)
    x, y, z = (
        (low <= grid.centres(axis)) & (grid.centres(axis) <= high)
        for axis, (low, high) in zip(AXES, sides, strict=True)
    )
    if not (x.any() and y.any() and z.any()):
        raise InputError("the box holds no cell of the grid. Make it larger, or check its coordinates.")
    return z[:, None, None] & y[:, None] & x


def set_update(project: Project, cells: Cells, mask: Mask | None = None) -> Project:
    """Return the project set to update a realization inside a mask or, without one, around the boreholes that
    contradict it. `simulate_project` then does so."""
    from scipy.ndimage import maximum_filter

    image, data, grid = FaciesImage(project.names, cells), project.conditioning, project.grid
    if image.cells.shape != grid.array_shape:
        raise InputError(f"the realization has the shape {image.cells.shape}, not {grid.array_shape}. Give z, y, x.")
    if mask is None:
        found, mask = image.cells[tuple(data.cells.T)], np.zeros(grid.array_shape, bool)
        mask[tuple(data.cells[(found != data.facies) & (found != INACTIVE)].T)] = True
        if not mask.any():
            raise InputError("no borehole contradicts this realization. Add one that does, or choose a box to update.")
        lengths = [
            project.model.chains[axis].lengths.min() / cell if axis in grid.axes else 0
            for axis, cell in zip(AXES, grid.cell, strict=True)
        ]
        mask = maximum_filter(mask, [2 * max(round(_LENGTHS_AROUND * n), _CELLS_AROUND) + 1 for n in lengths[::-1]])
    return replace(by_mesh(project), start=Start(image, mask))


def set_down_scaling(project: Project, cells: Cells, factor: int = 2) -> Project:
    """Return the project on a grid so many times finer, set to fill in a realization of its present grid by kriging.

    The variogram is spherical, since a training image has the scale of the coarse cells.
    """
    grid, image = project.grid, FaciesImage(project.names, cells)
    if image.cells.shape != grid.array_shape or factor < 2:
        raise InputError(
            f"down-scaling needs a realization of the shape {grid.array_shape}, and a factor of 2 or more."
        )
    times = np.where(np.array(grid.shape) > 1, factor, 1)
    x, y, z = np.multiply(grid.shape, times).tolist()
    finer = replace(grid, shape=(x, y, z), cell=tuple(grid.cell / times))
    return replace(by_mesh(project, variogram="spherical"), grid=finer, start=Start(image), seismic=None)
