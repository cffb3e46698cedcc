"""Cross-validation: leaving holes out, and predicting them from the rest."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from geomarkov.analysis.plain_kriging import plain_kriging
from geomarkov.analysis.scores import Validation
from geomarkov.arrays import Ints, row_shares
from geomarkov.errors import InputError
from geomarkov.methods.monitor import Monitor
from geomarkov.project import importing
from geomarkov.project.drawing import switch_holes
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.parts import infer_proportions
from geomarkov.project.project import Project
from geomarkov.runs.cluster import Cluster
from geomarkov.runs.making import Maker
from geomarkov.runs.meshing import with_mesh_fitted
from geomarkov.runs.simulate import usable_threads
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning, put_on_grid
from geomarkov.site.grid import Grid

_MOST_FOLDS = 12
_SAME_PLACE = 0.5
"""In the project's unit: collars are rounded to this to find holes that share a place."""


@dataclass(frozen=True)
class _Fold:
    number: int
    left_out: frozenset[str]
    count: int
    refit: bool


def validate(
    project: Project,
    *,
    folds: int | None = None,
    count: int = 12,
    refit: bool = False,
    threads: int | None = None,
    monitor: Monitor | None = None,
    on_each: Callable[[float], object] | None = None,
    scheduler: str | None = None,
) -> Validation:
    """Leave out each hole in turn or, with over 12, each of 12 `folds`, and predict it from `count` realizations.

    Holes at one place are left out together. Whatever a run infers from the holes is inferred again without them.
    Sketches and a surface map are not used, since they may have been drawn from the holes left out.

    Parameters
    ----------
    project
        A project with two logged holes or more.
    folds
        The number of groups of holes that are left out in turn.
    count
        The number of realizations for each fold.
    refit
        Whether to fit a starting model to the other holes in each fold. By default the project's own model is tested.
    threads
        By default, one for each core.
    monitor
        Lets the work be paused or stopped.
    on_each
        Is called with the share of the work that each realization was.
    scheduler
        The address of a Dask scheduler, whose workers then take the folds.

    Returns
    -------
    Validation
        The forecasts and their scores, beside those of plain kriging, the proportions and the nearest hole.
    """
    holes, monitor = project.boreholes, monitor or Monitor()
    names = [holes.names[i] for i in np.unique(holes.beds.hole)] if holes else []
    if holes is None or len(names) < 2:
        raise InputError("cross-validation leaves holes out, and needs at least 2 that are logged. Add holes.")
    groups = _groups(holes, names)
    most = max(len(groups), 2)
    folds = min(most, _MOST_FOLDS) if folds is None else folds
    if not 2 <= folds <= len(names) or count < 2:
        raise InputError(f"there must be 2 to {len(names)} folds, and 2 realizations or more. Correct them.")
    if len(groups) < folds:  # as many folds were asked for as only single holes can give
        groups = [[name] for name in names]
    project = with_mesh_fitted(replace(project, sketches=(), surface=None), monitor)
    project = project if refit else _with_proportions_pinned(project)
    order = np.random.default_rng(project.simulation.seed).permutation(len(groups))
    plans = [
        _Fold(i, frozenset(name for j in order[i::folds] for name in groups[j]), count, refit) for i in range(folds)
    ]

    def advance(realizations: int = 1) -> None:
        if on_each:
            on_each(realizations / (len(plans) * count))

    found: dict[_Fold, Validation | None] = {}
    if scheduler:
        with Cluster(scheduler) as cluster:
            for fold, scores in cluster.map(_parsed, project_text(project), _on_a_worker, plans, monitor):
                found[fold] = scores
                advance(count)
    else:
        found = {fold: _scores(project, fold, monitor, threads, advance) for fold in plans}
    if not (parts := [scores for fold in plans if (scores := found[fold]) is not None]):
        raise InputError("no hole passes through the grid, so there is nothing to predict. Move the grid.")
    return _joined(parts, () if refit else _leaks(project))


def _groups(holes: Boreholes, names: list[str]) -> list[list[str]]:
    """Return the names of the holes at each place. A hole that is left out must not be predicted by its own twin."""
    groups: dict[tuple[int, int], list[str]] = {}
    wanted = set(names)
    for name, x, y in zip(holes.names, holes.x, holes.y, strict=True):
        if name in wanted:
            groups.setdefault((round(x / _SAME_PLACE), round(y / _SAME_PLACE)), []).append(name)
    return list(groups.values())


def _with_proportions_pinned(project: Project) -> Project:
    """Settle whether the model or the holes set the proportions, as all the holes would.

    A fold's holes log other proportions than all do, so a model that was fitted to all would there pass for typed.
    """
    kept = {each.keeps_model for each in infer_proportions(project)}
    if len(kept) != 1:
        return project
    return replace(project, site=replace(project.site, proportions_from="model" if kept.pop() else "holes"))


def _leaks(project: Project) -> tuple[str, ...]:
    """Return a warning if the holes that are left out have already shaped the site's proportions."""
    if any(each and each.fitted for each in (project.site.curve, project.site.trend)):
        return (
            "The site's own curve or map of proportions was fitted to all the holes, so the scores flatter it. "
            "Refit in each fold for a fair test.",
        )
    return ()


def _scores(
    project: Project, fold: _Fold, monitor: Monitor, threads: int | None, advance: Callable[[], object]
) -> Validation | None:
    """Return the forecasts of one fold's holes, or None if they miss the grid."""
    assert project.boreholes
    hidden = put_on_grid(project.boreholes.only(fold.left_out), project.grid).within(project.active)
    notes = list[str]()
    if not len(hidden):
        return None
    rest, count = switch_holes(project, fold.left_out, False), fold.count
    try:
        rest = importing.refit(rest) if fold.refit else rest
    except InputError as error:
        notes.append(f"In a fold the project's own model was used, as {str(error).partition(', so ')[0]}.")
    assert rest.boreholes
    predict = partial(_predicted, Maker(rest, monitor), hidden, monitor)
    hits, shares = np.zeros((len(hidden), 256)), row_shares(rest.boreholes.thickness)
    with ThreadPoolExecutor(usable_threads(rest, threads, count), "realization") as pool:
        for codes in pool.map(predict, fold.number * count + np.arange(count)):
            hits[np.arange(len(codes)), codes] += 1
            advance()
    forecast = (hits[:, : len(shares)] + hits[:, -1:] * shares) / count  # an unfilled cell counts as the proportions
    nearest = _nearest(hidden, rest.conditioning, project.grid, int(shares.argmax()))
    observed, proportions = hidden.facies.astype(np.int64), np.tile(shares, (len(hidden), 1))
    kriging = plain_kriging(rest.conditioning, project.grid, len(shares), hidden.cells)
    holes = project.boreholes
    hole = _holes_of(hidden, holes, fold.left_out, project.grid)
    places = {name: (float(x), float(y)) for name, x, y in zip(holes.names, holes.x, holes.y, strict=True)}
    return Validation(
        project.names, observed, forecast, count, proportions, nearest, tuple(notes), kriging, hole, places
    )


def _holes_of(hidden: Conditioning, holes: Boreholes, left_out: frozenset[str], grid: Grid) -> Ints:
    """Return for each hidden cell the position of the hole, among those left out, that has a bed nearest to it."""
    from scipy.spatial import KDTree

    beds = holes.beds
    own = np.array([name in left_out for name in holes.names])[beds.hole]
    middles = (beds.base[own] + beds.top[own]) / 2
    x, y = grid.to_grid(*holes.places(beds.hole[own], middles))
    # Elevation only breaks ties, as between holes in one column of cells.
    slight = 1e-3 * min(grid.cell[:2]) / grid.cell[2]
    z, row, column = hidden.cells.T
    centres = np.column_stack([grid.centres("x")[column], grid.centres("y")[row], slight * grid.centres("z")[z]])
    return beds.hole[own][KDTree(np.column_stack([x, y, slight * middles])).query(centres)[1]]


def _parsed(text: str, _: Monitor) -> Project:
    return parse_project(text, "the project")


def _on_a_worker(project: Project, fold: _Fold, monitor: Monitor) -> Validation | None:
    return _scores(project, fold, monitor, 1, lambda: None)


def _joined(parts: list[Validation], notes: tuple[str, ...]) -> Validation:
    names = ("observed", "forecast", "proportions", "nearest", "kriging", "hole")
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in parts]) for name in names}
    notes += tuple(dict.fromkeys(note for each in parts for note in each.notes))
    return replace(parts[0], **arrays, notes=notes)


def _predicted(maker: Maker, hidden: Conditioning, monitor: Monitor, index: int) -> Ints:
    monitor.checkpoint()
    return maker.make(int(index), monitor)[0].cells[tuple(hidden.cells.T)].astype(int)


def _nearest(hidden: Conditioning, known: Conditioning, grid: Grid, otherwise: int) -> Ints:
    from scipy.spatial import KDTree

    if not len(known):
        return np.full(len(hidden), otherwise)
    apart = 2 * float(np.hypot(*grid.extent[:2]))  # between layers: farther than any two cells of one layer
    scale = np.array([apart, grid.cell[1], grid.cell[0]])
    distance, index = KDTree(known.cells * scale).query(hidden.cells * scale)
    return np.where(distance < apart, known.facies[index], otherwise).astype(np.int64)
