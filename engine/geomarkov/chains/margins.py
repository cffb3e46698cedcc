"""Scaling tables of pairs to given proportions at their two ends."""

import numpy as np

from geomarkov.arrays import Floats, divide

_NEWTON_STEPS, _ROUNDS = 12, 3


def with_margins(joint: Floats, leaving: Floats, entering: Floats) -> Floats:
    """Return tables [lag, from, to] with their odds kept, whose rows add up to `leaving` and columns to `entering`.

    Scaling rows and columns in turn takes hundreds of rounds at short lags, so this is Newton's method on the
    logarithms of the factors. Where no table can have both margins, the rows win.
    """
    size = joint.shape[-1]
    wanted = np.hstack([leaving, entering])
    slopes, diagonal = np.zeros((len(joint), 2 * size, 2 * size)), np.arange(2 * size)
    joint = _scaled(joint, leaving, entering)
    for _ in range(_NEWTON_STEPS):
        sums = np.hstack([joint.sum(axis=2), joint.sum(axis=1)])
        if np.abs(sums - wanted).max(initial=0) <= 1e-9 * wanted.max(initial=0):
            break
        slopes[:, :size, size:] = joint
        slopes[:, size:, :size] = joint.swapaxes(1, 2)
        slopes[:, diagonal, diagonal] = sums * (1 + 1e-9) + 1e-30
        steps = np.linalg.solve(slopes, (wanted - sums)[..., None])
        steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True), 1)
        joint = joint * np.exp(steps[:, :size] + steps[:, size:].swapaxes(1, 2))
    return _scaled(joint, leaving, entering)


def _scaled(joint: Floats, leaving: Floats, entering: Floats) -> Floats:
    for _ in range(_ROUNDS):
        joint = joint * divide(entering, joint.sum(axis=1), 0)[:, None]
        joint = joint * divide(leaving, joint.sum(axis=2), 0)[..., None]
    return joint
