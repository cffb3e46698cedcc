"""The smooth surfaces of a grid's bodies, for the 3-D view and for other programs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, refuse_existing, replacing
from geomarkov.formats.meshes import Surface, write_glb, write_obj
from geomarkov.project.project import Project
from geomarkov.site.facies import index_of

BODY_FORMATS = {".obj": "Wavefront OBJ", ".glb": "Binary glTF"}

_SMOOTHING_PASSES = 15
_PASS_BAND = 0.1
"""For the windowed sinc filter. It rounds the steps of cells without shrinking bodies, as plain averaging would."""


def smooth_surface(inside: Mask) -> tuple[Floats, Ints]:
    """Return the closed surface round some cells [z, y, x]: points as x, y, z in cells, and triangles."""
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D, vtkWindowedSincPolyDataFilter

    if not inside.any():
        return np.zeros((0, 3)), np.zeros((0, 3), np.int64)
    padded = np.pad(inside, 1).astype(np.float32)
    image = vtkImageData()
    image.SetDimensions(*padded.shape[::-1])
    image.SetOrigin(-0.5, -0.5, -0.5)
    image.GetPointData().SetScalars(numpy_to_vtk(padded.ravel()))
    tracer = vtkFlyingEdges3D()
    tracer.SetInputData(image)
    tracer.SetValue(0, 0.5)
    tracer.ComputeNormalsOff()
    tracer.ComputeScalarsOff()
    tracer.Update()
    smoother = vtkWindowedSincPolyDataFilter()
    smoother.SetInputData(tracer.GetOutput())
    smoother.SetNumberOfIterations(_SMOOTHING_PASSES)
    smoother.SetPassBand(_PASS_BAND)
    smoother.NormalizeCoordinatesOn()
    smoother.Update()
    stepped = vtk_to_numpy(tracer.GetOutput().GetPoints().GetData())
    smooth = vtk_to_numpy(smoother.GetOutput().GetPoints().GetData())
    # Where the grid cuts a body off, the cut stays flat.
    size = np.array(inside.shape[::-1])
    points = np.where((stepped == 0) | (stepped == size), stepped, np.clip(smooth, 0, size))
    triangles = vtk_to_numpy(tracer.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return points.astype(float), triangles.astype(np.int64)


def export_bodies(
    project: Project, cells: Cells, path: PathLike, facies: Sequence[str] = (), *, overwrite: bool = False
) -> None:
    """Write the bodies of a grid as smooth, closed surfaces, one object for each facies.

    Parameters
    ----------
    project
        The project whose grid and facies the cells have, such as `run.project`.
    cells
        [z, y, x]: a realization, or the most likely facies.
    path
        Its extension chooses the format: .obj, or .glb for binary glTF.
    facies
        The names of the facies to write. By default, all.
    overwrite
        Whether the file may exist already.
    """
    grid, suffix = project.grid, Path(path).suffix.lower()
    if suffix not in BODY_FORMATS:
        raise InputError(f"{path}: bodies are written as OBJ or as binary glTF. End the name in .obj or .glb.")
    if cells.shape != grid.array_shape:
        raise InputError(f"the cells have the shape {cells.shape}, not {grid.array_shape}. Give z, y, x.")
    refuse_existing(path, overwrite)
    surfaces = []
    for code in [index_of(name, project.names) for name in facies or project.names]:
        points, triangles = smooth_surface(cells == code)
        if len(triangles):
            x, y, z = (grid.origin + points * grid.cell).T
            surfaces.append(Surface(project.facies[code], np.column_stack([*grid.to_world(x, y), z]), triangles))
    if not surfaces:
        raise InputError(f"no cell has {' or '.join(facies) or 'a facies'}, so there is no body. Choose another.")
    with replacing(path, overwrite) as draft:
        if suffix == ".obj":
            write_obj(draft, surfaces)
        else:
            write_glb(draft, surfaces, grid.origin)
