"""What stands in a 3-D scene: the labelled frame, boreholes, lines, dots, skins and shells."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pyvista
from PySide6.QtGui import QColor, QGuiApplication
from vtkmodules.vtkRenderingCore import vtkActor, vtkBillboardTextActor3D, vtkPolyDataMapper

import geomarkov as gm
from geomarkov.arrays import Cells, Floats, Ints, round_number
from geomarkov_gui.theme import theme
from geomarkov_gui.views.layers import SHELLS
from geomarkov_gui.views.panels import LIGHT
from geomarkov_gui.views.plot import painted
from geomarkov_gui.views.skins import Skin

_MOST_NAMES = 150
_RELIEF = (0.62, 0.8, 1.0)
"""The brightness of a body's faces across x, y and z."""
_WARM_SHADE = (0.6, 1.0, 1.0)
"""Red fades more slowly in the shade than green and blue, so that yellow darkens to gold and not to olive."""
_SUN = np.array([-0.25, -0.5, 0.83])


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


def words(
    text: str, place: Sequence[float] | Floats, colour: str, side: int = 1, size: int = 12
) -> vtkBillboardTextActor3D:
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
    """Return the box with its ticks, their numbers and a north arrow. A rotated grid is measured from its corner."""
    (x, y, z), faint = extent, theme.colours.faint
    tick = 0.012 * float(np.linalg.norm(extent))
    starts, ends, labels = [], [], []
    # For each axis: where its edge of the box begins, the way that its ticks point, and how its numbers are set.
    edges = (((0, 0, 0), (0, -1, 0), 0), ((0, 0, 0), (-1, 0, 0), 2), ((0, y, 0), (-0.7, 0.5, 0), 2))
    for axis, (corner, outward, side) in enumerate(edges[: 2 if in_time else 3]):
        low = 0.0 if grid.rotation and axis < 2 else grid.origin[axis]
        values = _round_values(low, low + grid.extent[axis], max(1 + round(3 * extent[axis] / extent.max()), 3))
        for value in values:
            start = np.array(corner, float)
            start[axis] = (value - low) / grid.extent[axis] * extent[axis]
            starts.append(start)
            ends.append(start + tick * np.array(outward))
            compass = "" if grid.rotation else (" E", " N", "")[axis]
            text = f"{value:.10g}" + (f" {unit}{compass}" if value == values[-1] else "")
            labels.append(
                words(text, start + 2 * tick * np.array(outward) - (0, 0, tick * (axis < 2)), faint, side, 11)
            )
    if in_time:
        labels += [words(text, (-tick, y + tick, level), faint, 2) for text, level in (("earlier", 0), ("later", z))]

    turn = np.radians(grid.rotation)
    north, east = np.array([-np.sin(turn), np.cos(turn), 0]), np.array([np.cos(turn), np.sin(turn), 0])
    middle = np.array([0.45 * x, -13 * tick, 0])
    point = middle + 3 * tick * north
    barbs = [middle + tick * (-3 * north + way * 1.5 * east) for way in (-1, 1)]
    arrow = pyvista.PolyData(np.array([point, *barbs, middle - 1.6 * tick * north]), faces=[3, 0, 1, 3, 3, 0, 3, 2])
    labels.append(words("N", point + 1.8 * tick * north, theme.colours.ink))
    lines = pyvista.Box((0, x, 0, y, 0, z)).outline()
    if starts:
        lines = lines.append_polydata(segments(np.array(starts), np.array(ends)))
    return [actor_of(lines, faint), actor_of(arrow, theme.colours.ink), *labels]


def _round_values(low: float, high: float, most: int) -> list[float]:
    """Return about so many round values that lie clear of the low end, where two axes meet."""
    step = round_number((high - low) / (most + 0.5), "up")
    first = np.ceil((low + 0.08 * (high - low)) / step)
    return [round(step * count, 9) + 0.0 for count in np.arange(first, np.floor(high / step + 1e-9) + 1)]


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
        actor_of(segments(low, high), colours, 8 if len(holes) < 60 else 5 if len(holes) < 500 else 2), 0.55, 0.5
    )
    tubes.GetProperty().SetRenderLinesAsTubes(True)
    last, rise = np.r_[hole[1:] != hole[:-1], True], 0.03 * np.linalg.norm(grid.extent * scale)
    tips, step = high[last] + np.array([0, 0, rise]), -(-int(last.sum()) // _MOST_NAMES)
    named = zip(hole[last][::step], tips[::step], strict=True)
    names = [words(holes.names[i][:16], tip, theme.colours.ink, size=11) for i, tip in named]
    for name in names:
        name.GetTextProperty().SetVerticalJustificationToBottom()
    return [tubes, actor_of(segments(high[last], tips), theme.colours.ink)], names


def crossings(cuts: Sequence[tuple[int, float]], extent: Floats) -> list[vtkActor]:
    """Return a line wherever two cuts cross, each an axis and a level. In true colours nothing else shows it."""
    starts, ends = [], []
    for (axis, level), (other, other_level) in combinations(cuts, 2):
        if axis != other:
            line = np.array([np.zeros(3), extent])
            line[:, axis] = level
            line[:, other] = other_level
            starts.append(line[0])
            ends.append(line[1])
    return [actor_of(segments(np.array(starts), np.array(ends)), width=2)] if starts else []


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
        light *= _dimmer_downward(points)
    colours = painted(skin.codes, palette)[:, :3].repeat(4, axis=0)
    return actor_of(mesh, (colours * light[:, None] ** (_WARM_SHADE if relief else 1)).astype(np.uint8))


def smooth_bodies(points: Floats, triangles: Ints, colour: str, cell: Floats) -> vtkActor:
    """Return a surface, whose points are in cells, with its shading worked out once and not in every frame."""
    places = (points * cell).astype(np.float32)
    mesh = pyvista.PolyData.from_regular_faces(places, triangles)
    normals = mesh.compute_normals(cell_normals=False, consistent_normals=False).point_data["Normals"]
    light = (0.62 + 0.38 * normals @ _SUN) * _dimmer_downward(places)
    return actor_of(mesh, (255 * np.array(rgb(colour)) * light[:, None] ** _WARM_SHADE).astype(np.uint8))


def _dimmer_downward(points: np.ndarray) -> np.ndarray:
    return 0.7 + 0.3 * points[:, 2] / points[:, 2].max()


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
