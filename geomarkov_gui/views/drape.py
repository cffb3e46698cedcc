"""The project's backdrop, laid over the ground in 3-D."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

import geomarkov as gm
from geomarkov.arrays import Floats
from geomarkov.formats.rasters import Pixels
from geomarkov.project.gis_inputs import Backdrop, read_backdrop
from geomarkov_gui.document import Document
from geomarkov_gui.theme import theme
from geomarkov_gui.workers import Worker

if TYPE_CHECKING:
    from geomarkov_gui.views.scene import Scene

_NODES = 120
"""The ground is drawn with this many nodes along each side, which software rendering turns without delay."""
_OPACITY = 0.7
"""Enough to read a map, while the fences beneath it still show."""


class Drape(QCheckBox):
    """The switch that shows the open project's backdrop on the ground. It is offered only if there is one."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Backdrop")
        self.setToolTip("Lay the project's backdrop over the ground.")
        self._document, self._worker = document, Worker(self)
        self._asked: object = None
        self._backdrop: Backdrop | None = None
        self.toggled.connect(lambda _: self.changed.emit())

    def draw(self, scene: Scene | None, project: gm.Project, exaggeration: float, wanted: bool) -> None:
        """Bring a scene of a project up to date. `wanted` says that the view is in 3-D, and of elevations."""
        current = self._document.project
        path = current.links.backdrop if wanted and scene else None
        self.setVisible(path is not None)
        asked = (path, project.grid, project.crs or current.crs) if path and self.isChecked() else None
        if asked != self._asked:
            self._asked, self._backdrop = asked, None
            self._worker.cancel()
            if asked:
                file, _, crs = asked
                self._worker.submit(
                    lambda _: read_backdrop(replace(project, crs=crs), file), self._take, self._document.report
                )
        if scene:
            backdrop = self._backdrop
            made_of = (backdrop, project.site.ground, exaggeration, theme.colours)
            scene.drape(made_of, lambda: _actors(backdrop, project, exaggeration) if backdrop else [])

    def _take(self, backdrop: Backdrop) -> None:
        self._backdrop = backdrop
        self.changed.emit()


def _actors(backdrop: Backdrop, project: gm.Project, exaggeration: float) -> list[Any]:
    from geomarkov_gui.views import props

    if backdrop.picture:
        return [_picture(backdrop.picture, project, exaggeration)]
    import shapely

    ink, step = theme.colours.ink, float(project.grid.extent[:2].max()) / _NODES
    outline = shapely.Polygon(project.grid.outline())
    sides = np.stack([backdrop.lines[:-1], backdrop.lines[1:]], axis=1)
    lines = shapely.get_parts(
        shapely.intersection(shapely.linestrings(sides[np.isfinite(sides).all(axis=(1, 2))]), outline)
    )
    # A long side is cut into steps, so that it follows the ground.
    places, line = shapely.get_coordinates(shapely.segmentize(lines, step), return_index=True)
    points = backdrop.points[shapely.contains_xy(outline, *backdrop.points.T)]
    actors = [props.dots(_on_ground(points, project, exaggeration), ink, 6)] if len(points) else []
    if (joined := line[:-1] == line[1:]).any():
        ends = _on_ground(places, project, exaggeration)
        actors.append(props.actor_of(props.segments(ends[:-1][joined], ends[1:][joined]), ink, 1.5))
    return actors


def _picture(picture: Pixels, project: gm.Project, exaggeration: float) -> Any:
    import pyvista

    from geomarkov_gui.views import props

    grid = project.grid
    x, y = (np.linspace(grid.origin[i], grid.origin[i] + grid.extent[i], _NODES) for i in (0, 1))
    places = np.stack(grid.to_world(x, y[:, None]), axis=-1).reshape(-1, 2)
    first = (np.arange(_NODES - 1) + _NODES * np.arange(_NODES - 1)[:, None]).reshape(-1, 1)
    squares = first + np.array([0, 1, _NODES + 1, _NODES])
    mesh = pyvista.PolyData.from_regular_faces(_on_ground(places, project, exaggeration), squares)
    # A clear rim of one pixel is what shows wherever the grid reaches beyond the picture.
    pixels = np.pad(np.moveaxis(picture.values, 0, -1).astype(np.uint8), ((1, 1), (1, 1), (0, 0)))
    mesh.active_texture_coordinates = ((places - picture.origin) / picture.cell + 1) / pixels.shape[1::-1]
    texture = pyvista.Texture(np.ascontiguousarray(pixels[::-1]))
    texture.SetRepeat(False)
    texture.SetEdgeClamp(True)
    actor = props.actor_of(mesh)
    actor.SetTexture(texture)
    actor.GetProperty().SetOpacity(_OPACITY)
    return actor


def _on_ground(places: Floats, project: gm.Project, exaggeration: float) -> Floats:
    """Return rows of east and north as points of the scene, a cell above the ground so that no cell hides them."""
    grid, ground = project.grid, project.site.ground
    heights = ground.at(*places.T) - grid.origin[2] if ground else np.full(len(places), grid.extent[2])
    heights = heights.clip(0, grid.extent[2]) + grid.cell[2]
    x, y = grid.to_grid(*places.T)
    return np.column_stack([x - grid.origin[0], y - grid.origin[1], heights * exaggeration])
