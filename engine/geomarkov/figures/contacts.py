"""The outlines of bodies on a section: smooth, or cell by cell.

Each facies has a score at the nodes of a fine mesh, and its body is where that score is the highest. Smooth outlines
come from interpolating the scores between the centres of cells. At a hole on the line the scores are the log itself, so
that an outline passes through each logged contact, even that of a bed which is thinner than a cell.
"""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path
from scipy.interpolate import interp1d
from scipy.ndimage import distance_transform_edt, gaussian_filter

from geomarkov.arrays import Floats
from geomarkov.runs.cross_sections import CrossSection, SectionHole

_NODES_A_CELL = 5
_MOST_NODES = 900
"""Along either axis. On a sheet of A4 they are then 0.3 mm apart."""
_ROUNDING = (0.3, 0.45)
"""How far corners are rounded, in cells, upward and along the line. With more, a lone cell would vanish."""
_LOG_REACH = 1.5
"""A log's own contacts give way to the model's over this many cells to either side."""
_HAIR = 1e-4
"""Two nodes this share of a cell to either side of a step make it sharp."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """`scores` [facies, elevation, distance], and `within` [elevation, distance], which is positive in the site."""

    distances: Floats
    elevations: Floats
    scores: Floats
    within: Floats

    def region(self, margin: Floats) -> Path:
        """Return the outline of the part of the site where `margin` is positive."""
        field = np.minimum(margin, self.within)
        tracer = contour_generator(self.distances, self.elevations, field, fill_type="OuterCode")
        polygons = zip(*tracer.filled(0, np.inf), strict=True)
        paths = [_without_needless_points(*each) for each in polygons]
        return Path.make_compound_path(*paths)

    def body(self, code: int) -> Path:
        """Return the outline of where a facies has the highest score. Of those that tie, the first has it."""
        scores = self.scores - 1e-6 * np.arange(len(self.scores))[:, None, None]
        return self.region(scores[code] - np.delete(scores, code, axis=0).max(axis=0))

    def site(self) -> Path:
        return self.region(np.ones_like(self.within))


def mesh_of(section: CrossSection) -> Mesh:
    return _smooth_mesh(section) if section.figure.contacts == "smooth" else _cell_mesh(section)


def _cell_mesh(section: CrossSection) -> Mesh:
    def both_sides(edges: Floats) -> Floats:
        hair = _HAIR * np.diff(edges)
        return np.column_stack([edges[:-1] + hair, edges[1:] - hair]).ravel()

    scores = section.shares.repeat(2, axis=1).repeat(2, axis=2)
    within = np.where(section.active, 1.0, -1.0).repeat(2, axis=0).repeat(2, axis=1)
    return Mesh(both_sides(section.edges), both_sides(section.levels), scores, within)


def _smooth_mesh(section: CrossSection) -> Mesh:
    grid, edges, levels = section.project.grid, section.edges, section.levels
    width = float(np.average(np.diff(edges), weights=np.diff(edges) * section.active.any(axis=0)))
    distances = _nodes(0, edges[-1], width)
    elevations = _nodes(levels[0], levels[-1], grid.cell[2])
    # Inactive cells take after their nearest neighbours, so that beds run on to the true ground.
    nearest = distance_transform_edt(~section.active, (1, 3), return_distances=False, return_indices=True)
    scores = section.shares[:, nearest[0], nearest[1]]
    scores = _resampled(scores, grid.centres("z"), elevations, axis=1)
    scores = _resampled(scores, (edges[:-1] + edges[1:]) / 2, distances, axis=2)
    nodes_a_cell = grid.cell[2] / np.diff(elevations)[0], width / np.diff(distances)[0]
    scores = gaussian_filter(scores, (0, *np.multiply(_ROUNDING, nodes_a_cell)), mode="nearest")

    holes = [hole for hole in section.holes if hole.offset == 0 and np.ptp(hole.beds[:, 2:]) < _HAIR * width]
    if holes and section.minus is None:
        contacts = np.concatenate([hole.beds[:, :2].ravel() for hole in holes])
        steps = np.unique(contacts[:, None] + _HAIR * grid.cell[2] * np.array([-1, 1]))
        finer_elevations = np.union1d(elevations, steps[(steps > levels[0]) & (steps < levels[-1])])
        finer_distances = np.union1d(distances, [hole.distance for hole in holes])
        scores = _resampled(_resampled(scores, elevations, finer_elevations, 1), distances, finer_distances, 2)
        distances, elevations = finer_distances, finer_elevations
        for hole in reversed(holes):  # of two holes in one place, the one that is drawn has the last word
            gaps = [abs(other.distance - hole.distance) for other in holes if other.distance != hole.distance]
            _honour(scores, distances, elevations, hole, min([_LOG_REACH * width, *gaps]))
    return Mesh(distances, elevations, scores, _within(section, distances, elevations))


def _nodes(start: float, end: float, cell: float) -> Floats:
    return np.linspace(start, end, int(np.clip(_NODES_A_CELL * (end - start) / cell, 100, _MOST_NODES)))


def _resampled(values: Floats, old: Floats, new: Floats, axis: int) -> Floats:
    """Interpolate along an axis, holding the end values beyond the ends."""
    if len(old) == 1:
        return values.repeat(len(new), axis)
    return interp1d(old, values, axis=axis, assume_sorted=True)(np.clip(new, old[0], old[-1]))


def _honour(scores: Floats, distances: Floats, elevations: Floats, hole: SectionHole, reach: float) -> None:
    """Blend a log into the scores: wholly at the hole, and not at all from `reach` away."""
    near = np.flatnonzero(np.abs(distances - hole.distance) < reach)
    weight = np.cos(np.pi / 2 * (distances[near] - hole.distance) / reach) ** 2
    bed = np.clip(np.searchsorted(hole.beds[:, 0], elevations, side="right") - 1, 0, None)
    is_logged = (elevations >= hole.beds[bed, 0]) & (elevations <= hole.beds[bed, 1]) & (hole.codes[bed] >= 0)
    rows = np.flatnonzero(is_logged)
    log = hole.codes[bed[rows]] == np.arange(len(scores))[:, None]
    scores[:, rows[:, None], near] += weight * (log[:, :, None] - scores[:, rows[:, None], near])


def ground_along(section: CrossSection, distances: Floats) -> Floats:
    """Return the elevation of the ground along a section, or of the grid's top if the site has no ground."""
    ground = section.project.site.ground
    return ground.at(*section.traverse.at(distances)) if ground else np.full(len(distances), section.levels[-1])


def _within(section: CrossSection, distances: Floats, elevations: Floats) -> Floats:
    """Return a field that passes through zero at the ground, at the base, and where the line leaves the site."""
    base, z = section.project.site.base, elevations[:, None]
    margin = ground_along(section, distances) - z + _HAIR * section.project.grid.cell[2]
    if base:
        margin = np.minimum(margin, z - base.at(*section.traverse.at(distances)))
    column = np.clip(np.searchsorted(section.edges, distances) - 1, 0, len(section.edges) - 2)
    return np.where(section.active[:, column].any(axis=0), margin / section.project.grid.cell[2], -1.0)


def _without_needless_points(points: Floats, codes: Floats) -> Path:
    """Drop the points within level and upright stretches, which are most of them."""
    before, after = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    is_straight = ((np.abs(before) < 1e-10) & (np.abs(after) < 1e-10)).any(axis=1)
    is_repeat = (np.abs(before) < 1e-10).all(axis=1) | (np.abs(after) < 1e-10).all(axis=1)
    kept = np.r_[True, ~is_straight | is_repeat, True] | (codes != Path.LINETO)
    return Path(points[kept], codes[kept])
