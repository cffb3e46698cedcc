"""Chains whose next facies depends on the present one and on the one a fixed lag behind (Parks et al.)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomarkov.arrays import AXES, INACTIVE, Floats, frozen, row_shares
from geomarkov.chains.transiogram import SampledHoles
from geomarkov.errors import InputError, ModelError
from geomarkov.site.boreholes import Boreholes

MOST_LAG = 50
_MOST_HISTORIES = 300_000


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """`tables[i][j][k]` is the chance of facies k in the next cell, given j in this one and i `lag` cells back."""

    tables: Floats
    lag: int
    axes: tuple[str, ...] = ("z",)

    def __post_init__(self) -> None:
        try:
            tables = np.array(self.tables, float)
        except (TypeError, ValueError):
            tables = np.zeros(0)
        if tables.ndim != 3 or len(set(tables.shape)) > 1:
            raise ModelError("a second-order chain needs a square table for each facies. Give them.")
        for i, j in np.argwhere(~(tables.min(axis=2) >= 0) | ~(np.abs(tables.sum(axis=2) - 1) <= 0.02))[:1]:
            raise ModelError(
                f"row {j + 1} of second-order table {i + 1} is not of chances that add up to 1. Correct it."
            )
        if self.lag not in range(1, MOST_LAG + 1):
            raise ModelError(f"a second-order lag of {self.lag} will not do. Give 1 to {MOST_LAG} whole cells.")
        if not self.axes or not set(self.axes) <= set(AXES):
            raise ModelError("a second-order chain needs some of the axes x, y and z. Choose them.")
        object.__setattr__(self, "tables", frozen(row_shares(tables)))
        object.__setattr__(self, "lag", int(self.lag))
        object.__setattr__(self, "axes", tuple(axis for axis in AXES if axis in self.axes))

    @classmethod
    def fit(cls, boreholes: Boreholes, step: float, lag: int) -> "SecondOrder":
        """Count upward triples of samples `step` apart. Each row gets one more, spread as in first order."""
        holes, size = SampledHoles(boreholes, step), len(boreholes.facies)
        codes, hole = holes.codes.astype(int), np.repeat(np.arange(len(boreholes)), holes.end - holes.first)
        triples = np.column_stack([codes[: -lag - 1], codes[lag:-1], codes[lag + 1 :]])
        triples = triples[(hole[: -lag - 1] == hole[lag + 1 :]) & (triples.max(axis=1, initial=0) != INACTIVE)]
        if not len(triples):
            raise InputError(f"no hole is logged over {lag + 2} cells. Shorten the lag, or use thinner cells.")
        counts = np.zeros((size, size, size))
        np.add.at(counts, tuple(triples.T), 1)
        return cls(row_shares(counts + row_shares(counts.sum(axis=0) + 0.01)), lag)

    def with_cell(self, earlier: int, row: int, column: int, chance: float) -> "SecondOrder":
        """Return the chain with one chance set, and the rest of its row scaled to make room."""
        if not 0 <= chance <= 1:
            raise ModelError(f"a chance of {chance:g} is impossible. Give one from 0 to 1.", [(row, column)])
        tables, others = self.tables.copy(), np.arange(len(self.tables)) != column
        tables[earlier, row, others] = (1 - chance) * row_shares(tables[earlier, row, others], 1 / others.sum())
        tables[earlier, row, column] = chance
        return SecondOrder(tables, self.lag, self.axes)

    @cached_property
    def triples(self) -> Floats:
        """The share of each earlier, present and next facies in a long run.

        It is exact while the histories of `lag` + 1 cells are few enough to follow, and else from 4 million draws.
        """
        exact = (self.lag + 1) * np.log(len(self.tables)) <= np.log(_MOST_HISTORIES)
        return frozen((self._followed() if exact else self._drawn())[..., None] * self.tables)

    @property
    def proportions(self) -> Floats:
        return self.triples.sum(axis=(0, 2))

    @property
    def first_order(self) -> Floats:
        """The one-step probabilities that a long run shows."""
        return row_shares(self.triples.sum(axis=0), 1 / len(self.tables))

    def _followed(self) -> Floats:
        size = len(self.tables)
        histories = np.full((size, size ** (self.lag - 1), size), float(size) ** -(self.lag + 1))
        for _ in range(3000):
            moved = (histories.transpose(2, 1, 0) @ self.tables.swapaxes(0, 1)).swapaxes(0, 1).reshape(histories.shape)
            if np.abs(moved - histories).sum() < 1e-10:
                break
            histories = (histories + 9 * moved) / 10  # holding a little back settles periodic chains too
        return histories.sum(axis=1)

    def _drawn(self) -> Floats:
        size, random, ladder = len(self.tables), np.random.default_rng(1), self.tables.cumsum(axis=2)[..., :-1]
        recent, counts = list(random.integers(size, size=(self.lag + 1, 2000))), np.zeros(size * size)
        for step in range(3000):
            counts += np.bincount(recent[0] * size + recent[-1], minlength=size * size) * (step >= 1000)
            recent = [*recent[1:], (random.random((2000, 1)) > ladder[recent[0], recent[-1]]).sum(axis=1)]
        return (counts / counts.sum()).reshape(size, size)
