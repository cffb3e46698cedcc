"""Cross-validation: leaving holes out, and predicting them from the rest."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from geomarkov.analysis.scores import Validation
from geomarkov.arrays import Ints, row_shares
from geomarkov.errors import InputError
from geomarkov.methods.monitor import Monitor
from geomarkov.project import importing
from geomarkov.project.drawing import switch_holes
from geomarkov.project.project import Project
from geomarkov.runs.making import Maker
from geomarkov.runs.simulate import usable_threads
from geomarkov.site.conditioning import Conditioning, put_on_grid
from geomarkov.site.grid import Grid

_MOST_FOLDS = 12


def validate(
    project: Project,
    *,
    folds: int | None = None,
    count: int = 12,
    refit: bool = True,
    threads: int | None = None,
    monitor: Monitor | None = None,
    on_each: Callable[[float], object] | None = None,
) -> Validation:
    """Leave out each hole in turn or, with over 12, each of 12 `folds`, and predict it from `count` realizations.

    With `refit` a starting model is fitted to the other holes each time; without, the project's model is tested as
    it stands. Sketches and a surface map are not used, since they may have been drawn from the holes left out.
    `on_each` is called with the share of the work that each realization was.
    """
    holes, monitor = project.boreholes, monitor or Monitor()
    names = [holes.names[i] for i in np.unique(holes.beds.hole)] if holes else []
    if holes is None or len(names) < 2:
        raise InputError("cross-validation leaves holes out, and needs at least 2 that are logged. Add holes.")
    folds = min(len(names), _MOST_FOLDS) if folds is None else folds
    if not 2 <= folds <= len(names) or count < 2:
        raise InputError(f"there must be 2 to {len(names)} folds, and 2 realizations or more. Correct them.")
    project, parts, notes = replace(project, sketches=(), surface=None), [], list[str]()
    order, size = np.random.default_rng(project.simulation.seed).permutation(len(names)), len(project.names)
    for fold in range(folds):
        left_out = {names[i] for i in order[fold::folds]}
        hidden, rest = put_on_grid(holes.only(left_out), project.grid), switch_holes(project, left_out, False)
        if not len(hidden):
            continue
        try:
            rest = importing.refit(rest) if refit else rest
        except InputError as error:
            notes.append(f"In a fold the project's own model was used, as {str(error).partition(', so ')[0]}.")
        assert rest.boreholes
        maker = Maker(rest, monitor)
        hits, shares = np.zeros((len(hidden), 256)), row_shares(rest.boreholes.thickness)
        with ThreadPoolExecutor(usable_threads(rest, threads, count), "realization") as pool:
            for codes in pool.map(partial(_predicted, maker, hidden, monitor), fold * count + np.arange(count)):
                hits[np.arange(len(codes)), codes] += 1
                if on_each:
                    on_each(1 / (folds * count))
        forecast = (hits[:, :size] + hits[:, -1:] * shares) / count  # a cell left unfilled counts as the proportions
        nearest = _nearest(hidden, rest.conditioning, project.grid, int(shares.argmax()))
        parts.append((hidden.facies.astype(np.int64), forecast, np.tile(shares, (len(hidden), 1)), nearest))
    if not parts:
        raise InputError("no hole passes through the grid, so there is nothing to predict. Move the grid.")
    observed, forecast, proportions, nearest = (np.concatenate(each) for each in zip(*parts, strict=True))
    return Validation(project.names, observed, forecast, count, proportions, nearest, tuple(dict.fromkeys(notes)))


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
