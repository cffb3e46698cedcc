"""What stands in a 3-D scene: the labelled frame, boreholes, lines, dots, skins and shells."""

from collections.abc import Sequence

import numpy as np
import pyvista
from PySide6.QtGui import QColor, QGuiApplication
from vtkmodules.vtkRenderingCore import vtkActor, vtkBillboardTextActor3D, vtkPolyDataMapper

import geomarkov as gm
from geomarkov.arrays import Cells, Floats
from geomarkov_gui.theme import theme
from geomarkov_gui.views.layers import SHELLS
from geomarkov_gui.views.panels import LIGHT
from geomarkov_gui.views.plot import painted
from geomarkov_gui.views.skins import Skin

_MOST_NAMES, _RELIEF = 150, (0.5, 0.74, 1.0)


def actor_of(mesh: pyvista.PolyData, colour: str | Cells = "#ffffff", width: float = 1) -> vtkActor:
    """Return an unlit actor of one colour, or of a colour for each point."""
    mapper, actor = vtkPolyDataMapper(), vtkActor()
    if isinstance(colour, str):
        mapper.ScalarVisibilityOff()
        actor.GetProperty().SetColor(*rgb(colour))
    else:
        mesh.point_data["colour"] = colour
        mapper.SetColorModeToDirectScalars()
    mapper.SetInputData(mesh)
    actor.SetMapper(mapper)
    actor.GetProperty().SetLighting(False)
    pixels = width * QGuiApplication.primaryScreen().devicePixelRatio()
    actor.GetProperty().SetLineWidth(pixels)
    actor.GetProperty().SetPointSize(pixels)
    return actor


def dots(places: Floats, colour: str, size: float) -> vtkActor:
    actor = _lit(actor_of(pyvista.PolyData(places), colour, size), 0.45, 0.6)
    actor.GetProperty().SetRenderPointsAsSpheres(True)
    return actor


def segments(low: Floats, high: Floats) -> pyvista.PolyData:
    points = np.stack([low, high], axis=1).reshape(-1, 3)
    lines = np.column_stack([np.full(len(low), 2), np.arange(len(points)).reshape(-1, 2)])
    return pyvista.PolyData(points, lines=lines.ravel())


def words(text: str, place: Sequence[float], colour: str, side: int = 1, size: int = 12) -> vtkBillboardTextActor3D:
    made = vtkBillboardTextActor3D()
    made.SetInput(text.replace("$", "\\$").replace("|", "¦"))  # either would make VTK read it as mathematics
    made.SetPosition(*place)
    made.SetUseBounds(False)
    made.ForceOpaqueOn()
    style = made.GetTextProperty()
    style.SetFontSize(size)
    style.SetColor(rgb(colour))
    style.SetBackgroundColor(rgb(theme.colours.paper))
    style.SetBackgroundOpacity(1)
    style.SetJustification(side)
    style.SetVerticalJustificationToCentered()
    return made


def frame(grid: gm.Grid, unit: str, extent: Floats, in_time: bool) -> list[object]:
    """Return the box and its labels. The sides of a rotated grid are given by their length and their bearing."""
    (x, y, z), low, high = extent, grid.origin, grid.extent + grid.origin
    gap, faint = 0.05 * float(np.linalg.norm(extent)), theme.colours.faint
    if grid.rotation:
        sides = [f"{grid.extent[i]:.6g} {unit} toward {(grid.rotation + 90 * (1 - i)) % 360:.4g}°" for i in range(2)]
    else:
        sides = [f"{low[i]:.10g} to {high[i]:.10g} {unit}" for i in range(2)]
    return [
        actor_of(pyvista.Box((0, x, 0, y, 0, z)).outline(), faint),
        words(f"x: {sides[0]}", (x / 2, -gap, -gap / 4), faint, 0),
        words(
            f"y: {sides[1]}".replace(" to ", " to\n").replace(" toward", "\ntoward"), (-gap, y / 3, -gap / 4), faint, 2
        ),
        words("earlier" if in_time else f"{low[2]:.6g} {unit}", (-gap / 4, y + gap / 8, 0), faint, 2),
        words("later" if in_time else f"{high[2]:.6g} {unit}", (-gap / 4, y + gap / 8, z), faint, 2),
    ]


def boreholes(project: gm.Project, scale: Floats) -> tuple[list[vtkActor], list[vtkBillboardTextActor3D]]:
    """Return the beds as tubes, with a thin stalk above each hole so that it shows among the fences; and the names."""
    holes, grid = project.boreholes, project.grid
    assert holes
    beds, floor, roof = holes.beds, grid.origin[2], grid.origin[2] + grid.extent[2]
    levels = np.clip([beds.base, beds.top], floor, roof)
    low, high = (np.column_stack([*grid.to_grid(*holes.places(beds.hole, z)), z]) - grid.origin for z in levels)
    shown = (np.minimum(high, grid.extent - high)[:, :2].min(axis=1, initial=0) >= -1e-6) & (levels[1] > levels[0])
    if not shown.any():
        return [], []
    hole, low, high = beds.hole[shown], low[shown] * scale, high[shown] * scale
    colours = painted(beds.facies[shown].astype(np.uint8), project.facies)[:, :3].repeat(2, axis=0)
    tubes = _lit(
        actor_of(segments(low, high), colours, 8 if len(holes) < 60 else 5 if len(holes) < 500 else 2), 0.25, 0.85
    )
    tubes.GetProperty().SetRenderLinesAsTubes(True)
    last, rise = np.r_[hole[1:] != hole[:-1], True], 0.03 * np.linalg.norm(grid.extent * scale)
    tips, step = high[last] + np.array([0, 0, rise]), -(-int(last.sum()) // _MOST_NAMES)
    named = zip(hole[last][::step], tips[::step], strict=True)
    names = [words(holes.names[i][:16], tip, theme.colours.ink, size=11) for i, tip in named]
    for name in names:
        name.GetTextProperty().SetVerticalJustificationToBottom()
    return [tubes, actor_of(segments(high[last], tips), theme.colours.ink)], names


def path_lines(paths: Sequence[Floats], grid: gm.Grid, scale: Floats) -> vtkActor:
    lines = [(np.column_stack([*grid.to_grid(*path.T[:2]), path[:, 2]]) - grid.origin) * scale for path in paths]
    ends = (np.vstack([each[part] for each in lines]) for part in (np.s_[:-1], np.s_[1:]))
    return actor_of(segments(*ends), "#ff3da6", 2)


def skinned(skin: Skin, palette: Sequence[gm.Facies], cell: Floats, relief: bool) -> vtkActor:
    """With `relief`, the shading is strong and darkens downward, since bodies of one colour have no other depth."""
    points = (skin.corners * cell).reshape(-1, 3).astype(np.float32)
    mesh = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 4))
    light = np.array(_RELIEF if relief else LIGHT)[skin.axes].repeat(4)
    if relief:
        light *= 0.6 + 0.4 * points[:, 2] / points[:, 2].max()
    return actor_of(mesh, (painted(skin.codes, palette)[:, :3].repeat(4, axis=0) * light[:, None]).astype(np.uint8))


def shells(chances: np.ndarray, extent: Floats) -> list[vtkActor]:
    """Return the surfaces on which a [z, y, x] probability has the levels of `SHELLS`."""
    padded, cell, made = np.pad(chances, 1), extent / chances.shape[::-1], []  # the padding closes the shells
    image = pyvista.ImageData(dimensions=padded.shape[::-1], spacing=cell, origin=-cell / 2)
    image.point_data["chance"] = padded.ravel()
    for level, colour, opacity in SHELLS:
        shell = image.contour([level], method="flying_edges", compute_normals=True, compute_scalars=False)
        made.append(actor := _lit(actor_of(shell, colour), 0.3, 0.75))
        actor.GetProperty().SetOpacity(opacity)
    return made


def rgb(colour: str) -> tuple[float, float, float]:
    return QColor(colour).redF(), QColor(colour).greenF(), QColor(colour).blueF()


def _lit(actor: vtkActor, ambient: float, diffuse: float) -> vtkActor:
    style = actor.GetProperty()
    style.SetLighting(True)
    style.SetAmbient(ambient)
    style.SetDiffuse(diffuse)
    return actor
