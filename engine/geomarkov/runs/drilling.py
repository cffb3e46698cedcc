"""A site whose ground is known but hidden: drill it, model it, and see how near the model comes."""

from dataclasses import dataclass, replace

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.arrays import Cells, frozen
from geomarkov.errors import InputError
from geomarkov.project.project import Project
from geomarkov.site.boreholes import Boreholes


@dataclass(frozen=True)
class Score:
    """Shares of the cells outside the holes."""

    right: float
    """Those whose most likely facies is the true one."""
    baseline: float
    """Those that guessing the commonest facies gets right."""
    expected: float
    """The mean probability of the most likely facies: how often the realizations expect to be right."""
    skill: float
    """1 less the Brier score over that of the true proportions: 1 is perfect, and 0 no better than those."""


class HiddenSite:
    """`truth` is a [z, y, x] array of the project's facies, such as one of its realizations."""

    def __init__(self, project: Project, truth: Cells, budget: int) -> None:
        if truth.shape != project.grid.array_shape or truth.max() >= len(project.names):
            raise InputError("the hidden ground must fill the project's grid with its facies. Give one that does.")
        self.grid, self.names, self.truth, self.budget = project.grid, project.names, frozen(truth, np.uint8), budget
        self._drilled: set[tuple[int, int]] = set()

    @property
    def spent(self) -> int:
        """How many places have been drilled. Removing a hole gives nothing back, since it has been seen."""
        return len(self._drilled)

    def drill(self, project: Project) -> Project:
        """Return the project with each of its holes logged from the hidden ground, at a cost of 1 for a new place."""
        if (holes := project.boreholes) is None:
            return project
        places = [self._column(x, y) for x, y in zip(holes.x, holes.y, strict=True)]
        if len(self._drilled | {*places}) > self.budget:
            raise InputError(f"the budget of {self.budget} holes is spent. Work with those that you have.")
        rows, levels = [], self.grid.origin[2] + self.grid.cell[2] * np.arange(self.grid.shape[2] + 1)
        for name, x, y, place in zip(holes.names, holes.x, holes.y, places, strict=True):
            column = self.truth[:, *place]
            bases = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
            for base, top in zip(bases, [*bases[1:], len(column)], strict=True):
                rows.append((name, x, y, round(levels[top], 9), round(levels[base], 9), self.names[column[base]]))
        drilled = replace(project, boreholes=replace(Boreholes.from_intervals(*zip(*rows, strict=True)), off=holes.off))
        self._drilled |= {*places}
        return drilled

    def score(self, ensemble: Ensemble) -> Score:
        if (ensemble.facies, ensemble.grid) != (self.names, self.grid):
            raise InputError("the run has other facies or another grid than the hidden ground. Undo that, and run.")
        unseen = np.ones(self.truth.shape, bool)
        for place in self._drilled:
            unseen[:, *place] = False
        truth, chances = self.truth[unseen], np.column_stack([ensemble.probability(n)[unseen] for n in self.names])
        shares = np.bincount(truth) / len(truth)
        brier = ((chances - np.eye(len(self.names))[truth]) ** 2).sum(axis=1).mean()
        return Score(
            float((chances.argmax(axis=1) == truth).mean()),
            float(shares.max()),
            float(chances.max(axis=1).mean()),
            float(1 - brier / max(1 - shares @ shares, 1e-9)),
        )

    def _column(self, x: float, y: float) -> tuple[int, int]:
        along = np.ravel(self.grid.to_grid(np.array(x), np.array(y)))
        column, row = np.floor((along - self.grid.origin[:2]) / self.grid.cell[:2]).astype(int).tolist()
        if not (0 <= column < self.grid.shape[0] and 0 <= row < self.grid.shape[1]):
            raise InputError("that place is off the site. Drill inside the grid's outline.")
        return row, column
