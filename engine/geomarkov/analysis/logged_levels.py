"""Whether realizations put a facies at levels where the holes show that it is absent.

This compares a run with the logs themselves. A run can match its model in every figure, and still have peat far below
the deepest peat in any hole.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.analysis.standard import Standard
from geomarkov.arrays import AXES, Floats, row_shares

MOST_UNMET = 6.0
"""Holes that should have met so many bodies meet none by chance once in 400 times (e to the power −6)."""
_MUCH = 0.25


@dataclass(frozen=True)
class Stray:
    """The part of a facies that lies `side` ("above" or "below") the `level` beyond which no hole logs it."""

    facies: int
    side: str
    level: float
    share: float
    """Of the facies' volume."""
    unmet: float
    """How many of its bodies the holes should have met there."""

    @property
    def doubtful(self) -> bool:
        """Whether so much of the facies lies there that its place in the run rests on no hole."""
        return self.share > _MUCH


@dataclass(frozen=True, eq=False)
class LoggedLevels:
    """The shares [layer, facies] of the holes and of each realization, and the worst stray part."""

    elevations: Floats
    logged: Floats
    measured: Floats
    worst: Stray | None
    """None if every facies is logged from the highest level to the lowest."""
    telling: bool
    """Whether the holes meet enough bodies for a stray facies to show."""

    @property
    def passed(self) -> bool:
        return self.worst is None or self.worst.unmet <= MOST_UNMET


def logged_levels(standard: Standard, measured: Floats) -> LoggedLevels | None:
    """Set the shares [realization, layer, facies] of some realizations beside those of the holes, if there are any."""
    grid, data, chains = standard.grid, standard.data, standard.model.chains
    if "z" not in grid.axes or len(data) <= data.interpreted:
        return None
    layers, size = measured.shape[1:]
    counts = np.bincount(data.cells[:, 0] * size + data.facies, minlength=layers * size).reshape(layers, size)
    shares, elevations = np.nan_to_num(measured).mean(axis=0), grid.centres("z")
    active = standard.guide.active
    volumes = shares * (1 if active is None else active.sum(axis=(1, 2))[:, None])

    strays, most_met = [], 0.0
    for j in np.flatnonzero(counts.any(axis=0)):
        body = np.array([chains[a].lengths[j] / grid.cell[AXES.index(a)] if a in chains else 1 for a in "zyx"])
        # Holes that are closer than a body's length look into the same body, and so count once.
        probes = np.unique(data.cells // np.maximum([1, *body[1:]], 1), axis=0)[:, 0].astype(int)
        met = shares[:, j] * np.bincount(probes, minlength=layers) / (1 + body[0])
        most_met = max(most_met, float(met.sum()))
        lowest, highest = np.flatnonzero(counts[:, j])[[0, -1]]
        margin = int(min(np.ceil(body[0]), layers))  # a body that a hole only grazes may reach so much further
        for side, edge, beyond in (
            ("below", lowest, slice(max(lowest - margin, 0))),
            ("above", highest, slice(highest + margin + 1, None)),
        ):
            if counts[beyond].any():
                share = volumes[beyond, j].sum() / max(volumes[:, j].sum(), 1e-12)
                strays.append(Stray(int(j), side, float(elevations[edge]), float(share), float(met[beyond].sum())))
    refuted = max((each for each in strays if each.unmet > MOST_UNMET), key=lambda each: each.unmet, default=None)
    worst = refuted or max(strays, key=lambda each: each.share, default=None)
    return LoggedLevels(elevations, row_shares(counts), measured, worst, most_met > MOST_UNMET)
