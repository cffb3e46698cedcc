"""Making a run's realizations on a cluster. They come back to the client, which alone writes the store."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.methods.method import Realization
from geomarkov.methods.monitor import Monitor, Progress
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.keeping import Packed, packed, unpacked
from geomarkov.project.project import Project
from geomarkov.runs.cluster import Cluster
from geomarkov.runs.making import Maker
from geomarkov.runs.meshing import with_mesh_fitted


def ready_to_send(project: Project, monitor: Monitor) -> Project:
    """Refuse here what every worker would refuse, and fit here the mesh that every worker would fit."""
    project = with_mesh_fitted(project, monitor)
    Maker(project, monitor)
    return project


def make_on_cluster(
    cluster: Cluster,
    project: Project,
    indices: Sequence[int],
    monitor: Monitor,
    keep: Callable[[int, Realization, Cells | None], object],
) -> None:
    """Hand each realization to `keep` as it arrives. Until then, its reports have an empty grid as their snapshot."""
    left = set(indices)

    def empty() -> Cells:
        return np.full(project.simulated[1].array_shape, INACTIVE, np.uint8)

    def tell(news: dict[str, Any]) -> None:
        if news["realization"] in left:
            monitor.report(Progress(**news, snapshot=empty))

    made = cluster.map(_prepare, project_text(project), _make, indices, monitor, tell if monitor.watched else None)
    for index, (cells, timed, details) in made:
        left.discard(index)
        keep(index, Realization(unpacked(cells), details), timed and unpacked(timed))


def _prepare(text: str, monitor: Monitor) -> Maker:
    return Maker(parse_project(text, "the project"), monitor)


def _make(maker: Maker, index: int, monitor: Monitor) -> tuple[Packed, Packed | None, dict[str, object]]:
    made, timed = maker.make(index, monitor)
    return packed(made.cells), None if timed is None else packed(timed), dict(made.details)
