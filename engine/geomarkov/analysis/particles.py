"""Particles carried through a grid by Pollock's method: within a cell, each velocity is linear along its axis."""

import numpy as np

from geomarkov.arrays import Floats, divide

_PATHS_KEPT = 40


def track(flows: list[Floats], pores: Floats, along: int, count: int) -> tuple[Floats, list[Floats]]:
    """Return the sorted times of arrival, and a few paths as z, y, x in cells.

    `flows` are the discharges through the faces across z, y and x, and `pores` the pore volume of each cell.
    """
    if not count:
        return np.zeros(0), []
    inlet, random, each = flows[along].take([0], along).clip(0), np.random.default_rng(1), np.arange(count)
    chosen = np.searchsorted(np.cumsum(inlet), (each + 0.5) / count * inlet.sum())
    cell, within = np.column_stack(np.unravel_index(chosen, inlet.shape)), random.random((count, 3))
    within[:, along] = 0
    times, moving, steps = np.zeros(count), each, np.eye(3, dtype=int)
    kept = each[:: -(-count // _PATHS_KEPT)]
    trail = [(cell + within)[kept]]
    for _ in range(50 * sum(pores.shape)):
        here, place = cell[moving], within[moving]
        low, high = (
            np.column_stack([flows[side][tuple((here + far * steps[side]).T)] for side in range(3)])
            / pores[tuple(here.T)][:, None]
            for far in (0, 1)
        )
        slope = high - low
        speed = low + slope * place
        leaving, distance = np.where(speed > 0, high, low), (speed > 0) - place
        open_face = leaving * speed > 0
        growth = np.where(open_face, divide(slope * distance, speed, 0), 0).clip(-1 + 1e-15)
        wait = np.where(open_face, divide(distance, speed, 0) * divide(np.log1p(growth), growth, 1), np.inf)
        side, rows = wait.argmin(axis=1), np.arange(len(moving))
        spent, forward = wait[rows, side], speed[rows, side] > 0
        trapped = np.isinf(spent)
        span = np.where(trapped, 0, spent)[:, None]
        power = (slope * span).clip(None, 50)
        place = (place + speed * span * divide(np.expm1(power), power, 1)).clip(0, 1)
        place[rows, side], here[rows, side] = ~forward, here[rows, side] + 2 * forward - 1
        times[moving] += np.where(here[:, along] < 0, np.inf, spent)
        cell[moving[~trapped]], within[moving[~trapped]] = here[~trapped], place[~trapped]
        moving = moving[np.isfinite(times[moving]) & (here[:, along] < pores.shape[along])]
        trail.append((cell + within)[kept])
        if not len(moving):
            break
    times[moving] = np.inf
    paths = np.array(trail).swapaxes(0, 1)
    return np.sort(times), [path[np.r_[True, np.diff(path, axis=0).any(axis=1)]] for path in paths]
