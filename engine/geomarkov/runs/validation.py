"""Cross-validation: leaving holes out, and predicting them from the rest."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from geomarkov.analysis.scores import Validation
from geomarkov.arrays import Ints, row_shares
from geomarkov.errors import InputError
from geomarkov.methods.monitor import Monitor
from geomarkov.project import importing
from geomarkov.project.drawing import switch_holes
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.project import Project
from geomarkov.runs.cluster import Cluster
from geomarkov.runs.making import Maker
from geomarkov.runs.meshing import with_mesh_fitted
from geomarkov.runs.simulate import usable_threads
from geomarkov.site.conditioning import Conditioning, put_on_grid
from geomarkov.site.grid import Grid

_MOST_FOLDS = 12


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
    refit: bool = True,
    threads: int | None = None,
    monitor: Monitor | None = None,
    on_each: Callable[[float], object] | None = None,
    scheduler: str | None = None,
) -> Validation:
    """Leave out each hole in turn or, with over 12, each of 12 `folds`, and predict it from `count` realizations.

    With `refit` a starting model is fitted to the other holes each time; without, the project's model is tested as
    it stands. Sketches and a surface map are not used, since they may have been drawn from the holes left out.
    `on_each` is called with the share of the work that each realization was. With the address of a Dask `scheduler`,
    its workers take the folds.
    """
    holes, monitor = project.boreholes, monitor or Monitor()
    names = [holes.names[i] for i in np.unique(holes.beds.hole)] if holes else []
    if holes is None or len(names) < 2:
        raise InputError("cross-validation leaves holes out, and needs at least 2 that are logged. Add holes.")
    folds = min(len(names), _MOST_FOLDS) if folds is None else folds
    if not 2 <= folds <= len(names) or count < 2:
        raise InputError(f"there must be 2 to {len(names)} folds, and 2 realizations or more. Correct them.")
    project = with_mesh_fitted(replace(project, sketches=(), surface=None), monitor)
    order = np.random.default_rng(project.simulation.seed).permutation(len(names))
    plans = [_Fold(i, frozenset(names[j] for j in order[i::folds]), count, refit) for i in range(folds)]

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
    return _joined(parts)


def _scores(
    project: Project, fold: _Fold, monitor: Monitor, threads: int | None, advance: Callable[[], object]
) -> Validation | None:
    """Return the forecasts of one fold's holes, or None if they miss the grid."""
    assert project.boreholes
    hidden, notes = put_on_grid(project.boreholes.only(fold.left_out), project.grid), list[str]()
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
    return Validation(project.names, observed, forecast, count, proportions, nearest, tuple(notes))


def _parsed(text: str, _: Monitor) -> Project:
    return parse_project(text, "the project")


def _on_a_worker(project: Project, fold: _Fold, monitor: Monitor) -> Validation | None:
    return _scores(project, fold, monitor, 1, lambda: None)


def _joined(parts: list[Validation]) -> Validation:
    names = ("observed", "forecast", "proportions", "nearest")
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in parts]) for name in names}
    return replace(parts[0], **arrays, notes=tuple(dict.fromkeys(note for each in parts for note in each.notes)))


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
