"""Realizations measured against their model."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Mask, divide, row_shares
from geomarkov.chains.model import Model
from geomarkov.chains.transiogram import pair_counts
from geomarkov.methods.tolerance import length_bands, probability_bands, proportion_bands
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

LAGS = (1, 2, 3, 5, 8, 12, 20)
_LEAST_PROBABILITY_BAND, _LEAST_PROPORTION_BAND, _BESIDE_BAND = 0.04, 0.01, 0.1


@dataclass(frozen=True, eq=False)
class Comparison:
    """A quantity in the model and as `measured` (first axis: realization), with the miss that is allowed."""

    model: Floats
    measured: Floats
    band: Floats

    @property
    def misses(self) -> Floats:
        """The size of each miss; zero where nothing could be measured."""
        return np.nan_to_num(np.abs(self.measured - self.model), nan=0, posinf=0)

    @property
    def within(self) -> Mask:
        return self.misses <= self.band

    def as_dict(self) -> dict[str, Any]:
        return {name: _listed(getattr(self, name)) for name in ("model", "measured", "band")}


@dataclass(frozen=True)
class Finding:
    """One line of a report: the figure of the worst realization and facies, against its band."""

    title: str
    figure: str
    passed: bool


@dataclass(frozen=True, eq=False)
class Report:
    """What `check` found. Lengths are mean runs of cells, Δ / (1 − t), in the model as in the realizations."""

    facies: tuple[str, ...]
    proportions: Comparison
    lengths: dict[str, Comparison]
    lags: dict[str, Floats]
    transiograms: dict[str, Comparison]
    """By axis: [lag, from, to]."""
    conditioning_cells: int
    honoured: np.ndarray
    """How many conditioning cells each realization keeps."""
    beside_data: dict[str, Comparison]
    """By axis: how often a free cell next to a conditioning cell has its facies."""

    @property
    def worst_error(self) -> float:
        """The largest miss in any transition probability."""
        return max((float(found.misses.max()) for found in self.transiograms.values()), default=0.0)

    @property
    def length_ratios(self) -> dict[str, Floats]:
        """By axis: measured over model lengths [realization, facies]."""
        return {axis: found.measured / found.model for axis, found in self.lengths.items()}

    @property
    def passed(self) -> bool:
        return all(finding.passed for finding in self.findings)

    @property
    def advice(self) -> str:
        """What to try if a check is missed, or nothing."""
        words = (
            "Misses come from facies that are rare or only a cell or two long, from a grid only a few bodies wide, or "
            "from boreholes at odds with the model. Try more sweeps, less borehole reach, other cells, or fewer "
            "facies. Annealing holds only the lags it is given, a second-order chain is measured against its "
            "first-order model, and published coupled chains drift from the model by design."
        )
        return "" if self.passed else words

    @property
    def findings(self) -> list[Finding]:
        """A verdict for each kind of figure."""
        names, found = self.facies, []
        if self.conditioning_cells:
            kept = int(self.honoured.min())
            figure = f"{kept:,} of {self.conditioning_cells:,} cells"
            found.append(Finding("Boreholes honoured", figure, kept == self.conditioning_cells))
        for title, comparisons, place in (
            ("Cells beside boreholes", self.beside_data, lambda axis, at: f"along {axis}"),
            ("Proportions", {"": self.proportions}, lambda axis, at: names[at[0]]),
            ("Mean lengths", self.lengths, lambda axis, at: f"{names[at[0]]} along {axis}"),
            (
                "Transiograms",
                self.transiograms,
                lambda axis, at: (
                    f"{names[at[1]]} → {names[at[2]]} at a distance of {self.lags[axis][at[0]]:g} along {axis}"
                ),
            ),
        ):
            if comparisons:
                axis = max(comparisons, key=lambda axis: (comparisons[axis].misses / comparisons[axis].band).max())
                worst = comparisons[axis]
                at = np.unravel_index(np.argmax(worst.misses / worst.band), worst.measured.shape)
                band = np.broadcast_to(worst.band, worst.model.shape)[at[1:]]
                figure = f"{worst.measured[at]:.3g} against {worst.model[at[1:]]:.3g} ± {band:.2g}"
                found.append(Finding(title, f"{figure} ({place(axis, at[1:])})", bool(worst.within.all())))
        return found

    def as_dict(self) -> dict[str, Any]:
        """Return the report as plain lists and numbers, with None for what could not be measured."""
        return {
            "facies": list(self.facies),
            "realizations": len(self.honoured),
            "passed": self.passed,
            "findings": [vars(finding) for finding in self.findings],
            "worst_error": self.worst_error,
            "proportions": self.proportions.as_dict(),
            "lengths": {
                axis: {**found.as_dict(), "ratio": _listed(self.length_ratios[axis])}
                for axis, found in self.lengths.items()
            },
            "transiograms": {
                axis: {"lags": _listed(self.lags[axis]), **found.as_dict()} for axis, found in self.transiograms.items()
            },
            "data": {
                "cells": self.conditioning_cells,
                "honoured": self.honoured.tolist(),
                "beside": {axis: found.as_dict() for axis, found in self.beside_data.items()},
            },
        }


def measure(
    realizations: Iterable[Cells], model: Model, grid: Grid, data: Conditioning, lags: Sequence[int] = LAGS
) -> Report:
    """Measure realizations, one at a time, at `lags` in cells that reach at most halfway across the grid."""
    size = len(model.facies)
    steps = {axis: sorted({1, *(n for n in lags if n <= grid.shape[AXES.index(axis)] // 2)}) for axis in grid.axes}
    unit = {axis: np.array([axis == name for name in "zyx"], int) for axis in grid.axes}
    beside = {axis: _free_neighbours(data, grid, unit[axis]) for axis in grid.axes}
    beside = {axis: pairs for axis, pairs in beside.items() if len(pairs[1])}
    shares, honoured = [], []
    chances, alike = {axis: list[Floats]() for axis in steps}, {axis: list[float]() for axis in beside}
    for cells in realizations:
        shares.append(row_shares(np.diag(pair_counts(cells, size, (0, 0, 0)))))
        honoured.append((cells[tuple(data.cells.T)] == data.facies).sum())
        for axis in steps:
            chances[axis].append(row_shares(np.array([pair_counts(cells, size, unit[axis] * n) for n in steps[axis]])))
        for axis, (where, facies) in beside.items():
            alike[axis].append((cells[tuple(where.T)] == facies)[cells[tuple(where.T)] != INACTIVE].mean())

    lengths, distances, transiograms, beside_data = {}, {}, {}, {}
    chance_band = np.maximum(probability_bands(model, grid), _LEAST_PROBABILITY_BAND)[:, None]
    for axis in steps:
        cell = grid.cell[AXES.index(axis)]
        distances[axis] = np.array(steps[axis]) * cell
        expected, found = model.chains[axis].transition(distances[axis]), np.array(chances[axis])
        transiograms[axis] = Comparison(expected, found, chance_band)
        staying = np.diag(expected[0])
        runs = divide(cell, 1 - np.diagonal(found[:, 0], axis1=1, axis2=2))
        lengths[axis] = Comparison(cell / (1 - staying), runs, length_bands(model, grid) * cell / (1 - staying))
        if axis in beside:
            facies = beside[axis][1]
            band = max(_BESIDE_BAND, len(facies) ** -0.5)  # two standard errors, where the cells are few
            beside_data[axis] = Comparison(np.array(staying[facies].mean()), np.array(alike[axis]), np.array(band))
    share_band = np.maximum(proportion_bands(model, grid), _LEAST_PROPORTION_BAND)
    proportions = Comparison(model.proportions, np.array(shares), share_band)
    return Report(
        model.facies, proportions, lengths, distances, transiograms, len(data), np.array(honoured), beside_data
    )


def _free_neighbours(data: Conditioning, grid: Grid, unit: np.ndarray) -> tuple[np.ndarray, Cells]:
    """Return the cells next to data along an axis that are not data themselves, and the datum's facies."""
    where, facies = np.concatenate([data.cells + unit, data.cells - unit]), np.tile(data.facies, 2)
    inside = ((where >= 0) & (where < grid.array_shape)).all(axis=1)
    where, facies = where[inside], facies[inside]
    free = ~np.isin(*(np.ravel_multi_index(tuple(cells.T), grid.array_shape) for cells in (where, data.cells)))
    return where[free], facies[free]


def _listed(values: Floats) -> Any:
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]
