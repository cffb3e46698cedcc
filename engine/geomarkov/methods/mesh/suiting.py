"""Whether the image, the fitted mesh and the grids that go with them suit each other. Nothing here compiles."""

import numpy as np

from geomarkov.arrays import AXES, INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.methods.mesh.model import MeshModel, fit_key
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.method import Case


def stored_mesh(case: Case, settings: MeshSettings) -> MeshModel | None:
    """Return the case's fitted mesh, unless the facies, the image or the settings have changed since."""
    mesh, image, names = case.mesh_model, case.training_image, case.model.facies
    if (
        mesh
        and mesh.facies == names
        and (not image or not mesh._key or mesh._key == fit_key(image.coded(names), settings))
    ):
        return mesh
    return None


def uses_mesh(case: Case, settings: MeshSettings) -> bool:
    """Return whether the mesh takes part, or the cells are drawn by kriging alone."""
    if case.start:
        return case.start.mask is not None
    return not settings.kriging_only and settings.path != "random"


def check_axes(case: Case, mesh: MeshModel | None) -> None:
    sizes = case.training_image.cells.shape[::-1] if case.training_image else np.add(mesh.reach if mesh else 0, 1)
    axes = tuple(axis for axis, size in zip(AXES, sizes, strict=True) if size > 1)
    if axes != case.grid.axes:
        have, want = (", ".join(each) or "no axis" for each in (axes, case.grid.axes))
        raise InputError(
            f"the {'training image' if case.training_image else 'mesh'} extends along {have}, and the grid along "
            f"{want}. Give the grid more than one cell along the same axes, or turn the image."
        )


def coarse_cells(case: Case) -> Cells:
    """Return the grid with each cell of any coarser one at its middle, and 255 elsewhere."""
    known = np.full(case.grid.array_shape, INACTIVE, np.uint8)
    if case.start:
        coarse = case.start.image.coded(case.model.facies)
        middles = (
            ((np.arange(m) + 0.5) * n / m - 1e-9).astype(int) for m, n in zip(coarse.shape, known.shape, strict=True)
        )
        known[np.ix_(*middles)] = coarse
    return known


def check_sizes(case: Case) -> None:
    """Refuse a seismic cube or a starting grid that does not fit the grid."""
    shape, start = case.grid.array_shape, case.start
    found = {"seismic cube": case.seismic.chances.shape[1:]} if case.seismic else {}
    if start and (start.mask is not None or np.greater(start.image.cells.shape, shape).any()):
        found["coarse grid" if start.mask is None else "realization to update"] = start.image.cells.shape
    for name, size in found.items():
        if size != shape:
            have, want = (" × ".join(map(str, each[::-1])) for each in (size, shape))
            raise InputError(f"the {name} has {have} cells, and the grid {want}. Change the grid, or remove it.")
