"""Fitting a project's Markov mesh ahead of its runs."""

from collections.abc import Callable
from dataclasses import replace

from geomarkov.errors import InputError
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.mesh.suiting import stored_mesh, uses_mesh
from geomarkov.methods.monitor import Monitor
from geomarkov.project.project import Project
from geomarkov.project.training import mesh_settings


def fit_mesh(
    project: Project, *, monitor: Monitor | None = None, on_round: Callable[[MeshModel], object] | None = None
) -> Project:
    """Return the project with a mesh fitted to its training image, which runs then use and saving keeps.

    `on_round` is given the mesh as it stands after each round of the regression.
    """
    from geomarkov.methods.mesh.fitting import fit_image

    if project.training_image is None:
        raise InputError("the project has no training image to fit. Import or paint one.")
    image, settings = project.training_image.coded(project.names), mesh_settings(project)
    return replace(project, mesh_model=fit_image(image, project.names, settings, monitor or Monitor(), on_round))


def with_mesh_fitted(project: Project, monitor: Monitor) -> Project:
    """Return the project with the mesh that its run would otherwise fit for itself."""
    if project.simulation.method != "mesh" or project.training_image is None:
        return project
    case, settings = project._case, mesh_settings(project)
    due = uses_mesh(case, settings) and not stored_mesh(case, settings)
    return fit_mesh(project, monitor=monitor) if due else project
